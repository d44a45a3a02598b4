import { stableHash } from "../support/hash.js";
import type { Context } from "../values/computed.js";

const PLACEHOLDER = /\$(\$?)(NAME\b|COUNT\b|UNIQ\(([1-9]\d{0,2})\))/g;

export function hasPlaceholders(text: string): boolean {
  return text.search(PLACEHOLDER) >= 0;
}

export function counts(text: string): boolean {
  return /(?<!\$)\$COUNT\b/.test(text);
}

/** `place` keeps two fields' `$UNIQ` apart. `$$NAME` is the text `$NAME`. */
export function fillPlaceholders(text: string, place: string, context: Context): string {
  return text.replace(PLACEHOLDER, (_, escaped: string, word: string, length: string | undefined, offset: number) => {
    if (escaped) return `$${word}`;
    if (word === "NAME") return context.name;
    if (word === "COUNT") return String(context.n);
    let letters = "";
    while (letters.length < Number(length)) {
      letters += BigInt(`0x${stableHash(place, String(offset), context.name, letters)}`)
        .toString(36)
        .slice(-40);
    }
    return letters.slice(0, Number(length));
  });
}

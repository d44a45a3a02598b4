import { BadChildIdentifierError } from "../errors.js";
import { show } from "../support/words.js";

const MAX_LENGTH = 2000;
export const MAX_LEVELS = 32;

/** Removes the differences of spelling that never make a different name. */
export function normalize(text: string): string {
  if (/^[!-~]+(?: [!-~]+)*$/.test(text)) return text;
  return text.normalize("NFC").replace(/[’‘]/g, "'").replace(/[“”]/g, '"').replace(/\s+/g, " ").trim();
}

/** Normalizes text that came from a user, refusing what can't be a name. */
export function cleanName(text: string, what: string): string {
  if (text.length > MAX_LENGTH) {
    throw new BadChildIdentifierError(
      `${what} has ${text.length} characters, and the limit is ${MAX_LENGTH}. Shorten it, and pass long text as an attribute.`,
    );
  }
  const name = normalize(text);
  if (name === "")
    throw new BadChildIdentifierError(`${what} is empty. Give a name, or use imagine() for an unnamed object.`);
  if (/[\0\p{Cs}]/u.test(name)) {
    throw new BadChildIdentifierError(
      `${what}, ${show(name)}, holds a NUL or half a surrogate pair, which databases can't store. Remove it.`,
    );
  }
  return name;
}

export function tooDeep(label: string): BadChildIdentifierError {
  return new BadChildIdentifierError(
    `This ${label} identifier nests more than ${MAX_LEVELS} levels. Spawn the inner siblings first and pass their rows in the object form.`,
  );
}

export function quote(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** The text inside, when all of `text` is one quoted run. */
export function unquote(text: string): string | undefined {
  if (text[0] !== '"' || !/^"(?:[^"]|"")*"$/.test(text)) return undefined;
  return text.slice(1, -1).replaceAll('""', '"').trim();
}

export function quotedRuns(text: string): [start: number, end: number][] {
  if (!text.includes('"')) return [];
  return [...text.matchAll(/"(?:[^"]|"")*"/g)].map((run) => [run.index, run.index + run[0].length]);
}

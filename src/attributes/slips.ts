import { foreignSyntaxIn } from "./foreign-syntax.js";
import type { Source } from "./source.js";
import { fault } from "./tree.js";

// What people type or paste that is valid YAML, and means something else than it looks like.

export const NO_BREAK_SPACE = "a no-break space, as pasted from a web page, is no space to YAML. Type an ordinary one.";

/** A line that YAML would read as text, though it looks like a key or a list's item. */
const FALSE_SPACE = /^(-|[^:]*:)\u00a0/;
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g;
/** These have no meaning at either end of a text. */
const EDGES = /^[\u200b\u2060\ufeff]+|(?<![\u200b\u2060\ufeff])[\u200b\u2060\ufeff]+$/g;
const SMART_QUOTED = /^(?:[“„”]([^“”„"]+)[”“]|‘([^‘’]+)’)$/;
const COMMENT_WITHOUT_SPACE = /[ \t]*(#[\p{L}\p{N}]\S{0,30})/uy;

/** Windows-1252 makes runs of accented letters of Cyrillic, Greek and East Asian text. */
const FOREIGN =
  /(?=\P{ASCII}{0,4}[\u00c0-\u00ff])[\u00a1-\u00ff]{6}|[\u00c0-\u00ff]{5}|\ufffd|(?<![a-z])[\u00c0-\u00ff]{4}/iu;
const WESTERN_LETTERS = "À-ÖØ-öø-ÿŠšŒœŽžŸ";
const UNWESTERN = new RegExp(
  [
    `[^\\p{ASCII}${WESTERN_LETTERS}€£¥¢°©®™§·•–—‘’“”„«»…¿¡ºª½¼¾²³±×µ\\u00a0]`,
    "[^\\p{ASCII}]{3}",
    "(?<![a-zA-Z])[^\\p{ASCII}]{2}(?![a-zA-Z])",
    "[£¥¢²³¼½¾¿•—–”][À-ÿ]|[a-zA-Z][“‘£¥¿¡]|[³¼¾][a-z]|[a-z][ŠŒŽŸ]|[ŠŒŽŸ‘’“”][A-Z@\\[\\]^_`{|}~][^\\p{ASCII}]",
  ].join("|"),
  "u",
);

interface Written {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** Without quotes or a tag. */
  readonly isPlain: boolean;
  readonly isKey: boolean;
  /** How it is written, if not as the source has it between `start` and `end`. */
  readonly raw?: string;
}

/** A scalar's text without what can't have been meant. Refuses or reports the rest. */
export function withoutSlips(source: Source, written: Written, path: () => readonly string[]): string {
  const { start, end, isPlain, isKey } = written;
  let { text } = written;
  if (isPlain && !isKey && source.text.charCodeAt(end) !== 10) {
    COMMENT_WITHOUT_SPACE.lastIndex = end;
    const [, comment] = COMMENT_WITHOUT_SPACE.exec(source.text) ?? [];
    if (comment)
      source.doubt(
        start,
        `YAML takes ${comment} for a comment. If it is part of the value, put quotes around the value. If not, put a space after the #.`,
      );
  }
  const raw = written.raw ?? source.text.slice(start, end);
  const foreign = foreignSyntaxIn(raw, isPlain, isKey);
  if (foreign) source.doubt(start, foreign);
  if (!/\P{ASCII}/u.test(text)) return text;

  const refuse = (problem: string) => fault({ at: source.at(start) }, path(), problem);
  if (source.isGuessed && FOREIGN.test(raw))
    throw refuse("the file is not UTF-8, and this text is not Western European either. Save the file as UTF-8.");
  if (source.isGuessed && UNWESTERN.test(raw))
    source.doubt(
      start,
      `the file is not UTF-8, so this was read as Windows-1252: "${text.slice(0, 40)}". If that is wrong, save it as UTF-8.`,
    );
  if (isPlain && ((FALSE_SPACE.test(text) && source.startsLine(start)) || (isKey && text[0] === "\u00a0")))
    throw refuse(NO_BREAK_SPACE);

  if (isKey && isPlain)
    text = text
      .replace(INVISIBLE, "")
      .replace(/^[\u200c\u200d]|[\u200c\u200d]$/g, "")
      .trim();
  // An escape such as "\u200b" is meant.
  else if (raw.search(INVISIBLE) >= 0) text = text.replace(EDGES, "");
  const hidden = text.match(INVISIBLE)?.find((character) => raw.includes(character));
  if (hidden) {
    const code = hidden.charCodeAt(0).toString(16).padStart(4, "0");
    source.doubt(
      start,
      `this text holds the invisible character U+${code.toUpperCase()}. Retype it, or write \\u${code} in double quotes to keep it.`,
    );
  }
  const [quoted, double, single] = (isPlain && SMART_QUOTED.exec(text)) || [];
  if (quoted && isKey) return String(double ?? single);
  if (quoted)
    source.doubt(
      start,
      "curly quotes are part of the text to YAML. Type straight ones, in their place or around them.",
    );
  return text;
}

import { getOrCreate } from "../support/objects.js";
import { notice } from "../support/words.js";
import type { Scalar, Tree } from "./tree.js";

// What other fixture tools give a meaning to, and we would store as it is.

export const ERB = "<% … %> is ERB, and no template runs here. Write the value, or compute it in a builder.";
export const AT_LABEL = "@label is another tool's way to refer to a row. Write its name alone, or { $ref: label }.";

const IN_ANY_TEXT: readonly (readonly [RegExp, string])[] = [
  [/<%/, ERB],
  [/\$LABEL\b/, "$LABEL is stored as it is. Write $NAME for the child's name."],
  [
    /<[a-z][\w:]*\(.*\)>|<\(.+\)>|<\{\w+\}>/,
    "<function()> is Alice's syntax, and is stored as it is. Write the value, or compute it in a builder.",
  ],
];
const RANGE = /\{\d+\.\.\d+\}/;
const SYMBOL = /^:[a-z_]\w*$/i;
const MAX_DOUBTS = 5;

const doubts = new Map<string, number>();

/** `written` is the source, so that a letter which is written as an escape says that the text is meant. */
export function foreignSyntaxIn(written: string, isPlain: boolean, isKey: boolean): string | undefined {
  if (!/[<$:{]/.test(written)) return undefined;
  if (isKey && RANGE.test(written)) return "a range in a name makes just one row here. Write a count, as in users: 10.";
  if (isPlain && SYMBOL.test(written))
    return `${written} is a Ruby symbol, and its colon is kept here. Write ${written.slice(1)}, or put quotes around it.`;
  return IN_ANY_TEXT.find(([pattern]) => pattern.test(written))?.[1];
}

/** For the value of a relation or a foreign key. */
export function doubtMention({ text, plain, at }: Scalar): void {
  if (/^@[\w*]/.test(text)) doubt(at, AT_LABEL);
  else if (!plain && SYMBOL.test(text)) doubt(at, String(foreignSyntaxIn(text, true, false)));
  else if (/^\{\W*(connect|create)/.test(text)) doubt(at, "this is taken for a name. Write the related row's name.");
}

export function doubtConnect(tree: Tree): void {
  const [only, other] = tree.type === "mapping" ? tree.entries : [];
  if (only && !other && /^(connect|connectOrCreate)$/.test(only.key))
    doubt(only.at, `this column holds Json, so Prisma's ${only.key} is stored in it as data.`);
}

function doubt(at: string, message: string): void {
  const file = at.replace(/(:\d+)+$/, "");
  const count = getOrCreate(doubts, file, () => 0);
  doubts.set(file, count + 1);
  if (count < MAX_DOUBTS) notice(`${at}: ${message}`);
}

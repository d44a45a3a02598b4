import type { Column } from "../schema/model.js";
import { stableHash, uuidFrom } from "../support/hash.js";
import { getOrCreate } from "../support/objects.js";
import { titled, wordsOf } from "../support/words.js";
import { isEmail, isUuid, maxLength } from "./limits.js";
import { meaningfulTexts } from "./meaning.js";
import { textOfType } from "./other-types.js";

export interface Invention {
  /** Different numbers give different values, as far as the column has room. */
  readonly n: number;
  /** A child's identifier, to make the value recognizable. */
  readonly name?: string | undefined;
  /** Whether a value that rows may share, such as a currency, has turned out to be taken. */
  readonly mustDiffer?: boolean;
  /** Whether text should be one word of letters, for a trigger or policy that has refused more. */
  readonly isPlain?: boolean;
  /** How many stories have been undone. An id is never invented again, because the app may have cached its row. */
  readonly era?: number;
  readonly row?: RowInHand | undefined;
}

/** What a lifelike value may know of the row that it is for. */
export interface RowInHand {
  /** The mother's `randomSeed`. */
  readonly seed: number;
  readonly n: number;
  /** Whether it is the first of its model, or a parent that nobody named, which later rows will reuse. */
  readonly isFounder: boolean;
  /** Another field's value, if that is known without running a function. */
  peek(field: string): unknown;
  /** The earliest that it can have been made, by its parents. */
  parentsMade(): number | undefined;
  /** The latest, by the rows that need it. */
  neededBy(): number | undefined;
}

/** What an invented id ends in, from the second story on. */
export const STORY_SUFFIX = /(?<=-\d+)-story\d+\b/g;

export function isIdLike({ name }: Column): boolean {
  return /^(id|ID|uuid)$|[a-z](Id|ID|Uuid)$|_(id|uuid)$/.test(name);
}

/** Readable texts, longest first. The short ones hold a hyphen, so that they never equal a base-36 number. */
type Style = (n: number, name?: string) => string[];

const styles = new WeakMap<Column, Style>();
const NAME_LIKE = /^(name|title|(full|display|first)_?name|label|subject)$/i;
const HANDLE_LIKE = /(slug|user_?name|handle|login|nick_?name)$/i;
const LINK_LIKE = /(url|uri|link|website|href)$/i;

export function inventText(column: Column, { n, name, mustDiffer = false, isPlain, era = 0 }: Invention): string {
  const room = maxLength(column);
  const isId = column.model.identity.includes(column);
  const isRenewed =
    era > 0 &&
    (isId || column.model.uniques.some((one) => one.includes(column))) &&
    (isIdLike(column) || isUuid(column));
  const serial = isRenewed ? `${n}-story${era + 1}` : String(n);
  if (isUuid(column) || (room >= 36 && (/uuid$/i.test(column.name) || (isId && room === 36)))) {
    return uuidFrom(stableHash(column.model.name, column.name, serial));
  }
  switch (column.native) {
    case "Inet":
      return `10.${(n >> 16) & 255}.${(n >> 8) & 255}.${n & 255}`;
    case "Bit":
    case "VarBit":
      return fixedWidth(n.toString(2), Number.isFinite(room) ? room : 32);
    case "Xml":
      return `<example>${n}</example>`;
    case "Interval":
      return `P${n}D`;
    case "Other":
      return textOfType(column.otherType ?? "", String(n)) ?? plainWord(n);
    case "ObjectId":
      return stableHash(column.model.name, serial).slice(0, 24);
  }
  const style = getOrCreate(styles, column, () => styleOf(column, isId));
  const meant = meaningfulTexts(column, n, mustDiffer);
  const isFormatted = meant.length > 0 || isEmail(column) || LINK_LIKE.test(column.name);
  const texts =
    isPlain && !isFormatted
      ? [plainWord(n).slice(-room)]
      : meant.length > 0
        ? [...meant, ...style(n, name)]
        : style(n, name);
  const renewed = isRenewed ? texts.map((text) => text.replace(new RegExp(`(?<=-)${n}$`), serial)) : [];
  const fitting = (isRenewed ? [...renewed, ...texts] : texts).find((text) => text.length <= room);
  return fitting ?? fixedWidth(n.toString(36), room);
}

/** `examplea`, `exampleb`, and so on: lower-case letters only. */
export function plainWord(n: number): string {
  return `example${[...(n - 1).toString(26)].map((digit) => String.fromCharCode(97 + Number.parseInt(digit, 26))).join("")}`;
}

export function textCapacity(column: Column): number {
  if (column.native === "Inet") return 2 ** 24;
  return (column.native === "Bit" || column.native === "VarBit" ? 2 : 36) ** maxLength(column);
}

export function slugOf(text: string, separator: string): string {
  const bare = /^[\w ]*$/.test(text) ? text : text.normalize("NFKD").replace(/\p{M}|'/gu, "");
  const words = bare.toLowerCase().match(/[a-z0-9]+/g);
  return (words ?? []).join(separator).slice(0, 48).replace(/\W$/, "");
}

function styleOf(column: Column, isId: boolean): Style {
  const hyphenated = (name: string) => wordsOf(name).join("-").toLowerCase();
  const model = hyphenated(column.model.name);
  const short = (n: number) => `ex-${n}`;
  const numbered = (prefix: string) => (n: number) => [prefix + n, short(n)];

  if (isEmail(column))
    return (n, name) => [
      `${(name && slugOf(name, ".")) || `${model}${n}`}@example.com`,
      `${n}@example.com`,
      `${n}@e.io`,
    ];
  if (LINK_LIKE.test(column.name)) return numbered(`https://example.com/${model}/`);
  if (NAME_LIKE.test(column.name)) {
    const unnamed = numbered(`Example ${titled(column.model.name)} `);
    return (n, name) => (name ? [name, ...unnamed(n)] : unnamed(n));
  }
  if (HANDLE_LIKE.test(column.name)) return (n, name) => [(name && slugOf(name, "-")) || `${model}-${n}`, short(n)];
  if (isId && /^id$/i.test(column.name)) return numbered(`${model}-`);
  if (/[a-z]Id$|_id$/.test(column.name)) return numbered(`${hyphenated(column.name)}-`);
  return numbered(`Example ${titled(column.name)} `);
}

function fixedWidth(digits: string, width: number): string {
  return digits.padStart(width, "0").slice(-width);
}

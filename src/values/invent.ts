import { type Column, needsValue } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
import { DAY } from "./dates.js";
import { type Invention, inventText, textCapacity } from "./invent-text.js";
import { integerRange, maxLength } from "./limits.js";
import { isExpiry, phraseOf } from "./meaning.js";

// Fixed, so that every run invents the same dates.
const FIRST_DAY = Date.UTC(2020, 0, 1);
const FAR_DAY = Date.UTC(2037, 0, 1);
/** Keeps dates inside MySQL's TIMESTAMP, which ends in 2038. */
const DAYS = 6000;

export function invent(column: Column, invention: Invention): unknown {
  if (column.list) return [invent({ ...column, list: false }, invention)];
  if (column.members) return inventComposite(column.members, invention);
  const { n } = invention;
  const index = (n - 1) % capacity(column);
  if (column.enum) return assertDefined(column.enum[index]).name;
  const expiry = isExpiry(column) ? inventExpiry(column, index) : undefined;
  if (expiry !== undefined) return expiry;
  switch (column.type) {
    case "String":
      return inventText(column, invention);
    case "Boolean":
      return index === 1;
    case "Int":
      return inventInteger(column, index);
    case "BigInt":
      return BigInt(inventInteger(column, index));
    case "Float":
      return index + 1;
    case "Decimal":
      return inventDecimal(column, n);
    case "DateTime":
      return inventTime(column, index);
    case "Bytes":
      return inventBytes(column, n);
    default:
      return { example: n };
  }
}

function inventComposite(members: readonly Column[], { n }: Invention): Row {
  const wanted = members.filter((member) => member.list || needsValue(member));
  return Object.fromEntries(wanted.map((member) => [member.name, member.list ? [] : invent(member, { n })]));
}

/** How many different values `invent` has for the column. */
export function capacity(column: Column): number {
  if (column.enum) return column.enum.length;
  switch (column.type) {
    case "String":
      return textCapacity(column);
    case "Boolean":
      return 2;
    case "Int":
    case "BigInt": {
      const [min, max] = integerRange(column);
      return Number(max - min) + 1;
    }
    case "Decimal":
      return 10 ** (column.size?.[0] ?? 15);
    case "DateTime":
      if (column.native === "Date") return 2_900_000;
      return isTimeOfDay(column) ? 86_400 : DAYS * 86_400;
    case "Bytes":
      return 2 ** (maxLength(column) * (column.native === "Bit" ? 1 : 8));
    default:
      return Number.MAX_SAFE_INTEGER;
  }
}

/** From 1 up, then round through the rest of the range. */
function inventInteger(column: Column, index: number): number {
  const [min, max] = integerRange(column);
  const value = (column.native === "Year" ? 2020 : 1) + index;
  return value <= max ? value : value - Number(max - min) - 1;
}

/** Whole numbers while they fit; the digits after the point take the overflow. */
function inventDecimal({ size }: Column, n: number): string {
  const [precision = 15, scale = 0] = size ?? [];
  const wholes = 10 ** (precision - scale);
  const overflow = Math.floor(n / wholes) % 10 ** scale;
  return overflow === 0 ? String(n % wholes) : `${n % wholes}.${String(overflow).padStart(scale, "0")}`;
}

/** A whole number holds seconds, or milliseconds if it is a BigInt. */
function inventExpiry(column: Column, index: number): unknown {
  const time = FAR_DAY + index * (column.native === "Date" ? DAY : 1000);
  if (column.type === "DateTime") return isTimeOfDay(column) ? undefined : new Date(time);
  if (!/ at$/.test(phraseOf(column))) return undefined;
  if (column.type === "BigInt") return BigInt(time);
  return column.type === "Int" && integerRange(column)[1] >= time / 1000 ? time / 1000 : undefined;
}

/**
 * An invented start or end, moved to its side of the other. `other` is that one's value, and `undefined` if
 * the database will set it to the present.
 */
export function inOrder(column: Column, own: Date, other: Date | undefined, isEnd: boolean): Date {
  if (!other) return isEnd && +own < FAR_DAY ? new Date(FAR_DAY + Math.round((+own - FIRST_DAY) / DAY) * 1000) : own;
  const step = column.native === "Date" ? DAY : isTimeOfDay(column) ? 60_000 : 3_600_000;
  if (isEnd) return own > other ? own : new Date(+other + step);
  return own < other ? own : new Date(+other - step);
}

function inventTime(column: Column, index: number): Date {
  if (isTimeOfDay(column))
    return new Date((((index % 1440) * 60 + Math.floor(index / 1440) + 9 * 3600) % 86_400) * 1000);
  if (column.native === "Date") return new Date(FIRST_DAY + index * DAY);
  return new Date(FIRST_DAY + (index % DAYS) * DAY + Math.floor(index / DAYS) * 1000);
}

function inventBytes(column: Column, n: number): Uint8Array {
  const room = maxLength(column);
  const text = Buffer.from(`example ${n}`);
  const isFixed = column.native === "Binary" || column.native === "Bit";
  if (!isFixed && text.length <= room) return new Uint8Array(text);
  const width = column.native === "Bit" ? Math.ceil(room / 8) : room;
  const hex = (n % capacity(column)).toString(16).padStart(width * 2, "0");
  return new Uint8Array(Buffer.from(hex, "hex"));
}

export function isTimeOfDay({ native }: Column): boolean {
  return native === "Time" || native === "Timetz";
}

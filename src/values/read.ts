import type { EnumValue } from "../schema/description.js";
import type { Column } from "../schema/model.js";
import { didYouMean, loosely, show } from "../support/words.js";
import { readDate } from "./dates.js";
import { isTimeOfDay } from "./invent.js";
import { integerRange, isUuid } from "./limits.js";
import { Unreadable } from "./unreadable.js";

const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,4})?$/i;

/** One value of a column, from its text. A relative date comes as a function. */
export function readText(column: Column, written: string): unknown {
  if (column.type === "Json" || (column.type === "String" && !isUuid(column))) return written;
  if (column.type === "Bytes") return new Uint8Array(Buffer.from(written));
  const text = written.trim();
  if (column.enum) return readEnum(column.type, column.enum, text);
  switch (column.type) {
    case "Boolean":
      return readBoolean(text);
    case "Int":
      return Number(readInteger(column, text));
    case "BigInt":
      return readInteger(column, text);
    case "Float":
      return Number(readNumber(text));
    case "Decimal":
      return readDecimal(column, text);
    case "DateTime":
      return readDate(text.replace(/\s+/g, " "), isTimeOfDay(column));
    default:
      return readUuid(text);
  }
}

function readEnum(type: string, values: readonly EnumValue[], text: string): string {
  const otherName = ({ name, mapped, label }: EnumValue) => mapped ?? label ?? name;
  const exact = values.find(({ name }) => name === text) ?? values.find((value) => otherName(value) === text);
  const fits = exact
    ? [exact]
    : values.filter((value) => [value.name, otherName(value)].map(loosely).includes(loosely(text)));
  if (fits[0] && fits.length === 1) return fits[0].name;
  const names = (fits.length > 0 ? fits : values).map(({ name, label = name }) => label);
  throw new Unreadable(`${show(text)} is not a value of ${type} (${names.join(", ")}).${didYouMean(text, names)}`);
}

export function readBoolean(text: string): boolean {
  if (/^(true|yes|y|on|1)$/i.test(text)) return true;
  if (/^(false|no|n|off|0)$/i.test(text)) return false;
  throw new Unreadable(`${show(text)} is not a Boolean. Write true, false, yes or no.`);
}

function readInteger(column: Column, text: string): bigint {
  const digits = withoutUnderscores(text).replace(/^\+|\.0{1,2}$/g, "");
  if (!/^(-?\d{1,40}|0x[\da-f]{1,32})$/i.test(digits))
    throw new Unreadable(`${show(text)} is not a whole number. Write digits only, such as 1200.`);
  const value = BigInt(digits);
  const [min, max] = integerRange(column);
  if (value < min || value > max) throw new Unreadable(`${text} is out of range. The column holds ${min} to ${max}.`);
  return value;
}

function readNumber(text: string): string {
  const digits = withoutUnderscores(text);
  if (!NUMBER.test(digits) || !Number.isFinite(Number(digits))) {
    throw new Unreadable(
      `${show(text)} is not a number. Write digits with a decimal point and no separators, such as 1200.5.`,
    );
  }
  return digits.replace(/^\+/, "");
}

/** Refuses digits that the database would drop without a word. */
function readDecimal(column: Column, text: string): string {
  const digits = readNumber(text);
  const { traits, values } = column.model.schema;
  if (
    traits.keepsDecimalsAsFloats &&
    String(new values.Decimal(digits)) !== String(new values.Decimal(String(Number(digits))))
  ) {
    throw new Unreadable(
      `${text} has more digits than SQLite keeps in a Decimal (about 15). Shorten it, or make the column a String.`,
    );
  }
  const scale = column.size?.[1];
  const places = /\.(\d*?)0*$/.exec(digits)?.[1]?.length ?? 0;
  if (scale !== undefined && places > scale)
    throw new Unreadable(`${text} has ${places} decimal places, and the column keeps ${scale}. Round it.`);
  return digits;
}

function readUuid(text: string): string {
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return text.toLowerCase();
  throw new Unreadable(`${show(text)} is not a UUID. Write 32 hex digits in groups of 8-4-4-4-12.`);
}

function withoutUnderscores(text: string): string {
  return text.replace(/(?<=\d)_(?=\d)/g, "");
}

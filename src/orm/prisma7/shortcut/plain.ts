import type { Column } from "../../../schema/model.js";
import { isRecord } from "../../../support/objects.js";
import { fromStored } from "../../../values/stored-text.js";

/** Thrown for a value that only Prisma knows what to do with, or how to refuse. */
export const NOT_FOR_SQL = new Error("This is left to Prisma.");

export function stepAside(): never {
  throw NOT_FOR_SQL;
}

/** Whether Prisma would store one value of the column as it is, and so as our own SQL does. */
export function isPlainValue(column: Column, value: unknown): boolean {
  switch (column.type) {
    case "String":
      return isText(value);
    case "Int":
      return typeof value === "number" && (value | 0) === value;
    case "BigInt":
      return typeof value === "bigint" ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value);
    case "Boolean":
      return typeof value === "boolean";
    case "Float":
      return typeof value === "number" && hasFewDigits(value);
    case "Decimal":
      return (
        (typeof value !== "object" || value instanceof column.model.schema.values.Decimal) &&
        typeof value !== "bigint" &&
        hasFewDigits(value)
      );
    case "DateTime":
      return value instanceof Date && value.getUTCFullYear() >= 1000 && value.getUTCFullYear() <= 9999;
    case "Bytes":
      return value instanceof Uint8Array;
    case "Json":
      return typeof value === "object" && isPlainJson(value);
    default:
      return column.enum?.some(({ name }) => name === value) ?? false;
  }
}

/** A value that the database has given as text. One that Prisma wouldn't have stored, it may read in another way. */
export function fromPlainText(column: Column, text: string): unknown {
  const value = fromStored(column, text);
  return (column.enum || column.type === "DateTime") && !isPlainValue(column, value) ? stepAside() : value;
}

function isText(value: unknown): boolean {
  return typeof value === "string" && !/[\0\p{Cs}]/u.test(value);
}

/** Few enough to survive every conversion between text and a double. */
function hasFewDigits(value: unknown): boolean {
  const digits = String(value);
  return /^-?\d+(\.\d+)?$/.test(digits) && digits.length <= 15 && !Object.is(value, -0);
}

/** Prisma gives a meaning of its own to much else, such as a `$type`. */
function isPlainJson(part: unknown): boolean {
  if (Array.isArray(part)) return [...part].every(isPlainJson);
  if (typeof part === "number") return hasFewDigits(part);
  if (!isRecord(part)) return part === null || typeof part === "boolean" || isText(part);
  return (
    Object.getPrototypeOf(part) === Object.prototype &&
    Object.entries(part).every(([key, one]) => isText(key) && key[0] !== "$" && isPlainJson(one))
  );
}

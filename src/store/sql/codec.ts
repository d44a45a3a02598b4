import type { Column } from "../../schema/model.js";
import { isRecord } from "../../support/objects.js";

/** Thrown for a value that only Prisma knows what to do with, or how to refuse. */
export const NOT_FOR_SQL = new Error("This is left to Prisma.");

/** How one column's values go to the database inside JSON, and come back. Null needs neither step. */
export interface Codec {
  /** The types that the column may have in the database. */
  readonly types: RegExp;
  encode(value: unknown): unknown;
  /** SQL for a JSON value of the column. */
  select?(name: string): string;
  decode?(value: never): unknown;
}

function only<T>(isFit: boolean, encoded: () => T): T {
  if (!isFit) throw NOT_FOR_SQL;
  return encoded();
}

export function text(value: unknown): string {
  if (typeof value !== "string" || /[\0\p{Cs}]/u.test(value)) throw NOT_FOR_SQL;
  return value;
}

export function integer(value: unknown): number {
  if (typeof value !== "number" || (value | 0) !== value) throw NOT_FOR_SQL;
  return value;
}

export function bigInteger(value: unknown): string {
  const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
  return only(isWhole && BigInt.asIntN(64, BigInt(value as bigint)) === BigInt(value as bigint), () => String(value));
}

export function boolean(value: unknown): boolean {
  return only(typeof value === "boolean", () => value as boolean);
}

/** Few enough digits to survive every conversion between text and a double. */
function plainNumber(value: unknown): string {
  const digits = String(value);
  return only(/^-?\d+(\.\d+)?$/.test(digits) && digits.length <= 15 && !Object.is(value, -0), () => digits);
}

export function float(value: unknown): number {
  return only(typeof value === "number", () => Number(plainNumber(value)));
}

export function decimal(column: Column, value: unknown): string {
  const isFit =
    typeof value === "number" || typeof value === "string" || value instanceof column.model.schema.prisma.Decimal;
  return only(isFit, () => plainNumber(value));
}

export function date(value: unknown): Date {
  return only(
    value instanceof Date && value.getUTCFullYear() >= 1000 && value.getUTCFullYear() <= 9999,
    () => value as Date,
  );
}

export function hex(value: unknown): string {
  return only(value instanceof Uint8Array, () => Buffer.from(value as Uint8Array).toString("hex"));
}

export function bytes(digits: string): Uint8Array {
  return new Uint8Array(Buffer.from(digits, "hex"));
}

/** An object or a list of plain data. Prisma gives a meaning of its own to much else, such as a `$type`. */
export function json(value: unknown): unknown {
  const isPlain = (part: unknown): boolean => {
    if (Array.isArray(part)) return [...part].every(isPlain);
    if (!isRecord(part))
      return (
        part === null ||
        typeof part === "boolean" ||
        (typeof part === "number" ? plainNumber(part) : text(part)) !== undefined
      );
    const entries = Object.entries(part);
    return (
      Object.getPrototypeOf(part) === Object.prototype &&
      entries.every(([key, one]) => text(key)[0] !== "$" && isPlain(one))
    );
  };
  return only(typeof value === "object" && isPlain(value), () => value);
}

export function enumCodec({ enum: values = [] }: Column, types: RegExp): Codec {
  const stored = new Map<unknown, string>(values.map(({ name, mapped = name }) => [name, mapped]));
  const names = new Map([...stored].map(([name, mapped]) => [mapped, name]));
  return {
    types,
    encode: (value) => only(stored.has(value), () => stored.get(value)),
    decode: (value: string) => only(names.has(value), () => names.get(value)),
  };
}

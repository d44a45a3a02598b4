import type { Column } from "../schema/model.js";

const INTEGER_BITS: Readonly<Record<string, number>> = {
  TinyInt: 8,
  SmallInt: 16,
  Int2: 16,
  MediumInt: 24,
  BigInt: 64,
  Int8: 64,
};

export function integerRange({ type, native = "", model }: Column): readonly [min: bigint, max: bigint] {
  if (native === "Year") return [1901n, 2155n];
  const unsigned =
    native.startsWith("Unsigned") ||
    native === "Oid" ||
    (native === "TinyInt" && model.schema.traits.hasUnsignedTinyInt);
  const usual = type === "BigInt" ? 64 : model.schema.traits.integerBits;
  const bits = BigInt(INTEGER_BITS[native.replace("Unsigned", "")] ?? usual);
  return unsigned ? [0n, 2n ** bits - 1n] : [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
}

/** In characters, bits or bytes, as the column counts. */
export function maxLength({ type, native, size, model }: Column): number {
  if (size?.[0]) return size[0];
  if (native === "Char" || native === "NChar" || native === "Bit" || native === "Binary") return 1;
  if (native === "TinyText" || native === "TinyBlob") return 255;
  return !native && type === "String" ? model.schema.traits.textLength : Number.POSITIVE_INFINITY;
}

export function isUuid({ native }: Column): boolean {
  return native === "Uuid" || native === "UniqueIdentifier";
}

/** Whether the column takes any words, unlike a Uuid, an Inet or a Bit. */
export function holdsText(column: Column): boolean {
  return (
    column.type === "String" &&
    !column.list &&
    !isUuid(column) &&
    !/^(Inet|Bit|VarBit|Xml|ObjectId|Interval|Other)$/.test(column.native ?? "")
  );
}

export function isEmail(column: Column): boolean {
  return /e_?mail(_?address)?$/i.test(column.name);
}

/** Whether the schema alone shows that the column can't hold the value. Databases often don't say which it was. */
export function isUnfit(column: Column, value: unknown): boolean {
  if (column.list || column.type === "Json") return false;
  if (value === null) return !column.optional;
  if (holdsText(column))
    return String(value).length > maxLength(column) && [...String(value)].length > maxLength(column);
  if (isUuid(column)) return !/^[\da-f]{32}$/i.test(String(value).replaceAll("-", ""));
  const [precision = Number.POSITIVE_INFINITY, scale = 0] = column.size ?? [];
  if (column.type === "Decimal") return !(Math.abs(Number(value)) < 10 ** (precision - scale));
  if (column.type !== "Int" && column.type !== "BigInt") return false;
  const [min, max] = integerRange(column);
  return !(Number(value) >= min && Number(value) <= max);
}

import type { Column, Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";

/** A row's values as the database prints them, by the names of its columns. Bytes are hex digits. */
export type StoredRow = Readonly<Record<string, string | null | undefined>>;

/** The row as Prisma would return it. A column that `stored` lacks is left out. */
export function rowFromStored(model: Model, stored: StoredRow): Row {
  const row: Row = {};
  for (const column of model.columns.values()) {
    const text = stored[column.mapped ?? column.name];
    if (text === undefined) continue;
    if (column.list) row[column.name] = text === null ? [] : itemsOf(text).map((item) => fromStored(column, item));
    else row[column.name] = fromStored(column, text);
  }
  return row;
}

export function fromStored(column: Column, text: string | null): unknown {
  if (text === null) return null;
  switch (column.type) {
    case "String":
      return text;
    case "Int":
    case "Float":
      return Number(text);
    case "BigInt":
      return BigInt(text);
    case "Boolean":
      return !/^(f|false|0+)$/.test(text);
    case "Decimal":
      return new column.model.schema.prisma.Decimal(digitsOf(column, text));
    case "DateTime":
      return dateFrom(text);
    case "Bytes":
      return new Uint8Array(Buffer.from(text.replace(/^\\x/, ""), "hex"));
    case "Json":
      return JSON.parse(text);
    default:
      return column.enum?.find(({ name, mapped = name }) => mapped === text)?.name ?? text;
  }
}

/** SQLite keeps a Decimal as a real number, which comes with more digits than it needs. */
function digitsOf({ native }: Column, text: string): string {
  if (native === "Money") return text.replace(/[^\d.-]/g, "");
  return text.includes("e") ? String(Number(text)) : text;
}

/** SQLite may hold milliseconds. A time without a zone is UTC, and Prisma drops the zone of a time of day. */
function dateFrom(text: string): Date {
  if (/^-?\d+(\.\d+e.*)?$/.test(text)) return new Date(Number(text));
  const [, day, time = "00:00:00", zone = ""] =
    /^(\d{4}-\d\d-\d\d)?[ T]?(\d\d:\d\d(?::[\d.]+)?)?(Z|[+-][\d:]+)?$/.exec(text) ?? [];
  if (!day) return new Date(/^\d\d:/.test(text) ? `1970-01-01T${time}Z` : text);
  return new Date(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone || "Z"}`);
}

/** The items of a PostgreSQL array, such as `{a,"b c",NULL}`. */
function itemsOf(text: string): (string | null)[] {
  const items = text.slice(text.indexOf("{")).match(/"[^"\\]*(?:\\.[^"\\]*)*"|[^,{}]+/gs) ?? [];
  return items.map((item) =>
    item[0] === '"' ? item.slice(1, -1).replace(/\\(.)/gs, "$1") : item === "NULL" ? null : item,
  );
}

/** The fields of a PostgreSQL row, such as `(1,"a b",)`. */
export function fieldsOfRecord(text: string): (string | null)[] {
  const fields: (string | null)[] = [];
  for (let start = 1, end: number; start < text.length; start = end + 1) {
    if (text[start] === '"') {
      end = text.indexOf('"', start + 1) + 1;
      while (text[end] === '"') end = text.indexOf('"', end + 1) + 1;
      fields.push(text.slice(start + 1, end - 1).replace(/(["\\])\1/g, "$1"));
    } else {
      end = text.indexOf(",", start);
      if (end < 0) end = text.length - 1;
      fields.push(end === start ? null : text.slice(start, end));
    }
  }
  return fields;
}

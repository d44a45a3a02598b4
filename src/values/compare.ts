import type { Column, Model } from "../schema/model.js";
import { getOrCreate, groupBy, isRecord, type Row } from "../support/objects.js";
import { dateOf } from "./client-value.js";
import { isUuid } from "./limits.js";

/** Text that is equal for values that the column holds as equal, but for its collation. */
export function signature(column: Column, value: unknown): string {
  if (value === null || value === undefined) return "\0";
  if (column.list && Array.isArray(value))
    return JSON.stringify(value.map((item) => signature({ ...column, list: false }, item)));
  switch (column.type) {
    case "String":
      if (typeof value === "object") return JSON.stringify(value);
      if (isUuid(column)) return String(value).toLowerCase();
      return column.native === "Char" ? String(value).trimEnd() : String(value);
    case "DateTime":
      return timeSignature(column, dateOf(value).toJSON() ?? "");
    case "Decimal":
      return decimalSignature(column, value);
    case "Float":
      return String(column.native === "Real" || column.native === "Float" ? Math.fround(Number(value)) : value);
    case "Bytes":
      return Buffer.from(value as Uint8Array).toString("hex");
    case "Json":
      if (column.members && isRecord(value)) return rowSignature(column.members, value);
      return JSON.stringify(value, (_, part) =>
        isRecord(part) ? Object.fromEntries(Object.entries(part).sort(byName)) : part,
      );
    default:
      return String(value);
  }
}

export function rowSignature(columns: readonly Column[], row: Row): string {
  let text = "";
  for (const column of columns) {
    const part = signature(column, row[column.name]);
    text += `${part.length}:${part}`;
  }
  return text;
}

export function sameValue(column: Column, one: unknown, other: unknown): boolean {
  return signature(column, one) === signature(column, other);
}

/** Whether a `where` can ask for a value of this column. */
export function isSearchable(column: Column): boolean {
  return !column.list && column.type !== "Json" && !/^(Xml|Other)$/.test(column.native ?? "");
}

function timeSignature({ native = "" }: Column, iso: string): string {
  if (native === "Date") return iso.slice(0, 10);
  return /^Time(tz)?$/.test(native) ? iso.slice(11) : iso;
}

function decimalSignature(column: Column, value: unknown): string {
  try {
    return String(new column.model.schema.values.Decimal(String(value)));
  } catch {
    // Prisma gives the better message when it is asked to save it.
    return String(value);
  }
}

function byName([one]: [string, unknown], [other]: [string, unknown]): number {
  return one < other ? -1 : 1;
}

/** Tells one row from all others, of any model. */
export function identitySignature(model: Model, row: Row): string {
  return `${model.name} ${rowSignature(model.identity, row)}`;
}

/** Picks the rows that hold exactly a key's values, whatever the database's collation took for equal. */
export function matchKeys(model: Model, rows: readonly Row[]): (key: Row) => Row[] {
  const indexes = new Map<string, { columns: Column[]; rows: Map<string, Row[]> }>();
  return (key) => {
    if (rows.length === 0) return [];
    const fields = Object.keys(key);
    const index = getOrCreate(indexes, fields.join(), () => {
      const columns = fields.map((field) => model.column(field));
      return { columns, rows: groupBy(rows, (row) => rowSignature(columns, row)) };
    });
    return index.rows.get(rowSignature(index.columns, key)) ?? [];
  };
}

/** A row's creation time, if it has one. */
export function stampOf(model: Model, row: Row): string | undefined {
  for (const column of model.columns.values()) {
    if (column.generated === "now" && /creat|insert/i.test(column.name)) return signature(column, row[column.name]);
  }
  return undefined;
}

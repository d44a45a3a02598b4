import type { Column, Model } from "../schema/model.js";
import { hiddenField } from "../support/hidden-field.js";
import type { Row } from "../support/objects.js";
import { dateOf } from "./client-value.js";

/** A row's values as the database prints them, by the names of its columns. Bytes are hex digits. */
export type StoredRow = Readonly<Record<string, string | null | undefined>>;

export const JSON_NULL = "JSON null";

const fineValues = hiddenField<Row>();

/** The row as Prisma would return it. A column that `stored` lacks is left out. */
export function rowFromStored(model: Model, stored: StoredRow): Row {
  const row: Row = {};
  let fine: Row | undefined;
  for (const column of model.columns.values()) {
    const text = stored[column.mapped ?? column.name];
    if (text === undefined) continue;
    const items = column.list ? (text === null ? [] : itemsOf(text, column)) : [text];
    const values = items.map((item) => fromStored(column, item));
    row[column.name] = column.list ? values : values[0];
    if (column.type !== "Json" && column.type !== "DateTime") continue;
    const lost = items.map((item, index) => (item === null ? "" : lostFrom(column, item, values[index])));
    if (lost.some(Boolean)) fine = { ...fine, [column.name]: lost.join() };
  }
  if (fine) fineValues.set(row, fine);
  return row;
}

/** What a stored value has that Prisma's doesn't show, such as microseconds. It is empty for most values. */
export function finePart(row: Row, field: string): string {
  return String(fineValues.of(row)?.[field] ?? "");
}

/** A copy of `row` that has some fields of `other`, with their fine parts. */
export function withFieldsOf(row: Row, other: Row, fields: readonly string[]): Row {
  const [copy, fine] = [{ ...row }, { ...fineValues.of(row) }];
  for (const field of fields) [copy[field], fine[field]] = [other[field], finePart(other, field)];
  fineValues.set(copy, fine);
  return copy;
}

function lostFrom({ type }: Column, text: string, value: unknown): string {
  if (type === "DateTime") return Number.isNaN(Number(value)) ? text : (/:\d\d\.\d{3}(\d*[1-9])/.exec(text)?.[1] ?? "");
  if (value === null) return JSON_NULL;
  // Numbers with more digits than a double has.
  const tokens = /[\d.]{17}/.test(text) ? (text.match(/"(?:[^"\\]|\\.)*"|[\d.]{17,}/g) ?? []) : [];
  return String(tokens.filter((token) => token[0] !== '"').sort());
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
      return new column.model.schema.values.Decimal(digitsOf(column, text));
    case "DateTime":
      return dateOf(text);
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

/** The items of a PostgreSQL array, such as `{a,"b c",NULL}`. A list of composites is one JSON value. */
function itemsOf(text: string, { members }: Column): (string | null)[] {
  if (members) return JSON.parse(text).map((item: unknown) => JSON.stringify(item));
  const items = text.slice(text.indexOf("{")).match(/"[^"\\]*(?:\\.[^"\\]*)*"|[^,{}]+/gs) ?? [];
  return items.map((item) =>
    item[0] === '"' ? item.slice(1, -1).replace(/\\(.)/gs, "$1") : item === "NULL" ? null : item,
  );
}

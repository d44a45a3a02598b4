import { types } from "node:util";
import type { Column, Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";

// We invent and read a time as a Date. A client may hold it as text or as a Temporal object, and rows are as it gives them.

/** A value of ours or of the client's, as the client takes and gives it. */
export function forClient(column: Column, value: unknown): unknown {
  const { convert } = column.model.schema.values;
  if (!convert || value === null || value === undefined) return value;
  if (!column.list || !Array.isArray(value)) return convert(column, value);
  return value.map((item) => (item === null ? item : convert(column, item)));
}

export function rowForClient(model: Model | undefined, row: Row): Row {
  if (!model?.schema.values.convert) return row;
  const converted = { ...row };
  for (const column of model.columns.values())
    if (column.name in row) converted[column.name] = forClient(column, row[column.name]);
  return converted;
}

/** Also from a database's text, or SQLite's milliseconds. A time without a zone is UTC, and a time of day loses its zone. */
export function dateOf(value: unknown): Date {
  if (types.isDate(value)) return value;
  const text = String(value);
  if (/^-?\d+(\.\d+e.*)?$/.test(text)) return new Date(Number(text));
  const [, day, time = "00:00:00", zone = ""] =
    /^(\d{4}-\d\d-\d\d)?[ T]?(\d\d:\d\d(?::[\d.]+)?)?(Z|[+-][\d:]+)?$/.exec(text) ?? [];
  if (!day) return new Date(/^\d\d:/.test(text) ? `1970-01-01T${time}Z` : text);
  return new Date(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone || "Z"}`);
}

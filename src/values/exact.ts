import type { Column, Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { signature } from "./compare.js";
import { finePart, rowFromStored, type StoredRow } from "./stored-text.js";

/** A value that a client can't hold, as the database prints it: a time with microseconds, a JSON null, a NULL list. */
export class Stored {
  constructor(readonly text: string | null) {}
}

/** Its values are ours, or `Stored` where ours would lose something. */
export function exactRow(model: Model, stored: StoredRow): Row {
  const row = rowFromStored(model, stored);
  const exact = { ...row };
  for (const { name, mapped = name, list } of model.columns.values()) {
    const text = stored[mapped];
    if (text !== undefined && (finePart(row, name) || (list && text === null))) exact[name] = new Stored(text);
  }
  return exact;
}

function rowOf({ model, name, mapped = name }: Column, { text }: Stored): Row {
  return rowFromStored(model, { [mapped]: text });
}

/** The nearest value that a client holds. */
export function looseValue(column: Column, value: unknown): unknown {
  return value instanceof Stored ? rowOf(column, value)[column.name] : value;
}

export function exactSignature(columns: readonly Column[], row: Row): string {
  const parts = columns.map((column) => {
    const value = row[column.name];
    if (!(value instanceof Stored)) return [signature(column, value), ""];
    const read = rowOf(column, value);
    return [signature(column, read[column.name]), value.text === null ? "NULL" : finePart(read, column.name)];
  });
  return JSON.stringify(parts);
}

/** A time as every database reads it, with the digits that a `Date` lacks. */
export function storedTime(time: Date, fine = ""): Stored {
  return new Stored(time.toISOString().replace("T", " ").replace("Z", `${fine}+00`));
}

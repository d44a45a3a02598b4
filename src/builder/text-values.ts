import type { Column, Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { isComputed, markChanging } from "../values/computed.js";
import { isUuid } from "../values/limits.js";
import type { ValueRules } from "../values/rules.js";
import { Unreadable } from "../values/unreadable.js";

// Text for a field that isn't text is read as in YAML, wherever it is written.

/** The value as of now. */
export function readValue(column: Column, value: unknown, rules: ValueRules): unknown {
  if (column.list)
    return Array.isArray(value) ? value.map((item) => readValue({ ...column, list: false }, item, rules)) : value;
  const read = readOne(column, value, rules);
  return read !== value && isComputed(read) ? (read as () => unknown)() : read;
}

/** A builder's or a trait's attributes. "3 days ago" becomes a function, so that it counts from each row's making. */
export function readConstants(model: Model | undefined, written: Row, rules: ValueRules): Row {
  const values = { ...written };
  for (const [field, value] of Object.entries(values)) {
    const column = model?.columns.get(field);
    const read = column && !column.list ? readOne(column, value, rules) : value;
    if (read !== value) values[field] = isComputed(read) ? markChanging(read) : read;
  }
  return values;
}

function readOne(column: Column, value: unknown, rules: ValueRules): unknown {
  if (typeof value !== "string" || takesAsIs(column, value)) return value;
  if (column.optional && /^(|~|null)$/i.test(value.trim())) return null;
  try {
    return rules.read(column, value);
  } catch (error) {
    // The database's refusal names the row, and its advice says why the text can't be read.
    if (error instanceof Unreadable) return value;
    throw error;
  }
}

/** Text to which Prisma gives a meaning of its own. */
function takesAsIs(column: Column, text: string): boolean {
  if (column.enum) return column.enum.some(({ name }) => name === text);
  if (column.type === "DateTime") return /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(text);
  if (column.type === "Decimal" || column.type === "BigInt") return /^-?\d+(\.\d+)?$/.test(text);
  return ["String", "Json", "Bytes"].includes(column.type) && !(isUuid(column) && text === "");
}

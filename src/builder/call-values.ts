import type { Column } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { isComputed } from "../values/computed.js";
import { isUuid } from "../values/limits.js";
import type { ValueRules } from "../values/rules.js";
import { Unreadable } from "../values/unreadable.js";
import type { Kind } from "./kind.js";
import { checkedAttributes } from "./layers.js";

/** A call's attributes. Text for a field that isn't text is read as in YAML, so that a table of strings will do. */
export function readAttributes(kind: Kind, given: unknown, rules: ValueRules): Row {
  const written = checkedAttributes(kind, given);
  let attributes = written;
  for (const field in written) {
    const value = written[field];
    const column = kind.model?.columns.get(field);
    let read = value;
    if (column?.list && Array.isArray(value))
      read = value.map((item) => readValue({ ...column, list: false }, item, rules));
    else if (column && !column.list) read = readValue(column, value, rules);
    else if (kind.model?.relations.get(field)?.list && typeof value === "string" && /^\d+$/.test(value))
      read = Number(value);
    if (read !== value) attributes = { ...attributes, [field]: read };
  }
  return attributes;
}

function readValue(column: Column, value: unknown, rules: ValueRules): unknown {
  if (typeof value !== "string" || takesAsIs(column, value)) return value;
  if (column.optional && /^(|~|null)$/i.test(value.trim())) return null;
  try {
    const read = rules.read(column, value);
    return isComputed(read) ? (read as () => unknown)() : read;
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

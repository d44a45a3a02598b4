import type { Column, Model } from "../schema/model.js";
import { stableHash, uuidFrom } from "../support/hash.js";
import type { Row } from "../support/objects.js";
import { rowForClient } from "./client-value.js";
import { constantDefault } from "./defaults.js";
import { invent } from "./invent.js";

/** The row that saving `data` would return, as the model's `n`th. */
export function madeUpRow(model: Model, data: Row, n: number): Row {
  const own = model.variantOf(data)?.fields ?? [];
  const columns = [...model.columns.values()].filter(({ name }) => own.includes(name) || !model.isOfVariant(name));
  const whole = columns.map((column) => [
    column.name,
    asRead(column, data[column.name] === undefined ? defaultOf(column, n) : data[column.name]),
  ]);
  return rowForClient(model, Object.fromEntries(whole));
}

function defaultOf(column: Column, n: number): unknown {
  if (column.default !== undefined) return constantDefault(column);
  if (column.list) return [];
  if (!column.generated) return null;
  if (column.type === "DateTime") return new Date();
  const isToken =
    column.type === "String" && (column.generated !== "dbgenerated" || column.model.identity.includes(column));
  return isToken ? uuidFrom(stableHash("stub", column.model.name, column.name, String(n))) : invent(column, { n });
}

/** Prisma takes text for several types, and returns objects. */
function asRead(column: Column, value: unknown): unknown {
  if (value === null || value === column.model.schema.values.sqlNull || value === column.model.schema.values.jsonNull)
    return null;
  if (column.list) return (value as unknown[]).map((item) => asRead({ ...column, list: false }, item));
  if (column.model.schema.values.convert) return value;
  if (column.type === "Decimal") return new column.model.schema.values.Decimal(String(value));
  if (column.type === "BigInt") return BigInt(value as string);
  if (column.type === "Bytes" && typeof value === "string") return new Uint8Array(Buffer.from(value, "base64"));
  return column.type === "DateTime" ? new Date(value as string) : value;
}

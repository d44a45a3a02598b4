import type { Column } from "../schema/model.js";
import { dateOf, forClient } from "./client-value.js";

// A Prisma value in the forms that raw SQL takes.

/** For `json_populate_record` and its like, which read each value as the column's type would read that text. */
export function asJson(column: Column, value: unknown): unknown {
  const { sqlNull, jsonNull } = column.model.schema.values;
  if (value === null || value === undefined || value === sqlNull || value === jsonNull) return null;
  if (column.list) return (value as unknown[]).map((item) => asJson({ ...column, list: false }, item));
  switch (column.type) {
    case "DateTime": {
      const text = dateOf(value).toISOString().replace("Z", "+00:00");
      return /^Time(tz)?$/.test(column.native ?? "") ? text.slice(11) : text;
    }
    case "BigInt":
    case "Decimal":
      return String(value);
    case "Bytes":
      return `\\x${Buffer.from(value as Uint8Array).toString("hex")}`;
    case "Json":
      return column.members ? forClient(column, value) : value;
    default:
      return storedEnum(column, value);
  }
}

export function asParameter(column: Column, value: unknown): unknown {
  const { sqlNull, jsonNull } = column.model.schema.values;
  if (value === jsonNull || (value === null && column.type === "Json" && !column.optional)) return "null";
  if (value === null || value === undefined || value === sqlNull) return null;
  if (column.type === "Json") return JSON.stringify(value);
  if (column.type === "DateTime") return dateOf(value);
  return column.type === "Decimal" ? String(value) : storedEnum(column, value);
}

function storedEnum(column: Column, value: unknown): unknown {
  return column.enum?.find(({ name }) => name === value)?.mapped ?? value;
}

import { randomBytes, randomInt, randomUUID } from "node:crypto";
import type { Column } from "../schema/model.js";
import { dateOf } from "./client-value.js";

const base36 = (number: number, length: number) => (number % 36 ** length).toString(36).padStart(length, "0");
const FINGERPRINT = base36(randomInt(36 ** 4), 4);
let count = 0;

/** By the function and its argument. Ids of one millisecond keep their order, as Prisma's do. */
const IDS: Readonly<Record<string, () => string>> = {
  "uuid(4)": randomUUID,
  "uuid(7)": () => {
    const digits = `${Date.now().toString(16).padStart(12, "0")}7${(++count >> 12).toString(16).padStart(3, "0").slice(-3)}8${(count & 0xfff).toString(16).padStart(3, "0")}${randomBytes(6).toString("hex")}`;
    return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  },
  "cuid(1)": () => `c${base36(Date.now(), 8)}${base36(++count, 4)}${FINGERPRINT}${base36(randomInt(36 ** 8), 8)}`,
};

/**
 * What the client would put in a column that was given no value. Nothing leaves it to the database.
 * `otherId` stands in for a sort of id that only the client can make.
 */
export function clientDefault(column: Column, now: Date, otherId: () => unknown): unknown {
  const { generated } = column;
  if (column.default !== undefined) return constantDefault(column);
  if (!generated || generated === "autoincrement" || generated === "dbgenerated") return undefined;
  return generated === "now" || generated === "updatedAt" ? now : (IDS[`${generated}(${column.version})`] ?? otherId)();
}

/** The schema has it as text or as a number. */
export function constantDefault(column: Column): unknown {
  const { default: value, type } = column;
  if (column.list) return value;
  if (type === "Json") return JSON.parse(String(value)) ?? column.model.schema.values.jsonNull;
  if (type === "BigInt") return BigInt(value as string);
  if (type === "Bytes") return new Uint8Array(Buffer.from(value as string, "base64"));
  return type === "DateTime" ? dateOf(value) : value;
}

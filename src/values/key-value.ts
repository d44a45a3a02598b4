import type { Column } from "../schema/model.js";
import { stableHash, uuidFrom } from "../support/hash.js";
import { slugOf } from "./invent-text.js";
import { holdsText, integerRange, isEmail, isUuid, maxLength } from "./limits.js";

// Rows are found again by what these functions return, so their results must never change.

const HASH_LENGTH = 10;

/** Whether the column has room to tell all identifiers apart. */
export function canHoldName(column: Column): boolean {
  return holdsText(column) && maxLength(column) >= HASH_LENGTH;
}

/** The identifier as a text column holds it. Whatever is lost on the way is made up for by a hash. */
export function nameValue(column: Column, identifier: string): string {
  const room = maxLength(column);
  const hash = () => stableHash(identifier).slice(0, HASH_LENGTH);
  let text = identifier;
  if (isEmail(column) && !identifier.includes("@")) {
    const reversible = /^[A-Z][a-z0-9]*(?: [A-Z][a-z0-9]*)*$/.test(identifier) && identifier.length <= 48;
    text = `${slugOf(identifier, ".") || "x"}${reversible ? "" : `+${hash()}`}@example.com`;
  }
  if (text.length <= room || [...text].length <= room) return text;
  return [...text].slice(0, Math.max(0, room - HASH_LENGTH - 1)).join("") + `~${hash()}`.slice(-room);
}

export function canDeriveKey(column: Column): boolean {
  if (column.list || column.generated === "autoincrement" || column.relations.length > 0) return false;
  if (column.type === "Int" || column.type === "BigInt") return integerRange(column)[1] >= 2n ** 31n - 1n;
  if (column.type === "Bytes") return column.native !== "Bit" && maxLength(column) >= 8;
  return isUuid(column) || canHoldName(column);
}

/** A key that looks like those the column's default would give. */
export function deriveKey(column: Column, kind: string, identifier: string): unknown {
  const hash = stableHash(kind, identifier, column.name);
  const room = maxLength(column);
  if (column.type === "Int") return 2 ** 20 + (Number.parseInt(hash.slice(0, 12), 16) % (2 ** 31 - 2 ** 20));
  if (column.type === "BigInt") return BigInt(`0x${hash.slice(0, 13)}`);
  if (column.type === "Bytes")
    return new Uint8Array(
      Buffer.from(hash.padEnd(512, "0"), "hex").subarray(0, column.native === "Binary" ? room : Math.min(room, 16)),
    );
  if (column.native === "ObjectId") return hash.slice(0, 24);
  if (column.generated === "cuid") return `c${hash.slice(0, 24)}`.slice(0, room);
  if (column.generated === "ulid") return `0${hash.slice(0, 25).toUpperCase()}`.slice(0, room);
  return room >= 36 ? uuidFrom(hash) : hash.slice(0, room);
}

/** Where the ids of named rows lie in an auto-increment column: high, and with room above for those that follow. */
export function derivedSerials(column: Column): readonly [first: number, end: number] {
  const top = integerRange(column)[1] + 1n;
  const end = Number(top < 2n ** 31n ? top : 2n ** 31n) / 2;
  return [end / 2, end];
}

export function isDerivedSerial(column: Column, value: unknown): boolean {
  const [first, end] = derivedSerials(column);
  return Number(value) >= first && Number(value) < end;
}

export function deriveSerial(column: Column, kind: string, identifier: string): number | bigint {
  const [first, end] = derivedSerials(column);
  const id = first + (Number.parseInt(stableHash(kind, identifier, column.name).slice(0, 12), 16) % (end - first));
  return column.type === "BigInt" ? BigInt(id) : id;
}

/** For a column that is too short for `nameValue`: the identifier if it fits, and else base-36 digits of its hash. */
export function shortNameValue(column: Column, identifier: string): string {
  const room = maxLength(column);
  return [...identifier].length <= room
    ? identifier
    : BigInt(`0x${stableHash(identifier)}`)
        .toString(36)
        .slice(-room);
}

import { stableHash } from "../support/hash.js";

/**
 * Two hashes for each table. The first is of what its records depend on: its columns, and our triggers
 * on it. The second is of whatever else a migration may change, such as indexes.
 */
export type Shapes = Readonly<Record<string, readonly [recording: string, rest: string]>>;

export function shapeOf(recording: readonly unknown[], rest: readonly unknown[]): Shapes[string] {
  const hash = (parts: readonly unknown[]) => stableHash(...parts.map(String)).slice(0, 12);
  return [hash(recording), hash(rest)];
}

/** The tables that were made, dropped or changed in any way. */
export function differingTables(before: Shapes, now: Shapes): string[] {
  return [...new Set([...Object.keys(before), ...Object.keys(now)])]
    .filter((table) => String(before[table]) !== String(now[table]))
    .sort();
}

/** Those of `tables` whose records no longer tell their whole history. */
export function unrecordableTables(tables: readonly string[], before: Shapes, now: Shapes): string[] {
  return tables.filter((table) => before[table]?.[0] !== now[table]?.[0]);
}

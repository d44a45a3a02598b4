import type { Shapes } from "../ports/journal.js";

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

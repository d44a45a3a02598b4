import type { Change } from "./checkpoint.js";

/** A touched row's first recorded state and its present one, as text. */
export interface Comparison {
  readonly earlier: string | null;
  readonly later: string | null;
}

export function changesOf(table: string, rows: readonly Comparison[]): Change[] {
  return rows
    .filter(({ earlier, later }) => earlier !== later)
    .map(({ earlier, later }) => ({
      table,
      change: earlier === null ? "inserted" : later === null ? "deleted" : "updated",
      row: `(${later ?? earlier})`,
    }));
}

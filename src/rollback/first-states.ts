import type { StoredRow } from "../database/stored-text.js";
import type { Table } from "../schema/description.js";
import { groupBy } from "../support/objects.js";
import { type Difference, periodOf, TableDifferences } from "./history.js";

/** A row of a query whose columns are c0, c1… It has no `entry` if it is the table's row as it is now. */
export type RecordedState = StoredRow & { readonly entry: string | null; readonly existed: string };

interface Recorded {
  /** The columns' names, by cell. */
  readonly columns: readonly string[];
  /** The cells that identify a row. */
  readonly keys: readonly number[];
  /** The journal's entries in their order, and then the touched rows as they are now. */
  readonly states: readonly RecordedState[];
}

/**
 * For a journal that records each row before it is touched. Only a row's first entry in a period is
 * sure to be its state at the period's start; its state at the end is the first of a later period, or its present one.
 */
export function differencesOfStates(
  table: Table,
  positions: readonly bigint[],
  { columns, keys, states }: Recorded,
): Difference[] {
  const differences = new TableDifferences(table);
  const named = (state: RecordedState): StoredRow | undefined =>
    state.existed === "0" ? undefined : Object.fromEntries(columns.map((name, cell) => [name, state[`c${cell}`]]));
  for (const own of groupBy(states, (state) => JSON.stringify(keys.map((cell) => state[`c${cell}`]))).values()) {
    let open: number | undefined;
    for (const [index, state] of own.entries()) {
      const next = own[index + 1];
      if (state.entry !== null && state.existed === "0" && next)
        differences.add(periodOf(positions, BigInt(state.entry)), "inserted", named(next));
      const period = state.entry === null ? undefined : periodOf(positions, BigInt(state.entry));
      if (period === open) continue;
      const row = named(state);
      if (open !== undefined) differences.add(open, "came", row);
      if (period !== undefined) differences.add(period, "gone", row);
      open = period;
    }
  }
  return differences.all;
}

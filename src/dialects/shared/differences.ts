import type { Difference } from "../../ports/journal.js";
import type { Table } from "../../schema/description.js";
import { getOrCreate, groupBy } from "../../support/objects.js";
import type { StoredRow } from "../../values/stored-text.js";

/** The period that a journal entry falls into: that of the last position before it. */
export function periodOf(positions: readonly bigint[], entry: bigint): number {
  let [low, high] = [0, positions.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((positions[middle] as bigint) < entry) low = middle;
    else high = middle - 1;
  }
  return low;
}

type Side = "gone" | "came" | "inserted";

/** Collects one table's differences by period. */
export class TableDifferences {
  readonly #periods = new Map<number, Difference & Record<Side, StoredRow[]>>();

  constructor(private readonly table: Table) {}

  add(period: number, side: Side, row: StoredRow | undefined): void {
    const difference = getOrCreate(this.#periods, period, () => ({
      table: this.table,
      period,
      gone: [],
      came: [],
      inserted: [],
    }));
    if (row) difference[side].push(row);
  }

  get all(): Difference[] {
    return [...this.#periods.values()];
  }
}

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

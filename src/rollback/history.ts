import type { Client } from "../database/client.js";
import type { StoredRow } from "../database/stored-text.js";
import type { Table } from "../schema/description.js";
import { getOrCreate } from "../support/objects.js";

/** How the rows of one table that were touched between two positions differ. A row that is in both lists was updated. */
export interface Difference {
  readonly table: Table;
  /** The index of the position after which it happened. */
  readonly period: number;
  /** The rows as they were at the period's start. */
  readonly gone: readonly StoredRow[];
  /** The rows as they were at its end. */
  readonly came: readonly StoredRow[];
  /** The rows as they were inserted, in that order, whatever became of them. It may hold later states too. */
  readonly inserted: readonly StoredRow[];
}

/** What the journal has recorded since a story began. */
export interface History {
  readonly start: bigint;
  /** Whether some writes are recorded only when the position is next asked for. */
  readonly recordsLate: boolean;
  /** Where the journal is now. `client` may be a transaction's. */
  position(client: Client): Promise<bigint>;
  /** For the schema's tables. `positions` ascend, and the last period lasts until now. */
  differences(positions: readonly bigint[]): Promise<Difference[]>;
}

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

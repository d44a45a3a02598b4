import type { Column, Model } from "../../schema/model.js";
import { getOrCreate, groupBy, type Row } from "../../support/objects.js";
import { rowSignature } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";

interface Index {
  readonly columns: readonly Column[];
  readonly rows: ReadonlyMap<string, Set<Row>>;
}

/** The rows of a relation that no item of its list has taken yet. Indexed, so that a long list costs linear time. */
export class SpareRows {
  readonly #indexes = new Map<string, Index>();
  readonly #all: Set<Row>;

  constructor(
    private readonly model: Model,
    rows: readonly Row[],
  ) {
    this.#all = new Set(rows);
  }

  /** Those that hold the constant columns among these attributes. */
  holding(values: Row): Iterable<Row> {
    const columns = [...this.model.columns.values()].filter(
      ({ name }) => values[name] !== undefined && !isComputed(values[name]),
    );
    const { rows } = getOrCreate(this.#indexes, columns.map(({ name }) => name).join(), () => {
      const groups = groupBy(this.#all, (row) => rowSignature(columns, row));
      return { columns, rows: new Map([...groups].map(([key, some]) => [key, new Set(some)])) };
    });
    return rows.get(rowSignature(columns, values)) ?? [];
  }

  take(row: Row): void {
    this.#all.delete(row);
    for (const { columns, rows } of this.#indexes.values()) rows.get(rowSignature(columns, row))?.delete(row);
  }
}

import type { Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";

/** Batched reads and writes: of the database, or of nothing for a call that mustn't write. */
export interface Store {
  /** Whether writes are real. The user's hooks and `save` run only then. */
  readonly writes: boolean;
  /** At least the rows that match any of the keys by the database's collation, and maybe more. */
  near(model: Model, keys: readonly Row[], query?: Row): Promise<Row[]>;
  all(model: Model, query: Row): Promise<Row[]>;
  count(model: Model, where?: Row): Promise<number>;
  /** The saved rows, in order. `keys` say how each can be told from all others, where that is known. */
  insert(model: Model, rows: readonly Row[], keys: readonly (Row | undefined)[]): Promise<Row[]>;
  update(model: Model, row: Row, data: Row, undo?: Row): Promise<Row>;
}

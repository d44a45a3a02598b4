import type { Column, Model, Relation } from "../schema/model.js";
import type { TableRules } from "../schema/rules.js";
import type { Row } from "../support/objects.js";

/** The rows from which `path` leads to one that holds `key`. With an empty path, those that hold it themselves. */
export interface Related {
  readonly path: readonly Relation[];
  readonly key: Row;
}

/** All that the planner can ask. Its parts are ANDed. */
export interface Query {
  readonly model: Model;
  /** Rows that hold one of these by the database's collation. For several keys, a store may give more. */
  readonly keys?: readonly Row[];
  readonly related?: readonly Related[] | undefined;
  readonly only?: readonly Column[];
  /** Ascending. */
  readonly orderBy?: readonly Column[];
  readonly limit?: number;
  /** How many rows to pass over first. */
  readonly offset?: number;
  /** The user's own option, which only the client reads. */
  readonly include?: unknown;
  /** Whether the answer is the number of rows. It takes one key at most. */
  readonly counts?: boolean;
}

export interface NewRow {
  /** Its place among the saved rows, by which a `Pending` value of a later row points at it. */
  readonly id: number;
  readonly data: Row;
  /** How it can be told from all other rows, where that is known. */
  readonly key: Row | undefined;
}

export interface Insert {
  readonly type: "insert";
  readonly model: Model;
  readonly rows: readonly NewRow[];
}

interface OfOneRow {
  readonly model: Model;
  /** Where the row is saved, as it is afterwards. */
  readonly id: number;
  readonly row: Row;
}

/** `data` is by column. */
export type Update = OfOneRow & { readonly type: "update"; readonly data: Row };

/** Rows added to a many-to-many list, or taken off it. */
export type LinkRows = OfOneRow & {
  readonly type: "link" | "unlink";
  readonly relation: Relation;
  readonly others: readonly Row[];
};

interface Remove {
  readonly type: "remove";
  readonly model: Model;
  readonly rows: readonly Row[];
}

export type Write = Insert | Update | LinkRows | Remove;

/** What a store may know of the call that it serves. */
export interface Terms {
  rulesOf(model: Model): TableRules;
  /** Whether the call can run again. Only then may a store fail as `unexplained`, and the next attempt has this off. */
  mayRepeat(): boolean;
  /** Tells that a long piece of work is going on. */
  onStatement(): void;
}

/** Reads and writes a schema's rows. Whatever the database or the client refuses throws a `Failure`. */
export interface Store {
  /** One answer for each query. Outside a call there are no terms. */
  read(queries: readonly Query[], terms?: Terms): Promise<(Row[] | number)[]>;
  /** In their order. Each row goes into `saved` as soon as it is written, so that it can be taken back after a failure. */
  write(writes: readonly Write[], saved: Map<number, Row>, terms: Terms): Promise<void>;
  /** Whether these writes would all happen or none, even without a transaction. */
  isAtomic(writes: readonly Write[], terms: Terms): Promise<boolean>;
}

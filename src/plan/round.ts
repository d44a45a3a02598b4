import type { Check } from "../database/constraints/table-rules.js";
import type { Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";

/** The rows that may hold one of the keys, all rows that a filter matches, or how many those are. */
export type Lookup = (
  | { readonly type: "keys"; readonly model: Model; readonly keys: readonly Row[]; readonly query?: Row | undefined }
  | { readonly type: "rows"; readonly model: Model; readonly query: Row }
  | { readonly type: "count"; readonly model: Model; readonly where: Row }
  /** For each row, `{ verdict }` with a 1 for each check that it passes. */
  | {
      readonly type: "verdicts";
      readonly model: Model;
      readonly checks: readonly Check[];
      readonly rows: readonly Row[];
    }
) & {
  /** Whether rows that a client extension hides count, as they do in a unique constraint. */
  readonly seesHidden?: boolean;
};

export interface NewRow {
  /** The id of its cell, by which the `Ref`s of later rows point at it. */
  readonly id: number;
  readonly data: Row;
  /** How it can be told from all other rows, where that is known. */
  readonly key: Row | undefined;
}

export type Write =
  | { readonly type: "insert"; readonly model: Model; readonly rows: readonly NewRow[] }
  | {
      readonly type: "update";
      readonly model: Model;
      readonly id: number;
      readonly row: Row;
      readonly data: Row;
      /** What takes back a change that restoring the columns doesn't, such as a link. */
      readonly undo?: Row | undefined;
    }
  /** A row that a builder's `save` wrote, which a failed call removes like its own. */
  | { readonly type: "adopt"; readonly model: Model; readonly row: Row };

/** The part of a hook's context that the planner doesn't have. */
export interface Outside {
  readonly prisma: unknown;
  readonly story: unknown;
}

export interface UserCallback {
  /** `destroy` is kept for the end of the story, and the others run now. */
  readonly type: "attribute" | "find" | "beforeSave" | "save" | "afterCreate" | "destroy";
  run(outside: Outside): unknown;
  /** Writes what is planned so far. The runner starts it when the user's code calls the mother. */
  readonly makeWay?: () => Plan<void>;
}

/** What the planner asks of the runner. */
export interface Round {
  readonly reads?: readonly Lookup[];
  readonly writes?: readonly Write[];
  readonly callback?: UserCallback;
  /** Whether the call writes nothing after this. */
  readonly isLast?: boolean;
  /** Makes the error for a constraint that refuses these writes only when they are committed. */
  readonly explainCommit?: (cause: unknown) => Error;
}

/** What the runner answers. */
export interface Facts {
  /** One for each lookup. */
  readonly found?: readonly (Row[] | number)[];
  /** The written rows, by the ids of their cells. */
  readonly saved?: ReadonlyMap<number, Row>;
  readonly result?: unknown;
  /** Whether the callback called the mother. */
  readonly calledMother?: boolean;
}

export type Plan<T> = Generator<Round, T, Facts>;

/** What a store throws when the database refuses a statement. */
export class WriteFailure extends Error {
  readonly ids: readonly number[];
  /** The values of the statement's first row. */
  readonly data: Row;

  constructor(ids: readonly number[], data: Row, cause: unknown) {
    super("The database refused a write", { cause });
    this.ids = ids;
    this.data = data;
  }
}

export function* readRows(...lookups: Lookup[]): Plan<Row[][]> {
  return lookups.length === 0 ? [] : ((yield { reads: lookups }).found as Row[][]);
}

export function* countRows(model: Model, where: Row = {}): Plan<number> {
  return (yield { reads: [{ type: "count", model, where, seesHidden: true }] }).found?.[0] as number;
}

import type { Insert, LinkRows, Query, Update } from "../ports/store.js";
import type { Model } from "../schema/model.js";
import type { Check } from "../schema/rules.js";
import type { Failure } from "../support/failure.js";
import type { Row } from "../support/objects.js";

export interface Lookup extends Query {
  /** Whether rows that a client extension hides count, as they do in a unique constraint. */
  readonly seesHidden?: boolean;
}

/** Asks which checks some rows would pass. */
export interface Trial {
  readonly model: Model;
  readonly checks: readonly Check[];
  readonly rows: readonly Row[];
}

export type PlannedWrite =
  | Insert
  | Update
  | LinkRows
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
  readonly trial?: Trial;
  readonly writes?: readonly PlannedWrite[];
  readonly callback?: UserCallback;
  /** Whether the call writes nothing after this. */
  readonly isLast?: boolean;
  /** Makes the error for a constraint that refuses these writes only when they are committed. */
  readonly explainCommit?: (cause: Failure) => Error;
}

/** What the runner answers. */
export interface Facts {
  /** One for each lookup. */
  readonly found?: readonly (Row[] | number)[];
  /** For each row of a trial, a 1 for each check that it passes. */
  readonly verdicts?: readonly string[];
  /** The written rows, by the ids of their cells. */
  readonly saved?: ReadonlyMap<number, Row>;
  readonly result?: unknown;
  /** Whether the callback called the mother. */
  readonly calledMother?: boolean;
}

export type Plan<T> = Generator<Round, T, Facts>;

// A generator costs up to a kilobyte even if it ends at once. So a step that every row passes, and few need, is
// entered only where it has something to do.

/** What the runner throws into a plan when the database refuses a statement. */
export class WriteFailure extends Error {
  readonly ids: readonly number[];
  /** The values of the statement's first row. */
  readonly data: Row;

  constructor(
    ids: readonly number[],
    data: Row,
    override readonly cause: Failure,
  ) {
    super("The database refused a write");
    this.ids = ids;
    this.data = data;
  }
}

export function* readRows(...lookups: Lookup[]): Plan<Row[][]> {
  return lookups.length === 0 ? [] : ((yield { reads: lookups }).found as Row[][]);
}

export function* countRows(model: Model, key?: Row): Plan<number> {
  return (yield { reads: [{ model, ...(key && { keys: [key] }), counts: true, seesHidden: true }] })
    .found?.[0] as number;
}

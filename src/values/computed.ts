import type { LayeredMap } from "../support/layered-map.js";
import type { Row } from "../support/objects.js";

export const SEQUENCES = Symbol("sequences");

export interface SequenceState {
  readonly count: number;
  readonly previous: unknown;
}

/** What an attribute function is given. */
export interface Context {
  readonly name: string;
  readonly slots: Readonly<Record<string, string>>;
  readonly siblings: Row;
  readonly row: Row;
  readonly n: number;
  readonly transient: Row;
  readonly askedBy: Row | undefined;
  /** Draws from a sequence. `key` says under which of `states` its count for this object is kept. */
  readonly [SEQUENCES]: (
    id: number,
    per: readonly string[],
    next: (states: LayeredMap<SequenceState>, key: string) => unknown,
  ) => unknown;
}

export type Computed = (context: Context) => unknown;

const changing = new WeakSet<Computed>();

/** Marks a value that differs from run to run, so it is no part of a key and never updates a row. */
export function markChanging(compute: Computed): Computed {
  changing.add(compute);
  return compute;
}

export function isChanging(value: unknown): boolean {
  return changing.has(value as Computed);
}

export function isComputed(value: unknown): value is Computed {
  return typeof value === "function";
}

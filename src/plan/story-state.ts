import type { Catalog } from "../builder/catalog.js";
import type { Hook } from "../builder/define.js";
import { inferKind } from "../builder/infer.js";
import type { Kind } from "../builder/kind.js";
import { LayeredMap } from "../support/layered-map.js";
import type { Row } from "../support/objects.js";
import type { SequenceState } from "../values/computed.js";
import { tokenOf } from "./name/names.js";
import type { Name, Node } from "./node.js";

/** The row that a name last meant. */
interface Acquaintance {
  readonly identity: Row | undefined;
  /** The row's creation time, if it has one: a wiped table may give its id to another row. */
  readonly stamp: string | undefined;
  readonly tick: number;
}

export interface Fill {
  readonly values: Row;
  readonly invent: readonly string[];
}

/** What a story knows. A call and an inner story each work on a layer above it. */
export interface StoryState {
  readonly current: LayeredMap<Node>;
  readonly names: LayeredMap<Acquaintance>;
  /** The tick at which each child and tenant was made: names met before it meant an earlier row with that id. */
  readonly births: LayeredMap<number>;
  /** The child that each row was last met as. */
  readonly labels: LayeredMap<Name>;
  /** Which identifier each computed key came from. */
  readonly keys: LayeredMap<{ readonly text: string; readonly source: string }>;
  readonly counters: LayeredMap<number>;
  /** The time of each model's latest row, and what the clock said then. */
  readonly times: LayeredMap<{ readonly latest: number; readonly clock: number }>;
  readonly sequences: LayeredMap<SequenceState>;
  readonly fills: LayeredMap<readonly Fill[]>;
  readonly afterImagine: LayeredMap<readonly Hook[]>;
  readonly casts: LayeredMap<string>;
  readonly plays: LayeredMap<readonly object[]>;
}

export function layerAbove(below?: StoryState): StoryState {
  return {
    current: new LayeredMap(below?.current),
    names: new LayeredMap(below?.names),
    births: new LayeredMap(below?.births),
    labels: new LayeredMap(below?.labels),
    keys: new LayeredMap(below?.keys),
    counters: new LayeredMap(below?.counters),
    times: new LayeredMap(below?.times),
    sequences: new LayeredMap(below?.sequences),
    fills: new LayeredMap(below?.fills),
    afterImagine: new LayeredMap(below?.afterImagine),
    casts: new LayeredMap(below?.casts),
    plays: new LayeredMap(below?.plays),
  };
}

export function commitLayer(state: StoryState): void {
  for (const map of Object.values(state)) map.commit();
}

export function fillsOf({ fills }: StoryState, { lineage }: Kind): Fill[] {
  return fills.isEmpty ? [] : lineage.flatMap((owner) => fills.get(owner) ?? []);
}

/** The kind of an identifier that was given without one. */
export function kindOf(
  id: string,
  { kinds, canned }: Catalog,
  { names }: StoryState,
  naming?: (kind: string) => string,
): Kind {
  return inferKind(id, kinds, canned, (kind, reading) => names.get(tokenOf(kind, reading)) !== undefined, naming);
}

import { AsyncLocalStorage } from "node:async_hooks";
import type { Mode, Report } from "../plan/request.js";
import type { StoryState } from "../plan/story-state.js";
import type { Dialect } from "../ports/dialect.js";
import type { Orm } from "../ports/orm.js";
import type { Constraints } from "../run/constraints.js";
import type { Runner } from "../run/runner.js";
import { workersCopy } from "../support/workers-copy.js";
import type { Rollback } from "./rollback.js";
import { Scope } from "./scope.js";
import type { Play } from "./script.js";

const STORIES_PER_PROCESS = 10_000;

/** Where a piece of the user's code is running. */
export interface Place {
  readonly scope: Scope;
  readonly state: StoryState;
  /** The call whose hook or attribute function this is. */
  readonly call?: RunningCall | undefined;
  readonly play?: Play | undefined;
  readonly outer?: Place | undefined;
}

export interface RunningCall {
  /** Where the call was made. */
  readonly place: Place;
  readonly mode: Mode;
  /** Dropped once the call is over: Prisma keeps its last hundred transactions, and with them this async context. */
  runner: Runner | undefined;
}

export function isOver(call: RunningCall | undefined): boolean {
  return call !== undefined && !call.runner;
}

/** Hears what calls and stories did. */
export interface Observer {
  called(report: Report, milliseconds: number, isNested: boolean): void;
  /** Whether `undone` needs every object of the story. */
  readonly hearsOfUndoing: boolean;
  undone(scope: Scope): void;
  close(): void;
}

// One for all mothers: before Node 24, each storage that was ever used slows down every promise of the process.
const places = new AsyncLocalStorage<ReadonlyMap<OpenStories, Place>>();

/** A mother's open stories, and which of them a call belongs to. */
export class OpenStories {
  readonly root: Scope;
  /** A mother's first story reads the database's rules afresh, in case a migration has run. */
  hasBegun = false;
  /** How many stories have been undone. With `rewindIds` it stays 0, so that invented ids come again too. */
  era = 0;
  /** Opens a worker's shared story, which must be outermost, before the user begins one. */
  prelude: (() => Promise<unknown>) | undefined;

  constructor(
    readonly rollback: Rollback,
    readonly observer: Observer,
    readonly constraints: Constraints,
    readonly orm: Orm,
    readonly dialect: Dialect,
  ) {
    this.root = new Scope(rollback.outside);
    // The server has outlived the worker's earlier processes, and may remember their ids.
    if (!rollback.rewindsIds) this.era = (workersCopy()?.restarts ?? 0) * STORIES_PER_PROCESS;
  }

  enter<T>(place: Place, work: () => T): T {
    const all = places.getStore();
    return places.run(new Map(all).set(this, { ...place, outer: all?.get(this) }), work);
  }

  /**
   * A call on a story joins the innermost story that is open inside it: that story's end would
   * undo the rows anyway.
   */
  placeFor(own: Scope): Place {
    let place = places.getStore()?.get(this);
    // Work that outlives its story must not commit through the mother, so only a story's own handle looks further out.
    const isSpent = ({ call, scope }: Place) => isOver(call) || (own !== this.root && scope.status === "ended");
    while (place && (isSpent(place) || !place.scope.isWithin(own))) {
      place = place.call && isOver(place.call) ? place.call.place : place.outer;
    }
    place ??= { scope: own, state: own.state };
    let { scope } = place;
    if (scope.status === "ended" || (scope.status === "ending" && !place.call)) throw scope.hasEnded();
    while (scope.begun && (!place.call || scope.begun.opening?.state === place.state || scope !== place.scope))
      scope = scope.begun;
    if (scope === place.scope) return place;
    if (scope.status !== "open") throw scope.hasEnded();
    return { scope, state: scope.state, play: place.play };
  }
}

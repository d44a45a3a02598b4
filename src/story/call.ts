import type { Canned } from "../builder/canned.js";
import type { HookContext } from "../builder/define.js";
import type { Kind } from "../builder/kind.js";
import { nameOf, siblingsOf, slotsOf } from "../plan/context.js";
import { Graph } from "../plan/graph.js";
import { Namer } from "../plan/names.js";
import type { Node } from "../plan/node.js";
import { commitLayer, layerAbove, type StoryState } from "../plan/story-state.js";
import type { Caution } from "../store/caution.js";
import { DatabaseStore } from "../store/database-store.js";
import { DryStore } from "../store/dry-store.js";
import { Finder } from "../store/finder.js";
import { Session } from "../store/session.js";
import type { Store } from "../store/store.js";
import type { Workshop } from "../store/workshop.js";
import { Writer } from "../store/writer.js";
import { LayeredMap } from "../support/layered-map.js";
import type { ValueRules } from "../values/rules.js";
import { Characters } from "./characters.js";
import type { Engine } from "./engine.js";
import type { Place } from "./open-stories.js";

/** `stub` touches no database; `explain` reads it and pretends to write. */
export type Mode = "write" | "stub" | "explain";

/** One attempt at one call: everything that the walk over its graph shares. */
export class Call implements Workshop {
  readonly engine: Engine;
  readonly place: Place;
  readonly mode: Mode;
  readonly caution: Caution;
  readonly canned: Canned;
  readonly rules: ValueRules;
  readonly reads: boolean;
  readonly session: Session;
  readonly memory: StoryState;
  readonly store: Store;
  readonly finder: Finder;
  readonly writer: Writer;
  readonly namer: Namer;
  readonly graph: Graph;
  readonly characters: Characters;
  /** Each use of a current character as a parent. */
  readonly reuses: { readonly parent: Node; readonly node: Node; readonly field: string }[] = [];
  moment = {};
  isOver = false;
  readonly #destroys: (() => unknown)[] = [];

  constructor(engine: Engine, place: Place, mode: Mode, caution: Caution) {
    this.engine = engine;
    this.place = place;
    this.mode = mode;
    this.caution = caution;
    this.canned = engine.canned;
    this.rules = engine.rules;
    this.reads = mode !== "stub";
    // No refusal will come to show that an invented value is taken.
    if (mode === "explain") caution.isLastChance = true;
    this.session = new Session(place.scope.connection, () => {
      if (place.scope.state === "ended") throw place.scope.hasEnded();
    });
    const memory = layerAbove(place.memory);
    this.memory = mode === "stub" ? { ...memory, current: new LayeredMap() } : memory;
    const database = new DatabaseStore(this.session);
    this.store = mode === "write" ? database : new DryStore(this.memory.counters, this.reads ? database : undefined);
    this.finder = new Finder(this);
    this.writer = new Writer(this, this.finder);
    this.namer = new Namer(this.canned, (kind) => this.cast(kind));
    this.graph = new Graph(this.namer, this.canned);
    this.characters = new Characters(this, this.finder);
  }

  cast(kind: Kind): Kind {
    const part = this.memory.casts.get(kind.name);
    return part === undefined || part === kind.name ? kind : this.cast(this.engine.kinds.get(part));
  }

  async runHook<T>(node: Node, hook: (context: HookContext) => T, effect: "reads" | "writes"): Promise<Awaited<T>> {
    const { draft, kind } = node;
    const context: HookContext = {
      name: nameOf(node),
      slots: slotsOf(node, (field) => node.row?.[field] ?? draft?.value(field)),
      siblings: siblingsOf(node),
      transient: (await draft?.transients()) ?? { ...kind.transient },
      prisma: this.place.scope.connection.usersClient,
      story: this.engine.handleFor(this.place.scope),
    };
    if (this.store.writes) await this.session.publish();
    if (effect === "writes") this.#hadEffects();
    return await hook(context);
  }

  destroyLater(destroy: () => unknown): void {
    this.#destroys.push(destroy);
  }

  /** Readies the database for a call that the user's code makes in the middle of this one. */
  async makeWay(): Promise<void> {
    await this.writer.flush();
    if (this.store.writes) await this.session.publish();
    this.#hadEffects();
  }

  async commit(): Promise<void> {
    await this.session.commit();
    const { scope, call: outer } = this.place;
    if (this.mode === "explain") return;
    this.memory.counters.commit();
    this.memory.sequences.commit();
    if (this.mode === "stub") return;
    commitLayer(this.memory);
    if (outer) this.session.handTo(outer.session);
    if (!scope.opening) return;
    for (const destroy of this.#destroys) (outer ? outer.#destroys : scope.destroys).push(destroy);
    for (const node of this.characters.met) scope.objects.push(node);
  }

  #hadEffects(): void {
    this.caution.isLastChance = true;
    this.moment = {};
  }
}

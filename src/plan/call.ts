import type { Catalog } from "../builder/catalog.js";
import type { Hook } from "../builder/define.js";
import type { Kind } from "../builder/kind.js";
import { Ancestry } from "./agree/ancestry.js";
import { ExistingRows } from "./find/existing-rows.js";
import { Finder } from "./find/finder.js";
import { RowIndex } from "./find/row-index.js";
import { Graph } from "./name/graph.js";
import { Namer } from "./name/names.js";
import type { Need } from "./need.js";
import { type Link, Node } from "./node.js";
import type { Leftover, Overrides } from "./overrides.js";
import { Characters } from "./relate/characters.js";
import { Picker } from "./relate/picker.js";
import type { Conditions, Seeding } from "./request.js";
import type { StoryState } from "./story-state.js";
import { CheckSolver } from "./values/checks.js";
import type { Draft } from "./values/draft.js";
import { Drafter } from "./values/drafter.js";
import { UniqueValues } from "./values/unique-values.js";
import { Outbox } from "./write/outbox.js";

/** All that one call knows and remembers. Every step is a function of it. */
export class Call {
  readonly rows = new RowIndex();
  readonly ancestry: Ancestry;
  readonly outbox: Outbox;
  readonly characters: Characters;
  readonly graph: Graph;
  readonly existing: ExistingRows;
  readonly finder: Finder;
  readonly uniques: UniqueValues;
  readonly solver: CheckSolver;
  readonly drafter: Drafter;
  /** New objects that need one which is still being planned, further up a cycle. */
  readonly waiting: { readonly node: Node; readonly draft: Draft }[] = [];
  readonly hooksDue: { readonly node: Node; readonly hooks: readonly Hook[] }[] = [];
  /** What this step of a seed leaves for the next. */
  readonly leftovers: Leftover[] = [];
  readonly notices = new Set<string>();
  #picker: Picker | undefined;

  constructor(
    readonly catalog: Catalog,
    readonly state: StoryState,
    readonly conditions: Conditions,
    readonly seeding: Seeding = {},
  ) {
    const { kinds, canned, rules } = catalog;
    const { rows } = this;
    this.ancestry = new Ancestry(kinds, state, rows);
    this.outbox = new Outbox(rows, state, conditions, this.ancestry);
    this.characters = new Characters(kinds, state, rows, this.ancestry);
    this.graph = new Graph(new Namer(canned, (kind) => this.characters.cast(kind)), canned, rows);
    this.existing = new ExistingRows(rows, this.ancestry);
    this.finder = new Finder(
      canned,
      state,
      rows,
      this.outbox,
      conditions.mode,
      this.graph,
      this.ancestry,
      this.existing,
    );
    this.uniques = new UniqueValues(rules, rows, this.outbox, conditions.precautions);
    this.solver = new CheckSolver(conditions, this.uniques);
    this.drafter = new Drafter(catalog, state, conditions, rows, this.outbox, this.ancestry, this.uniques);
  }

  get picker(): Picker {
    this.#picker ??= new Picker(
      this.state,
      this.rows,
      this.outbox,
      this.ancestry,
      this.uniques,
      this.seeding.step?.pages,
    );
    return this.#picker;
  }
}

/** The need for a new object without a name. */
export function imagined({ characters }: Call, kind: Kind, overrides: Overrides, askedBy?: Link): Need {
  const node = new Node(characters.cast(kind));
  node.askedBy = askedBy;
  node.inventedFor = overrides.tenants;
  node.isCounted = overrides.isCounted ?? false;
  return { node, overrides };
}

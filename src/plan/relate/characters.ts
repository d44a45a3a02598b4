import type { Kind } from "../../builder/kind.js";
import type { Kinds } from "../../builder/kinds.js";
import type { Ancestry } from "../agree/ancestry.js";
import { RowCell, tick } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import type { Step } from "../need.js";
import { Node, type Tenants } from "../node.js";
import type { Reuse } from "../request.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";
import { currentEntries, knownCurrent, withCurrentTenants } from "./current.js";

/** The current characters, as one call sees them. */
export class Characters {
  /** Every object that the call found or made. */
  readonly met = new Set<Node>();
  readonly reuses: Reuse[] = [];
  /** The call's own copies of earlier calls' characters, which must stay as their story knew them. */
  readonly #copies = new Set<Node>();

  constructor(
    private readonly kinds: Kinds,
    private readonly state: StoryState,
    private readonly rows: RowIndex,
    private readonly ancestry: Ancestry,
  ) {}

  /** The kind that the story has cast in this one's role. */
  cast(kind: Kind): Kind {
    const part = this.state.casts.get(kind.name);
    return part === undefined || part === kind.name ? kind : this.cast(this.kinds.get(part));
  }

  setCurrent(node: Node): void {
    node.metAt = tick();
    if (!this.#copies.has(node)) this.met.add(node);
    if (node.kind.tenancy.levels.length === 0) for (const role of node.kind.lineage) this.state.current.set(role, node);
    else for (const [key, character] of currentEntries(this.state, node)) this.state.current.set(key, character);
  }

  /** For what a builder does of its own accord: a tenant that it meets doesn't replace the current one. */
  onTheSide<T>(work: Step<T>): Step<T> {
    return this.kinds.tenancy.levels.length === 0 ? work : this.#keepingTenants(work);
  }

  /** The current character as the database has it now, unless it is gone or in another tenant. */
  *current(kind: Kind, tenants?: Tenants): Plan<Node | undefined> {
    const node = yield* this.#refreshed(kind, tenants);
    if (!node?.isAssured || kind.tenancy.homesOf(kind.model).length === 0) return node;
    const wanted = withCurrentTenants(this.state, kind.tenancy, tenants);
    return (yield* this.ancestry.isWithin(node.cell, wanted)) ? node : undefined;
  }

  *#keepingTenants<T>(work: Step<T>): Step<T> {
    const { state } = this;
    const before = [...withCurrentTenants(state, this.kinds.tenancy).values()];
    const result = yield* work;
    for (const tenant of before)
      for (const [key, node] of currentEntries(state, tenant)) {
        const now = state.current.get(key);
        if (now && !this.ancestry.isSame(now, node)) state.current.set(key, node);
      }
    return result;
  }

  *#refreshed(kind: Kind, tenants?: Tenants): Plan<Node | undefined> {
    const { current } = this.state;
    const known = knownCurrent(this.state, kind, tenants);
    if (!known) return undefined;
    const isOwn = this.met.has(known) || this.#copies.has(known);
    if (known.cell.factsVersion === this.rows.factsVersion && known.row) return known;
    if (!known.row) return (isOwn || known.isPending) && (known.isPending || !known.outcome) ? known : undefined;

    const fresh = new RowCell(known.kind.model, known.row);
    yield* this.rows.refresh([fresh]);
    const node = fresh.row && (isOwn ? known : this.#copy(known));
    if (node && fresh.row) node.cell = this.rows.cellOf(fresh.model, fresh.row);
    for (const [key] of currentEntries(this.state, known)) if (current.get(key) === known) current.set(key, node);
    return node;
  }

  #copy(known: Node): Node {
    const copy = new Node(known.kind, known.name, known.cell);
    for (const [slot, sibling] of known.siblings) copy.siblings.set(slot, sibling);
    for (const [relation, parent] of known.parents) copy.parents.set(relation, parent);
    const { tenants, inventedFor, metAt } = known;
    Object.assign(copy, { tenants, inventedFor, metAt });
    this.#copies.add(copy);
    return copy;
  }
}

import type { Kind } from "../../builder/kind.js";
import type { Related } from "../../ports/store.js";
import type { Relation } from "../../schema/model.js";
import { assertDefined, getOrCreate, type Row } from "../../support/objects.js";
import { below, type Random } from "../../support/random.js";
import type { Ancestry } from "../agree/ancestry.js";
import { objection, onlyChoice } from "../agree/demands.js";
import { blankReference, concrete, foreignKey, type RowCell, signatureOf } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import { Node } from "../node.js";
import type { Demands } from "../overrides.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";
import type { UniqueValues } from "../values/unique-values.js";
import type { Outbox } from "../write/outbox.js";
import { withCurrentTenants } from "./current.js";
import { PAGE, Pages } from "./pages.js";

const RANDOM_TRIES = 4;

/** The rows that a relation can choose from, under one set of demands. */
interface Pool {
  /** A row becomes a node once it has been found to meet them. */
  readonly items: (Row | Node)[];
  readonly pages: number;
  /** How many of the call's own new rows have been considered. */
  seen: number;
  picks: number;
}

/** Picks rows for `existing()`. */
export class Picker {
  readonly #pools = new Map<Relation, Map<string, Pool>>();
  /** The rows that each list has already. */
  readonly #taken = new Map<string, Set<RowCell>>();

  constructor(
    private readonly state: StoryState,
    private readonly rows: RowIndex,
    private readonly outbox: Outbox,
    private readonly ancestry: Ancestry,
    private readonly uniques: UniqueValues,
    /** A seed's, which outlasts the call. */
    private readonly pages: Pages | undefined,
  ) {}

  exclude(owner: Node, relation: Relation, cell: RowCell): void {
    getOrCreate(this.#taken, takerOf(owner, relation), () => new Set<RowCell>()).add(cell);
  }

  /** A row that agrees with its owner and leaves it room, if there is one. */
  *pick(owner: Node, relation: Relation, given: Demands, random: Random): Plan<Node | undefined> {
    const kind = owner.kind.related(relation);
    return onlyChoice(given.bonds)?.to ?? (yield* this.#choose(owner, relation, this.#demands(kind, given), random));
  }

  /** A pick is in the current tenant, unless it is that tenant. */
  #demands({ tenancy, model }: Kind, given: Demands): Demands {
    if (tenancy.levels.length === 0) return given;
    const tenants = new Map(withCurrentTenants(this.state, tenancy, given.tenants));
    if (model && !given.tenants?.has(model)) tenants.delete(model);
    return { tenants, shared: given.shared, bonds: given.bonds };
  }

  *#choose(owner: Node, relation: Relation, demands: Demands, random: Random): Plan<Node | undefined> {
    const kind = owner.kind.related(relation);
    const [pools, key] = [getOrCreate(this.#pools, relation, () => new Map<string, Pool>()), poolKey(kind, demands)];
    for (let turn = 0; ; turn++) {
      let pool = pools.get(key);
      const isUsedUp = pool && (pool.pages > 1 ? turn > 0 || pool.picks >= PAGE : kind.save && pool.items.length === 0);
      if (!pool || isUsedUp) {
        pool = yield* this.#read(kind, relation, demands);
        pools.set(key, pool);
      }
      // A row that was made for one list isn't taken away for the next.
      const made = isMoved(relation) ? [] : this.outbox.made(relation.target);
      for (; pool.seen < made.length; pool.seen++) {
        const node = assertDefined(made[pool.seen]);
        const isOfKind = !kind.variant || node.cell.value(String(relation.target.discriminator)) === kind.variant.value;
        if (isOfKind && !(yield* objection(this.ancestry, node, demands))) pool.items.push(node);
      }
      const node = yield* this.#among(pool, owner, relation, demands, random);
      if (node || pool.pages === 1 || turn >= pool.pages) return node;
    }
  }

  *#among(pool: Pool, owner: Node, relation: Relation, demands: Demands, random: Random): Plan<Node | undefined> {
    const { ancestry, rows, uniques } = this;
    const { items } = pool;
    const hasDemands = Boolean(demands.tenants?.size || demands.bonds?.length || demands.shared);
    const isUnique = (owner.draft ?? owner.kind).uniques.some((unique) =>
      relation.from.some((one) => unique.includes(one)),
    );
    const servesOnce = isMoved(relation) || (relation.from.length > 0 && relation.isOneToOne);
    // In a crowded pool, chance would take long to find the last free row, so after a few tries each has its turn.
    for (let tries = 0, index = 0; items.length > 0 && tries < items.length + RANDOM_TRIES; ) {
      index = tries <= RANDOM_TRIES ? below(items.length, random) : (index + 1) % items.length;
      const item = assertDefined(items[index]);
      const node =
        item instanceof Node ? item : ancestry.nodeOf(owner.kind.related(relation), rows.cellOf(relation.target, item));
      // No query narrows by a relation that may be empty.
      const isFit =
        node === item ||
        !(blankReference(relation, node.cell) || (hasDemands && (yield* objection(ancestry, node, demands))));
      if (servesOnce || !isFit) items.splice(index, 1);
      else [items[index], tries] = [node, tries + 1];
      if (!isFit || node.cell === owner.cell) continue;
      const isTaken =
        relation.from.length === 0
          ? this.#taken.get(takerOf(owner, relation))?.has(node.cell)
          : isUnique && (yield* uniques.leavesNoRoom(owner, relation, node));
      if (isTaken) continue;
      pool.picks++;
      return node;
    }
    return undefined;
  }

  *#read(kind: Kind, relation: Relation, demands: Demands): Plan<Pool> {
    const { state, outbox } = this;
    const model = relation.target;
    const isWaiting = outbox.pendingCount(model) > 0 || !this.#filters(kind, relation, demands);
    if (isWaiting || isMoved(relation)) yield* outbox.flush();
    const related = this.#filters(kind, relation, demands);
    const reader = (!isMoved(relation) && this.pages) || new Pages();
    const { rows, pages } = related ? yield* reader.next(model, related, state) : { rows: [], pages: 1 };
    return { items: [...rows], pages, seen: outbox.made(model).length, picks: 0 };
  }

  /** False if no saved row can meet the demands. */
  #filters(kind: Kind, relation: Relation, { tenants, shared, bonds = [] }: Demands): Related[] | false {
    const inTenants = this.ancestry.filterFor(Object.assign(new Node(kind), { tenants }));
    const own = { ...shared };
    if (kind.variant) own[String(relation.target.discriminator)] = kind.variant.value;
    // Where rows can be without this parent, none is taken from another.
    for (const { name, optional } of isMoved(relation) ? (relation.back?.from ?? []) : [])
      if (optional) own[name] = null;
    const filters = [...(inTenants || []), ...(Object.keys(own).length > 0 ? [{ path: [], key: own }] : [])];
    for (const { path, to } of bonds)
      if (path.every(({ required }) => required))
        filters.push({ path: path.slice(0, -1), key: foreignKey(assertDefined(path.at(-1)), to.cell) });
    const saved = filters.flatMap(({ path, key }) => {
      const values = concrete(key);
      return values ? { path, key: values } : [];
    });
    return inTenants !== false && saved.length === filters.length && saved;
  }
}

/** Whether picking a row changes its own foreign key. */
function isMoved({ from, isManyToMany }: Relation): boolean {
  return from.length === 0 && !isManyToMany;
}

function takerOf({ cell }: Node, { name }: Relation): string {
  return `${cell.id} ${name}`;
}

function poolKey(kind: Kind, { tenants, shared, bonds = [] }: Demands): string {
  let key = kind.name;
  for (const level of kind.tenancy.homesOf(kind.model)) key += ` ${tenants?.get(level)?.cell.id}`;
  for (const { path, to } of bonds) key += ` ${path.map(({ name }) => name)}:${to.cell.id}`;
  for (const field in shared) key += ` ${field}:${signatureOf(assertDefined(kind.model).column(field), shared[field])}`;
  return key;
}

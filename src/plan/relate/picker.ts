import type { Kind } from "../../builder/kind.js";
import type { Related } from "../../ports/store.js";
import type { Relation } from "../../schema/model.js";
import { assertDefined, getOrCreate } from "../../support/objects.js";
import { below, type Random } from "../../support/random.js";
import { type Agreer, onlyChoice } from "../agree/agreer.js";
import type { Ancestry } from "../agree/ancestry.js";
import { concrete, foreignKey, type RowCell, signatureOf } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import { type Link, Node } from "../node.js";
import type { Demands, ObjectSource, Overrides } from "../overrides.js";
import { type Plan, readRows } from "../round.js";
import type { StoryState } from "../story-state.js";
import type { UniqueValues } from "../values/unique-values.js";
import type { Outbox } from "../write/outbox.js";
import { withCurrentTenants } from "./current.js";
import { blankReference } from "./supplier.js";

/** A larger table is read a page at a time, and the pages take turns. */
const PAGE = 1000;
const RANDOM_TRIES = 4;

interface Parts {
  readonly objects: ObjectSource;
  readonly state: StoryState;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly ancestry: Ancestry;
  readonly agreer: Agreer;
  readonly uniques: UniqueValues;
}

/** The rows that a relation can choose from, under one set of demands. */
interface Pool {
  readonly cells: RowCell[];
  readonly pages: number;
  /** How many of the call's own new rows have been considered. */
  seen: number;
  picks: number;
}

/** Picks rows for `existing()`. */
export class Picker {
  readonly #pools = new Map<string, Pool>();
  /** The rows that each list has already. */
  readonly #taken = new Map<string, Set<RowCell>>();

  constructor(private readonly parts: Parts) {}

  exclude(owner: Node, relation: Relation, cell: RowCell): void {
    getOrCreate(this.#taken, takerOf(owner, relation), () => new Set<RowCell>()).add(cell);
  }

  /** A row that agrees with its owner and leaves it room, or else a new one. */
  *pick(askedBy: Link, relation: Relation, overrides: Overrides, random: Random): Plan<Node> {
    const { objects, state, ancestry } = this.parts;
    const { node: owner } = askedBy;
    const kind = owner.kind.related(relation);
    const tenants = new Map(withCurrentTenants(state, kind.tenancy, overrides.tenants));
    if (!overrides.tenants?.has(relation.target)) tenants.delete(relation.target);
    const cell = yield* this.#choose(
      owner,
      relation,
      { tenants, shared: overrides.shared, bonds: overrides.bonds },
      random,
    );
    const node = yield* cell
      ? objects.child(ancestry.nodeOf(kind, cell), overrides)
      : objects.imagine(kind, overrides, askedBy);
    if (relation.from.length === 0) this.exclude(owner, relation, node.cell);
    return node;
  }

  *#choose(owner: Node, relation: Relation, demands: Demands, random: Random): Plan<RowCell | undefined> {
    const only = onlyChoice(demands.bonds);
    if (only) return only.to.cell;
    const kind = owner.kind.related(relation);
    const key = poolKey(kind, relation, demands);
    for (let turn = 0; ; turn++) {
      let pool = this.#pools.get(key);
      const isUsedUp = pool && (pool.pages > 1 ? turn > 0 || pool.picks >= PAGE : kind.save && pool.cells.length === 0);
      if (!pool || isUsedUp) pool = yield* this.#read(kind, relation, demands);
      this.#pools.set(key, pool);
      // A row that was made for one list isn't taken away for the next.
      const made = isMoved(relation) ? [] : this.parts.outbox.made(relation.target);
      for (; pool.seen < made.length; pool.seen++) {
        const node = assertDefined(made[pool.seen]);
        const isOfKind = !kind.variant || node.cell.value(String(relation.target.discriminator)) === kind.variant.value;
        if (isOfKind && !(yield* this.parts.agreer.objection(node, demands))) pool.cells.push(node.cell);
      }
      const cell = yield* this.#among(pool, owner, relation, random);
      if (cell || pool.pages === 1 || turn >= pool.pages) return cell;
    }
  }

  *#among(pool: Pool, owner: Node, relation: Relation, random: Random): Plan<RowCell | undefined> {
    const { cells } = pool;
    const servesOnce = isMoved(relation) || (relation.from.length > 0 && relation.isOneToOne);
    let index = 0;
    // In a crowded pool, chance would take long to find the last free row.
    for (
      let tries = 0;
      servesOnce ? cells.length > 0 : tries < cells.length + RANDOM_TRIES && cells.length > 0;
      tries++
    ) {
      index = servesOnce || tries <= RANDOM_TRIES ? below(cells.length, random) : (index + 1) % cells.length;
      const cell = assertDefined(cells[index]);
      if (servesOnce) cells.splice(index, 1);
      if (!(yield* this.#isFree(owner, relation, cell))) continue;
      pool.picks++;
      return cell;
    }
    return undefined;
  }

  *#isFree(owner: Node, relation: Relation, cell: RowCell): Plan<boolean> {
    if (cell === owner.cell) return false;
    if (relation.from.length === 0) return !this.#taken.get(takerOf(owner, relation))?.has(cell);
    const candidate = new Node(owner.kind.related(relation), undefined, cell);
    return (
      !blankReference(relation, candidate) && !(yield* this.parts.uniques.leavesNoRoom(owner, relation, candidate))
    );
  }

  *#read(kind: Kind, relation: Relation, demands: Demands): Plan<Pool> {
    const { state, rows, outbox, agreer } = this.parts;
    const model = relation.target;
    yield* outbox.flush();
    const related = this.#filters(kind, relation, demands);
    const query = { model, related: related || undefined, orderBy: model.identity };
    let [found = []] = related ? yield* readRows({ ...query, limit: PAGE + 1 }) : [];
    let pages = 1;
    if (found.length > PAGE) {
      const size = (yield { reads: [{ model, related: query.related, counts: true }] }).found?.[0] as number;
      const counter = `pages of ${model.name}.${relation.name}`;
      const turn = state.counters.get(counter) ?? 0;
      state.counters.set(counter, turn + 1);
      pages = Math.ceil(size / PAGE);
      const [offset, end] = [0, 1].map((step) => Math.floor(((pageAt(turn, pages) + step) * size) / pages)) as [
        number,
        number,
      ];
      [found = []] = yield* readRows({ ...query, offset, limit: end - offset });
    }
    const cells: RowCell[] = [];
    for (const row of found) {
      const cell = rows.cellOf(model, row);
      // No query narrows by a relation that may be empty.
      if (!(yield* agreer.objection(new Node(kind, undefined, cell), demands))) cells.push(cell);
    }
    return { cells, pages, seen: outbox.made(model).length, picks: 0 };
  }

  /** False if no saved row can meet the demands. */
  #filters(kind: Kind, relation: Relation, { tenants, shared, bonds = [] }: Demands): Related[] | false {
    const inTenants = this.parts.ancestry.filterFor(Object.assign(new Node(kind), { tenants }));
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

function poolKey(kind: Kind, relation: Relation, { tenants, shared, bonds = [] }: Demands): string {
  let key = `${relation.model.name}.${relation.name} ${kind.name}`;
  for (const level of kind.tenancy.homesOf(kind.model)) key += ` ${tenants?.get(level)?.cell.id}`;
  for (const { path, to } of bonds) key += ` ${path.map(({ name }) => name)}:${to.cell.id}`;
  for (const field in shared) key += ` ${field}:${signatureOf(relation.target.column(field), shared[field])}`;
  return key;
}

/** Visits each page once in a round, in an order that reaches all parts of the table early. */
function pageAt(turn: number, pages: number): number {
  const divisor = (one: number, other: number): number => (other === 0 ? one : divisor(other, one % other));
  let stride = Math.round(pages * 0.618);
  while (divisor(stride, pages) !== 1) stride++;
  return (turn * stride) % pages;
}

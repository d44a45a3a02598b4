import type { Path } from "../../builder/agreement.js";
import type { Kind } from "../../builder/kind.js";
import type { Kinds } from "../../builder/kinds.js";
import type { Related } from "../../ports/store.js";
import type { Model, Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { identitySignature } from "../../values/compare.js";
import { concrete, foreignKey, holds, Ref, RowCell } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import { Node, type Tenants } from "../node.js";
import { tokenOfRow } from "../relate/current.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";

/** Follows rows, saved or pending, to their ancestors and tenants. */
export class Ancestry {
  readonly #nodes = new Map<RowCell, Node>();

  constructor(
    private readonly kinds: Kinds,
    private readonly state: StoryState,
    private readonly rows: RowIndex,
  ) {}

  /** The tenants that a row is in. */
  *ownersOf(cell: RowCell): Plan<Map<Model, Node>> {
    const tenants = new Map<Model, Node>();
    for (const level of this.kinds.tenancy.homesOf(cell.model)) {
      const tenant = yield* this.tenantOf(cell, level);
      if (tenant) tenants.set(level, tenant);
    }
    return tenants;
  }

  /** A row's tenant at one level, which may be the row itself. */
  *tenantOf(start: RowCell, level: Model): Plan<Node | undefined> {
    const cell = yield* this.#climb(start, (start.model && this.kinds.tenancy.anyPath(start.model, level)) ?? []);
    return cell?.model === level ? (this.#nodes.get(cell) ?? (yield* this.#tenantNode(cell, level))) : undefined;
  }

  /** The object at the end of a path. An object that is still being planned has only the parents chosen so far. */
  *follow(start: Node, path: Path): Plan<Node | undefined> {
    let node = start;
    for (const relation of path) {
      const { cell, kind, isAssured } = node;
      const known = knownParent(node, relation) ?? (node.origin && knownParent(node.origin, relation));
      const isRight = known && (!isAssured || holds(cell, foreignKey(relation, known.cell)));
      const isFresh = isRight && (!known.row || known.cell.factsVersion === this.rows.factsVersion);
      const read = isFresh || !isAssured ? undefined : yield* this.#climb(cell, [relation]);
      // A stub's parents are in no database.
      const parent = read ? this.nodeOf(kind.related(relation), read) : isRight && known;
      if (!parent) return undefined;
      node = parent;
    }
    return node;
  }

  /** Whether a row's path leads to another row. Undefined if it ends early, at a null. */
  *leadsTo(start: RowCell, path: Path, end: RowCell): Plan<boolean | undefined> {
    const [cell, last] = [yield* this.#climb(start, path.slice(0, -1)), path.at(-1)];
    if (!last) return tokenOfRow(this.state, start) === tokenOfRow(this.state, end);
    if (!cell || last.from.some(({ name }) => (cell.value(name) ?? null) === null)) return undefined;
    return holds(cell, foreignKey(last, end));
  }

  /** An object for a row, under the name that the story last met it by. */
  nodeOf(kind: Kind, cell: RowCell): Node {
    const name = cell.model && cell.row && this.state.labels.get(identitySignature(cell.model, cell.row));
    return new Node(name?.kind ?? kind, name, cell);
  }

  /** The row that a foreign key points at. */
  *parentOf(relation: Relation, read: (field: string) => unknown): Plan<RowCell | undefined> {
    const values = relation.from.map(({ name }) => read(name));
    if (values.some((value) => value === null || value === undefined)) return undefined;
    for (const value of values) if (value instanceof Ref && value.cell.model === relation.target) return value.cell;
    return yield* this.rows.withKey(
      relation.target,
      Object.fromEntries(relation.to.map((field, index) => [field, values[index]])),
    );
  }

  /** Gives an object the parent that a foreign key's values point at. */
  *refer(node: Node, relation: Relation, read: (field: string) => unknown): Plan<void> {
    const cell = yield* this.parentOf(relation, read);
    if (cell)
      node.referred = (node.referred ?? new Map()).set(relation, this.nodeOf(node.kind.related(relation), cell));
  }

  /** Whether a row is in these tenants, as far as it is in any. */
  *isWithin(cell: RowCell, tenants: Tenants | undefined): Plan<boolean> {
    const { tenancy } = this.kinds;
    for (const level of tenancy.homesOf(cell.model)) {
      const [wanted, path] = [tenants?.get(level), cell.model && tenancy.anyPath(cell.model, level)];
      if (wanted && path && !((yield* this.leadsTo(cell, path, wanted.cell)) ?? !path.at(-1)?.required)) return false;
    }
    return true;
  }

  /** No query narrows to an optional tenant. Of the rows that were found, its own come before those that have none. */
  *narrow({ kind: { model, tenancy }, tenants }: Node, found: readonly Row[]): Plan<readonly Row[]> {
    let rows = found;
    for (const level of tenancy.homesOf(model)) {
      const [tenant, path] = [tenants?.get(level), model && tenancy.anyPath(model, level)];
      if (!tenant || !path || path.at(-1)?.required) continue;
      const [own, loose]: [Row[], Row[]] = [[], []];
      for (const row of rows) {
        const isOwn = yield* this.leadsTo(new RowCell(model, row), path, tenant.cell);
        if (isOwn !== false) (isOwn ? own : loose).push(row);
      }
      rows = own.length > 0 ? own : loose;
    }
    return rows;
  }

  isSame(one: Node | undefined, other: Node | undefined): boolean {
    return one && other ? tokenOfRow(this.state, one.cell) === tokenOfRow(this.state, other.cell) : one === other;
  }

  /** What narrows a query to a child's tenants. False if a tenant isn't saved, and so has no rows. */
  filterFor({ kind: { model, tenancy }, tenants }: Node): Related[] | undefined | false {
    const filters: Related[] = [];
    for (const level of tenancy.ownersOf(model)) {
      const [tenant, path = []] = [tenants?.get(level), model && tenancy.path(model, level)];
      const last = path.at(-1);
      if (!tenant || !last) continue;
      const key = tenant.row && concrete(last.keyFor(tenant.row));
      if (!key) return false;
      filters.push({ path: path.slice(0, -1), key });
    }
    return filters.length > 0 ? filters : undefined;
  }

  *#climb(start: RowCell, path: Path): Plan<RowCell | undefined> {
    let cell: RowCell | undefined = start;
    for (const relation of path) {
      const child: RowCell | undefined = cell;
      cell = child && (yield* this.parentOf(relation, (field) => child.value(field)));
    }
    return cell;
  }

  *#tenantNode(cell: RowCell, level: Model): Plan<Node> {
    const met = this.state.current.get(`@${tokenOfRow(this.state, cell)}`);
    if (met?.cell === cell) return met;
    const node = new Node(met?.kind ?? this.kinds.get(level.kind), met?.name, cell);
    this.#nodes.set(cell, node);
    node.tenants = yield* this.ownersOf(cell);
    return node;
  }
}

/** The parent that an object has been given, in whichever way. */
export function knownParent(node: Node, relation: Relation): Node | undefined {
  const sibling = () =>
    node.slotParents.find(([filled, { state, isAssured }]) => filled === relation && (isAssured || state !== "named"));
  return node.parents.get(relation) ?? node.referred?.get(relation) ?? sibling()?.[1];
}

import type { Kinds } from "../../builder/kinds.js";
import type { Related } from "../../ports/store.js";
import type { Model, Relation } from "../../schema/model.js";
import { concrete, Ref, type RowCell } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import { Node, type Tenants } from "../node.js";
import { tokenOfRow } from "../relate/current.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";

/** Follows rows, saved or pending, to their tenants. */
export class Ancestry {
  readonly #nodes = new Map<RowCell, Node>();

  constructor(
    private readonly kinds: Kinds,
    private readonly state: StoryState,
    private readonly rows: RowIndex,
  ) {}

  /** The tenants that a row belongs to. */
  *ownersOf(cell: RowCell): Plan<Map<Model, Node>> {
    const tenants = new Map<Model, Node>();
    for (const level of this.kinds.tenancy.ownersOf(cell.model)) {
      const tenant = yield* this.tenantOf(cell, level);
      if (tenant) tenants.set(level, tenant);
    }
    return tenants;
  }

  /** A row's tenant at one level, which may be the row itself. */
  *tenantOf(start: RowCell, level: Model): Plan<Node | undefined> {
    let cell: RowCell | undefined = start;
    for (const relation of (start.model && this.kinds.tenancy.path(start.model, level)) ?? []) {
      const child: RowCell | undefined = cell;
      cell = child && (yield* this.parentOf(relation, (field) => child.value(field)));
    }
    return cell?.model === level ? (this.#nodes.get(cell) ?? (yield* this.#nodeOf(cell, level))) : undefined;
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

  /** Whether a row is in each of these tenants that its model belongs to. */
  *isWithin(cell: RowCell, tenants: Tenants | undefined): Plan<boolean> {
    for (const level of this.kinds.tenancy.ownersOf(cell.model)) {
      const wanted = tenants?.get(level);
      if (wanted && !this.isSame(wanted, yield* this.tenantOf(cell, level))) return false;
    }
    return true;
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

  *#nodeOf(cell: RowCell, level: Model): Plan<Node> {
    const met = this.state.current.get(`@${tokenOfRow(this.state, cell)}`);
    if (met?.cell === cell) return met;
    const node = new Node(met?.kind ?? this.kinds.get(level.kind), met?.name, cell);
    this.#nodes.set(cell, node);
    node.tenants = yield* this.ownersOf(cell);
    return node;
  }
}

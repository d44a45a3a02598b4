import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import { assertDefined } from "../../support/objects.js";
import { isComputed } from "../../values/computed.js";
import { isDraw } from "../../values/draws/draw.js";
import { canShare, refuseDisagreement } from "../agree/shared-columns.js";
import type { TenantChooser } from "../agree/tenants.js";
import { foreignKey, type RowCell } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import { rowByKey } from "../find/whole-keys.js";
import type { Node } from "../node.js";
import type { Conditions } from "../request.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import type { UniqueValues } from "../values/unique-values.js";
import type { Outbox } from "../write/outbox.js";
import { leaveBlank, type NamedParents } from "./named-parents.js";
import { blankReference, isSlot, type Supplier } from "./supplier.js";

interface Parts {
  readonly conditions: Conditions;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly chooser: TenantChooser;
  readonly named: NamedParents;
  readonly supplier: Supplier;
  readonly uniques: UniqueValues;
}

/** Gives a new object a parent for each foreign key that needs one: first those that are named, and then the rest. */
export class Parents {
  constructor(private readonly parts: Parts) {}

  /** Gives the row that exists instead, where the attributes turn out to mean one. */
  *resolve(node: Node, draft: Draft): Plan<RowCell | undefined> {
    const hasTenants = node.kind.tenancy.levels.length > 0;
    if (hasTenants) for (const parent of node.parents.values()) yield* this.parts.chooser.takeFrom(node, parent);
    const open = node.kind.owningRelations.filter((relation) => !node.parents.has(relation));
    const mayMeanRow = hasTenants || open.length > 0 || this.parts.conditions.findsByKey;
    const meant = mayMeanRow ? yield* this.#choose(node, draft, open) : undefined;
    if (meant) return meant;
    if (node.kind.owningRelations.some(canShare)) yield* refuseDisagreement(node, draft, this.parts.outbox);
    for (const [relation, parent] of node.parents) {
      const blank = blankReference(relation, parent);
      if (blank)
        throw new BadAttributesError(
          `${node.label} refers to its ${relation.name} by ${blank}, and ${parent.label} has none. Give it a ${blank}.`,
        );
      if (!parent.isAssured && !relation.required && !isSlot(node, relation))
        this.#closeLater(node, draft, relation, parent);
    }
    return undefined;
  }

  /** Gives an optional relation a parent after all. */
  *add(node: Node, draft: Draft, relation: Relation): Plan<void> {
    if (node.parents.has(relation)) return;
    draft.want(relation.name);
    yield* this.parts.supplier.supply(node, draft, relation);
  }

  *#choose(node: Node, draft: Draft, all: readonly Relation[]): Plan<RowCell | undefined> {
    const { named, supplier, chooser, uniques, conditions, rows } = this.parts;
    const { sources } = draft;
    const isOpen = (relation: Relation) => !node.parents.has(relation);
    for (const relation of node.tenantsFrom) {
      const referred = relation.name in sources ? undefined : yield* draft.referred(relation);
      if (referred) yield* chooser.takeFrom(node, referred);
      else if (relation.name in sources) yield* named.one(node, draft, relation, yield* draft.value(relation.name));
    }
    for (const level of node.kind.tenancy.ownersOf(node.kind.model)) {
      const direct = all.find((relation) => isDirect(node, relation) && relation.target === level);
      if (direct && isOpen(direct) && node.tenants?.has(level))
        node.parents.set(direct, assertDefined(node.tenants.get(level)));
    }
    yield* named.resolve(node, draft, all.filter(isOpen));

    const computed = all.filter((relation) => isOpen(relation) && isComputed(sources[relation.name]));
    const unnamed = all.filter(({ name }) => !(name in sources));
    // As with a named child, functions see the siblings.
    for (const relation of computed.length > 0 ? supplier.inOrder(node, unnamed) : [])
      if (isOpen(relation) && isSlot(node, relation)) yield* supplier.supply(node, draft, relation);
    for (const relation of computed) {
      const value = yield* draft.value(relation.name);
      if (value === undefined) unnamed.push(relation);
      else yield* named.one(node, draft, relation, value);
    }
    // A parent that chance has chosen names no row.
    const isNew = node.isCounted || computed.some(({ name }) => isDraw(sources[name]));
    const meant =
      !isNew &&
      (conditions.findsByKey
        ? yield* rowByKey(node, draft.overrides, rows)
        : node.tenants && (yield* uniques.rowMeant(node, draft)));
    if (meant) return meant;
    for (const relation of supplier.inOrder(node, unnamed))
      if (isOpen(relation)) yield* supplier.supply(node, draft, relation);
    return undefined;
  }

  /** Breaks a cycle at its optional side: the row is saved without this parent, and updated when the parent is there. */
  #closeLater(node: Node, draft: Draft, relation: Relation, parent: Node): void {
    const { outbox } = this.parts;
    node.parents.delete(relation);
    leaveBlank(draft, relation);
    outbox.later([node, parent], function* () {
      yield* outbox.change(node, { type: "update", data: foreignKey(relation, parent.cell) });
      node.parents.set(relation, parent);
    });
  }
}

/** Whether this is the relation by which the object belongs to a tenant. */
function isDirect({ kind }: Node, relation: Relation): boolean {
  return kind.tenancy.path(relation.model, relation.target)?.[0] === relation;
}

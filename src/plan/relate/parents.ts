import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import { type Column, pick } from "../../schema/model.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { isComputed } from "../../values/computed.js";
import { isDraw } from "../../values/draws/draw.js";
import { bondsOf } from "../agree/demands.js";
import { gives } from "../agree/order.js";
import { canShare, refuseDisagreement } from "../agree/shared-columns.js";
import { takeTenantsFrom } from "../agree/tenants.js";
import type { Call } from "../call.js";
import { blankReference, foreignKey, type RowCell } from "../cell.js";
import { rowByKey } from "../find/whole-keys.js";
import type { Step } from "../need.js";
import type { Node } from "../node.js";
import type { Overrides } from "../overrides.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import { mayBeMadeByTrigger } from "../write/saver.js";
import { attachNamed, attachValue, leaveBlank } from "./named-parents.js";
import { isSlot, supply, supplyOrder } from "./supplier.js";

// Gives a new object a parent for each foreign key that needs one: first those that are named, and then the rest.

/** Starts a new object's draft and chooses its parents. If it has an outcome after that, it is a row that exists. */
export function* draftWithParents(call: Call, node: Node, overrides: Overrides): Step<Draft> {
  const { drafter, solver, rows } = call;
  const { link, farLink } = overrides;
  node.bonds = bondsOf(overrides);
  const draft = drafter.start(node, overrides);
  if (link) node.parents.set(link.relation, link.parent);
  if (farLink) node.parents.set(farLink.relation, farLink.parent);
  if (node.name) for (const [relation, sibling] of node.slotParents) node.parents.set(relation, sibling);
  const hasRules = solver.hasRules(node);
  if (hasRules) yield* solver.addIndexes(node, draft);
  const meant = (yield* giveParents(call, node, draft)) ?? (rows.hasExpired && (yield* madeByHook(call, node, draft)));
  if (meant) Object.assign(node, { cell: meant, outcome: "found" });
  // A CHECK may want an optional relation filled after all.
  for (const relation of hasRules && !meant ? yield* solver.satisfy(node, draft) : []) {
    if (node.parents.has(relation)) continue;
    draft.want(relation.name);
    yield* supply(call, node, draft, relation);
  }
  return draft;
}

/** Gives the row that exists instead, where the attributes turn out to mean one. */
function* giveParents(call: Call, node: Node, draft: Draft): Step<RowCell | undefined> {
  const hasTenants = node.kind.tenancy.levels.length > 0;
  if (hasTenants) for (const parent of node.parents.values()) yield* takeTenantsFrom(call, node, parent);
  const open = node.kind.owningRelations.filter((relation) => !node.parents.has(relation));
  const mayMeanRow = hasTenants || open.length > 0 || call.seeding.findsByKey;
  const meant = mayMeanRow ? yield* chooseParents(call, node, draft, open) : undefined;
  if (meant) return meant;
  if (node.kind.owningRelations.some(canShare)) yield* refuseDisagreement(node, draft, call.outbox);
  for (const [relation, parent] of node.parents) {
    const blank = blankReference(relation, parent.cell);
    if (blank)
      throw new BadAttributesError(
        `${node.label} refers to its ${relation.name} by ${blank}, and ${parent.label} has none. Give it a ${blank}.`,
      );
    if (!parent.isAssured && !relation.required && !isSlot(node, relation))
      closeLater(call, node, draft, relation, parent);
  }
  return undefined;
}

function* chooseParents(call: Call, node: Node, draft: Draft, all: readonly Relation[]): Step<RowCell | undefined> {
  const { uniques, seeding, rows } = call;
  const { sources } = draft;
  const isOpen = (relation: Relation) => !node.parents.has(relation);
  for (const relation of node.tenantsFrom) {
    const referred = relation.name in sources ? undefined : yield* draft.referred(relation);
    if (referred) yield* takeTenantsFrom(call, node, referred);
    else if (relation.name in sources)
      yield* attachValue(call, node, draft, relation, yield* draft.value(relation.name));
  }
  for (const level of node.kind.tenancy.ownersOf(node.kind.model)) {
    const direct = all.find((relation) => isDirect(node, relation) && relation.target === level);
    if (direct && isOpen(direct) && node.tenants?.has(level))
      node.parents.set(direct, assertDefined(node.tenants.get(level)));
  }
  if (all.some((relation) => gives(sources, relation))) yield* attachNamed(call, node, draft, all.filter(isOpen));

  const computed = all.filter((relation) => isOpen(relation) && isComputed(sources[relation.name]));
  const unnamed = all.filter(({ name }) => !(name in sources));
  // As with a named child, functions see the siblings.
  for (const relation of computed.length > 0 ? supplyOrder(call, node, unnamed) : [])
    if (isOpen(relation) && isSlot(node, relation)) yield* supply(call, node, draft, relation);
  for (const relation of computed) {
    const value = yield* draft.value(relation.name);
    if (value === undefined) unnamed.push(relation);
    else yield* attachValue(call, node, draft, relation, value);
  }
  // A parent that chance has chosen names no row.
  const isNew = node.isCounted || computed.some(({ name }) => isDraw(sources[name]));
  const meant =
    !isNew &&
    (seeding.findsByKey
      ? yield* rowByKey(node, draft.overrides, rows)
      : node.tenants && (yield* uniques.rowMeant(node, draft)));
  if (meant) return meant;
  for (const relation of supplyOrder(call, node, unnamed))
    if (isOpen(relation)) yield* supply(call, node, draft, relation);
  return undefined;
}

/** A new parent's hook may have made the one row that it has room for. */
function* madeByHook(call: Call, node: Node, draft: Draft): Plan<RowCell | undefined> {
  if (node.name || node.isUnsaved || mayBeMadeByTrigger(call, node)) return undefined;
  const held: Row = {};
  for (const [relation, { cell }] of node.parents) Object.assign(held, foreignKey(relation, cell));
  const hasNewParent = ({ relations }: Column) => relations.some((one) => node.parents.get(one)?.cell.isNew);
  for (const unique of draft.uniques) {
    if (!unique.every(({ name }) => name in held) || !unique.some(hasNewParent)) continue;
    const cell = yield* call.rows.withKey(assertDefined(node.kind.model), pick(held, unique));
    if (cell && !cell.isNew) return Object.assign(cell, { isNew: true });
  }
  return undefined;
}

/** Breaks a cycle at its optional side: the row is saved without this parent, and updated when the parent is there. */
function closeLater(call: Call, node: Node, draft: Draft, relation: Relation, parent: Node): void {
  const { outbox } = call;
  node.parents.delete(relation);
  leaveBlank(draft, relation);
  outbox.later([node, parent], function* () {
    yield* outbox.change(node, { type: "update", data: foreignKey(relation, parent.cell) });
    node.parents.set(relation, parent);
  });
}

/** Whether this is the relation by which the object belongs to a tenant. */
function isDirect({ kind }: Node, relation: Relation): boolean {
  return kind.tenancy.path(relation.model, relation.target)?.[0] === relation;
}

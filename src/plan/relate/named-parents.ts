import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { isComputed } from "../../values/computed.js";
import { bondsOn, isBound, objection, onlyChoice } from "../agree/demands.js";
import { gives, heaviestFirst, SAYS_NOTHING, weightOf } from "../agree/order.js";
import { canShare, settledColumns, sharedValues } from "../agree/shared-columns.js";
import { ownValues, takeTenantsFrom } from "../agree/tenants.js";
import type { Call } from "../call.js";
import type { Step } from "../need.js";
import type { Node } from "../node.js";
import { NO_OVERRIDES, type Overrides, type Relative } from "../overrides.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import { located, reach, readRelative } from "./relatives.js";

interface Named {
  readonly relation: Relation;
  /** Absent for null, and until it is read. */
  readonly relative: Relative | undefined;
}

// Gives a new object the parents that somebody has named: the call, a file, a builder or a fill.

/**
 * A child's slots, in the order in which to plan their siblings. A new sibling follows the attributes,
 * so those that settle something are given their parents here, before the child has a draft.
 */
export function* slotsInOrder(call: Call, node: Node, overrides: Overrides): Step<Iterable<string>> {
  const { ancestry } = call;
  const slots = [];
  for (const [slot, named] of node.siblings) {
    const relation = node.kind.relationAt(slot);
    const bound = relation && isBound(node, relation) && { ...NO_OVERRIDES, kind: named.kind, node: named };
    slots.push({ slot, relation, relative: bound ? yield* located(call, node, bound) : undefined });
  }
  const isNew = slots.some(({ relative }) => relative && !relative.node?.isAssured);
  const values = isNew ? ownValues(node, overrides) : {};
  const settling: Named[] = [];
  for (const relation of node.kind.owningRelations) {
    if (!isBound(node, relation) || node.parents.has(relation) || slots.some((one) => one.relation === relation))
      continue;
    const value = values[relation.name];
    if (!value) yield* ancestry.refer(node, relation, (field) => (isComputed(values[field]) ? null : values[field]));
    const relative = value && !isComputed(value) ? yield* readLocated(call, node, relation, value) : undefined;
    if (relative && weightOf(node, relation, relative) > SAYS_NOTHING) settling.push({ relation, relative });
  }
  for (const { relation, relative } of heaviestFirst(node, settling))
    if (relative) yield* attach(call, node, relation, relative, sharedValues(node, relation.name, overrides));
  return heaviestFirst(node, slots).map(({ slot }) => slot);
}

/** All but those whose functions may read other parents. What builders and fills name gives way to the call. */
export function* attachNamed(call: Call, node: Node, draft: Draft, open: readonly Relation[]): Step<void> {
  const [first, last]: [Relation[], Relation[]] = [[], []];
  for (const relation of open) {
    const isPutOff = isComputed(draft.sources[relation.name]) && !isWeighed(node, draft, relation);
    if (!gives(draft.sources, relation) || isPutOff) continue;
    (isBound(node, relation) && !isOwn(node, draft, relation) ? last : first).push(relation);
  }
  if (first.length > 0) yield* attachEach(call, node, draft, first);
  if (last.length > 0) yield* attachEach(call, node, draft, last);
}

export function* attachValue(
  call: Call,
  node: Node,
  draft: Draft,
  relation: Relation,
  value: unknown,
  read?: Relative,
): Step<void> {
  if (value === undefined || node.parents.has(relation)) return;
  if (value === null && relation.required)
    throw new BadAttributesError(
      `The ${relation.name} of ${node.label} is required, so it can't be null. Name one, or leave it out.`,
    );
  if (value === null) return leaveBlank(draft, relation);
  const shared = canShare(relation) ? relation.parentFor(yield* settledColumns(node, draft, relation)) : undefined;
  const relative = read ?? (yield* readRelative(call, node, relation, value));
  const attaching = attach(call, node, relation, relative, shared);
  yield* draft.isAsked(relation.name) ? attaching : call.characters.onTheSide(attaching);
}

function* attachEach(call: Call, node: Node, draft: Draft, relations: readonly Relation[]): Step<void> {
  const named: (Named & { readonly value: unknown })[] = [];
  for (const relation of relations) {
    const weighs = isWeighed(node, draft, relation);
    const mayGiveWay = weighs && !isOwn(node, draft, relation);
    const source = draft.sources[relation.name];
    const value = isComputed(source) ? yield* draft.early(relation.name) : source;
    const relative = value && weighs ? yield* readLocated(call, node, relation, value) : undefined;
    named.push({ relation, value, relative });
    const referred = source === undefined && weighs ? yield* draft.referred(relation) : undefined;
    if (!mayGiveWay || !(relative || referred)) continue;
    if (!(yield* isOverruled(call, node, relation, relative?.node ?? referred))) continue;
    draft.forget(relation);
    named.pop();
  }
  for (const { relation, value, relative } of heaviestFirst(node, named))
    yield* attachValue(call, node, draft, relation, value, relative);
}

function* isOverruled(call: Call, node: Node, relation: Relation, parent: Node | undefined): Plan<boolean> {
  if (node.key && gives(node.key, relation)) return false;
  const referred = node.referred?.get(relation);
  node.referred?.delete(relation);
  const bonds = yield* bondsOn(call.ancestry, node, relation);
  const fault = parent && (yield* objection(call.ancestry, parent, { tenants: node.firmTenants, bonds }));
  if (fault || (onlyChoice(bonds) && !parent?.isAssured)) return true;
  if (referred) node.referred?.set(relation, referred);
  return false;
}

function* readLocated(call: Call, node: Node, relation: Relation, value: unknown): Step<Relative> {
  return yield* located(call, node, yield* readRelative(call, node, relation, value));
}

function* attach(call: Call, node: Node, relation: Relation, relative: Relative, shared: Row | undefined): Step<void> {
  const bonds = isBound(node, relation) ? yield* bondsOn(call.ancestry, node, relation) : undefined;
  const parent = yield* reach(call, node, relation, relative, { shared, bonds });
  node.parents.set(relation, parent);
  if (node.kind.tenancy.levels.length > 0) yield* takeTenantsFrom(call, node, parent);
}

/** Whether its parent may have to agree with another, or give way to a tenant. */
function isWeighed(node: Node, draft: Draft, relation: Relation): boolean {
  return isBound(node, relation) || (Boolean(node.firmTenants?.size) && !isOwn(node, draft, relation));
}

/** Whether the call or the child's canned attributes give it. */
function isOwn({ name }: Node, draft: Draft, relation: Relation): boolean {
  return gives(draft.overrides, relation) || (name?.canned.some(({ values }) => gives(values, relation)) ?? false);
}

export function leaveBlank(draft: Draft, { from }: Relation): void {
  for (const { name, optional, relations } of from) if (optional && relations.length === 1) draft.settle(name, null);
}

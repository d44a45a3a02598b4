import type { Model, Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { demandsOn, isStranger, objection, onlyChoice, reachOf } from "../agree/demands.js";
import { gives, leadsOn } from "../agree/order.js";
import { canShare, settledColumns } from "../agree/shared-columns.js";
import { takeTenantsFrom } from "../agree/tenants.js";
import { type Call, imagined } from "../call.js";
import { blankReference, foreignKey, holds } from "../cell.js";
import type { Step } from "../need.js";
import { type Bond, Node } from "../node.js";
import { type Demands, NO_OVERRIDES } from "../overrides.js";
import type { Plan } from "../round.js";
import { fillsOf } from "../story-state.js";
import type { Draft } from "../values/draft.js";
import { requiredCycle } from "../write/refusal.js";

/** A row that may serve as a parent. */
interface Candidate {
  readonly parent: Node | undefined;
  readonly agreesWith?: string | undefined;
}

const CLASH = "the current one would break a unique constraint";

// Gives a new object the parents that nobody named: a row that the story has, or else a new one.

/** A unique clash falls to the later parent, and a later one agrees with those before it. */
export function supplyOrder(call: Call, node: Node, relations: readonly Relation[]): Relation[] {
  const { kind } = node;
  const weightOf = (relation: Relation) => {
    if (kind.tenancy.levels.includes(relation.target) || kind.related(relation).isReference) return 2000;
    return kind.agreement.involves(relation) && isLedByFill(call, node, relation) ? 1000 : reachOf(node, relation);
  };
  return relations.toSorted((one, other) => weightOf(other) - weightOf(one));
}

export function* supply(call: Call, node: Node, draft: Draft, relation: Relation): Step<void> {
  const parent = isWanted(call, node, draft, relation) && (yield* parentFor(call, node, draft, relation));
  if (!parent) return;
  node.parents.set(relation, parent);
  if (node.kind.tenancy.levels.length > 0) yield* takeTenantsFrom(call, node, parent);
}

/** The object's tenant at a level: its own, the current one, or else a new one. */
export function* tenantAt(call: Call, node: Node, level: Model, field: string): Step<Node> {
  const { characters } = call;
  const kind = node.kind.kindOf(level);
  const askedBy = { node, field, optional: false, why: "there is no current one" };
  const tenant =
    node.tenants?.get(level) ??
    (yield* characters.current(kind, node.tenants)) ??
    (yield imagined(call, kind, { ...NO_OVERRIDES, tenants: node.tenants }, askedBy)).node;
  yield* takeTenantsFrom(call, node, tenant);
  return tenant;
}

function* parentFor(call: Call, node: Node, draft: Draft, relation: Relation): Step<Node | undefined> {
  const { characters, conditions } = call;
  const { name: field, target } = relation;
  if (node.kind.tenancy.levels.includes(target) && target !== node.kind.model)
    return yield* tenantAt(call, node, target, field);
  const kind = characters.cast(node.kind.related(relation));
  const settled = canShare(relation) ? yield* settledColumns(node, draft, relation) : {};
  if (Object.values(settled).includes(null)) return undefined;
  const demands = yield* demandsOn(call.ancestry, node, relation, relation.parentFor(settled));
  const isDetermined = relation.from.every(({ name }) => name in settled);
  const only = isDetermined ? undefined : onlyChoice(demands.bonds);

  let { parent, agreesWith }: Candidate = only
    ? { parent: only.to, agreesWith: only.source }
    : yield* candidateFor(call, node, draft, relation, demands, isDetermined);
  let why = parent && !only ? yield* whyNot(call, node, draft, relation, parent, demands, isDetermined) : undefined;
  if (kind.isReference && (!parent || why))
    [parent, why] = [yield* freeReference(call, node, draft, relation, demands), undefined];
  if (parent && !why) {
    characters.reuses.push({ parent, node, field, agreesWith });
    return parent;
  }

  refuseCycle(node, relation);
  const isTight = why === CLASH || conditions.precautions.distrustsFunctions(relation.model);
  const fresh = isTight ? freshFields(draft, relation) : [];
  why ??= servesAlready(node, relation) ? `its other ${kind.name} can't serve twice` : "there is no current one";
  const askedBy = { node, field, optional: !relation.required, why, supplied: relation };
  return (yield imagined(call, kind, { ...NO_OVERRIDES, ...demands, fresh }, askedBy)).node;
}

function* candidateFor(
  call: Call,
  node: Node,
  draft: Draft,
  relation: Relation,
  demands: Demands,
  isDetermined: boolean,
): Plan<Candidate> {
  const { characters } = call;
  const defaults: Row = {};
  for (const column of relation.from) defaults[column.name] = column.default;
  const whole = Object.assign(relation.parentFor(defaults), demands.shared);
  const keyed =
    Object.keys(whole).length === relation.from.length && (yield* parentWithKey(call, node, relation, whole));
  if (keyed || isDetermined || servesAlready(node, relation)) return { parent: keyed || undefined };
  const kind = characters.cast(node.kind.related(relation));
  const asker = askerOf(node, kind.name);
  if (asker) return { parent: asker };
  for (const bond of demands.bonds ?? []) {
    const parent = yield* onlyRowOf(call, node, relation, bond);
    if (parent) return { parent, agreesWith: bond.source };
  }
  if (reachOf(node, relation) > 0) return yield* ofLatestCharacter(call, node, draft, relation, demands);
  return { parent: yield* characters.current(kind, node.tenants) };
}

/** Where current characters disagree on a parent, the one that was met last decides. */
function* ofLatestCharacter(
  call: Call,
  node: Node,
  draft: Draft,
  relation: Relation,
  demands: Demands,
): Plan<Candidate> {
  const { characters, ancestry } = call;
  const leads = [];
  for (const [first, ...rest] of node.kind.agreement.equivalents([relation])) {
    if (!first || node.parents.has(first) || first.name in draft.sources || !isWanted(call, node, draft, first))
      continue;
    const current = yield* characters.current(characters.cast(node.kind.related(first)), node.tenants);
    if (current) leads.push({ current, first, rest });
  }
  const own = leads.find(({ rest }) => rest.length === 0)?.current;
  for (const { current, first, rest } of leads.sort((one, other) => other.current.metAt - one.current.metAt)) {
    if (own && (yield* ancestry.leadsTo(current.cell, rest, own.cell))) {
      if (!(yield* objection(call.ancestry, own, demands))) break;
      continue;
    }
    const parent = yield* ancestry.follow(current, rest);
    if (parent && !(yield* objection(call.ancestry, parent, demands)))
      return { parent, agreesWith: `the current ${first.name}` };
  }
  return { parent: own };
}

function* whyNot(
  call: Call,
  node: Node,
  draft: Draft,
  relation: Relation,
  parent: Node,
  demands: Demands,
  isDetermined: boolean,
): Plan<string | undefined> {
  const { uniques } = call;
  const blank = blankReference(relation, parent.cell);
  const fault =
    (yield* objection(call.ancestry, parent, isDetermined ? { shared: demands.shared } : demands)) ??
    (blank && `has no ${blank}`);
  if (fault) return `the current one ${fault}`;
  if (relation.from.some(({ name }) => draft.fresh.includes(name))) return CLASH;
  if (isDetermined) return undefined;
  if (isStranger(call.ancestry, parent, demands.tenants)) return "the current one was invented for another tenant";
  const isUnique = draft.uniques.some((unique) => relation.from.some((column) => unique.includes(column)));
  const isFull =
    (isUnique && (yield* uniques.isFull(node, draft, relation, parent))) ||
    (reachOf(node, relation) > 0 && (yield* crowds(call, node, draft, relation, parent)));
  return isFull ? CLASH : undefined;
}

/** Whether the parents that are to agree on this one would leave no room in a unique constraint. */
function* crowds(call: Call, node: Node, draft: Draft, relation: Relation, to: Node): Plan<boolean> {
  const { uniques, conditions } = call;
  for (const [first, ...path] of node.kind.agreement.equivalents([relation])) {
    if (!first || first === relation || node.parents.has(first) || !isWanted(call, node, draft, first)) continue;
    if ([first.model, first.target].some((model) => conditions.precautions.distrustsFunctions(model))) return true;
    const only = yield* onlyRowOf(call, node, first, { path, to, source: "" });
    if (only && (yield* uniques.isFull(node, draft, first, only))) return true;
  }
  return false;
}

/** A bond through a one-to-one relation leaves room for one parent, which may exist. */
function* onlyRowOf(
  call: Call,
  node: Node,
  relation: Relation,
  { path: [step, ...rest], to }: Bond,
): Plan<Node | undefined> {
  if (!step || rest.length > 0 || !step.isOneToOne) return undefined;
  const cell = yield* call.rows.withKey(step.model, foreignKey(step, to.cell));
  return cell && call.ancestry.nodeOf(node.kind.related(relation), cell);
}

/** The first row of a reference kind that agrees, and leaves room in the unique constraints. */
function* freeReference(
  call: Call,
  node: Node,
  draft: Draft,
  relation: Relation,
  { bonds }: Demands,
): Plan<Node | undefined> {
  const { existing, uniques } = call;
  for (const row of yield* existing.all(node.kind.related(relation), node))
    if (!(yield* objection(call.ancestry, row, { bonds })) && !(yield* uniques.isFull(node, draft, relation, row)))
      return row;
  return undefined;
}

function* parentWithKey(call: Call, node: Node, relation: Relation, key: Row): Plan<Node | undefined> {
  const kind = node.kind.related(relation);
  const current = yield* call.characters.current(kind, node.tenants);
  if (current && (!current.isAssured || holds(current.cell, key))) return current;
  const cell = yield* call.rows.withKey(relation.target, key);
  return cell && new Node(kind, undefined, cell);
}

function isLedByFill(call: Call, node: Node, relation: Relation): boolean {
  const parent = node.kind.related(relation);
  return fillsOf(call.state, parent).some(({ values }) =>
    parent.owningRelations.some((next) => gives(values, next) && leadsOn(node, relation, next)),
  );
}

function isWanted(call: Call, node: Node, draft: Draft, relation: Relation): boolean {
  const { from, required, model } = relation;
  // The parent that `fill` asked for has the same `fill`, and so would its parent.
  const isRepeat =
    !required && node.askedBy?.supplied && node.chain.some(({ askedBy }) => askedBy?.supplied === relation);
  if (isRepeat || from.every(({ name }) => name in draft.sources)) return false;
  const hasDefaults =
    from.every((column) => column.default !== undefined || column.relations.length > 1) &&
    from.some((column) => column.default !== undefined);
  if (required || hasDefaults || isSlot(node, relation) || [relation, ...from].some(({ name }) => draft.isWanted(name)))
    return true;
  // An optional parent is set to agree, unless a CHECK may want it empty.
  return (
    node.bonds.some(({ path }) => path.length === 1 && path[0] === relation) &&
    !call.conditions.rulesOf(model).checks.some(({ columns }) => from.some((one) => columns.includes(one)))
  );
}

function servesAlready({ parents }: Node, relation: Relation): boolean {
  return [...parents.keys()].some(({ target }) => target === relation.target);
}

/** Where a unique constraint holds only part of a foreign key, a new parent isn't enough: that part must be new too. */
function freshFields({ uniques, fresh }: Draft, { from, to }: Relation): string[] {
  const parts = uniques.filter(
    (unique) => unique.length < from.length && unique.every((column) => from.includes(column)),
  );
  return to.filter(
    (_, index) => parts.some(([first]) => first === from[index]) || fresh.includes(from[index]?.name ?? ""),
  );
}

export function isSlot({ kind }: Node, relation: Relation): boolean {
  return kind.slots.some((slot) => slot.relation === relation);
}

function refuseCycle(node: Node, relation: Relation): void {
  const steps = [relation];
  for (let link = node.askedBy; link?.supplied; link = link.node.askedBy) {
    steps.unshift(link.supplied);
    if (link.supplied === relation) throw requiredCycle(steps.map(({ model, name }) => `${model.name}.${name}`));
  }
}

/** An object further up that is waiting for this one through an optional relation, and so can be its parent. */
function askerOf(node: Node, kind: string): Node | undefined {
  let canWait = false;
  for (
    let link = node.askedBy;
    link?.node.state === "open" && link.node.draft && !link.node.isUnsaved;
    link = link.node.askedBy
  ) {
    canWait ||= link.optional;
    if (canWait && link.node.kind.lineage.includes(kind)) return link.node;
  }
  return undefined;
}

import { splitTraits, withTraits } from "../../builder/call-values.js";
import type { Kind } from "../../builder/kind.js";
import { merge, standingLayers } from "../../builder/layers.js";
import type { Model, Relation } from "../../schema/model.js";
import { isRecord, type Row } from "../../support/objects.js";
import { isComputed } from "../../values/computed.js";
import { termsOf } from "../../values/draws/draw.js";
import type { Call } from "../call.js";
import { steadyValue } from "../find/key.js";
import { isIdentifier } from "../name/graph.js";
import { isObjectForm } from "../name/names.js";
import type { Step } from "../need.js";
import type { Node, Tenants } from "../node.js";
import { NO_OVERRIDES, type Overrides, overrideLayers } from "../overrides.js";
import { knownCurrent } from "../relate/current.js";
import { withOmitted } from "../result.js";
import type { Plan } from "../round.js";
import { fillsOf } from "../story-state.js";
import { tenantsBelow } from "./demands.js";

// Decides which tenants an object is in, before it is looked for or made.

/** One search for what an object says about its tenant at one level. */
interface Search {
  readonly level: Model;
  /** The tenants further out, which are settled by now. */
  readonly outer: Tenants;
  readonly mayMake: boolean;
  /** Canned attributes may name each other in a circle. */
  readonly seen: Set<string>;
}

/** The tenant, or `later` if it is known only once a relation's attributes or function have given a parent. */
type Told = Node | "later" | undefined;

/**
 * Strongest first: what the call, the identifier and the child's canned attributes say; the tenant of the object
 * that needs it; what builders, fills and DEFAULTS say; the current tenant.
 */
export function* assignTenants(call: Call, node: Node, overrides: Overrides, mayMake: boolean): Step<void> {
  const { catalog, state, characters } = call;
  const { kind } = node;
  const { model, tenancy } = kind;
  const tenants = new Map<Model, Node>();
  const firm = new Map<Model, Node>();
  const own = ownValues(node, overrides);
  const fills = fillsOf(state, kind).map(({ values }) => values);
  node.tenantsFrom = [];
  for (const level of tenancy.levels) {
    if (model && (level === model || tenancy.path(level, model))) continue;
    const search = { level, outer: tenants, mayMake, seen: new Set<string>() };
    const { link } = overrides;
    let told: Told =
      link && tenancy.tells(link.parent.kind.model, level) ? tenantsBelow(link.parent).get(level) : undefined;
    told ??= yield* toldBy(call, node, kind, own, search);
    told ??= inside(call, overrides.tenants?.get(level), tenants);
    if (told && told !== "later") firm.set(level, told);
    told ??= yield* toldBy(call, node, kind, merge(kind, standingLayers(kind, catalog.canned, [], fills)), search);
    told ??= yield* toldByParentsFills(call, kind, own, search);
    if (!told && node.tenantsFrom.length === 0 && tenancy.homesOf(model).includes(level))
      told = yield* characters.current(kind.kindOf(level), tenants);
    if (told && told !== "later") tenants.set(level, told);
  }
  node.tenants = tenants;
  node.firmTenants = firm;
}

/** Where an object has no tenant yet, it takes its parent's. */
export function* takeTenantsFrom(call: Call, node: Node, parent: Node): Plan<void> {
  const { model, tenancy } = node.kind;
  for (const level of tenancy.levels) {
    if (node.tenants?.has(level) || level === model || !tenancy.tells(parent.kind.model, level)) continue;
    const tenant = tenantsBelow(parent).get(level) ?? (yield* call.ancestry.tenantOf(parent.cell, level));
    if (tenant) node.tenants = new Map(node.tenants).set(level, tenant);
  }
}

/** Completes the tenants of a row that exists. */
export function* readTenants(call: Call, node: Node): Plan<void> {
  const { model, tenancy } = node.kind;
  if (!node.isAssured) return;
  const isWhole = tenancy.homesOf(model).every((level) => node.tenants?.has(level));
  // A child that the story knows is found without its key, wherever the app has moved it.
  if (!isWhole || (!node.key && !(yield* call.ancestry.isWithin(node.cell, node.tenants))))
    node.tenants = new Map([...(node.tenants ?? []), ...(yield* call.ancestry.ownersOf(node.cell))]);
}

/** A parent that will have to be made is in the tenant that its `fill` names. */
function* toldByParentsFills(call: Call, kind: Kind, values: Row, search: Search): Step<Told> {
  const { state } = call;
  for (const relation of kind.owningRelations) {
    const { required, name, target } = relation;
    if (!required || name in values || !kind.tenancy.path(target, search.level) || search.seen.has(target.name))
      continue;
    search.seen.add(target.name);
    const parent = kind.related(relation);
    if (knownCurrent(state, parent, search.outer)) continue;
    const filled: Row = Object.assign({}, ...fillsOf(state, parent).map((fill) => fill.values));
    const told =
      (yield* toldBy(call, undefined, parent, filled, search, true)) ??
      (yield* toldByParentsFills(call, parent, filled, search));
    if (told && told !== "later") return told;
  }
  return undefined;
}

/** An inner tenant counts only within the outer one that was chosen. */
function inside(call: Call, tenant: Node | undefined, outer: Tenants): Node | undefined {
  const fits = [...(tenant?.tenants ?? [])].every(
    ([level, its]) => !outer.has(level) || call.ancestry.isSame(its, outer.get(level)),
  );
  return fits ? tenant : undefined;
}

/** `node` is absent for attributes of an object that isn't planned yet. */
function* toldBy(
  call: Call,
  node: Node | undefined,
  kind: Kind,
  values: Row,
  search: Search,
  isNested = false,
): Step<Told> {
  const { ancestry, outbox } = call;
  const { canned } = call.catalog;
  const probed = node?.name && !isNested ? node : undefined;
  for (const relation of tellingRelations(kind, search.level)) {
    const sibling = node?.slotParents.find(([filled]) => filled === relation)?.[1];
    let value = values[relation.name];
    if (probed && isComputed(value)) value = yield* steadyValue(probed, value, canned, outbox);
    let told: Told;
    if (sibling) told = yield* toldByChild(call, sibling, search);
    else if (value !== undefined) told = yield* toldByValue(call, kind.related(relation), value, search);
    else if (relation.from.length > 0) {
      const key: Row = {};
      for (const { name } of relation.from) {
        const given = values[name];
        key[name] =
          probed && isComputed(given) ? ((yield* steadyValue(probed, given, canned, outbox)) ?? given) : given;
      }
      const isLater = Object.values(key).some(isComputed);
      const parent = isLater ? undefined : yield* ancestry.parentOf(relation, (field) => key[field]);
      told = isLater ? "later" : parent && (yield* ancestry.tenantOf(parent, search.level));
    }
    if (told === "later" && relation.from.length === 0) continue;
    if (told === "later" && !isNested) node?.tenantsFrom.push(relation);
    if (told) return told;
  }
  return undefined;
}

function* toldByValue(call: Call, kind: Kind, value: unknown, search: Search): Step<Told> {
  const { graph, rows, ancestry } = call;
  const { model } = kind;
  // A pick follows the tenant, unless it is one.
  if (termsOf(value)?.type === "existing" && model !== search.level) return undefined;
  if (isComputed(value)) return "later";
  if (isIdentifier(value) || (isRecord(value) && isObjectForm(kind, value)))
    return yield* toldByChild(call, graph.named(kind, value), search);
  for (const item of Array.isArray(value) ? value : []) {
    const told = yield* toldByValue(call, kind, item, search);
    if (told && told !== "later") return told;
  }
  if (!isRecord(value) || !model) return undefined;
  if ("add" in value && !kind.hasField("add")) return yield* toldByValue(call, kind, value.add, search);
  const row = withOmitted(value);
  const hasId = model.identity.every(({ name }) => row[name] !== undefined && !isComputed(row[name]));
  const cell = hasId ? yield* rows.withKey(model, model.identityOf(row)) : undefined;
  if (cell) return yield* ancestry.tenantOf(cell, search.level);
  if (model === search.level) return "later";
  return yield* toldBy(call, undefined, kind, withTraits(kind, splitTraits(kind, value)), search, true);
}

function* toldByChild(call: Call, child: Node, search: Search): Step<Told> {
  const { kind, name } = child;
  if (child.state === "planned" && child.isAssured) return yield* call.ancestry.tenantOf(child.cell, search.level);
  if (kind.model === search.level) {
    const overrides = { ...NO_OVERRIDES, tenants: search.outer };
    return (yield { node: child, overrides, onlyLooks: !search.mayMake }).node;
  }
  if (!name || search.seen.has(name.token)) return undefined;
  search.seen.add(name.token);
  return yield* toldBy(call, child, kind, Object.assign({}, ...name.canned.map(({ values }) => values)), search, true);
}

/** What the call and a child's canned attributes say. */
export function ownValues({ kind, name }: Node, overrides: Overrides): Row {
  return merge(kind, [
    ...(name?.canned ?? []).map(({ values }) => ({ values, origin: "" })),
    ...overrideLayers(overrides),
  ]);
}

/** The relation that decides a row's tenant comes first. Lists count only for a model that has one tenant. */
function tellingRelations({ model, tenancy, owningRelations }: Kind, level: Model): Relation[] {
  const [decisive] = (model && tenancy.path(model, level)) ?? [];
  const all = decisive && model ? [decisive, ...owningRelations, ...model.relations.values()] : owningRelations;
  return [...new Set(all)].filter(({ target }) => tenancy.tells(target, level));
}

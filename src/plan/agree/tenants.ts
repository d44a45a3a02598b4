import { splitTraits, withTraits } from "../../builder/call-values.js";
import type { Canned } from "../../builder/canned.js";
import type { Kind } from "../../builder/kind.js";
import { merge, standingLayers } from "../../builder/layers.js";
import type { Model, Relation } from "../../schema/model.js";
import { isRecord, type Row } from "../../support/objects.js";
import { isComputed } from "../../values/computed.js";
import { termsOf } from "../../values/draws/draw.js";
import { steadyValue } from "../find/key.js";
import type { RowIndex } from "../find/row-index.js";
import { type Graph, isIdentifier } from "../name/graph.js";
import { isObjectForm } from "../name/names.js";
import type { Node, Tenants } from "../node.js";
import { NO_OVERRIDES, type ObjectSource, type Overrides, overrideLayers } from "../overrides.js";
import type { Characters } from "../relate/characters.js";
import { knownCurrent } from "../relate/current.js";
import { withOmitted } from "../result.js";
import type { Plan } from "../round.js";
import { fillsOf, type StoryState } from "../story-state.js";
import type { Outbox } from "../write/outbox.js";
import type { Ancestry } from "./ancestry.js";

interface Parts {
  readonly canned: Canned;
  readonly state: StoryState;
  readonly objects: ObjectSource;
  readonly graph: Graph;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly characters: Characters;
  readonly ancestry: Ancestry;
}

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

const NO_TENANTS: Tenants = new Map();

/** Decides which tenants an object is in, before it is looked for or made. */
export class TenantChooser {
  constructor(private readonly parts: Parts) {}

  /**
   * Strongest first: what the call, the identifier and the child's canned attributes say; the tenant of the object
   * that needs it; what builders, fills and DEFAULTS say; the current tenant.
   */
  *assign(node: Node, overrides: Overrides, mayMake: boolean): Plan<void> {
    const { canned, state, characters } = this.parts;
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
      told ??= yield* this.#toldBy(node, kind, own, search);
      told ??= this.#inside(overrides.tenants?.get(level), tenants);
      if (told && told !== "later") firm.set(level, told);
      told ??= yield* this.#toldBy(node, kind, merge(kind, standingLayers(kind, canned, [], fills)), search);
      told ??= yield* this.#toldByParentsFills(kind, own, search);
      if (!told && node.tenantsFrom.length === 0 && tenancy.homesOf(model).includes(level))
        told = yield* characters.current(kind.kindOf(level), tenants);
      if (told && told !== "later") tenants.set(level, told);
    }
    node.tenants = tenants;
    node.firmTenants = firm;
  }

  /** Where an object has no tenant yet, it takes its parent's. */
  *takeFrom(node: Node, parent: Node): Plan<void> {
    const { model, tenancy } = node.kind;
    for (const level of tenancy.levels) {
      if (node.tenants?.has(level) || level === model || !tenancy.tells(parent.kind.model, level)) continue;
      const tenant = tenantsBelow(parent).get(level) ?? (yield* this.parts.ancestry.tenantOf(parent.cell, level));
      if (tenant) node.tenants = new Map(node.tenants).set(level, tenant);
    }
  }

  /** A parent that will have to be made is in the tenant that its `fill` names. */
  *#toldByParentsFills(kind: Kind, values: Row, search: Search): Plan<Told> {
    const { state } = this.parts;
    for (const relation of kind.owningRelations) {
      const { required, name, target } = relation;
      if (!required || name in values || !kind.tenancy.path(target, search.level) || search.seen.has(target.name))
        continue;
      search.seen.add(target.name);
      const parent = kind.related(relation);
      if (knownCurrent(state, parent, search.outer)) continue;
      const filled: Row = Object.assign({}, ...fillsOf(state, parent).map((fill) => fill.values));
      const told =
        (yield* this.#toldBy(undefined, parent, filled, search, true)) ??
        (yield* this.#toldByParentsFills(parent, filled, search));
      if (told && told !== "later") return told;
    }
    return undefined;
  }

  /** An inner tenant counts only within the outer one that was chosen. */
  #inside(tenant: Node | undefined, outer: Tenants): Node | undefined {
    const fits = [...(tenant?.tenants ?? [])].every(
      ([level, its]) => !outer.has(level) || this.parts.ancestry.isSame(its, outer.get(level)),
    );
    return fits ? tenant : undefined;
  }

  /** `node` is absent for attributes of an object that isn't planned yet. */
  *#toldBy(node: Node | undefined, kind: Kind, values: Row, search: Search, isNested = false): Plan<Told> {
    const { ancestry, outbox, canned } = this.parts;
    function* steady(value: unknown): Plan<unknown> {
      const isProbed = isComputed(value) && node?.name && !isNested;
      return isProbed ? ((yield* steadyValue(node, value, canned, outbox)) ?? value) : value;
    }
    for (const relation of tellingRelations(kind, search.level)) {
      const sibling = node?.slotParents.find(([filled]) => filled === relation)?.[1];
      let value = values[relation.name];
      if (isComputed(value) && node?.name && !isNested) value = yield* steadyValue(node, value, canned, outbox);
      let told: Told;
      if (sibling) told = yield* this.#toldByChild(sibling, search);
      else if (value !== undefined) told = yield* this.#toldByValue(kind.related(relation), value, search);
      else if (relation.from.length > 0) {
        const key: Row = {};
        for (const { name } of relation.from) key[name] = yield* steady(values[name]);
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

  *#toldByValue(kind: Kind, value: unknown, search: Search): Plan<Told> {
    const { graph, rows, ancestry } = this.parts;
    const { model } = kind;
    // A pick follows the tenant, unless it is one.
    if (termsOf(value)?.type === "existing" && model !== search.level) return undefined;
    if (isComputed(value)) return "later";
    if (isIdentifier(value) || (isRecord(value) && isObjectForm(kind, value)))
      return yield* this.#toldByChild(graph.named(kind, value), search);
    for (const item of Array.isArray(value) ? value : []) {
      const told = yield* this.#toldByValue(kind, item, search);
      if (told && told !== "later") return told;
    }
    if (!isRecord(value) || !model) return undefined;
    if ("add" in value && !kind.hasField("add")) return yield* this.#toldByValue(kind, value.add, search);
    const row = withOmitted(value);
    const hasId = model.identity.every(({ name }) => row[name] !== undefined && !isComputed(row[name]));
    const cell = hasId ? yield* rows.withKey(model, model.identityOf(row)) : undefined;
    if (cell) return yield* ancestry.tenantOf(cell, search.level);
    if (model === search.level) return "later";
    return yield* this.#toldBy(undefined, kind, withTraits(kind, splitTraits(kind, value)), search, true);
  }

  *#toldByChild(child: Node, search: Search): Plan<Told> {
    const { objects, ancestry } = this.parts;
    const { kind, name } = child;
    if (child.state === "planned" && child.isAssured) return yield* ancestry.tenantOf(child.cell, search.level);
    if (kind.model === search.level) {
      const overrides = { ...NO_OVERRIDES, tenants: search.outer };
      return yield* search.mayMake ? objects.child(child, overrides) : objects.locate(child, overrides);
    }
    if (!name || search.seen.has(name.token)) return undefined;
    search.seen.add(name.token);
    return yield* this.#toldBy(
      child,
      kind,
      Object.assign({}, ...name.canned.map(({ values }) => values)),
      search,
      true,
    );
  }
}

/** What the call and a child's canned attributes say. */
export function ownValues({ kind, name }: Node, overrides: Overrides): Row {
  return merge(kind, [
    ...(name?.canned ?? []).map(({ values }) => ({ values, origin: "" })),
    ...overrideLayers(overrides),
  ]);
}

/** The tenants for whatever is made or reused for an object. A tenant is its own. */
export function tenantsBelow(node: Node): Tenants {
  const { model, tenancy } = node.kind;
  return model && tenancy.levels.includes(model)
    ? new Map(node.tenants).set(model, node)
    : (node.tenants ?? NO_TENANTS);
}

/** The relation that decides a row's tenant comes first. Lists count only for a model that has one tenant. */
function tellingRelations({ model, tenancy, owningRelations }: Kind, level: Model): Relation[] {
  const [decisive] = (model && tenancy.path(model, level)) ?? [];
  const all = decisive && model ? [decisive, ...owningRelations, ...model.relations.values()] : owningRelations;
  return [...new Set(all)].filter(({ target }) => tenancy.tells(target, level));
}

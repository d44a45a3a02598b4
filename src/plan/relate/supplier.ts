import type { Model, Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { type Agreer, onlyChoice, reachOf } from "../agree/agreer.js";
import type { Ancestry } from "../agree/ancestry.js";
import { gives, leadsOn } from "../agree/order.js";
import { settledColumns } from "../agree/shared-columns.js";
import type { TenantChooser } from "../agree/tenants.js";
import { foreignKey, holds } from "../cell.js";
import type { ExistingRows } from "../find/existing-rows.js";
import type { RowIndex } from "../find/row-index.js";
import { type Bond, Node } from "../node.js";
import { type Demands, NO_OVERRIDES, type ObjectSource } from "../overrides.js";
import type { Conditions } from "../request.js";
import type { Plan } from "../round.js";
import { fillsOf, type StoryState } from "../story-state.js";
import type { Draft } from "../values/draft.js";
import type { UniqueValues } from "../values/unique-values.js";
import { requiredCycle } from "../write/refusal.js";
import type { Characters } from "./characters.js";

interface Parts {
  readonly objects: ObjectSource;
  readonly state: StoryState;
  readonly conditions: Conditions;
  readonly rows: RowIndex;
  readonly existing: ExistingRows;
  readonly ancestry: Ancestry;
  readonly agreer: Agreer;
  readonly chooser: TenantChooser;
  readonly characters: Characters;
  readonly uniques: UniqueValues;
}

/** A row that may serve as a parent. */
interface Candidate {
  readonly parent: Node | undefined;
  readonly agreesWith?: string | undefined;
}

const CLASH = "the current one would break a unique constraint";

/** Gives a new object the parents that nobody named: a row that the story has, or else a new one. */
export class Supplier {
  constructor(private readonly parts: Parts) {}

  /** A unique clash falls to the later parent, and a later one agrees with those before it. */
  inOrder(node: Node, relations: readonly Relation[]): Relation[] {
    const { kind } = node;
    const weightOf = (relation: Relation) => {
      if (kind.tenancy.levels.includes(relation.target) || kind.related(relation).isReference) return 2000;
      return kind.agreement.involves(relation) && this.#isLedByFill(node, relation) ? 1000 : reachOf(node, relation);
    };
    return relations.toSorted((one, other) => weightOf(other) - weightOf(one));
  }

  *supply(node: Node, draft: Draft, relation: Relation): Plan<void> {
    const parent = this.#isWanted(node, draft, relation) && (yield* this.#parentFor(node, draft, relation));
    if (!parent) return;
    node.parents.set(relation, parent);
    yield* this.parts.chooser.takeFrom(node, parent);
  }

  /** The object's tenant at a level: its own, the current one, or else a new one. */
  *tenantAt(node: Node, level: Model, field: string): Plan<Node> {
    const { characters, objects, chooser } = this.parts;
    const kind = node.kind.kindOf(level);
    const askedBy = { node, field, optional: false, why: "there is no current one" };
    const tenant =
      node.tenants?.get(level) ??
      (yield* characters.current(kind, node.tenants)) ??
      (yield* objects.imagine(kind, { ...NO_OVERRIDES, tenants: node.tenants }, askedBy));
    yield* chooser.takeFrom(node, tenant);
    return tenant;
  }

  *#parentFor(node: Node, draft: Draft, relation: Relation): Plan<Node | undefined> {
    const { characters, objects, agreer, conditions } = this.parts;
    const { name: field, target } = relation;
    if (node.kind.tenancy.levels.includes(target) && target !== node.kind.model)
      return yield* this.tenantAt(node, target, field);
    const kind = characters.cast(node.kind.related(relation));
    const settled = yield* settledColumns(node, draft, relation);
    if (Object.values(settled).includes(null)) return undefined;
    const demands = yield* agreer.demandsOn(node, relation, relation.parentFor(settled));
    const isDetermined = relation.from.every(({ name }) => name in settled);
    const only = isDetermined ? undefined : onlyChoice(demands.bonds);

    let { parent, agreesWith }: Candidate = only
      ? { parent: only.to, agreesWith: only.source }
      : yield* this.#candidate(node, draft, relation, demands, isDetermined);
    let why =
      parent && !only ? yield* this.#objection(node, draft, relation, parent, demands, isDetermined) : undefined;
    if (kind.isReference && (!parent || why))
      [parent, why] = [yield* this.#freeReference(node, draft, relation, demands), undefined];
    if (parent && !why) {
      characters.reuses.push({ parent, node, field, agreesWith });
      return parent;
    }

    refuseCycle(node, relation);
    const isTight = why === CLASH || conditions.precautions.distrustsFunctions(relation.model);
    const fresh = isTight ? freshFields(draft, relation) : [];
    why ??= servesAlready(node, relation) ? `its other ${kind.name} can't serve twice` : "there is no current one";
    const askedBy = { node, field, optional: !relation.required, why, supplied: relation };
    return yield* objects.imagine(kind, { ...NO_OVERRIDES, ...demands, fresh }, askedBy);
  }

  *#candidate(node: Node, draft: Draft, relation: Relation, demands: Demands, isDetermined: boolean): Plan<Candidate> {
    const { characters } = this.parts;
    const defaults = Object.fromEntries(relation.from.map((column) => [column.name, column.default]));
    const whole = { ...relation.parentFor(defaults), ...demands.shared };
    const keyed = Object.keys(whole).length === relation.from.length && (yield* this.#withKey(node, relation, whole));
    if (keyed || isDetermined || servesAlready(node, relation)) return { parent: keyed || undefined };
    const kind = characters.cast(node.kind.related(relation));
    const asker = askerOf(node, kind.name);
    if (asker) return { parent: asker };
    for (const bond of demands.bonds ?? []) {
      const parent = yield* this.#onlyRowOf(node, relation, bond);
      if (parent) return { parent, agreesWith: bond.source };
    }
    if (reachOf(node, relation) > 0) return yield* this.#ofLatestCharacter(node, draft, relation, demands);
    return { parent: yield* characters.current(kind, node.tenants) };
  }

  /** Where current characters disagree on a parent, the one that was met last decides. */
  *#ofLatestCharacter(node: Node, draft: Draft, relation: Relation, demands: Demands): Plan<Candidate> {
    const { characters, ancestry, agreer } = this.parts;
    const leads = [];
    for (const [first, ...rest] of node.kind.agreement.equivalents([relation])) {
      if (!first || node.parents.has(first) || first.name in draft.sources || !this.#isWanted(node, draft, first))
        continue;
      const current = yield* characters.current(characters.cast(node.kind.related(first)), node.tenants);
      if (current) leads.push({ current, first, rest });
    }
    const own = leads.find(({ rest }) => rest.length === 0)?.current;
    for (const { current, first, rest } of leads.sort((one, other) => other.current.metAt - one.current.metAt)) {
      if (own && (yield* ancestry.leadsTo(current.cell, rest, own.cell))) {
        if (!(yield* agreer.objection(own, demands))) break;
        continue;
      }
      const parent = yield* ancestry.follow(current, rest);
      if (parent && !(yield* agreer.objection(parent, demands)))
        return { parent, agreesWith: `the current ${first.name}` };
    }
    return { parent: own };
  }

  *#objection(
    node: Node,
    draft: Draft,
    relation: Relation,
    parent: Node,
    demands: Demands,
    isDetermined: boolean,
  ): Plan<string | undefined> {
    const { agreer, uniques } = this.parts;
    const blank = blankReference(relation, parent);
    const fault =
      (yield* agreer.objection(parent, isDetermined ? { shared: demands.shared } : demands)) ??
      (blank && `has no ${blank}`);
    if (fault) return `the current one ${fault}`;
    if (relation.from.some(({ name }) => draft.fresh.includes(name))) return CLASH;
    if (isDetermined) return undefined;
    if (agreer.isStranger(parent, demands.tenants)) return "the current one was invented for another tenant";
    const isFull =
      (yield* uniques.isFull(node, draft, relation, parent)) || (yield* this.#crowds(node, draft, relation, parent));
    return isFull ? CLASH : undefined;
  }

  /** Whether the parents that are to agree on this one would leave no room in a unique constraint. */
  *#crowds(node: Node, draft: Draft, relation: Relation, to: Node): Plan<boolean> {
    const { uniques, conditions } = this.parts;
    for (const [first, ...path] of reachOf(node, relation) > 0 ? node.kind.agreement.equivalents([relation]) : []) {
      if (!first || first === relation || node.parents.has(first) || !this.#isWanted(node, draft, first)) continue;
      if ([first.model, first.target].some((model) => conditions.precautions.distrustsFunctions(model))) return true;
      const only = yield* this.#onlyRowOf(node, first, { path, to, source: "" });
      if (only && (yield* uniques.isFull(node, draft, first, only))) return true;
    }
    return false;
  }

  /** A bond through a one-to-one relation leaves room for one parent, which may exist. */
  *#onlyRowOf(node: Node, relation: Relation, { path: [step, ...rest], to }: Bond): Plan<Node | undefined> {
    if (!step || rest.length > 0 || !step.isOneToOne) return undefined;
    const cell = yield* this.parts.rows.withKey(step.model, foreignKey(step, to.cell));
    return cell && this.parts.ancestry.nodeOf(node.kind.related(relation), cell);
  }

  /** The first row of a reference kind that agrees, and leaves room in the unique constraints. */
  *#freeReference(node: Node, draft: Draft, relation: Relation, { bonds }: Demands): Plan<Node | undefined> {
    const { existing, uniques, agreer } = this.parts;
    for (const row of yield* existing.all(node.kind.related(relation), node))
      if (!(yield* agreer.objection(row, { bonds })) && !(yield* uniques.isFull(node, draft, relation, row)))
        return row;
    return undefined;
  }

  *#withKey(node: Node, relation: Relation, key: Row): Plan<Node | undefined> {
    const kind = node.kind.related(relation);
    const current = yield* this.parts.characters.current(kind, node.tenants);
    if (current && (!current.isAssured || holds(current.cell, key))) return current;
    const cell = yield* this.parts.rows.withKey(relation.target, key);
    return cell && new Node(kind, undefined, cell);
  }

  #isLedByFill(node: Node, relation: Relation): boolean {
    const parent = node.kind.related(relation);
    return fillsOf(this.parts.state, parent).some(({ values }) =>
      parent.owningRelations.some((next) => gives(values, next) && leadsOn(node, relation, next)),
    );
  }

  #isWanted(node: Node, draft: Draft, relation: Relation): boolean {
    const { from, required, model } = relation;
    // The parent that `fill` asked for has the same `fill`, and so would its parent.
    const isRepeat =
      !required && node.askedBy?.supplied && node.chain.some(({ askedBy }) => askedBy?.supplied === relation);
    if (isRepeat || from.every(({ name }) => name in draft.sources)) return false;
    const hasDefaults =
      from.every((column) => column.default !== undefined || column.relations.length > 1) &&
      from.some((column) => column.default !== undefined);
    if (
      required ||
      hasDefaults ||
      isSlot(node, relation) ||
      [relation, ...from].some(({ name }) => draft.isWanted(name))
    )
      return true;
    // An optional parent is set to agree, unless a CHECK may want it empty.
    return (
      node.bonds.some(({ path }) => path.length === 1 && path[0] === relation) &&
      !this.parts.conditions.rulesOf(model).checks.some(({ columns }) => from.some((one) => columns.includes(one)))
    );
  }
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

/** A foreign key may refer to an optional column. */
export function blankReference({ to }: Relation, { cell }: Node): string | undefined {
  return to.find((field) => cell.value(field) === null);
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

import { BadAttributesError } from "../../errors.js";
import type { Model, Relation } from "../../schema/model.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { isComputed } from "../../values/computed.js";
import type { Ancestry } from "../agree/ancestry.js";
import { refuseDisagreement, settledColumns } from "../agree/shared-columns.js";
import { tenantsBelow } from "../agree/tenants.js";
import { foreignKey, holds, type RowCell } from "../cell.js";
import type { ExistingRows } from "../find/existing-rows.js";
import type { RowIndex } from "../find/row-index.js";
import { Node } from "../node.js";
import { NO_OVERRIDES, type ObjectSource } from "../overrides.js";
import type { Precautions } from "../request.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import type { UniqueValues } from "../values/unique-values.js";
import type { Outbox } from "../write/outbox.js";
import { requiredCycle } from "../write/refusal.js";
import type { Characters } from "./characters.js";
import type { Relatives } from "./relatives.js";

interface Parts {
  readonly objects: ObjectSource;
  readonly rows: RowIndex;
  readonly existing: ExistingRows;
  readonly precautions: Precautions;
  readonly ancestry: Ancestry;
  readonly outbox: Outbox;
  readonly characters: Characters;
  readonly relatives: Relatives;
  readonly uniques: UniqueValues;
}

const CLASH = "the current one would break a unique constraint";

/** Gives a new object a parent for each foreign key that needs one. */
export class Parents {
  readonly #fresh = new Map<Node, readonly string[]>();

  constructor(private readonly parts: Parts) {}

  /** Gives the row that exists instead, where the attributes turn out to mean one. */
  *resolve(node: Node, draft: Draft, fresh?: readonly string[]): Plan<RowCell | undefined> {
    if (fresh?.length) this.#fresh.set(node, fresh);
    const hasTenants = node.kind.tenancy.levels.length > 0;
    if (hasTenants) for (const parent of node.parents.values()) yield* this.#takeTenants(node, parent);
    const open = node.kind.owningRelations.filter((relation) => !node.parents.has(relation));
    const meant = hasTenants || open.length > 0 ? yield* this.#choose(node, draft, open) : undefined;
    if (meant) return meant;
    yield* refuseDisagreement(node, draft, this.parts.outbox);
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
    yield* this.#supply(node, draft, relation);
  }

  *#choose(node: Node, draft: Draft, all: readonly Relation[]): Plan<RowCell | undefined> {
    const { sources } = draft;
    for (const relation of node.tenantsFrom)
      yield* this.#named(node, draft, relation, yield* draft.value(relation.name));
    for (const level of node.kind.tenancy.ownersOf(node.kind.model)) {
      const direct = all.find((relation) => isDirect(node, relation) && relation.target === level);
      if (direct && !node.parents.has(direct) && node.tenants?.has(level))
        node.parents.set(direct, assertDefined(node.tenants.get(level)));
    }
    const open = all.filter((relation) => !node.parents.has(relation));
    const computed = open.filter(({ name }) => isComputed(sources[name]));
    const unnamed = open.filter(({ name }) => !(name in sources));

    for (const relation of open)
      if (relation.name in sources && !computed.includes(relation))
        yield* this.#named(node, draft, relation, sources[relation.name]);
    // As with a named child, functions see the siblings.
    for (const relation of computed.length > 0 ? unnamed : [])
      if (isSlot(node, relation)) yield* this.#supply(node, draft, relation);
    for (const relation of computed) {
      const value = yield* draft.value(relation.name);
      if (value === undefined) unnamed.push(relation);
      else yield* this.#named(node, draft, relation, value);
    }
    const meant = node.tenants && (yield* this.parts.uniques.rowMeant(node, draft));
    if (meant) return meant;
    // Tenants and reference kinds first, so that a unique clash falls to another parent.
    const isTenant = (relation: Relation) =>
      Number(node.kind.tenancy.levels.includes(relation.target) || node.kind.related(relation).isReference);
    for (const relation of unnamed.sort((one, other) => isTenant(other) - isTenant(one)))
      if (!node.parents.has(relation)) yield* this.#supply(node, draft, relation);
    return undefined;
  }

  /** Where an object has no tenant yet, it takes its parent's. */
  *#takeTenants(node: Node, parent: Node): Plan<void> {
    const { model, tenancy } = node.kind;
    for (const level of tenancy.levels) {
      if (node.tenants?.has(level) || level === model || !tenancy.tells(parent.kind.model, level)) continue;
      const tenant = tenantsBelow(parent).get(level) ?? (yield* this.parts.ancestry.tenantOf(parent.cell, level));
      if (tenant) node.tenants = new Map(node.tenants).set(level, tenant);
    }
  }

  /** The object's tenant at a level: its own, the current one, or else a new one. */
  *tenantAt(node: Node, level: Model, field: string): Plan<Node> {
    const { characters, objects } = this.parts;
    const kind = node.kind.kindOf(level);
    const askedBy = { node, field, optional: false, why: "there is no current one" };
    const tenant =
      node.tenants?.get(level) ??
      (yield* characters.current(kind, node.tenants)) ??
      (yield* objects.imagine(kind, { ...NO_OVERRIDES, tenants: node.tenants }, askedBy));
    yield* this.#takeTenants(node, tenant);
    return tenant;
  }

  *#named(node: Node, draft: Draft, relation: Relation, value: unknown): Plan<void> {
    const { relatives } = this.parts;
    if (value === undefined) return;
    if (value === null && relation.required)
      throw new BadAttributesError(
        `The ${relation.name} of ${node.label} is required, so it can't be null. Name one, or leave it out.`,
      );
    if (value === null) return leaveBlank(draft, relation);
    const shared = relation.parentFor(yield* settledColumns(node, draft, relation));
    const relative = yield* relatives.readOne(node, relation, value);
    const parent = yield* relatives.reach(node, relation, relative, { shared });
    node.parents.set(relation, parent);
    yield* this.#takeTenants(node, parent);
  }

  /** For a relation that nobody named. */
  *#supply(node: Node, draft: Draft, relation: Relation): Plan<void> {
    const { characters, uniques, objects } = this.parts;
    if (!wantsParent(node, draft, relation)) return;
    if (node.kind.tenancy.levels.includes(relation.target) && relation.target !== node.kind.model)
      return void node.parents.set(relation, yield* this.tenantAt(node, relation.target, relation.name));
    const kind = characters.cast(node.kind.related(relation));
    const settled = yield* settledColumns(node, draft, relation);
    if (Object.values(settled).includes(null)) return;
    const shared = relation.parentFor(settled);
    const isDetermined = relation.from.every(({ name }) => name in settled);
    const defaults = Object.fromEntries(relation.from.map((column) => [column.name, column.default]));
    const whole = { ...relation.parentFor(defaults), ...shared };

    let parent =
      Object.keys(whole).length === relation.from.length ? yield* this.#withKey(node, relation, whole) : undefined;
    let why: string | undefined;
    if (!parent && !isDetermined) {
      if ([...node.parents.keys()].some(({ target }) => target === relation.target))
        why = `its other ${kind.name} can't serve twice`;
      else parent = askerOf(node, kind.name) ?? (yield* characters.current(kind, node.tenants));
      if (parent?.isAssured && !holds(parent.cell, shared))
        why = `the current one has another ${Object.keys(shared).join(" and ")}`;
    }
    const blank = parent && !why && blankReference(relation, parent);
    if (blank) why = `the current one has no ${blank}`;
    if (parent && !why && !isDetermined && (yield* uniques.isFull(node, draft, relation, parent))) why = CLASH;

    if (parent && relation.from.some(({ name }) => this.#fresh.get(node)?.includes(name))) why ??= CLASH;
    if (kind.isReference && (!parent || why))
      [parent, why] = [yield* this.#freeReference(node, draft, relation), undefined];

    if (parent && !why) characters.reuses.push({ parent, node, field: relation.name });
    else {
      refuseCycle(node, relation);
      const isTight = why === CLASH || this.parts.precautions.distrustsFunctions(relation.model);
      const fresh = isTight ? freshFields(draft, relation, this.#fresh.get(node)) : [];
      why ??= "there is no current one";
      const askedBy = { node, field: relation.name, optional: !relation.required, why, supplied: relation };
      parent = yield* objects.imagine(kind, { ...NO_OVERRIDES, shared, fresh, tenants: tenantsBelow(node) }, askedBy);
    }
    node.parents.set(relation, parent);
    yield* this.#takeTenants(node, parent);
  }

  /** The first row of a reference kind that leaves room in the unique constraints. */
  *#freeReference(node: Node, draft: Draft, relation: Relation): Plan<Node | undefined> {
    for (const candidate of yield* this.parts.existing.all(node.kind.related(relation), node))
      if (!(yield* this.parts.uniques.isFull(node, draft, relation, candidate))) return candidate;
    return undefined;
  }

  *#withKey(node: Node, relation: Relation, key: Row): Plan<Node | undefined> {
    const kind = node.kind.related(relation);
    const current = yield* this.parts.characters.current(kind, node.tenants);
    if (current && (!current.isAssured || holds(current.cell, key))) return current;
    const cell = yield* this.parts.rows.withKey(relation.target, key);
    return cell && new Node(kind, undefined, cell);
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

function wantsParent(node: Node, draft: Draft, relation: Relation): boolean {
  const { from, required } = relation;
  // The parent that `fill` asked for has the same `fill`, and so would its parent.
  const isRepeat =
    !required && node.askedBy?.supplied && node.chain.some(({ askedBy }) => askedBy?.supplied === relation);
  if (isRepeat || from.every(({ name }) => name in draft.sources)) return false;
  const hasDefaults =
    from.every((column) => column.default !== undefined || column.relations.length > 1) &&
    from.some((column) => column.default !== undefined);
  return (
    required || hasDefaults || isSlot(node, relation) || [relation, ...from].some(({ name }) => draft.isWanted(name))
  );
}

/** Where a unique constraint holds only part of a foreign key, a new parent isn't enough: that part must be new too. */
function freshFields({ uniques }: Draft, { from, to }: Relation, asked: readonly string[] = []): string[] {
  const parts = uniques.filter(
    (unique) => unique.length < from.length && unique.every((column) => from.includes(column)),
  );
  return to.filter(
    (_, index) => parts.some(([first]) => first === from[index]) || asked.includes(from[index]?.name ?? ""),
  );
}

function leaveBlank(draft: Draft, { from }: Relation): void {
  for (const { name, optional, relations } of from) if (optional && relations.length === 1) draft.settle(name, null);
}

/** Whether this is the relation by which the object belongs to a tenant. */
function isDirect({ kind }: Node, relation: Relation): boolean {
  return kind.tenancy.path(relation.model, relation.target)?.[0] === relation;
}

function isSlot({ kind }: Node, relation: Relation): boolean {
  return kind.slots.some((slot) => slot.relation === relation);
}

/** A foreign key may refer to an optional column. */
function blankReference({ to }: Relation, { cell }: Node): string | undefined {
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

import type { Kind } from "../builder/kind.js";
import { merge } from "../builder/layers.js";
import { type Column, pick } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
import { type Agreer, bondsOf } from "./agree/agreer.js";
import { sharedValues } from "./agree/shared-columns.js";
import { concrete, foreignKey, holds, RowCell } from "./cell.js";
import type { ExistingRows } from "./find/existing-rows.js";
import type { Finder } from "./find/finder.js";
import type { RowIndex } from "./find/row-index.js";
import { notAsNamed, type TruthChecker } from "./find/truth.js";
import type { Locator } from "./name/locator.js";
import { type Link, Node } from "./node.js";
import { isEmpty, NO_OVERRIDES, type ObjectSource, type Overrides, overrideLayers } from "./overrides.js";
import type { Characters } from "./relate/characters.js";
import { nameKey, rememberRow } from "./relate/current.js";
import { type Dependents, dependentRelations } from "./relate/dependents.js";
import type { NamedParents } from "./relate/named-parents.js";
import type { Parents } from "./relate/parents.js";
import type { Relatives } from "./relate/relatives.js";
import type { Mode } from "./request.js";
import type { Plan } from "./round.js";
import type { StoryState } from "./story-state.js";
import type { CheckSolver } from "./values/checks.js";
import type { Draft } from "./values/draft.js";
import type { Drafter } from "./values/drafter.js";
import type { Outbox } from "./write/outbox.js";
import { OutOfValues } from "./write/refusal.js";
import type { Saver } from "./write/saver.js";
import type { Updater } from "./write/updater.js";

interface Parts {
  readonly state: StoryState;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly finder: Finder;
  readonly characters: Characters;
  readonly drafter: Drafter;
  readonly parents: Parents;
  readonly named: NamedParents;
  readonly agreer: Agreer;
  readonly saver: Saver;
  readonly updater: Updater;
  readonly dependents: Dependents;
  readonly locator: Locator;
  readonly truth: TruthChecker;
  readonly mode: Mode;
  readonly solver: CheckSolver;
  readonly existing: ExistingRows;
  readonly relatives: Relatives;
  readonly notices: Set<string>;
}

/** Plans one object after another, in the order that single calls would make them. */
export class ObjectPlanner implements ObjectSource {
  constructor(private readonly parts: Parts) {}

  *child(named: Node, overrides: Overrides = NO_OVERRIDES): Plan<Node> {
    const { rows, finder, characters, updater, locator } = this.parts;
    if (named.state === "open") return named;
    if (named.state === "planned" && rows.isStale(named.cell)) yield* this.#reopenIfGone(named);
    const node = named.name && named.state !== "named" ? named : yield* locator.settleName(named, overrides, true);
    if (node !== named) return yield* this.child(node, overrides);
    const isFirstMeeting = node.state === "named";
    if (isFirstMeeting) {
      if (!finder.isLookedFor(node) && !node.name?.isPerTenant) yield* finder.findWithSiblings([node]);
      node.state = "open";
    }
    if (node.siblings.size > 0) yield* this.#siblings(node, overrides);
    if (isFirstMeeting) {
      const count = node.siblings.size;
      yield* finder.identify(node);
      if (node.siblings.size > count) yield* this.#siblings(node, overrides);
    }
    // In a cycle, it may be another name for a child further up that is still being planned.
    const namesake = node.askedBy && !node.isAssured && locator.namesakeAbove(node);
    if (namesake) {
      node.state = "named";
      return namesake;
    }
    if (!isEmpty(overrides)) yield* updater.refuseOtherSiblings(node, overrides);
    const isByTrigger = !node.cell.isNew && this.parts.saver.mayBeMadeByTrigger(node);
    if (isFirstMeeting && (!node.isAssured || isByTrigger)) yield* this.#make(node, overrides);
    else yield* this.#bringUpToDate(node, overrides, isFirstMeeting);
    characters.setCurrent(node);
    return node;
  }

  locate(node: Node, overrides: Overrides = NO_OVERRIDES): Plan<Node> {
    return this.parts.locator.locate(node, overrides);
  }

  /** Takes a child that was found, and those of its siblings that were, without writing anything. */
  *found(node: Node): Plan<Node> {
    const { truth, characters, locator } = this.parts;
    for (const [field, sibling] of node.siblings) {
      if (!sibling.row || sibling.state !== "named") continue;
      sibling.askedBy ??= { node, field, optional: false };
      yield* this.found(sibling);
    }
    yield* locator.readTenants(node);
    const wanted = { ...(this.#isKnown(node) ? {} : yield* truth.lacks(node)), ...(yield* truth.untrueSlots(node)) };
    if (Object.keys(wanted).length > 0) throw notAsNamed(node, wanted);
    this.#accept(node);
    yield* truth.attachRealParents(node);
    characters.setCurrent(node);
    return node;
  }

  *imagine(kind: Kind, overrides: Overrides = NO_OVERRIDES, askedBy?: Link): Plan<Node> {
    const node = new Node(this.parts.characters.cast(kind));
    node.askedBy = askedBy;
    node.inventedFor = overrides.tenants;
    node.isCounted = overrides.isCounted ?? false;
    yield* this.#make(node, overrides);
    this.parts.characters.setCurrent(node);
    return node;
  }

  /** Gives a new object its draft and its parents, and doesn't save it. */
  *prepare(node: Node, overrides: Overrides): Plan<Draft> {
    node.state = "open";
    if (!node.name && node.kind.tenancy.levels.length > 0) yield* this.parts.locator.settleName(node, overrides, true);
    node.bonds = bondsOf(overrides);
    const draft = this.parts.drafter.start(node, overrides);
    const { link, farLink } = overrides;
    if (link) node.parents.set(link.relation, link.parent);
    if (farLink) node.parents.set(farLink.relation, farLink.parent);
    if (node.name) for (const [relation, sibling] of node.slotParents) node.parents.set(relation, sibling);
    const { solver, parents, rows } = this.parts;
    const hasRules = solver.hasRules(node);
    if (hasRules) yield* solver.addIndexes(node, draft);
    const meant = (yield* parents.resolve(node, draft)) ?? (rows.hasExpired && (yield* this.#madeByHook(node, draft)));
    if (meant) Object.assign(node, { cell: meant, outcome: "found" });
    else if (hasRules)
      for (const relation of yield* solver.satisfy(node, draft)) yield* parents.add(node, draft, relation);
    return draft;
  }

  *#siblings(node: Node, overrides: Overrides): Plan<void> {
    const { named, agreer } = this.parts;
    if (!node.isAssured) node.bonds = bondsOf(overrides);
    const mustAgree = !node.isAssured && (node.kind.agreement.groups.length > 0 || overrides.bonds?.length);
    for (const slot of mustAgree ? yield* named.slotsInOrder(node, overrides) : node.siblings.keys()) {
      const sibling = assertDefined(node.siblings.get(slot));
      if (sibling.state === "named") sibling.askedBy ??= { node, field: slot, optional: false };
      const shared = node.isAssured || sibling.isAssured ? undefined : sharedValues(node, slot, overrides);
      const relation = mustAgree && !sibling.isAssured && node.kind.relationAt(slot);
      const bonds = relation ? yield* agreer.bondsOn(node, relation) : undefined;
      const [before, { tenants }] = [sibling.row, node];
      const planned = yield* this.child(
        sibling,
        shared || tenants || bonds ? { ...NO_OVERRIDES, shared, tenants, bonds } : NO_OVERRIDES,
      );
      node.siblings.set(slot, planned);
      // It was looked for by a sibling of another tenant.
      if (node.state === "open" && node.name?.isPerTenant && before && planned.row !== before)
        node.cell.factsVersion = 0;
    }
  }

  /** A new parent's hook may have made the one row that it has room for. */
  *#madeByHook(node: Node, draft: Draft): Plan<RowCell | undefined> {
    const { rows, saver } = this.parts;
    if (node.name || node.isUnsaved || saver.mayBeMadeByTrigger(node)) return undefined;
    const held: Row = {};
    for (const [relation, { cell }] of node.parents) Object.assign(held, foreignKey(relation, cell));
    const hasNewParent = ({ relations }: Column) => relations.some((one) => node.parents.get(one)?.cell.isNew);
    for (const unique of draft.uniques) {
      if (!unique.every(({ name }) => name in held) || !unique.some(hasNewParent)) continue;
      const cell = yield* rows.withKey(assertDefined(node.kind.model), pick(held, unique));
      if (cell && !cell.isNew) return Object.assign(cell, { isNew: true });
    }
    return undefined;
  }

  /** Makes a row that exists agree with its identifier, its kind and the call. */
  *#bringUpToDate(node: Node, overrides: Overrides, isFirstMeeting: boolean): Plan<void> {
    const { truth, outbox, updater, locator } = this.parts;
    if (node.kind.tenancy.levels.length > 0 && (isFirstMeeting || node.isGiven || !node.tenants))
      yield* locator.readTenants(node);
    const lacking = isFirstMeeting && !this.#isKnown(node) ? yield* truth.lacks(node) : {};
    if (isFirstMeeting) this.#accept(node);
    const untrue = node.isGiven || !node.isAssured ? {} : yield* truth.untrueSlots(node);
    if (Object.keys(untrue).length > 0) {
      yield* outbox.flush();
      yield* updater.change(node, concrete(untrue) ?? {});
    }
    if (isFirstMeeting) yield* truth.attachRealParents(node);
    if (Object.keys(lacking).length > 0) yield* this.#update(node, { attributes: lacking, traits: [] });
    if (!isEmpty(overrides)) yield* this.#update(node, overrides);
  }

  /** Whether the story has met this row by this name and kind before. */
  #isKnown(node: Node): boolean {
    const { state } = this.parts;
    const { identity } = state.names.get(nameKey(state, node)) ?? {};
    return identity !== undefined && holds(node.cell, identity);
  }

  #accept(node: Node): void {
    const { state, outbox } = this.parts;
    node.state = "planned";
    node.outcome = "found";
    if (node.row) rememberRow(state, node);
    else outbox.later([node], () => rememberRow(state, node));
  }

  *#make(node: Node, overrides: Overrides): Plan<void> {
    const { saver, characters, dependents } = this.parts;
    if (node.kind.isReference && this.parts.mode !== "stub") return yield* this.#takeExisting(node, overrides);
    let draft: Draft;
    try {
      draft = yield* this.prepare(node, overrides);
      node.state = "planned";
      if (!node.outcome) yield* saver.save(node, draft);
    } catch (error) {
      if (node.name || node.kind.generations.length > 0 || !OutOfValues.allowsExisting(error, node)) throw error;
      return yield* this.#takeExisting(node, overrides, error);
    }
    characters.setCurrent(node);
    if (node.outcome === "found") return yield* this.#update(node, overrides);
    if (dependentRelations(node, draft).length > 0) yield* dependents.resolve(node, draft, false);
    if (saver.queueAfterHooks(node)) yield* characters.onTheSide(saver.runAfterHooks());
    if (node.name && node.isAssured) node.kind.refuseMisspeltSlot();
  }

  /** For an object that can't be made: the first row that has the attributes, or else its table's only row. */
  *#takeExisting(node: Node, overrides: Overrides, failure?: unknown): Plan<void> {
    const { outbox, existing, relatives, locator, agreer } = this.parts;
    yield* outbox.flush();
    if (!node.name) yield* locator.settleName(node, overrides, true);
    const attributes = { ...merge(node.kind, overrideLayers(overrides)), ...concrete(overrides.shared ?? {}) };
    const all = node.name ? [] : yield* existing.all(node.kind, node);
    for (const one of all) {
      if (yield* agreer.objection(one, { bonds: overrides.bonds?.filter(({ path }) => path.length > 0) })) continue;
      const { cell } = one;
      const fits = yield* relatives.fits(node.kind, attributes, assertDefined(one.row), node);
      const isSingleton = all.length === 1 && failure !== undefined && !overrides.link;
      if (!fits && !isSingleton) continue;
      node.parents.clear();
      Object.assign(node, { cell, state: "planned", outcome: "found", draft: undefined });
      yield* locator.readTenants(node);
      return fits ? undefined : yield* this.#update(node, overrides);
    }
    throw failure ?? (yield* existing.missing(node));
  }

  *#update(node: Node, overrides: Overrides): Plan<void> {
    const { outbox, drafter, updater, dependents, notices } = this.parts;
    yield* outbox.flush();
    const draft = drafter.startUpdate(node, overrides);
    yield* updater.apply(node, draft);
    yield* dependents.resolve(node, draft, true);
    for (const input in overrides.attributes) {
      if (input in node.kind.transient && overrides.attributes[input] !== undefined && !draft.fieldsRead.has(input))
        notices.add(
          `${node.label} exists, so its transient input ${input} had no effect. Pass it where the child is first spawned, or pass the attributes that it stands for.`,
        );
    }
  }

  /** A hook may have changed or deleted a child that the call met earlier. */
  *#reopenIfGone(node: Node): Plan<void> {
    const fresh = new RowCell(node.kind.model, node.row);
    yield* this.parts.rows.refresh([fresh]);
    if (fresh.row) Object.assign(node.cell, { row: fresh.row, factsVersion: this.parts.rows.factsVersion });
    else if (node.name) {
      Object.assign(node, { state: "named", cell: new RowCell(node.kind.model), outcome: undefined, draft: undefined });
      node.parents.clear();
    }
  }
}

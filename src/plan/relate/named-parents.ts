import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { isComputed } from "../../values/computed.js";
import { type Agreer, isBound, onlyChoice } from "../agree/agreer.js";
import type { Ancestry } from "../agree/ancestry.js";
import { gives, heaviestFirst, SAYS_NOTHING, weightOf } from "../agree/order.js";
import { canShare, settledColumns, sharedValues } from "../agree/shared-columns.js";
import { ownValues, type TenantChooser } from "../agree/tenants.js";
import type { Node } from "../node.js";
import { NO_OVERRIDES, type Overrides, type Relative } from "../overrides.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import type { Characters } from "./characters.js";
import type { Relatives } from "./relatives.js";

interface Parts {
  readonly agreer: Agreer;
  readonly ancestry: Ancestry;
  readonly characters: Characters;
  readonly chooser: TenantChooser;
  readonly relatives: Relatives;
}

interface Named {
  readonly relation: Relation;
  /** Absent for null, and until it is read. */
  readonly relative: Relative | undefined;
}

/** Gives a new object the parents that somebody has named: the call, a file, a builder or a fill. */
export class NamedParents {
  constructor(private readonly parts: Parts) {}

  /**
   * A child's slots, in the order in which to plan their siblings. A new sibling follows the attributes,
   * so those that settle something are given their parents here, before the child has a draft.
   */
  *slotsInOrder(node: Node, overrides: Overrides): Plan<Iterable<string>> {
    const { relatives, ancestry } = this.parts;
    const slots = [];
    for (const [slot, named] of node.siblings) {
      const relation = node.kind.relationAt(slot);
      const bound = relation && isBound(node, relation) && { ...NO_OVERRIDES, kind: named.kind, node: named };
      slots.push({ slot, relation, relative: bound ? yield* relatives.located(node, bound) : undefined });
    }
    const isNew = slots.some(({ relative }) => relative && !relative.node?.isAssured);
    const values = isNew ? ownValues(node, overrides) : {};
    const settling: Named[] = [];
    for (const relation of node.kind.owningRelations) {
      if (!isBound(node, relation) || node.parents.has(relation) || slots.some((one) => one.relation === relation))
        continue;
      const value = values[relation.name];
      if (!value) yield* ancestry.refer(node, relation, (field) => (isComputed(values[field]) ? null : values[field]));
      const relative = value && !isComputed(value) ? yield* this.#read(node, relation, value) : undefined;
      if (relative && weightOf(node, relation, relative) > SAYS_NOTHING) settling.push({ relation, relative });
    }
    for (const { relation, relative } of heaviestFirst(node, settling))
      if (relative) yield* this.#attach(node, relation, relative, sharedValues(node, relation.name, overrides));
    return heaviestFirst(node, slots).map(({ slot }) => slot);
  }

  /** All but those whose functions may read other parents. What builders and fills name gives way to the call. */
  *resolve(node: Node, draft: Draft, open: readonly Relation[]): Plan<void> {
    const [first, last]: [Relation[], Relation[]] = [[], []];
    for (const relation of open) {
      const isPutOff = isComputed(draft.sources[relation.name]) && !isWeighed(node, draft, relation);
      if (!gives(draft.sources, relation) || isPutOff) continue;
      (isBound(node, relation) && !isOwn(node, draft, relation) ? last : first).push(relation);
    }
    if (first.length > 0) yield* this.#resolveEach(node, draft, first);
    if (last.length > 0) yield* this.#resolveEach(node, draft, last);
  }

  *one(node: Node, draft: Draft, relation: Relation, value: unknown, read?: Relative): Plan<void> {
    if (value === undefined || node.parents.has(relation)) return;
    if (value === null && relation.required)
      throw new BadAttributesError(
        `The ${relation.name} of ${node.label} is required, so it can't be null. Name one, or leave it out.`,
      );
    if (value === null) return leaveBlank(draft, relation);
    const shared = canShare(relation) ? relation.parentFor(yield* settledColumns(node, draft, relation)) : undefined;
    const relative = read ?? (yield* this.parts.relatives.readOne(node, relation, value));
    const attaching = this.#attach(node, relation, relative, shared);
    yield* draft.isAsked(relation.name) ? attaching : this.parts.characters.onTheSide(attaching);
  }

  *#resolveEach(node: Node, draft: Draft, relations: readonly Relation[]): Plan<void> {
    const named: (Named & { readonly value: unknown })[] = [];
    for (const relation of relations) {
      const weighs = isWeighed(node, draft, relation);
      const mayGiveWay = weighs && !isOwn(node, draft, relation);
      const source = draft.sources[relation.name];
      const value = isComputed(source) ? yield* draft.early(relation.name) : source;
      const relative = value && weighs ? yield* this.#read(node, relation, value) : undefined;
      named.push({ relation, value, relative });
      const referred = source === undefined && weighs ? yield* draft.referred(relation) : undefined;
      if (!mayGiveWay || !(relative || referred)) continue;
      if (!(yield* this.#isOverruled(node, relation, relative?.node ?? referred))) continue;
      draft.forget(relation);
      named.pop();
    }
    for (const { relation, value, relative } of heaviestFirst(node, named))
      yield* this.one(node, draft, relation, value, relative);
  }

  *#isOverruled(node: Node, relation: Relation, parent: Node | undefined): Plan<boolean> {
    const { agreer } = this.parts;
    if (node.key && gives(node.key, relation)) return false;
    const referred = node.referred?.get(relation);
    node.referred?.delete(relation);
    const bonds = yield* agreer.bondsOn(node, relation);
    const objection = parent && (yield* agreer.objection(parent, { tenants: node.firmTenants, bonds }));
    if (objection || (onlyChoice(bonds) && !parent?.isAssured)) return true;
    if (referred) node.referred?.set(relation, referred);
    return false;
  }

  *#read(node: Node, relation: Relation, value: unknown): Plan<Relative> {
    const { relatives } = this.parts;
    return yield* relatives.located(node, yield* relatives.readOne(node, relation, value));
  }

  *#attach(node: Node, relation: Relation, relative: Relative, shared: Row | undefined): Plan<void> {
    const { agreer, relatives, chooser } = this.parts;
    const bonds = isBound(node, relation) ? yield* agreer.bondsOn(node, relation) : undefined;
    const parent = yield* relatives.reach(node, relation, relative, { shared, bonds });
    node.parents.set(relation, parent);
    if (node.kind.tenancy.levels.length > 0) yield* chooser.takeFrom(node, parent);
  }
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

import { isDeepStrictEqual } from "node:util";
import { merge } from "../../builder/layers.js";
import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import { assertDefined, isRecord, type Row } from "../../support/objects.js";
import { sameValue } from "../../values/compare.js";
import { isChanging, isComputed } from "../../values/computed.js";
import { isDraw } from "../../values/draws/draw.js";
import type { Agreer } from "../agree/agreer.js";
import type { Ancestry } from "../agree/ancestry.js";
import { concrete, foreignKey, holds, RowCell } from "../cell.js";
import type { Finder } from "../find/finder.js";
import { heldBySlots, keyChange, keyColumns } from "../find/key.js";
import { type Graph, isIdentifier } from "../name/graph.js";
import type { Node } from "../node.js";
import { NO_OVERRIDES, type ObjectSource, type Overrides, overrideLayers } from "../overrides.js";
import type { Relatives } from "../relate/relatives.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import { diceAt } from "../values/drawing.js";
import type { Outbox } from "./outbox.js";

interface Parts {
  readonly objects: ObjectSource;
  readonly ancestry: Ancestry;
  readonly agreer: Agreer;
  readonly graph: Graph;
  readonly outbox: Outbox;
  readonly finder: Finder;
  readonly relatives: Relatives;
}

/** Changes the columns of objects that exist. */
export class Updater {
  constructor(private readonly parts: Parts) {}

  /** Applies a draft of a call's attributes and traits. */
  *apply(node: Node, draft: Draft): Plan<void> {
    const { model, transient } = node.kind;
    const row = assertDefined(node.row);
    // A counter or a relative date would change the row on every run. A draw leaves any value that it could have given.
    const isKept = (field: string) => {
      const source = draft.sources[field];
      if (!isDraw(source)) return source === undefined || isChanging(source);
      return !model?.relations.has(field) && diceAt(node.kind, field, source).allows(row[field]);
    };
    for (const field of model?.columns.keys() ?? Object.keys(row)) if (isKept(field)) draft.settle(field, row[field]);

    if (Object.values(draft.sources).some(isComputed)) yield* this.parts.relatives.readParents(node, row);

    const values: Row = {};
    const filledBySlots = node.slotParents.map(([relation]) => relation);
    for (const field in draft.sources) {
      const relation = model?.relations.get(field);
      if (field in transient || isKept(field)) continue;
      if (relation && (relation.from.length === 0 || filledBySlots.includes(relation))) continue;
      const value = yield* draft.value(field);
      if (value !== undefined)
        Object.assign(values, relation ? yield* this.#foreignKey(node, relation, value) : { [field]: value });
    }
    yield* this.change(node, values);
  }

  /** Writes those values that differ, unless the child would then not be found again. */
  *change(node: Node, values: Row): Plan<void> {
    const { model, find } = node.kind;
    const row = assertDefined(node.row);
    const differing = Object.keys(values).filter((field) =>
      model
        ? !sameValue(model.column(field), row[field], values[field])
        : !isDeepStrictEqual(row[field], values[field]),
    );
    if (differing.length === 0) return;
    if (!model) {
      throw new BadAttributesError(
        `${node.label} exists with another ${differing.join(", ")}, and a kind without a model can't be updated. Change it through its own service, or use another name.`,
      );
    }
    if (node.name && !node.kind.isReference) {
      const key = concrete(find ? heldBySlots(node) : (node.key ?? (yield* this.parts.finder.key(node)))) ?? {};
      const columns = keyColumns(node.kind);
      const moved = differing.find((field) =>
        field in key ? !sameValue(model.column(field), key[field], values[field]) : columns.includes(field),
      );
      if (moved) throw keyChange(node, moved);
    }
    const data = Object.fromEntries(differing.map((field) => [field, values[field]]));
    const next = new RowCell(model, { ...row, ...values });
    const before = yield* this.parts.ancestry.ownersOf(node.cell);
    if (!(yield* this.parts.ancestry.isWithin(next, before))) {
      if (node.name) throw movedTenant(node, [...before.values()]);
      node.tenants = yield* this.parts.ancestry.ownersOf(next);
    }
    yield* this.parts.outbox.change(node, { type: "update", data });
  }

  /** A relation that a slot fills may be repeated in the attributes, but not contradicted. */
  *refuseOtherSiblings(node: Node, overrides: Overrides): Plan<void> {
    const values = merge(node.kind, overrideLayers(overrides));
    for (const [relation, sibling] of node.slotParents) {
      const value = values[relation.name];
      if (value === undefined || isComputed(value)) continue;
      const named = isIdentifier(value) ? this.parts.graph.named(sibling.kind, value) : undefined;
      if (named && named.name?.text === sibling.name?.text) continue;
      const other = named && (yield* this.parts.objects.locate(named, { ...NO_OVERRIDES, tenants: node.tenants }));
      const row = other ? other.row : value;
      const isSame =
        other?.cell === sibling.cell || (isRecord(row) && holds(sibling.cell, relation.target.identityOf(row)));
      if (!isSame) throw keyChange(node, relation.name);
    }
  }

  *#foreignKey(node: Node, relation: Relation, value: unknown): Plan<Row> {
    const { relatives, outbox } = this.parts;
    if (value === null)
      return Object.fromEntries(
        relation.from.filter(({ optional }) => optional || relation.required).map(({ name }) => [name, null]),
      );
    const relative = yield* relatives.readOne(node, relation, value);
    const held = relative.node ? [] : yield* relatives.saved(relation, assertDefined(node.row));
    if ((yield* relatives.match([relative], held, node)).size > 0) return {};
    // A new parent agrees with those that the row keeps.
    const others = node.kind.owningRelations.filter((one) => one !== relation && node.kind.agreement.involves(one));
    const isBound = node.kind.agreement.involves(relation);
    if (isBound) node.parents.delete(relation);
    if (isBound)
      yield* relatives.readParents(
        node,
        assertDefined(node.row),
        others.filter((one) => !node.parents.has(one)),
      );
    const parent = yield* relatives.reach(node, relation, relative, {
      bonds: yield* this.parts.agreer.bondsOn(node, relation),
    });
    yield* outbox.flush();
    node.parents.set(relation, parent);
    return foreignKey(relation, parent.cell);
  }
}

function movedTenant({ label }: Node, tenants: readonly Node[]): BadAttributesError {
  return new BadAttributesError(
    `${label} belongs to ${tenants.at(-1)?.label}, and a child is never moved to another tenant. Give its name, to get the other tenant's child of that name.`,
  );
}

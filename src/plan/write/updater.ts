import { isDeepStrictEqual } from "node:util";
import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { sameValue } from "../../values/compare.js";
import { isChanging, isComputed } from "../../values/computed.js";
import { isDraw } from "../../values/draws/draw.js";
import { bondsOn } from "../agree/demands.js";
import type { Call } from "../call.js";
import { concrete, foreignKey, RowCell } from "../cell.js";
import { heldBySlots, keyChange, keyColumns } from "../find/key.js";
import type { Step } from "../need.js";
import type { Node } from "../node.js";
import { reach, readRelative } from "../relate/relatives.js";
import { match, readParents, savedRelatives } from "../relate/saved-relatives.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import { diceAt } from "../values/drawing.js";

// Changes the columns of objects that exist.

/** Applies a draft of a call's attributes and traits. */
export function* applyDraft(call: Call, node: Node, draft: Draft): Step<void> {
  const { model, transient } = node.kind;
  const row = assertDefined(node.row);
  // A counter or a relative date would change the row on every run. A draw leaves any value that it could have given.
  const isKept = (field: string) => {
    const source = draft.sources[field];
    if (!isDraw(source)) return source === undefined || isChanging(source);
    return !model?.relations.has(field) && diceAt(node.kind, field, source).allows(row[field]);
  };
  for (const field of model?.columns.keys() ?? Object.keys(row)) if (isKept(field)) draft.settle(field, row[field]);

  if (Object.values(draft.sources).some(isComputed)) yield* readParents(call, node, row);

  const values: Row = {};
  const filledBySlots = node.slotParents.map(([relation]) => relation);
  for (const field in draft.sources) {
    const relation = model?.relations.get(field);
    if (field in transient || isKept(field)) continue;
    if (relation && (relation.from.length === 0 || filledBySlots.includes(relation))) continue;
    const value = yield* draft.value(field);
    if (value !== undefined)
      Object.assign(values, relation ? yield* keyToParent(call, node, relation, value) : { [field]: value });
  }
  yield* change(call, node, values);
}

/** Writes those values that differ, unless the child would then not be found again. */
export function* change(call: Call, node: Node, values: Row): Plan<void> {
  const { model, find } = node.kind;
  const row = assertDefined(node.row);
  const differing = Object.keys(values).filter((field) =>
    model ? !sameValue(model.column(field), row[field], values[field]) : !isDeepStrictEqual(row[field], values[field]),
  );
  if (differing.length === 0) return;
  if (!model) {
    throw new BadAttributesError(
      `${node.label} exists with another ${differing.join(", ")}, and a kind without a model can't be updated. Change it through its own service, or use another name.`,
    );
  }
  if (node.name && !node.kind.isReference) {
    const key = concrete(find ? heldBySlots(node) : (node.key ?? (yield* call.finder.key(node)))) ?? {};
    const columns = keyColumns(node.kind);
    const moved = differing.find((field) =>
      field in key ? !sameValue(model.column(field), key[field], values[field]) : columns.includes(field),
    );
    if (moved) throw keyChange(node, moved);
  }
  const data = Object.fromEntries(differing.map((field) => [field, values[field]]));
  const next = new RowCell(model, { ...row, ...values });
  const before = yield* call.ancestry.ownersOf(node.cell);
  if (!(yield* call.ancestry.isWithin(next, before))) {
    if (node.name) throw movedTenant(node, [...before.values()]);
    node.tenants = yield* call.ancestry.ownersOf(next);
  }
  yield* call.outbox.change(node, { type: "update", data });
}

function* keyToParent(call: Call, node: Node, relation: Relation, value: unknown): Step<Row> {
  const { outbox } = call;
  if (value === null)
    return Object.fromEntries(
      relation.from.filter(({ optional }) => optional || relation.required).map(({ name }) => [name, null]),
    );
  const relative = yield* readRelative(call, node, relation, value);
  const held = relative.node ? [] : yield* savedRelatives(call, relation, assertDefined(node.row));
  if ((yield* match(call, [relative], held, node)).size > 0) return {};
  // A new parent agrees with those that the row keeps.
  const others = node.kind.owningRelations.filter((one) => one !== relation && node.kind.agreement.involves(one));
  const isBound = node.kind.agreement.involves(relation);
  if (isBound) node.parents.delete(relation);
  if (isBound)
    yield* readParents(
      call,
      node,
      assertDefined(node.row),
      others.filter((one) => !node.parents.has(one)),
    );
  const parent = yield* reach(call, node, relation, relative, {
    bonds: yield* bondsOn(call.ancestry, node, relation),
  });
  yield* outbox.flush();
  node.parents.set(relation, parent);
  return foreignKey(relation, parent.cell);
}

function movedTenant({ label }: Node, tenants: readonly Node[]): BadAttributesError {
  return new BadAttributesError(
    `${label} belongs to ${tenants.at(-1)?.label}, and a child is never moved to another tenant. Give its name, to get the other tenant's child of that name.`,
  );
}

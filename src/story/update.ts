import { isDeepStrictEqual } from "node:util";
import { BadAttributesError } from "../errors.js";
import { Draft } from "../plan/draft.js";
import { isIdentifier } from "../plan/graph.js";
import { keyChange, slotParents } from "../plan/key.js";
import { merge, type Overrides, overrideLayers, slotValues } from "../plan/layers.js";
import type { Node } from "../plan/node.js";
import type { Relation } from "../schema/model.js";
import { assertDefined, isRecord, type Row } from "../support/objects.js";
import { identitySignature, sameValue } from "../values/compare.js";
import { isChanging, isComputed } from "../values/computed.js";
import type { Call } from "./call.js";
import { fits, reachRelative, readRelative } from "./relative.js";
import type { Walk } from "./walk.js";

/** Applies a call's attributes and traits to a child that exists. */
export async function update(walk: Walk, node: Node, asked: Overrides): Promise<void> {
  const { call } = walk;
  const { model, transient } = node.kind;
  await call.writer.flush();
  const row = assertDefined(node.row);
  const n = call.memory.counters.get(model?.name ?? node.kind.name) ?? 1;
  const draft = new Draft(node, {
    n,
    layers: overrideLayers(asked),
    asked,
    invent: [],
    rules: call.rules,
    memory: call.memory,
  });
  // A counter or a relative date would change the row on every run.
  const isKept = (field: string) => !(field in draft.sources) || isChanging(draft.sources[field]);
  for (const field of model?.columns.keys() ?? Object.keys(row)) if (isKept(field)) draft.settle(field, row[field]);

  const values: Row = {};
  const filledBySlots = slotParents(node).map(([relation]) => relation);
  for (const field in draft.sources) {
    const relation = model?.relations.get(field);
    if (
      field in transient ||
      isKept(field) ||
      (relation && (relation.from.length === 0 || filledBySlots.includes(relation)))
    )
      continue;
    const source = draft.sources[field];
    const value = isComputed(source) ? await draft.compute(field, source) : source;
    if (value !== undefined)
      Object.assign(values, relation ? await foreignKey(walk, node, relation, value) : { [field]: value });
  }
  await change(call, node, values);
  await walk.dependents.resolve(node, draft, true);
}

/** Writes those values that differ, unless the child would then not be found again. */
export async function change(call: Call, node: Node, values: Row): Promise<void> {
  const { model } = node.kind;
  const row = assertDefined(node.row);
  const differing = Object.keys(values).filter(
    (field) =>
      !(model
        ? sameValue(model.column(field), row[field], values[field])
        : isDeepStrictEqual(row[field], values[field])),
  );
  if (differing.length === 0) return;
  if (!model) {
    throw new BadAttributesError(
      `${node.label} exists with another ${differing.join(", ")}, and a kind without a model can't be updated. Change it through its own service, or use another name.`,
    );
  }
  const key = await keyInForce(call, node);
  const listed =
    (node.name &&
      node.kind.key?.flatMap((field) => model.relations.get(field)?.from.map(({ name }) => name) ?? field)) ||
    [];
  for (const field of differing) {
    const isMoved = field in key ? !sameValue(model.column(field), key[field], values[field]) : listed.includes(field);
    if (isMoved) throw keyChange(node, field);
  }
  await call.writer.update(node, Object.fromEntries(differing.map((field) => [field, values[field]])));
}

/** A relation that a slot fills may be repeated in the attributes, but not contradicted. */
export function refuseOtherSiblings({ graph, namer }: Call, node: Node, asked: Overrides): void {
  const values = merge(node.kind, overrideLayers(asked));
  for (const [relation, sibling] of slotParents(node)) {
    const value = values[relation.name];
    if (value === undefined || isComputed(value)) continue;
    const name = isIdentifier(value) ? namer.name(sibling.kind, value) : undefined;
    const row = name ? graph.child(name).row : value;
    const isSameRow =
      isRecord(row) &&
      sibling.row &&
      identitySignature(relation.target, row) === identitySignature(relation.target, sibling.row);
    if (!isSameRow && !(name && name.text === sibling.name?.text)) throw keyChange(node, relation.name);
  }
}

async function keyInForce(call: Call, node: Node): Promise<Row> {
  if (!node.name) return {};
  if (!node.kind.find) return call.finder.ensureKeys([node]).then(() => assertDefined(node.key));
  return Object.assign(
    slotValues(node.name),
    ...slotParents(node).map(([relation, { row }]) => row && relation.keyFor(row)),
  );
}

async function foreignKey(walk: Walk, node: Node, relation: Relation, value: unknown): Promise<Row> {
  const { call } = walk;
  if (value === null)
    return Object.fromEntries(
      relation.from.filter(({ optional }) => optional || relation.required).map(({ name }) => [name, null]),
    );
  const relative = await readRelative(call, node, relation, value);
  const held = relation.parentFor(assertDefined(node.row));
  if (!("node" in relative) && !Object.values(held).includes(null)) {
    const [parent] = await call.store.near(relation.target, [held]);
    if (parent && fits(relation, parent, relative.attributes)) return {};
  }
  const parent = await reachRelative(walk, node, relation, relative);
  await call.writer.flush();
  node.parents.set(relation, parent);
  return relation.keyFor(assertDefined(parent.row));
}

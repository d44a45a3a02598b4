import { BadAttributesError } from "../errors.js";
import { slotParents } from "../plan/key.js";
import type { Overrides } from "../plan/layers.js";
import type { Node } from "../plan/node.js";
import type { Relation } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { show } from "../support/words.js";
import { sameValue } from "../values/compare.js";
import { isComputed } from "../values/computed.js";
import type { Call } from "./call.js";

/** What a new sibling must hold to agree with the others, as with a tenant id. */
export async function sharedValues(call: Call, node: Node, slot: string, asked: Overrides): Promise<Row | undefined> {
  const relation = node.kind.relationAt(slot);
  if (!relation || !canShare(relation)) return undefined;
  const known: Row = { ...asked.shared };
  for (const { name } of relation.from) {
    const given = asked.attributes[name];
    if (given !== undefined && !isComputed(given) && relation.from.length > 1) known[name] = given;
  }
  const others = [...slotParents(node), ...(asked.link ? [[asked.link.relation, asked.link.parent] as const] : [])];
  return relation.parentFor({ ...known, ...(await heldBy(call, others, relation)) });
}

/** The columns of a relation's foreign key that the object's attributes and other parents have settled. */
export async function settledColumns(call: Call, node: Node, relation: Relation): Promise<Row> {
  if (!canShare(relation)) return {};
  const known = await heldBy(call, [...node.parents], relation);
  for (const { name } of relation.from) {
    if (!(name in known) && node.draft && name in node.draft.sources) known[name] = await node.draft.value(name);
  }
  return known;
}

export async function refuseDisagreement(call: Call, node: Node): Promise<void> {
  for (const [relation, parent] of node.parents) {
    if (!canShare(relation)) continue;
    const others = await heldBy(call, [...node.parents], relation);
    const isAsked = relation.from.some(({ name }) => node.draft?.asked[name] !== undefined);
    if (!parent.row && (isAsked || Object.keys(others).length > 0)) await call.writer.flush();
    const own = parent.row ? relation.keyFor(parent.row) : {};
    for (const column of relation.from) {
      const asked = node.draft?.asked[column.name];
      const other = others[column.name] ?? (isComputed(asked) ? undefined : asked);
      if (other === undefined || own[column.name] === undefined || sameValue(column, other, own[column.name])) continue;
      throw new BadAttributesError(
        `The relations of ${node.label} disagree on ${column.name}: its ${relation.name}, ${parent.label}, has ${show(own[column.name])}, and the rest has ${show(other)}. ` +
          `Name objects that have the same ${column.name}.`,
      );
    }
  }
}

export function canShare({ from }: Relation): boolean {
  return from.length > 1 || from.some(({ relations }) => relations.length > 1);
}

async function heldBy(call: Call, parents: readonly (readonly [Relation, Node])[], relation: Relation): Promise<Row> {
  const held: Row = {};
  for (const [other, parent] of parents) {
    const shared = other === relation ? [] : relation.from.filter((column) => other.from.includes(column));
    if (shared.length > 0 && parent.state === "queued") await call.writer.flush();
    const key = parent.row && other.keyFor(parent.row);
    for (const { name } of key ? shared : []) held[name] = key?.[name];
  }
  return held;
}

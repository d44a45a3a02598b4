import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { show } from "../../support/words.js";
import { isComputed } from "../../values/computed.js";
import { foreignKey, resolved, signatureOf } from "../cell.js";
import type { Node } from "../node.js";
import type { Overrides } from "../overrides.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import type { Outbox } from "../write/outbox.js";

// Two foreign keys of a row may share a column, such as a tenant's id. Its parents must then agree on it.

/** What a new sibling must hold to agree with the others. */
export function sharedValues(node: Node, slot: string, { shared, attributes, link }: Overrides): Row | undefined {
  const relation = node.kind.relationAt(slot);
  if (!relation || !canShare(relation)) return undefined;
  const known: Row = { ...shared };
  for (const { name } of relation.from) {
    const given = attributes[name];
    if (given !== undefined && !isComputed(given) && relation.from.length > 1) known[name] = given;
  }
  const others = [...node.slotParents, ...(link ? [[link.relation, link.parent] as const] : [])];
  return relation.parentFor({ ...known, ...heldBy(others, relation) });
}

/** The columns of a relation's foreign key that the object's attributes and other parents have settled. */
export function* settledColumns(node: Node, draft: Draft, relation: Relation): Plan<Row> {
  const known = heldBy(node.parents, relation);
  for (const { name } of relation.from)
    if (!(name in known) && name in draft.sources) known[name] = yield* draft.value(name);
  return known;
}

export function* refuseDisagreement(node: Node, draft: Draft, outbox: Outbox): Plan<void> {
  for (const [relation, parent] of node.parents) {
    for (const column of canShare(relation) && parent.isAssured ? relation.from : []) {
      const given = draft.overrides[column.name];
      const other = heldBy(node.parents, relation)[column.name] ?? (isComputed(given) ? undefined : given);
      const own = foreignKey(relation, parent.cell)[column.name];
      const differ = () =>
        other !== undefined && own !== undefined && signatureOf(column, other) !== signatureOf(column, own);
      // Only saved rows can show for sure that they differ.
      if (differ()) yield* outbox.flush();
      if (!differ()) continue;
      throw new BadAttributesError(
        `The relations of ${node.label} disagree on ${column.name}: its ${relation.name}, ${parent.label}, has ${show(resolved(own))}, and the rest has ${show(resolved(other))}. ` +
          `Name objects that have the same ${column.name}.`,
      );
    }
  }
}

export function canShare({ from }: Relation): boolean {
  return from.length > 1 || from.some(({ relations }) => relations.length > 1);
}

function heldBy(parents: Iterable<readonly [Relation, Node]>, relation: Relation): Row {
  const held: Row = {};
  for (const [other, parent] of parents) {
    if (other === relation || !parent.isAssured) continue;
    const key = foreignKey(other, parent.cell);
    for (const { name } of relation.from) if (name in key) held[name] = key[name];
  }
  return held;
}

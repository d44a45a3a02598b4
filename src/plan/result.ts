import { hiddenField } from "../support/hidden-field.js";
import { assertDefined, type Row } from "../support/objects.js";
import type { Node } from "./node.js";

const origins = hiddenField<Node>();

/** The object that users see: the row, its siblings, and the builder's helpers. */
export function toResult(node: Node, seen = new Map<Node, Row>()): Row {
  const known = seen.get(node);
  if (known) return known;
  const row = assertDefined(node.row);
  // A copy of a class's instance would lose its methods.
  const isInstance = !node.kind.model && Object.getPrototypeOf(row)?.constructor?.name !== "Object";
  // Adding to a copy that was made by spreading is several times slower.
  const object: Row = isInstance ? row : Object.assign({}, row);
  seen.set(node, object);
  for (const { name, relation } of node.kind.slots) {
    const sibling = node.siblings.get(name) ?? (relation && node.parents.get(relation));
    if (!sibling?.row) continue;
    const attached = toResult(sibling, seen);
    // What `include` fetched for a sibling stays on it.
    object[name] = node.kind.model && row[name] ? Object.assign(attached, row[name]) : attached;
    if (relation && relation.name !== name) object[relation.name] ??= attached;
  }
  for (const decorate of node.kind.decorate) {
    const helpers = Object.getOwnPropertyDescriptors(decorate(object) ?? {});
    // Not enumerable, so that the object still equals its row.
    for (const [key, helper] of Object.entries(helpers)) {
      Object.defineProperty(object, key, { ...helper, enumerable: Object.hasOwn(row, key), configurable: true });
    }
  }
  origins.set(object, node);
  return object;
}

/** The node behind an object that a call returned. */
export function originOf(object: object): Node | undefined {
  return origins.of(object);
}

/** A copy of the user's object with the fields that their client omits, which the row behind it has hidden. */
export function withOmitted(object: Row): Row {
  const copy = { ...object };
  const hidden = Object.entries(Object.getOwnPropertyDescriptors(originOf(object)?.row ?? object));
  for (const [field, property] of hidden)
    if (!property.enumerable && !(field in copy)) Object.defineProperty(copy, field, property);
  return copy;
}

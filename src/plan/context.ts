import { dictionary, type Row } from "../support/objects.js";
import { titled } from "../support/words.js";
import { textOf } from "./names.js";
import type { Node } from "./node.js";
import { toResult } from "./result.js";

/** An unnamed object still gets a name and slots, so that one attribute function serves both. */
export function nameOf({ name, kind, draft }: Node): string {
  return name?.text ?? `Example ${titled(kind.name)} ${draft?.n ?? 1}`;
}

export function slotsOf(node: Node, read?: (field: string) => unknown): Record<string, string> {
  const slots: Record<string, string> = {};
  node.kind.slots.forEach(({ name, column, relation }, index) => {
    const part = node.name?.parts[index];
    const sibling = node.siblings.get(name) ?? (relation && node.parents.get(relation));
    if (part !== undefined) slots[name] = textOf(part);
    else if (sibling) slots[name] = nameOf(sibling);
    else if (column && read) Object.defineProperty(slots, name, { enumerable: true, get: () => String(read(name)) });
    else slots[name] = `Example ${titled(name)} ${node.draft?.n ?? 1}`;
  });
  return slots;
}

/** Siblings by slot, and all other parents by relation. */
export function siblingsOf(node: Node): Row {
  const siblings: Row = {};
  const seen = new Map<Node, Row>();
  for (const [{ name }, parent] of node.parents) if (parent.row) siblings[name] = toResult(parent, seen);
  for (const { name, relation } of node.kind.slots)
    if (relation && relation.name in siblings) siblings[name] = siblings[relation.name];
  for (const [name, sibling] of node.siblings) if (sibling.row) siblings[name] = toResult(sibling, seen);
  return siblings;
}

/** An object whose properties are worked out when they are read. */
export function lazyRow(fields: () => readonly string[], read: (field: string) => unknown): Row {
  return new Proxy(dictionary(), {
    get: (_, field) => (typeof field === "string" ? read(field) : undefined),
    has: (_, field) => fields().includes(String(field)),
    ownKeys: () => [...new Set(fields())],
    getOwnPropertyDescriptor: (_, field) =>
      fields().includes(String(field))
        ? { enumerable: true, configurable: true, get: () => read(String(field)) }
        : undefined,
  });
}

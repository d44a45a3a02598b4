import type { Row } from "../../support/objects.js";
import { titled } from "../../support/words.js";
import { NotReady } from "../../values/guard.js";
import { readText } from "../../values/read.js";
import { textOf } from "../name/names.js";
import type { Name, Node } from "../node.js";
import { toResult } from "../result.js";

/** An unnamed object still gets a name and slots, so that one attribute function serves both. */
export function nameOf({ name, kind, draft }: Node): string {
  return name?.text ?? `Example ${titled(kind.name)} ${draft?.n ?? 1}`;
}

export function slotsOf(node: Node, read?: (field: string) => unknown): Record<string, string> {
  const slots: Record<string, string> = {};
  const lazily = (name: string, get: () => string) => Object.defineProperty(slots, name, { enumerable: true, get });
  for (const [index, { name, column, relation }] of node.kind.slots.entries()) {
    const part = node.name?.parts[index];
    const sibling = node.siblings.get(name) ?? (relation && node.parents.get(relation));
    const unnamed = () => (sibling ? nameOf(sibling) : `Example ${titled(name)} ${node.draft?.n ?? 1}`);
    const text = part === undefined ? unnamed() : textOf(part);
    if (part === undefined && !sibling && column && read) lazily(name, () => String(read(name)));
    else if (!node.kind.doubtfulSlots.has(name)) slots[name] = text;
    else
      lazily(name, () => {
        node.kind.doubtfulSlots.delete(name);
        return text;
      });
  }
  return slots;
}

/** The values of the slots that name columns. */
export function slotValues({ kind, parts }: Name): Row {
  const values: Row = {};
  kind.slots.forEach(({ column }, index) => {
    if (column) values[column.name] = readText(column, String(parts[index]));
  });
  return values;
}

/** Siblings by slot, and all other parents by relation. */
export function siblingsOf(
  node: Pick<Node, "kind" | "siblings" | "parents" | "needs"> & Partial<Pick<Node, "referred">>,
): Row {
  if (node.needs.some(({ isPending }) => isPending)) throw new NotReady();
  const siblings: Row = {};
  const seen = new Map<Node, Row>();
  for (const [{ name }, parent] of [...(node.referred ?? []), ...node.parents])
    if (parent?.row) siblings[name] = toResult(parent, seen);
  for (const { name, relation } of node.kind.slots)
    if (relation && relation.name in siblings) siblings[name] = siblings[relation.name];
  for (const [name, sibling] of node.siblings) if (sibling.row) siblings[name] = toResult(sibling, seen);
  return siblings;
}

import { lazyRow, type Row } from "../../support/objects.js";
import { titled } from "../../support/words.js";
import { type Context, SEQUENCES } from "../../values/computed.js";
import { type Guard, NotReady } from "../../values/guard.js";
import { readText } from "../../values/read.js";
import { textOf } from "../name/names.js";
import type { Name, Node } from "../node.js";
import { toResult } from "../result.js";

/** How one attribute function sees its object's draft. */
interface View {
  readonly n: number;
  readonly guard: Guard;
  /** Is told before the function reads a parent. */
  onParent(): void;
  read(field: string): unknown;
  fields(): string[];
  siblings(): Row;
  readonly sequences: Context[typeof SEQUENCES];
}

/** What an attribute function is given. Each part is worked out only if it is read. */
export function contextOf(node: Node, view: View): Context {
  const { n, guard, onParent } = view;
  const { model, transient } = node.kind;
  const read = (field: string) => {
    if (model?.relations.has(field) || model?.columns.get(field)?.relations.length) onParent();
    return guard(() => view.read(field));
  };
  const fromParents = <T>(get: () => T) => {
    onParent();
    return guard(get);
  };
  return {
    name: nameOf(node),
    n,
    get slots() {
      return slotsOf(node, read);
    },
    get siblings() {
      return fromParents(view.siblings);
    },
    get row() {
      return lazyRow(view.fields, read);
    },
    get transient() {
      return lazyRow(() => Object.keys(transient), read);
    },
    get askedBy() {
      return fromParents(() => node.askedBy && rowOfAsker(node.askedBy.node, guard));
    },
    [SEQUENCES]: view.sequences,
  };
}

/** A child is drafted after its siblings, and until then only its slots are known. */
function rowOfAsker(asker: Node, guard: Guard): Row | undefined {
  const { draft, kind, name } = asker;
  if (asker.isPending) throw new NotReady();
  if (asker.row) return toResult(asker);
  if (!draft) return name && slotValues(name);
  const fields = () => (kind.model ? [...kind.model.columns.keys()] : Object.keys(draft.sources));
  return lazyRow(fields, (field) => guard(() => draft.read(field)));
}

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

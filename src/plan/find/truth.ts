import type { Canned } from "../../builder/canned.js";
import { specialAttributes } from "../../builder/special-kind.js";
import { ObjectNotFoundError } from "../../errors.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { showValue } from "../../support/words.js";
import { foreignKey, holds, resolved } from "../cell.js";
import type { Graph } from "../name/graph.js";
import type { Node } from "../node.js";
import type { Relatives } from "../relate/relatives.js";
import type { Plan } from "../round.js";
import type { Outbox } from "../write/outbox.js";
import { computedFromSlots, heldBySlots, keyColumns } from "./key.js";

interface Parts {
  readonly canned: Canned;
  readonly graph: Graph;
  readonly outbox: Outbox;
  readonly relatives: Relatives;
}

/** Compares a child that exists with what its identifier and its kind say about it. */
export class TruthChecker {
  constructor(private readonly parts: Parts) {}

  /** The columns in which the row contradicts a slot that is outside its key, with the values that the slots give. */
  *untrueSlots(node: Node): Plan<Row> {
    const { kind, name, cell } = node;
    if (!kind.model || !name || !(kind.key || kind.find) || kind.slots.length === 0) return {};
    const inKey = keyColumns(kind);
    const said = { ...(yield* computedFromSlots(node, this.parts.canned, this.parts.outbox)), ...heldBySlots(node) };
    const isUntrue = (field: string) =>
      !inKey.includes(field) && cell.value(field) !== undefined && !holds(cell, { [field]: said[field] });
    return Object.fromEntries(Object.entries(said).filter(([field]) => isUntrue(field)));
  }

  /** What a plain row lacks to be of a special kind. */
  *lacks(node: Node): Plan<Row> {
    const { canned, outbox, relatives } = this.parts;
    const { kind, name } = node;
    if (!name || !kind.model || kind.name === kind.model.kind || kind.builderLayers.length === 0) return {};
    yield* outbox.flush();
    const row = assertDefined(node.row);
    const fixed = [
      ...Object.keys({ ...node.key, ...heldBySlots(node), ...node.overridden }),
      ...node.slotParents.map(([{ name }]) => name),
    ];
    const lacking: Row = {};
    for (const [field, value] of Object.entries(specialAttributes(kind, canned, name.canned, row)))
      if (!fixed.includes(field) && !(yield* relatives.fits(kind, { [field]: value }, row, node)))
        lacking[field] = value;
    return lacking;
  }

  /** After the app has moved a child that the story knows, its siblings are the parents that it has now. */
  *attachRealParents(node: Node): Plan<void> {
    for (const [slot, sibling] of node.siblings) {
      const relation = node.kind.relationAt(slot);
      if (!relation || !node.row || relation.from.some(({ name }) => node.row?.[name] === undefined)) continue;
      if (sibling.state === "open" || holds(node.cell, foreignKey(relation, sibling.cell))) continue;
      const [parent] = yield* this.parts.relatives.saved(relation, node.row);
      if (parent) node.siblings.set(slot, this.parts.graph.ofRow(sibling.kind, parent));
      else node.siblings.delete(slot);
    }
  }
}

export function notAsNamed({ label, row, kind }: Node, wanted: Row): ObjectNotFoundError {
  const differences = Object.entries(wanted).map(([field, value]) =>
    kind.model?.columns.has(field)
      ? `its ${field} is ${showValue(field, row?.[field])}, not ${showValue(field, resolved(value))}`
      : `it lacks ${field}: ${showValue(field, value)}`,
  );
  return new ObjectNotFoundError(
    `${label} doesn't exist: a row has its key, but ${differences.join(", and ")}. Use spawn to update that row.`,
  );
}

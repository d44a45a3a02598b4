import { specialAttributes } from "../../builder/special-kind.js";
import { ObjectNotFoundError } from "../../errors.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { showValue } from "../../support/words.js";
import { readTenants } from "../agree/tenants.js";
import type { Call } from "../call.js";
import { foreignKey, holds, RowCell, resolved } from "../cell.js";
import type { Step } from "../need.js";
import type { Node } from "../node.js";
import { nameKey, rememberRow } from "../relate/current.js";
import { fits, savedRelatives } from "../relate/saved-relatives.js";
import type { Plan } from "../round.js";
import { computedFromSlots, heldBySlots, keyColumns } from "./key.js";

// Compares a child that exists with what its identifier and its kind say about it.

/** Has the story remember that the name means this row. */
export function accept({ state, outbox }: Call, node: Node): void {
  node.outcome = "found";
  if (node.row) rememberRow(state, node);
  else outbox.later([node], () => rememberRow(state, node));
}

/** The same for a call that writes nothing, and so can't mend a row that isn't what its name says. */
export function* acceptAsItIs(call: Call, node: Node): Step<void> {
  yield* readTenants(call, node);
  const wanted = { ...(yield* lacks(call, node)), ...(yield* untrueSlots(call, node)) };
  if (Object.keys(wanted).length > 0) throw notAsNamed(node, wanted);
  accept(call, node);
  yield* attachRealParents(call, node);
}

/** A hook may have changed or deleted a child that the call met earlier. */
export function* isGone({ rows }: Call, node: Node): Plan<boolean> {
  const fresh = new RowCell(node.kind.model, node.row);
  yield* rows.refresh([fresh]);
  if (fresh.row) Object.assign(node.cell, { row: fresh.row, factsVersion: rows.factsVersion });
  return !fresh.row && node.name !== undefined;
}

/** Whether it has slots by which it isn't found. */
export function mayBeUntrue({ kind, name }: Node): boolean {
  return Boolean(kind.model && name && (kind.key || kind.find) && kind.slots.length > 0);
}

/** The columns in which the row contradicts a slot that is outside its key, with the values that the slots give. */
export function* untrueSlots(call: Call, node: Node): Plan<Row> {
  const { kind, cell } = node;
  if (!mayBeUntrue(node)) return {};
  const inKey = keyColumns(kind);
  const said = { ...(yield* computedFromSlots(node, call.catalog.canned, call.outbox)), ...heldBySlots(node) };
  const isUntrue = (field: string) =>
    !inKey.includes(field) && cell.value(field) !== undefined && !holds(cell, { [field]: said[field] });
  return Object.fromEntries(Object.entries(said).filter(([field]) => isUntrue(field)));
}

/** What a plain row lacks to be of a special kind, unless the story has met it as that kind before. */
export function* lacks(call: Call, node: Node): Step<Row> {
  const { catalog, outbox } = call;
  const { kind, name } = node;
  if (!name || !kind.model || kind.name === kind.model.kind || kind.builderLayers.length === 0) return {};
  const { identity } = call.state.names.get(nameKey(call.state, node)) ?? {};
  if (identity !== undefined && holds(node.cell, identity)) return {};
  yield* outbox.flush();
  const row = assertDefined(node.row);
  const fixed = [
    ...Object.keys({ ...node.key, ...heldBySlots(node), ...node.overridden }),
    ...node.slotParents.map(([{ name }]) => name),
  ];
  const lacking: Row = {};
  for (const [field, value] of Object.entries(specialAttributes(kind, catalog.canned, name.canned, row)))
    if (!fixed.includes(field) && !(yield* fits(call, kind, { [field]: value }, row, node))) lacking[field] = value;
  return lacking;
}

/** After the app has moved a child that the story knows, its siblings are the parents that it has now. */
export function* attachRealParents(call: Call, node: Node): Plan<void> {
  for (const [slot, sibling] of node.siblings) {
    const relation = node.kind.relationAt(slot);
    if (!relation || !node.row || relation.from.some(({ name }) => node.row?.[name] === undefined)) continue;
    if (sibling.state === "open" || holds(node.cell, foreignKey(relation, sibling.cell))) continue;
    const [parent] = yield* savedRelatives(call, relation, node.row);
    if (parent) node.siblings.set(slot, call.graph.ofRow(sibling.kind, parent));
    else node.siblings.delete(slot);
  }
}

function notAsNamed({ label, row, kind }: Node, wanted: Row): ObjectNotFoundError {
  const differences = Object.entries(wanted).map(([field, value]) =>
    kind.model?.columns.has(field)
      ? `its ${field} is ${showValue(field, row?.[field])}, not ${showValue(field, resolved(value))}`
      : `it lacks ${field}: ${showValue(field, value)}`,
  );
  return new ObjectNotFoundError(
    `${label} doesn't exist: a row has its key, but ${differences.join(", and ")}. Use spawn to update that row.`,
  );
}

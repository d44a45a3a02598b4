import type { Column, Model } from "../../schema/model.js";
import { dateOf } from "../../values/client-value.js";
import { isComputed } from "../../values/computed.js";
import { lifeOf } from "../../values/lifelike/times.js";
import { spanOf } from "../../values/meaning.js";
import type { ValueRules } from "../../values/rules.js";
import type { Ancestry } from "../agree/ancestry.js";
import { Ref, type RowCell } from "../cell.js";
import type { Node, Values } from "../node.js";
import type { Plan } from "../round.js";

// What a row's relatives say about when it can have been made.

/** When the youngest of its parents was made. */
export function parentsMade({ parents, referred }: Node): number | undefined {
  let latest = 0;
  for (const parent of referred ? [...parents.values(), ...referred.values()] : parents.values())
    if (parent) latest = Math.max(latest, madeAt(parent.cell) ?? 0);
  return latest || undefined;
}

export function hasLife(model: Model): boolean {
  const { creation, events } = lifeOf(model);
  return creation !== undefined || events.length > 0;
}

/** Has `parentsMade` know of parents that only a foreign key gives, and of those that have no creation time. */
export function* readAges(node: Node, draft: Values, ancestry: Ancestry): Plan<void> {
  yield* draft.readReferred();
  for (const parent of [...node.parents.values(), ...(node.referred?.values() ?? [])])
    if (parent && madeAt(parent.cell) === undefined) yield* readAge(parent.cell, ancestry);
}

/** A row without a creation time counts as old as its youngest parent. */
function* readAge(cell: RowCell, ancestry: Ancestry): Plan<number> {
  const { model, row, data } = cell;
  if (madeAt(cell) !== undefined || !(row || data) || !model || lifeOf(model).creation) return madeAt(cell) ?? 0;
  cell.parentsMade = 0;
  for (const relation of model.relations.values()) {
    const parent = relation.from.length > 0 && (yield* ancestry.parentOf(relation, (field) => cell.value(field)));
    if (parent) cell.parentsMade = Math.max(cell.parentsMade, yield* readAge(parent, ancestry));
  }
  return cell.parentsMade;
}

function madeAt(cell: RowCell): number | undefined {
  const column = cell.model && lifeOf(cell.model).creation;
  return column ? timeOf(cell.value(column.name)) : cell.parentsMade;
}

/** The creation time that was given to an object which waits for this one as its parent. */
export function neededBy(node: Node): number | undefined {
  for (const { kind, draft, overridden, isAssured } of node.askedBy ? node.chain.slice(0, -1).reverse() : []) {
    if (isAssured) break;
    const column = kind.model && lifeOf(kind.model).creation;
    const time = column && timeOf(draft ? draft.peek(column.name) : overridden?.[column.name]);
    if (time !== undefined) return time;
  }
  return undefined;
}

function timeOf(value: unknown): number | undefined {
  return !value || value instanceof Ref || isComputed(value) ? undefined : +dateOf(value) || undefined;
}

/** The start and the end that an invented time is one of, where nothing else puts them in order. */
export function spanToKeep(column: Column, rules: ValueRules): ReturnType<typeof spanOf> {
  const span = rules.hasInventor(column) ? undefined : spanOf(column);
  // Two events are in order already, and neither may lie in the future.
  const areEvents =
    span && rules.general && [span.start, span.end].every((one) => lifeOf(one.model).events.includes(one));
  return areEvents ? undefined : span;
}

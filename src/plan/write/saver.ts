import type { Hook } from "../../builder/define.js";
import { MotherError, NotPersistedError } from "../../errors.js";
import { pick } from "../../schema/model.js";
import { assertDefined, isRecord, type Row } from "../../support/objects.js";
import { show } from "../../support/words.js";
import { rowForClient } from "../../values/client-value.js";
import { isComputed } from "../../values/computed.js";
import type { Call } from "../call.js";
import { concrete, foreignKey, holds, RowCell, signatureOf } from "../cell.js";
import type { Node } from "../node.js";
import { rememberRow } from "../relate/current.js";
import { type Plan, readRows } from "../round.js";
import { callHook } from "../user-code.js";
import type { Draft } from "../values/draft.js";
import { chainOf, requiredCycle } from "./refusal.js";

// Takes a new object whose parents are chosen through its values, its hooks and its save.

export function save(call: Call, node: Node, draft: Draft): Plan<void> {
  if (call.waiting.length === 0 && !node.mustWait) return saveOrFind(call, node, draft);
  call.waiting.push({ node, draft });
  return saveWaiting(call);
}

function* saveWaiting(call: Call): Plan<void> {
  for (;;) {
    const index = call.waiting.findIndex(({ node }) => !node.mustWait);
    const ready = index < 0 ? undefined : call.waiting.splice(index, 1)[0];
    if (!ready) return;
    yield* saveOrFind(call, ready.node, ready.draft);
  }
}

/** Whether a trigger may have made this row along with one of its new parents, as a profile comes with an account. */
export function mayBeMadeByTrigger(call: Call, node: Node): boolean {
  const { model, save } = node.kind;
  const { outbox } = call;
  const { mode, precautions } = call.conditions;
  if (!model || save || mode !== "write") return false;
  const isFilled = outbox.rulesOf(model).isFilledByTrigger;
  return (
    (isFilled || precautions.heedsIndexes(model)) &&
    node.needs.some(({ cell }) => cell.isNew && (isFilled || outbox.rulesOf(cell.model).hasTriggers))
  );
}

export function refuseUnfinished(call: Call): void {
  const path: Node[] = [];
  let node = call.waiting[0]?.node;
  for (; node && !path.includes(node); node = node.needs.find(({ isAssured }) => !isAssured)) path.push(node);
  if (node) throw requiredCycle([...path.slice(path.indexOf(node)), node].map(({ label }) => label));
}

function* saveOrFind(call: Call, node: Node, draft: Draft): Plan<void> {
  const { rows, outbox, finder, drafter, uniques } = call;
  const { mode } = call.conditions;
  const { model, save, destroy } = node.kind;
  if (mayBeMadeByTrigger(call, node) && (yield* adopt(call, node, draft))) return;
  if (rows.hasExpired) yield* rows.refreshStale(node.needs);
  if (node.name && !finder.isKnownMissing(node) && (yield* existsByNow(call, node))) return;
  let data = yield* drafter.values(node, draft);
  if (mode === "write" && draft.hasHook) data = yield* runBeforeSave(call, node, draft, data);
  if (node.name && !finder.isKnownMissing(node) && (yield* existsByNow(call, node))) return;

  if (save && mode === "write") return yield* saveByBuilder(call, node, save, data);
  if (model) {
    outbox.add(node, data);
    uniques.added(model);
  } else noteMade(call, node, data);
  if (!destroy || mode !== "write") return;
  yield* outbox.flush();
  if (node.row && node.outcome === "made") yield* arrangeDestroy(call, node, node.row);
}

/** Gives the trigger's row the attributes that a new one would have had, but none that are only invented. */
function* adopt(call: Call, node: Node, draft: Draft): Plan<boolean> {
  const { rows, outbox, finder, state } = call;
  const model = assertDefined(node.kind.model);
  yield* outbox.flush();
  if (node.name) yield* finder.identify(node);
  const known: Row = { ...draft.sources, ...node.key };
  for (const [relation, parent] of node.parents) Object.assign(known, foreignKey(relation, parent.cell));
  let cell = node.row && node.cell;
  for (const unique of draft.uniques) {
    const key = Object.fromEntries(unique.map((column) => [column.name, known[column.name] ?? column.default]));
    const isWhole = Object.values(key).every((value) => value !== undefined && !isComputed(value));
    if (isWhole && unique.some(({ relations }) => relations.length > 0)) cell ??= yield* rows.withKey(model, key);
  }
  if (!cell || cell.isNew) return false;
  Object.assign(node, { cell: Object.assign(cell, { isNew: true }), outcome: "made" });
  if (node.key) draft.pin(node.key);
  for (const { name } of model.columns.values()) if (!(name in known)) draft.settle(name, cell.value(name));
  const data = yield* runBeforeSave(call, node, draft, concrete(yield* draft.data()) ?? {});
  const changes = Object.entries(data).filter(([field, value]) => !holds(cell, { [field]: value }));
  if (changes.length > 0) yield* outbox.change(node, { type: "update", data: Object.fromEntries(changes) });
  rememberRow(state, node);
  yield* arrangeDestroy(call, node, assertDefined(node.row));
  return true;
}

/** The user's code, or the planning of its parents, may have made the child since it was looked for. */
function* existsByNow(call: Call, node: Node): Plan<boolean> {
  yield* call.finder.identify(node);
  if (node.isAssured) node.outcome = "found";
  return node.isAssured;
}

function* runBeforeSave(call: Call, node: Node, draft: Draft, planned: Row): Plan<Row> {
  const { model, beforeSave } = node.kind;
  const hooks = [...beforeSave, ...draft.traits.flatMap((trait) => trait.beforeSave ?? [])];
  if (hooks.length === 0) return planned;
  let data = yield* forHook(call, node, planned);
  for (const hook of hooks) {
    const changes = yield* callHook(call.outbox, node, "beforeSave", (context) => hook(data, context));
    if (isRecord(changes)) data = { ...data, ...changes };
  }
  for (const [field, value] of Object.entries(node.key ?? {})) {
    if (model && signatureOf(model.column(field), data[field]) !== signatureOf(model.column(field), value))
      throw node.kind.fault(
        `beforeSave changed ${field}, by which ${node.label} is found. Compute it in attributes instead, or give the builder another key.`,
      );
  }
  return data;
}

/** With its parents saved, and its values as the client takes them. */
function* forHook(call: Call, { kind }: Node, data: Row): Plan<Row> {
  yield* call.outbox.flush();
  return rowForClient(kind.model, concrete(data) ?? data);
}

/** Saves an object through its builder's own `save`, and makes sure that it is there. */
function* saveByBuilder(call: Call, node: Node, save: Hook, planned: Row): Plan<void> {
  const { model, find, destroy } = node.kind;
  const data = yield* forHook(call, node, planned);
  const returned = yield* callHook(call.outbox, node, "save", async (context) => {
    try {
      return await save(data, context);
    } catch (cause) {
      if (cause instanceof MotherError) throw cause;
      const failure = call.conditions.unwrap(cause);
      const message = `The ${node.kind.name} builder's save failed for ${node.label}: ${failure.message}.`;
      throw new NotPersistedError(message + chainOf(node), { cause: failure });
    }
  });
  const saved = typeof returned === "object" && returned !== null ? (returned as Row) : undefined;
  const given = saved && (model?.identity.every(({ name }) => saved[name] !== undefined) ?? true) ? saved : undefined;
  const row = yield* findSaved(call, node, data, given);
  const made = row ?? given;
  if (made && model && !destroy) yield { writes: [{ type: "adopt", model, row: made }] };
  if (row) noteMade(call, node, row);
  if (made) yield* arrangeDestroy(call, node, made);
  if (row) return;
  const missed = find ? "find doesn't find it" : `no row has ${show(node.key)}`;
  throw new NotPersistedError(
    `${node.label} was given to the builder's save, but ${node.name ? missed : "save didn't return it"}.${chainOf(node)}\n` +
      "Make save await its write and return the object, and keep the values that the child is found by.",
  );
}

function* findSaved(call: Call, node: Node, data: Row, returned: Row | undefined): Plan<Row | undefined> {
  const { rows, outbox, finder } = call;
  const { model, find } = node.kind;
  if (node.name) {
    yield* finder.find(node);
    return node.row;
  }
  if (returned) {
    const cell = new RowCell(model, returned);
    yield* rows.refresh([cell]);
    return cell.row;
  }
  if (find) return ((yield* callHook(outbox, node, "find", find)) as Row | null) ?? undefined;
  const unique = model?.uniques.find((columns) => columns.every(({ name }) => data[name] !== undefined));
  return model && unique && (yield* readRows({ model, keys: [pick(data, unique)] }))[0]?.[0];
}

function noteMade(call: Call, node: Node, row: Row): void {
  node.outcome = "made";
  call.rows.saved(node.cell, row, true);
  rememberRow(call.state, node);
}

function* arrangeDestroy(call: Call, node: Node, object: Row): Plan<void> {
  const { destroy } = node.kind;
  if (destroy) yield* callHook(call.outbox, node, "destroy", (context) => destroy(object, context));
}

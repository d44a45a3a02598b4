import type { Hook } from "../../builder/define.js";
import { MotherError, NotPersistedError } from "../../errors.js";
import { pick } from "../../schema/model.js";
import { assertDefined, isRecord, type Row } from "../../support/objects.js";
import { show } from "../../support/words.js";
import { rowForClient } from "../../values/client-value.js";
import { isComputed } from "../../values/computed.js";
import { concrete, foreignKey, holds, RowCell, signatureOf } from "../cell.js";
import type { Finder } from "../find/finder.js";
import type { RowIndex } from "../find/row-index.js";
import type { Node } from "../node.js";
import { rememberRow } from "../relate/current.js";
import type { Conditions, Mode, Precautions } from "../request.js";
import { toResult } from "../result.js";
import { type Plan, readRows } from "../round.js";
import type { StoryState } from "../story-state.js";
import { callHook } from "../user-code.js";
import type { Draft } from "../values/draft.js";
import type { Drafter } from "../values/drafter.js";
import type { UniqueValues } from "../values/unique-values.js";
import type { Outbox } from "./outbox.js";
import { chainOf, requiredCycle } from "./refusal.js";

interface Parts {
  readonly unwrap: Conditions["unwrap"];
  readonly state: StoryState;
  readonly mode: Mode;
  readonly precautions: Precautions;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly finder: Finder;
  readonly drafter: Drafter;
  readonly uniques: UniqueValues;
}

/** None for an object that isn't being made. */
export function afterHooksOf({ kind, name, draft }: Node, state: StoryState): Hook[] {
  if (!draft) return [];
  const hooks = kind.afterCreate.slice();
  for (const { afterCreate } of draft.traits) if (afterCreate) hooks.push(afterCreate);
  if (!name) for (const owner of kind.lineage) hooks.push(...(state.afterImagine.get(owner) ?? []));
  return hooks;
}

/** Takes a new object whose parents are chosen through its values, its hooks and its save. */
export class Saver {
  /** Objects that need one which is still being planned, further up a cycle. */
  readonly #waiting: { readonly node: Node; readonly draft: Draft }[] = [];
  readonly #hooksDue: { readonly node: Node; readonly hooks: readonly Hook[] }[] = [];

  constructor(private readonly parts: Parts) {}

  *save(node: Node, draft: Draft): Plan<void> {
    this.#waiting.push({ node, draft });
    for (;;) {
      const index = this.#waiting.findIndex((one) => !one.node.needsAny(({ isAssured }) => !isAssured));
      const ready = index < 0 ? undefined : this.#waiting.splice(index, 1)[0];
      if (!ready) return;
      yield* this.#save(ready.node, ready.draft);
    }
  }

  /** Gives whether any hooks are due, its own or an earlier object's. */
  queueAfterHooks(node: Node): boolean {
    const { state, mode } = this.parts;
    const hooks = afterHooksOf(node, state);
    if (hooks.length > 0 && mode === "write") this.#hooksDue.push({ node, hooks });
    return this.#hooksDue.length > 0;
  }

  /** Runs `afterCreate` and `afterImagine` as soon as their object is saved, which a cycle may put off. */
  *runAfterHooks(): Plan<void> {
    const { outbox } = this.parts;
    yield* outbox.flush();
    for (const due of this.#hooksDue.splice(0)) {
      if (!due.node.row) this.#hooksDue.push(due);
      else if (due.node.outcome === "made") {
        const object = toResult(due.node);
        for (const hook of due.hooks)
          yield* callHook(outbox, due.node, "afterCreate", (context) => hook(object, context));
      }
    }
  }

  /** Whether a trigger may have made this row along with one of its new parents, as a profile comes with an account. */
  mayBeMadeByTrigger(node: Node): boolean {
    const { model, save } = node.kind;
    const { mode, outbox, precautions } = this.parts;
    if (!model || save || mode !== "write") return false;
    const isFilled = outbox.rulesOf(model).isFilledByTrigger;
    return (
      (isFilled || precautions.heedsIndexes(model)) &&
      node.needsAny(({ cell }) => cell.isNew && (isFilled || outbox.rulesOf(cell.model).hasTriggers))
    );
  }

  refuseUnfinished(): void {
    const path: Node[] = [];
    let node = this.#waiting[0]?.node;
    for (; node && !path.includes(node); node = node.needs.find(({ isAssured }) => !isAssured)) path.push(node);
    if (node) throw requiredCycle([...path.slice(path.indexOf(node)), node].map(({ label }) => label));
  }

  *#save(node: Node, draft: Draft): Plan<void> {
    const { mode, rows, outbox, drafter, uniques } = this.parts;
    const { model, save, destroy } = node.kind;
    if (this.mayBeMadeByTrigger(node) && (yield* this.#adopt(node, draft))) return;
    const isStale = ({ cell }: Node) => rows.isStale(cell);
    if (node.needsAny(isStale)) yield* rows.refresh(node.needs.filter(isStale).map(({ cell }) => cell));
    if (node.name && (yield* this.#existsByNow(node))) return;
    let data = yield* drafter.values(node, draft);
    if (mode === "write" && draft.hasHook) data = yield* this.#beforeSave(node, draft, data);
    if (node.name && (yield* this.#existsByNow(node))) return;

    if (save && mode === "write") return yield* this.#saveByBuilder(node, save, data);
    if (model) {
      outbox.add(node, data);
      uniques.added(model);
    } else this.#made(node, data);
    if (!destroy || mode !== "write") return;
    yield* outbox.flush();
    if (node.row && node.outcome === "made") yield* this.#arrangeDestroy(node, node.row);
  }

  /** Gives the trigger's row the attributes that a new one would have had, but none that are only invented. */
  *#adopt(node: Node, draft: Draft): Plan<boolean> {
    const { rows, outbox, finder, state } = this.parts;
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
    const data = yield* this.#beforeSave(node, draft, concrete(yield* draft.data()) ?? {});
    const changes = Object.entries(data).filter(([field, value]) => !holds(cell, { [field]: value }));
    if (changes.length > 0) yield* outbox.change(node, { type: "update", data: Object.fromEntries(changes) });
    rememberRow(state, node);
    yield* this.#arrangeDestroy(node, assertDefined(node.row));
    return true;
  }

  /** The user's code, or the planning of its parents, may have made the child since it was looked for. */
  *#existsByNow(node: Node): Plan<boolean> {
    yield* this.parts.finder.identify(node);
    if (node.isAssured) node.outcome = "found";
    return node.isAssured;
  }

  *#beforeSave(node: Node, draft: Draft, planned: Row): Plan<Row> {
    const { model, beforeSave } = node.kind;
    const hooks = [...beforeSave, ...draft.traits.flatMap((trait) => trait.beforeSave ?? [])];
    if (hooks.length === 0) return planned;
    let data = yield* this.#forHook(node, planned);
    for (const hook of hooks) {
      const changes = yield* callHook(this.parts.outbox, node, "beforeSave", (context) => hook(data, context));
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
  *#forHook({ kind }: Node, data: Row): Plan<Row> {
    yield* this.parts.outbox.flush();
    return rowForClient(kind.model, concrete(data) ?? data);
  }

  /** Saves an object through its builder's own `save`, and makes sure that it is there. */
  *#saveByBuilder(node: Node, save: Hook, planned: Row): Plan<void> {
    const { model, find, destroy } = node.kind;
    const data = yield* this.#forHook(node, planned);
    const returned = yield* callHook(this.parts.outbox, node, "save", async (context) => {
      try {
        return await save(data, context);
      } catch (cause) {
        if (cause instanceof MotherError) throw cause;
        const failure = this.parts.unwrap(cause);
        const message = `The ${node.kind.name} builder's save failed for ${node.label}: ${failure.message}.`;
        throw new NotPersistedError(message + chainOf(node), { cause: failure });
      }
    });
    const saved = typeof returned === "object" && returned !== null ? (returned as Row) : undefined;
    const given = saved && (model?.identity.every(({ name }) => saved[name] !== undefined) ?? true) ? saved : undefined;
    const row = yield* this.#findSaved(node, data, given);
    const made = row ?? given;
    if (made && model && !destroy) yield { writes: [{ type: "adopt", model, row: made }] };
    if (row) this.#made(node, row);
    if (made) yield* this.#arrangeDestroy(node, made);
    if (row) return;
    const missed = find ? "find doesn't find it" : `no row has ${show(node.key)}`;
    throw new NotPersistedError(
      `${node.label} was given to the builder's save, but ${node.name ? missed : "save didn't return it"}.${chainOf(node)}\n` +
        "Make save await its write and return the object, and keep the values that the child is found by.",
    );
  }

  *#findSaved(node: Node, data: Row, returned: Row | undefined): Plan<Row | undefined> {
    const { rows, outbox, finder } = this.parts;
    const { model, find } = node.kind;
    if (node.name) {
      yield* finder.find([node]);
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

  #made(node: Node, row: Row): void {
    node.outcome = "made";
    this.parts.rows.saved(node.cell, row, true);
    rememberRow(this.parts.state, node);
  }

  *#arrangeDestroy(node: Node, object: Row): Plan<void> {
    const { destroy } = node.kind;
    if (destroy) yield* callHook(this.parts.outbox, node, "destroy", (context) => destroy(object, context));
  }
}

import type { Insert, LinkRows, Update } from "../../ports/store.js";
import type { Model } from "../../schema/model.js";
import { NO_RULES, type TableRules } from "../../schema/rules.js";
import type { Failure } from "../../support/failure.js";
import { assertDefined, getOrCreate, type Row } from "../../support/objects.js";
import type { Ancestry } from "../agree/ancestry.js";
import { concrete, Ref, resolved } from "../cell.js";
import { findExactly, type RowIndex } from "../find/row-index.js";
import type { Node } from "../node.js";
import { rememberRow } from "../relate/current.js";
import type { Conditions } from "../request.js";
import { type Plan, type PlannedWrite, type UserCallback, WriteFailure } from "../round.js";
import type { StoryState } from "../story-state.js";
import { Refused, refuseLostZero, refuseRewrittenKey, suspectsAtCommit } from "./refusal.js";
import { RisingTimes } from "./rising-times.js";

/** A step that has to wait until some objects have rows. */
interface LateStep {
  readonly after: readonly Node[];
  run(): Plan<void> | void;
}

/** Collects new rows for as long as nothing needs them saved, so that many share a statement. */
export class Outbox {
  readonly times: RisingTimes;
  readonly #pending: Node[] = [];
  readonly #pendingCounts = new Map<Model | undefined, number>();
  readonly #made = new Map<Model | undefined, Node[]>();
  readonly #written: (readonly Node[])[] = [];
  readonly #late: LateStep[] = [];
  /** The user's code has run since the pending children were looked for, and may have made some. */
  #isUnsure = false;

  constructor(
    private readonly rows: RowIndex,
    private readonly state: StoryState,
    private readonly conditions: Conditions,
    private readonly ancestry: Ancestry,
  ) {
    this.times = new RisingTimes(state.times);
  }

  add(node: Node, data: Row): void {
    node.cell.data = data;
    node.cell.isNew = true;
    node.outcome = "made";
    this.#pending.push(node);
    this.#pendingCounts.set(node.kind.model, this.pendingCount(node.kind.model) + 1);
    getOrCreate(this.#made, node.kind.model, (): Node[] => []).push(node);
    this.rows.add(node.cell);
  }

  /** The call's new rows, written or not. */
  made(model: Model): readonly Node[] {
    return this.#made.get(model) ?? [];
  }

  rulesOf(model: Model | undefined): TableRules {
    return model ? this.conditions.rulesOf(model) : NO_RULES;
  }

  pendingCount(model: Model | undefined): number {
    return this.#pendingCounts.get(model) ?? 0;
  }

  later(after: readonly Node[], run: LateStep["run"]): void {
    this.#late.push({ after, run });
  }

  /** For what needs this one row in the database. */
  *saved({ isPending }: Node): Plan<void> {
    if (isPending) yield* this.flush();
  }

  /** For what needs the database to show all that is planned: a read by anything but a key, or the user's code. */
  *flush(isLast = false): Plan<void> {
    if (this.#isUnsure && this.#pending.length > 0) yield* this.#dropExisting();
    const nodes = this.#pending.splice(0).filter(({ isPending }) => isPending);
    this.#pendingCounts.clear();
    const triggered = nodes.filter(({ kind }) => this.rulesOf(kind.model).hasTriggers);
    const isOnly = isLast && this.#late.length === 0 && triggered.length === 0;
    if (nodes.length > 0) yield* this.#write(nodes, this.#inserts(nodes), isOnly);
    // What an AFTER trigger did isn't in the row that the insert returned.
    if (triggered.length > 0) yield* this.rows.refresh(triggered.filter(({ key }) => key).map(({ cell }) => cell));
    for (const node of nodes) refuseRewrittenKey(node);
    for (const step of this.#late.splice(0)) {
      if (step.after.every(({ row }) => row)) yield* step.run() ?? [];
      else this.#late.push(step);
    }
  }

  *change(
    node: Node,
    change: Pick<Update, "type" | "data"> | Pick<LinkRows, "type" | "relation" | "others">,
  ): Plan<void> {
    const { cell, kind } = node;
    yield* this.#write(
      [node],
      [{ ...change, model: assertDefined(kind.model), id: cell.id, row: assertDefined(cell.row) }],
      false,
    );
    if (node.outcome !== "made") node.outcome = "updated";
  }

  /** Has the runner call the user's code. Hooks see all that is planned so far, and attribute functions need not. */
  *callUser(type: UserCallback["type"], run: UserCallback["run"]): Plan<unknown> {
    if (type !== "attribute") yield* this.flush();
    const { result, calledMother } = yield { callback: { type, run, makeWay: () => this.flush() } };
    if (calledMother || type === "save" || type === "afterCreate") this.rows.expire();
    else if (type === "attribute" || type === "beforeSave") this.#isUnsure = true;
    return result;
  }

  *#write(nodes: readonly Node[], writes: readonly PlannedWrite[], isLast: boolean): Plan<void> {
    const refused = (some: readonly Node[], data: Row, cause: Failure) =>
      new Refused(some, data, cause, this.rulesOf(some[0]?.kind.model));
    this.#written.push(nodes);
    const explainCommit = (cause: Failure) => {
      const suspects = suspectsAtCommit(this.#written.flat(), cause, (model) => this.rulesOf(model));
      return refused(suspects, suspects[0]?.row ?? {}, cause);
    };
    try {
      const { saved } = yield { writes, isLast, explainCommit };
      for (const node of nodes) {
        const row = assertDefined(saved?.get(node.cell.id));
        refuseLostZero(node, row);
        this.rows.saved(node.cell, row, this.conditions.mode === "write");
        rememberRow(this.state, node);
      }
    } catch (error) {
      if (!(error instanceof WriteFailure)) throw error;
      const ids = new Set(error.ids);
      throw refused(
        nodes.filter(({ cell }) => ids.has(cell.id)),
        error.data,
        error.cause,
      );
    }
    // A trigger may have changed any row.
    if (this.conditions.mode === "write" && writes.some(({ model }) => this.rulesOf(model).hasTriggers))
      this.rows.expire(this.#pending.map(({ cell }) => cell));
  }

  *#dropExisting(): Plan<void> {
    this.#isUnsure = false;
    const sought = this.#pending.flatMap((node) => {
      const [key, related] = [node.key && concrete(node.key), this.ancestry.filterFor(node)];
      return key && related !== false && node.kind.model ? { node, model: node.kind.model, key, related } : [];
    });
    const found = yield* findExactly(sought);
    for (const [index, { node }] of sought.entries()) {
      const [row] = yield* this.ancestry.narrow(node, found[index] ?? []);
      if (!row) continue;
      node.outcome = "found";
      node.cell.isNew = false;
      this.rows.saved(node.cell, row, true);
      rememberRow(this.state, node);
    }
  }

  /**
   * One statement for each model and level, each after those that it needs.
   * A model's rows keep their order, so a batch gets the ids that single calls would.
   */
  #inserts(nodes: readonly Node[]): Insert[] {
    const levels: Map<Model, Node[]>[] = [];
    const levelOf = new Map<unknown, number>();
    for (const node of nodes) {
      const model = assertDefined(node.kind.model);
      let level = levelOf.get(model) ?? 0;
      const follow = (needed: unknown) => {
        level = Math.max(level, (levelOf.get(needed) ?? -1) + 1);
      };
      for (const { cell } of node.siblings.values()) follow(cell);
      for (const { cell } of node.parents.values()) follow(cell);
      for (const field in node.cell.data) {
        const value = resolved(node.cell.data[field]);
        if (value instanceof Ref) follow(value.cell);
      }
      for (const relation of node.kind.owningRelations) {
        // A foreign key that was given as a value may point at any pending row.
        const isGiven =
          !node.parents.has(relation) && relation.from.every(({ name }) => node.cell.value(name) !== null);
        if (isGiven && relation.target !== model) follow(relation.target);
      }
      levelOf.set(node.cell, level).set(model, level);
      const groups = levels[level] ?? new Map();
      levels[level] = groups;
      getOrCreate(groups, model, (): Node[] => []).push(node);
    }
    const inserts: Insert[] = [];
    for (const groups of levels)
      for (const [model, group] of groups ?? []) {
        const rows = group.map((node) => ({ id: node.cell.id, data: dataOf(node), key: node.key }));
        if (this.conditions.mode === "write") this.times.stamp(model, rows, this.rulesOf(model));
        if (!this.conditions.precautions.writesRowByRow(model)) inserts.push({ type: "insert", model, rows });
        else for (const row of rows) inserts.push({ type: "insert", model, rows: [row] });
      }
    return inserts;
  }
}

/** A foreign key is taken from the saved parent, because a trigger or an extension may change what we planned. */
function dataOf({ cell, parents }: Node): Row {
  const data: Row = {};
  for (const field in cell.data) data[field] = resolved(cell.data[field]);
  for (const [{ from, to }, parent] of parents) {
    if (!parent.isPending) continue;
    from.forEach(({ name }, index) => {
      const field = to[index] as string;
      if (!(data[name] instanceof Ref) && data[name] === parent.cell.value(field))
        data[name] = new Ref(parent.cell, field);
    });
  }
  return data;
}

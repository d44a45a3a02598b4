import { type Column, isFreshEachTime, type Model, pick, type Relation } from "../../schema/model.js";
import { type Check, literalsIn } from "../../schema/rules.js";
import type { Row } from "../../support/objects.js";
import { candidatesFor } from "../../values/candidates.js";
import { isSearchable, rowSignature, sameValue } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";
import { invent } from "../../values/invent.js";
import { Ref, resolved } from "../cell.js";
import type { Node } from "../node.js";
import type { Conditions } from "../request.js";
import type { Plan } from "../round.js";
import { OutOfValues } from "../write/refusal.js";
import type { Draft } from "./draft.js";
import type { UniqueValues } from "./unique-values.js";

/** The most rows that the database judges for one check, for each number of changed columns. */
const MAX_CANDIDATES = 1500;

/** A row's values while they are being made to pass its checks. */
interface Trial {
  readonly node: Node;
  readonly draft: Draft;
  readonly model: Model;
  readonly checks: readonly Check[];
  /** The columns whose values are ours to choose, those that we would rather change first. */
  readonly free: readonly Column[];
  values: Row;
}

/** Plans with the rules that only the database has: its CHECKs, partitions and partial indexes. */
export class CheckSolver {
  readonly #verdicts = new Map<string, string>();

  constructor(
    private readonly conditions: Conditions,
    private readonly uniques: UniqueValues,
  ) {}

  hasRules({ kind: { model } }: Node): boolean {
    const rules = model && this.conditions.rulesOf(model);
    return rules !== undefined && rules.checks.length + rules.exclusions.length > 0;
  }

  /** Adds the database's own unique indexes that cover this row to those of its draft. */
  *addIndexes(node: Node, draft: Draft): Plan<void> {
    const { model } = node.kind;
    if (!model || !(this.conditions.precautions.heedsIndexes(model) || draft.hasHook)) return;
    for (const { columns, hasExpression, nullsCollide, where } of this.conditions.rulesOf(model).exclusions) {
      const values = guessedValues(node, draft, [...columns, ...(where?.columns ?? [])]);
      const isKnown = where?.isJudgeable && where.columns.every(({ name }) => !isComputed(draft.sources[name]));
      if (isKnown && (yield* this.#judge(model, [where], [values]))[0] === "0") continue;
      const unique = columns.filter(({ name }) => !hasExpression || values[name] !== null);
      // Where no other column is ours to vary, one of the empty ones has to be filled.
      const free = nullsCollide ? columns.filter((column) => isFree(node, draft, column)) : [];
      const [blank] = free.every(({ name }) => values[name] === null) ? free : [];
      if (blank && (yield* this.uniques.tableSize(model)) > 0) {
        draft.want(blank.name);
        unique.push(blank);
      }
      if (unique.length > 0) draft.uniques = [...draft.uniques, unique];
    }
  }

  /** Changes values that we chose until the checks pass. Gives the optional relations that then need a parent. */
  *satisfy(node: Node, draft: Draft): Plan<Relation[]> {
    const { model } = node.kind;
    if (!model || !(this.conditions.precautions.heedsChecks(model) || draft.hasHook || node.isUnsaved)) return [];
    const checks = this.conditions
      .rulesOf(model)
      .checks.filter(({ isJudgeable, columns }) => isJudgeable && columns.length > 0);
    const columns = [...new Set(checks.flatMap((check) => check.columns))];
    if (checks.length === 0) return [];
    const given: Row = {};
    for (const { name } of columns) if (name in draft.sources) given[name] = yield* draft.value(name);
    const free = columns
      .filter((column) => isFree(node, draft, column))
      .sort((one, other) => reluctance(draft, one) - reluctance(draft, other));
    const start = guessedValues(node, draft, columns, given);
    const trial: Trial = { node, draft, model, checks, free, values: start };
    // Mending one check may break another, which the next turn mends.
    for (let turn = 0; turn < checks.length * 2; turn++) {
      const [verdict = ""] = yield* this.#judge(model, checks, [trial.values]);
      const failing = checks[verdict.indexOf("0")];
      if (!failing || !(yield* this.#mend(trial, failing.columns, verdict))) break;
    }
    yield* this.#keepUnique(trial);

    const wanted: Relation[] = [];
    for (const column of free) {
      const value = trial.values[column.name];
      const [relation] = column.relations;
      if (relation && value !== null) wanted.push(relation);
      else if (!relation && (draft.isInvented(column) || !sameValue(column, value, start[column.name])))
        draft.settle(column.name, value);
    }
    return wanted;
  }

  /** Takes the first change to these columns that passes the first failing check, and breaks no other if possible. */
  *#mend(trial: Trial, columns: readonly Column[], before: string): Plan<boolean> {
    const target = before.indexOf("0");
    let fallback: Row | undefined;
    for (const rows of yield* this.#alternatives(trial, columns)) {
      const verdicts = yield* this.#judge(trial.model, trial.checks, rows());
      const passing = rows()
        .map((row, index) => ({ row, verdict: verdicts[index] ?? "" }))
        .filter(({ verdict }) => verdict[target] === "1");
      const best = passing.find(({ verdict }) =>
        [...before].every((digit, index) => digit === "0" || verdict[index] === "1"),
      );
      fallback = best?.row ?? fallback ?? passing[0]?.row;
      if (best) break;
    }
    if (fallback) trial.values = fallback;
    return fallback !== undefined;
  }

  /** A unique value that a check restricts has to be chosen here, among those that pass. */
  *#keepUnique(trial: Trial): Plan<void> {
    const { node, draft, model, checks, free } = trial;
    for (const unique of draft.uniques) {
      const own = unique.filter((column) => free.includes(column) && column.relations.length === 0);
      const rest = unique.filter((column) => !own.includes(column));
      const variesElsewhere = rest.some(
        (column) => draft.isInvented(column) || isFreshEachTime(column) || isComputed(draft.sources[column.name]),
      );
      if (!own[0] || variesElsewhere || !unique.every(isSearchable)) continue;
      const company: Row = {};
      for (const { name } of rest) company[name] = yield* draft.value(name);
      const isTaken = (row: Row) => this.uniques.isTaken(model, { ...company, ...pick(row, own) });
      if (!(yield* isTaken(trial.values))) continue;
      const rows = (yield* this.#alternatives(trial, own, true)).flatMap((some) => some());
      const verdicts = yield* this.#judge(model, checks, rows);
      let found: Row | undefined;
      for (const [index, row] of rows.entries())
        if (!found && !verdicts[index]?.includes("0") && !(yield* isTaken(row))) found = row;
      if (!found)
        throw new OutOfValues(
          node,
          own[0],
          checks.filter((check) => check.columns.some((column) => own.includes(column))),
        );
      trial.values = found;
    }
  }

  /** Rows that differ from the trial's in one of these columns, in two, and in more. */
  *#alternatives(
    { draft, model, checks, free, values }: Trial,
    among: readonly Column[],
    isCrowded = false,
  ): Plan<(() => Row[])[]> {
    const size = isCrowded ? yield* this.uniques.tableSize(model) : 0;
    const counts = isCrowded
      ? [size + 1, size + 2, ...Array.from({ length: 100 }, (_, index) => index + 1)]
      : [draft.n];
    const columns = free.filter((column) => among.includes(column));
    const choices = columns.map((column) => {
      const own = checks.filter((check) => check.columns.includes(column));
      const others = own.flatMap((check) => check.columns).filter((other) => other !== column);
      const clues = { ...literalsIn(own.map(({ text }) => text).join(" ")), others, values, counts };
      const all =
        column.relations.length > 0 ? [standIn(column, 1000 + columns.indexOf(column))] : candidatesFor(column, clues);
      if (column.optional && !draft.isWanted(column.name)) all.push(null);
      return all
        .filter((value) => !sameValue(column, value, values[column.name]))
        .map((value) => ({ [column.name]: value }));
    });
    const combined = (changes: number, from: number, width: number): Row[] => {
      if (changes === 0) return [values];
      const rows: Row[] = [];
      for (let index = from; index < choices.length && rows.length < MAX_CANDIDATES; index++) {
        const rests = combined(changes - 1, index + 1, width);
        for (const choice of choices[index]?.slice(0, width) ?? [])
          for (const rest of rests) rows.push({ ...rest, ...choice });
      }
      return rows.slice(0, MAX_CANDIDATES);
    };
    return [MAX_CANDIDATES, 12, 4, 2, 1, 1]
      .slice(0, columns.length)
      .map((width, index) => () => combined(index + 1, 0, width));
  }

  *#judge(model: Model, checks: readonly Check[], rows: readonly Row[]): Plan<string[]> {
    const columns = checks.flatMap((check) => check.columns);
    const key = (row: Row) => `${model.name} ${checks.map(({ name }) => name)} ${rowSignature(columns, row)}`;
    const unknown = rows.filter((row) => !this.#verdicts.has(key(row)));
    if (unknown.length > 0) {
      const { verdicts = [] } = yield { trial: { model, checks, rows: unknown } };
      for (const [index, row] of unknown.entries()) this.#verdicts.set(key(row), String(verdicts[index]));
    }
    return rows.map((row) => this.#verdicts.get(key(row)) ?? "");
  }
}

function isFree(node: Node, draft: Draft, column: Column): boolean {
  const { name, relations } = column;
  const isGiven =
    name in draft.sources || (node.key && name in node.key) || draft.fieldsRead.has(name) || isFreshEachTime(column);
  return !isGiven && relations.every((relation) => !node.parents.has(relation) && !(relation.name in draft.sources));
}

/** Invented values mean nothing, a default is the app's own, and a parent is a whole new row. */
function reluctance(draft: Draft, column: Column): number {
  const [relation] = column.relations;
  if (relation) return relation.target === column.model ? 4 : 2;
  if (draft.isInvented(column)) return 0;
  return column.default === undefined && !column.generated && !/Id$|_id$/.test(column.name) ? 1 : 3;
}

/** What the row will hold, with stand-ins for what only saving it can tell. No function is run. */
function guessedValues(node: Node, draft: Draft, columns: readonly Column[], given: Row = {}): Row {
  const values: Row = {};
  for (const column of columns) {
    const { name, relations } = column;
    const relation = relations.find((one) => node.parents.has(one));
    const parent = relation && node.parents.get(relation);
    let value = node.key?.[name] ?? given[name] ?? (isComputed(draft.sources[name]) ? undefined : draft.sources[name]);
    if (relation && parent) value = parent.cell.value(relation.to[relation.from.indexOf(column)] as string);
    else if (value === undefined && draft.isInvented(column) && relations.length === 0) value = draft.invented(column);
    else if (value === undefined && relations.some((one) => one.required || draft.sources[one.name]))
      value = standIn(column, 999);
    else if (value === undefined && column.generated)
      value = column.type === "DateTime" ? new Date() : standIn(column, draft.n);
    else if (value === undefined)
      value = column.type === "Json" && column.default ? JSON.parse(String(column.default)) : column.default;
    const known = resolved(value);
    values[name] = known instanceof Ref ? standIn(column, 2000 + known.cell.id) : (known ?? (column.list ? [] : null));
  }
  return values;
}

/** Equal for one row's key in any column. */
function standIn(column: Column, n: number): unknown {
  const [relation] = column.relations;
  return invent(relation?.target.column(relation.to[relation.from.indexOf(column)] as string) ?? column, { n });
}

import { fromStored, rowFromStored, type StoredRow } from "../database/stored-text.js";
import { StoryError } from "../errors.js";
import type { Difference, History } from "../rollback/history.js";
import type { OwnWrites } from "../run/own-writes.js";
import type { Table } from "../schema/description.js";
import { Model, type Relation } from "../schema/model.js";
import type { Schema } from "../schema/schema.js";
import { assertDefined, getOrCreate, groupBy, type Row } from "../support/objects.js";
import { messageOf } from "../support/words.js";
import { rowSignature, sameValue } from "../values/compare.js";

/** One row at two moments. It is absent from one if it was created or deleted. */
export interface RowChange {
  readonly model: Model;
  before: Row | undefined;
  after: Row | undefined;
}

/** An implicit many-to-many link that was added or removed, as one of its two rows sees it. */
export interface LinkChange {
  readonly relation: Relation;
  readonly own: Row;
  readonly other: Row;
  readonly isAdded: boolean;
}

export interface Net {
  readonly rows: readonly RowChange[];
  readonly links: readonly LinkChange[];
}

interface States {
  before: Row | undefined;
  after: Row | undefined;
}

/** The rows that differ now from what they were at `start` plus what `calls` did to them. */
export async function netChanges(
  schema: Schema,
  history: History,
  start: bigint,
  calls: readonly OwnWrites[],
): Promise<Net> {
  const cause = calls.find(({ failure }) => failure)?.failure;
  if (cause)
    throw new StoryError(`The changes can't be told from the mother's own writes: ${messageOf(cause)}`, { cause });
  const positions = [start];
  const ownPeriods = new Map<OwnWrites, number>();
  for (const call of calls) {
    const last = assertDefined(positions.at(-1));
    const [from = 0n, to = 0n] = call.stretch ?? [];
    if (to <= last) continue;
    if (from > last) positions.push(from);
    ownPeriods.set(call, positions.push(to) - 2);
  }

  const tables = new Map<Table, Map<string, States>>();
  const rowsOf = (table: Table) => getOrCreate(tables, table, () => new Map<string, States>());
  const differences = (await history.differences(positions))
    .sort((one, other) => one.period - other.period)
    .map((difference) => ({ ...difference, pairs: paired(difference) }));
  for (const { table, pairs } of differences) {
    for (const [key, { before, after }] of pairs)
      getOrCreate(rowsOf(table), key, () => ({ before, after })).after = after;
  }

  const byPeriod = groupBy(differences, ({ period }) => period);
  for (const call of calls) {
    for (const [model, row] of call.created) {
      const key = rowSignature(model.identity, row);
      getOrCreate(rowsOf(model), key, () => ({ before: row, after: undefined })).before = columnsOf(model, row);
    }
    for (const { table, pairs } of byPeriod.get(ownPeriods.get(call) ?? -1) ?? [])
      for (const [key, pair] of pairs) takeAsGiven(table, assertDefined(rowsOf(table).get(key)), pair);
  }

  const all = [...tables].flatMap(([table, rows]) => [...rows.values()].map((states) => ({ table, ...states })));
  return {
    rows: all.flatMap(({ table: model, before, after }) =>
      model instanceof Model && (before && after ? changedFields(model, before, after).length > 0 : before || after)
        ? { model, before, after }
        : [],
    ),
    links: all.flatMap(({ table, before, after }) =>
      table instanceof Model || !before === !after
        ? []
        : linksIn(schema, table, assertDefined(before ?? after), !before),
    ),
  };
}

export function changedFields(model: Model, before: Row, after: Row): string[] {
  const fields: string[] = [];
  for (const [name, column] of model.columns) {
    const [one, other] = [before[name], after[name]];
    if (one !== other && one !== undefined && other !== undefined && !sameValue(column, one, other)) fields.push(name);
  }
  return fields;
}

function paired({ table, gone, came }: Difference): Map<string, States> {
  const pairs = new Map<string, States>();
  const add = (side: keyof States, stored: StoredRow) => {
    const row = table instanceof Model ? rowFromStored(table, stored) : stored;
    const key = table instanceof Model ? rowSignature(table.identity, row) : JSON.stringify([row.A, row.B]);
    getOrCreate(pairs, key, () => ({ before: undefined, after: undefined }))[side] = row;
  };
  for (const stored of gone) add("before", stored);
  for (const stored of came) add("after", stored);
  return pairs;
}

/** Makes what a call did to a row part of the state that the row is compared with. */
function takeAsGiven(table: Table, states: States, { before, after }: States): void {
  if (!before || !after) states.before = after;
  else if (states.before && table instanceof Model) {
    states.before = { ...states.before };
    for (const field of changedFields(table, before, after)) states.before[field] = after[field];
  }
}

/** With the fields that the client omits, which are hidden in the mother's rows. */
function columnsOf(model: Model, row: Row): Row {
  const columns: Row = {};
  for (const name of model.columns.keys()) columns[name] = row[name];
  return columns;
}

const linkRelations = new WeakMap<Table, Relation[]>();

function linksIn(schema: Schema, table: Table, stored: Row, isAdded: boolean): LinkChange[] {
  const relations = getOrCreate(linkRelations, table, () => {
    const lists = [...schema.models.values()].flatMap((model) =>
      [...model.relations.values()].filter(({ list, back }) => list && back?.list),
    );
    if (lists.some(({ link }) => !link))
      throw new StoryError("The generated mother is too old to list many-to-many links. Run `npx mother generate`.");
    return lists.filter(({ link }) => link?.table === table.table && link.namespace === table.namespace);
  });
  const keyOf = ({ identity: [column] }: Model, side: string) =>
    column ? { [column.name]: fromStored(column, stored[side] as string) } : {};
  return relations.map((relation) => {
    const [own, other] = relation.link?.side === "A" ? (["A", "B"] as const) : (["B", "A"] as const);
    return { relation, own: keyOf(relation.model, own), other: keyOf(relation.target, other), isAdded };
  });
}

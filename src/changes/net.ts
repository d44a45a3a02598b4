import { StoryError } from "../errors.js";
import type { History } from "../journal/history.js";
import type { Difference } from "../ports/journal.js";
import type { OwnWrites } from "../run/own-writes.js";
import type { Table } from "../schema/description.js";
import { Model, type Relation } from "../schema/model.js";
import type { Schema } from "../schema/schema.js";
import { assertDefined, getOrCreate, groupBy, type Row } from "../support/objects.js";
import { messageOf } from "../support/words.js";
import { identitySignature, sameValue } from "../values/compare.js";
import { finePart, fromStored, rowFromStored, type StoredRow, withFieldsOf } from "../values/stored-text.js";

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
  const asInserted = insertedStates(differences);
  for (const call of calls) {
    for (const [model, returned] of call.created) {
      const before = asInserted(model, returned);
      if (before)
        getOrCreate(rowsOf(model), storedKey(model, before), () => ({ before, after: undefined })).before = before;
    }
    for (const { table, pairs } of byPeriod.get(ownPeriods.get(call) ?? -1) ?? [])
      for (const [key, pair] of pairs) takeAsGiven(table, assertDefined(rowsOf(table).get(key)), pair);
  }

  const all = [...tables].flatMap(([table, rows]) => [...rows.values()].map((states) => ({ table, ...states })));
  return {
    rows: withPartsJoined(
      all.flatMap(({ table: model, before, after }) =>
        model instanceof Model && (before && after ? changedFields(model, before, after).length > 0 : before || after)
          ? { model, before, after }
          : [],
      ),
    ),
    links: all.flatMap(({ table, before, after }) =>
      table instanceof Model || !before === !after
        ? []
        : linksIn(schema, table, assertDefined(before ?? after), !before),
    ),
  };
}

/** A variant's row may lie in two tables. If only one has changed, its states lack the other's fields. */
function withPartsJoined(changes: readonly RowChange[]): RowChange[] {
  const joined = new Map<unknown, RowChange>();
  const both = (one: Row | undefined, other: Row | undefined) =>
    one && other ? withFieldsOf(one, other, Object.keys(other)) : (one ?? other);
  for (const change of changes) {
    const { before, after } = change;
    const model = change.model.whole ?? change.model;
    const key = model.parts.length > 0 ? storedKey(model, assertDefined(after ?? before)) : change;
    const known = joined.get(key);
    joined.set(key, { model, before: both(known?.before, before), after: both(known?.after, after) });
  }
  return [...joined.values()];
}

export function changedFields(model: Model, before: Row, after: Row): string[] {
  const fields: string[] = [];
  for (const [name, column] of model.columns) {
    const [one, other] = [before[name], after[name]];
    if (one === undefined || other === undefined) continue;
    if ((one !== other && !sameValue(column, one, other)) || finePart(before, name) !== finePart(after, name))
      fields.push(name);
  }
  return fields;
}

/** Tells a row from the others of its table, also from one whose key Prisma would give alike. */
export function storedKey(model: Model, row: Row): string {
  return model.identity.reduce((key, { name }) => key + finePart(row, name), identitySignature(model, row));
}

/**
 * Finds what the database stored for a row that a call inserted, which may differ from what Prisma returned.
 * If the key was inserted more than once, it is the first of the states that are most like the returned one.
 */
function insertedStates(differences: readonly Difference[]): (model: Model, returned: Row) => Row | undefined {
  const byKey = new Map<Model, Map<string, Row[]>>();
  const statesOf = (model: Model) =>
    groupBy(
      differences
        .flatMap(({ table, inserted }) => (table === model ? inserted : []))
        .map((stored) => rowFromStored(model, stored)),
      (row) => identitySignature(model, row),
    );
  return (model, returned) => {
    const states = getOrCreate(byKey, model, () => statesOf(model)).get(identitySignature(model, returned)) ?? [];
    const distance = (state: Row) =>
      [...model.columns.values()].filter((column) => !sameValue(column, state[column.name], returned[column.name]))
        .length;
    return states.toSorted((one, other) => distance(one) - distance(other))[0];
  };
}

function paired({ table, gone, came }: Difference): Map<string, States> {
  const pairs = new Map<string, States>();
  const add = (side: keyof States, stored: StoredRow) => {
    const row = table instanceof Model ? rowFromStored(table, stored) : stored;
    const key = table instanceof Model ? storedKey(table, row) : JSON.stringify([row.A, row.B]);
    getOrCreate(pairs, key, () => ({ before: undefined, after: undefined }))[side] = row;
  };
  for (const stored of gone) add("before", stored);
  for (const stored of came) add("after", stored);
  return pairs;
}

/** Makes what a call did to a row part of the state that the row is compared with. */
function takeAsGiven(table: Table, states: States, { before, after }: States): void {
  if (!before || !after) states.before = after;
  else if (states.before && table instanceof Model)
    states.before = withFieldsOf(states.before, after, changedFields(table, before, after));
}

const linkRelations = new WeakMap<Table, Relation[]>();

function linksIn(schema: Schema, table: Table, stored: Row, isAdded: boolean): LinkChange[] {
  const relations = getOrCreate(linkRelations, table, () => {
    const lists = [...schema.models.values()].flatMap((model) =>
      [...model.relations.values()].filter(({ isManyToMany, through }) => isManyToMany && !through),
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

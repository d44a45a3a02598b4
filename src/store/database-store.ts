import { type Client, type Delegate, delegateOf } from "../database/client.js";
import { reasonOf, setUpAdvice } from "../database/failures.js";
import { advanceSequence } from "../database/postgres.js";
import { NotPersistedError, StoryError } from "../errors.js";
import { type Model, pick } from "../schema/model.js";
import { assertDefined, chunks, type Row } from "../support/objects.js";
import { identitySignature } from "../values/compare.js";
import { findExactly, matchReturned } from "./match.js";
import type { Session } from "./session.js";
import type { Store } from "./store.js";
import { wheresFor } from "./where.js";

/** Prisma's cost per row grows with the size of a statement. */
const ROWS_PER_INSERT = 1000;

export class DatabaseStore implements Store {
  readonly writes = true;
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  async near(model: Model, keys: readonly Row[], query: Row = {}): Promise<Row[]> {
    const wheres = wheresFor(model, keys);
    const rows = await this.#gather(model, wheres, query);
    const hidden = Object.keys(assertDefined(keys[0])).filter((field) => rows[0] && !(field in rows[0]));
    // The client omits a key's column everywhere, and rows can't be matched without it.
    return hidden.length === 0
      ? rows
      : this.#gather(model, wheres, { ...query, omit: Object.fromEntries(hidden.map((field) => [field, false])) });
  }

  all(model: Model, query: Row): Promise<Row[]> {
    return this.#read(model, (delegate) => delegate.findMany(query));
  }

  count(model: Model, where: Row = {}): Promise<number> {
    return this.#read(model, (delegate) => delegate.count({ where }));
  }

  async insert(model: Model, rows: readonly Row[], keys: readonly (Row | undefined)[]): Promise<Row[]> {
    const client = await this.#session.writer();
    const serials = [...model.columns.values()].filter(({ generated }) => generated === "autoincrement");
    const explicitSerials = (row: Row) => serials.filter(({ name }) => row[name] !== undefined);
    const saved: Row[] = [];
    this.#session.onFailure((undoer) => removeRows(undoer, model, saved));
    // Rows with explicit ids go in statements of their own, so that the next id follows them.
    for (let start = 0, end = 1; start < rows.length; start = end++) {
      const explicit = explicitSerials(assertDefined(rows[start]));
      while (
        end < rows.length &&
        end - start < ROWS_PER_INSERT &&
        explicitSerials(assertDefined(rows[end])).length === explicit.length
      )
        end++;
      saved.push(
        ...(await this.#create(this.#session.delegate(model), model, rows.slice(start, end), keys.slice(start, end))),
      );
      if (model.schema.provider === "postgresql") for (const column of explicit) await advanceSequence(client, column);
    }
    return saved;
  }

  async update(model: Model, row: Row, data: Row, undo?: Row): Promise<Row> {
    await this.#session.writer();
    const updated = await this.#session.delegate(model).update({
      where: model.whereUnique(row),
      data: forPrisma(model, data),
    });
    const changed = [...model.columns.values()].filter(
      ({ name, generated }) => name in data || generated === "updatedAt",
    );
    this.#session.onFailure((undoer) =>
      delegateOf(undoer, model).update({
        where: model.whereUnique(updated),
        data: { ...forPrisma(model, pick(row, changed)), ...undo },
      }),
    );
    return updated;
  }

  async #create(
    delegate: Delegate,
    model: Model,
    rows: readonly Row[],
    keys: readonly (Row | undefined)[],
  ): Promise<Row[]> {
    const data = rows.map((row) => forPrisma(model, row));
    if (data.length > 1 && model.schema.provider !== "mysql" && delegate.createManyAndReturn) {
      return matchReturned(model, rows, await delegate.createManyAndReturn({ data }));
    }
    const telling = rows.map((row, index) => uniqueValues(model, row) ?? keys[index]);
    if (data.length > 1 && telling.every((key) => key !== undefined)) {
      await delegate.createMany({ data });
      const found = await findExactly(this, model, telling);
      if (found.every((matches) => matches.length === 1)) return found.flat();
      throw new Error("the rows that were written can't be found again by their values");
    }
    const saved: Row[] = [];
    for (const one of data) saved.push(await delegate.create({ data: one }));
    return saved;
  }

  async #gather(model: Model, wheres: readonly Row[], query: Row): Promise<Row[]> {
    if (wheres.length === 1) return this.all(model, { ...query, where: wheres[0] });
    const rows = new Map<unknown, Row>();
    for (const where of wheres) {
      // Two filters may match the same row.
      for (const row of await this.all(model, { ...query, where }))
        rows.set(query.select ? row : identitySignature(model, row), row);
    }
    return [...rows.values()];
  }

  async #read<T>(model: Model, read: (delegate: Delegate) => Promise<T>): Promise<T> {
    try {
      return await read(this.#session.delegate(model));
    } catch (cause) {
      if (cause instanceof StoryError) throw cause;
      const advice = setUpAdvice(cause) ?? "Check the values that it is looked for by, and any `include`.";
      throw new NotPersistedError(`${model.name} can't be read: ${reasonOf(cause)}.\n${advice}`, { cause });
    }
  }
}

export async function removeRows(client: Client, model: Model, rows: readonly Row[]): Promise<void> {
  for (const chunk of chunks(rows.toReversed(), 100)) {
    await delegateOf(client, model).deleteMany({ where: { OR: chunk.map((row) => model.identityOf(row)) } });
  }
}

/** Prisma wants to be told which null a Json column gets. */
export function forPrisma(model: Model, row: Row): Row {
  let data = row;
  for (const field in row) {
    const column = row[field] === null ? model.columns.get(field) : undefined;
    if (column?.type === "Json")
      data = { ...data, [field]: column.optional ? model.schema.prisma.DbNull : model.schema.prisma.JsonNull };
  }
  return data;
}

function uniqueValues(model: Model, row: Row): Row | undefined {
  const isExact = (value: unknown) => typeof value === "string" || typeof value === "bigint" || Number.isInteger(value);
  const unique = model.uniques.find((columns) => columns.every(({ name }) => isExact(row[name])));
  return unique && pick(row, unique);
}

import type { CallTransaction } from "../database/call-transaction.js";
import { type Delegate, delegateOf, forPrisma, removeRows } from "../database/client.js";
import { reasonOf, setUpAdvice } from "../database/failures.js";
import { advanceSequence } from "../database/postgres.js";
import { matchReturned } from "../database/returned-order.js";
import { wheresFor } from "../database/where.js";
import { NotPersistedError, StoryError } from "../errors.js";
import { type Facts, type Lookup, type NewRow, type Write, WriteFailure } from "../plan/round.js";
import { type Column, type Model, pick } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
import { identitySignature, matchKeys } from "../values/compare.js";
import { isDerivedSerial } from "../values/key-value.js";
import { type Store, withRefsFilled } from "./store.js";

/** Prisma's cost per row grows with the size of a statement. */
const ROWS_PER_INSERT = 1000;

/** Reads and writes through the user's client, with its extensions. */
export class PrismaStore implements Store {
  constructor(private readonly transaction: CallTransaction) {}

  async read(lookups: readonly Lookup[]): Promise<Facts> {
    const found: (Row[] | number)[] = [];
    for (const lookup of lookups) {
      const { model } = lookup;
      if (lookup.type === "count")
        found.push(await this.#read(model, (delegate) => delegate.count({ where: lookup.where })));
      else
        found.push(
          await (lookup.type === "keys"
            ? this.#findCandidates(model, lookup.keys, lookup.query)
            : this.#all(model, lookup.query)),
        );
    }
    return { found };
  }

  async write(writes: readonly Write[]): Promise<Facts> {
    const saved = new Map<number, Row>();
    for (const write of writes) {
      const { type, model } = write;
      if (type === "adopt") {
        this.transaction.onFailure((undoer) => removeRows(undoer, model, [write.row]));
        continue;
      }
      const rows =
        type === "update"
          ? [{ ...write, key: undefined }]
          : write.rows.map((row) => ({ ...row, data: withRefsFilled(row.data, saved) }));
      try {
        const written =
          type === "update"
            ? [await this.#update(model, write.row, write.data, write.undo)]
            : await this.#insert(model, rows);
        rows.forEach(({ id }, index) => void saved.set(id, assertDefined(written[index])));
      } catch (cause) {
        throw cause instanceof StoryError
          ? cause
          : new WriteFailure(
              rows.map(({ id }) => id),
              rows[0]?.data ?? {},
              cause,
            );
      }
    }
    return { saved };
  }

  /** At least the rows that match any of the keys by the database's collation, and maybe more. */
  async #findCandidates(model: Model, keys: readonly Row[], query: Row = {}): Promise<Row[]> {
    const wheres = wheresFor(model, keys).map((where) => ({ ...where, ...(query.where as Row | undefined) }));
    const rows = await this.#gather(model, wheres, query);
    const hidden = Object.keys(assertDefined(keys[0])).filter((field) => rows[0] && !(field in rows[0]));
    // The client omits a key's column everywhere, and rows can't be matched without it.
    return hidden.length === 0
      ? rows
      : this.#gather(model, wheres, { ...query, omit: Object.fromEntries(hidden.map((field) => [field, false])) });
  }

  #all(model: Model, query: Row): Promise<Row[]> {
    return this.#read(model, (delegate) => delegate.findMany(query));
  }

  async #insert(model: Model, rows: readonly NewRow[]): Promise<Row[]> {
    const client = await this.transaction.writer();
    const serials = [...model.columns.values()].filter(({ generated }) => generated === "autoincrement");
    const explicitSerials = ({ data }: NewRow) => serials.filter(({ name }) => data[name] !== undefined);
    const movesSequence = (column: Column, some: readonly NewRow[]) =>
      model.schema.provider === "postgresql" && some.some(({ data }) => !isDerivedSerial(column, data[column.name]));
    const saved: Row[] = [];
    this.transaction.onFailure((undoer) => removeRows(undoer, model, saved));
    // Rows with explicit ids go in statements of their own, so that the next id follows them.
    for (let start = 0, end = 1; start < rows.length; start = end++) {
      const explicit = explicitSerials(assertDefined(rows[start]));
      while (
        end < rows.length &&
        end - start < ROWS_PER_INSERT &&
        explicitSerials(assertDefined(rows[end])).length === explicit.length
      )
        end++;
      saved.push(...(await this.#create(this.transaction.delegate(model), model, rows.slice(start, end))));
      for (const column of explicit)
        if (movesSequence(column, rows.slice(start, end))) await advanceSequence(client, column);
    }
    return saved;
  }

  async #update(model: Model, row: Row, data: Row, undo?: Row): Promise<Row> {
    await this.transaction.writer();
    const updated = await this.transaction.delegate(model).update({
      where: model.whereUnique(row),
      data: forPrisma(model, data),
    });
    const changed = [...model.columns.values()].filter(
      ({ name, generated }) => name in data || generated === "updatedAt",
    );
    this.transaction.onFailure((undoer) =>
      delegateOf(undoer, model).update({
        where: model.whereUnique(updated),
        data: { ...forPrisma(model, pick(row, changed)), ...undo },
      }),
    );
    return updated;
  }

  async #create(delegate: Delegate, model: Model, news: readonly NewRow[]): Promise<Row[]> {
    const rows = news.map((row) => row.data);
    const data = rows.map((row) => forPrisma(model, row));
    if (data.length > 1 && model.schema.provider !== "mysql" && delegate.createManyAndReturn) {
      return matchReturned(model, rows, await delegate.createManyAndReturn({ data }));
    }
    const telling = news.map(
      ({ data: row, key }) =>
        uniqueValues(model, row) ?? (key && Object.fromEntries(Object.keys(key).map((field) => [field, row[field]]))),
    );
    // MySQL returns no rows, so only those that can be found again by their values share a statement.
    const saved: Row[] = [];
    for (let start = 0, end = 1; start < data.length; start = end++) {
      while (telling[start] && telling[end]) end++;
      const keys = telling.slice(start, end).filter((key) => key !== undefined);
      if (keys.length < 2) {
        saved.push(await delegate.create({ data: data[start] }));
        continue;
      }
      await delegate.createMany({ data: data.slice(start, end) });
      const found = keys.map(matchKeys(model, await this.#findCandidates(model, keys)));
      if (found.some((matches) => matches.length !== 1))
        throw new Error("the rows that were written can't be found again by their values");
      saved.push(...found.flat());
    }
    return saved;
  }

  async #gather(model: Model, wheres: readonly Row[], query: Row): Promise<Row[]> {
    if (wheres.length === 1) return this.#all(model, { ...query, where: wheres[0] });
    const rows = new Map<unknown, Row>();
    for (const where of wheres) {
      // Two filters may match the same row.
      for (const row of await this.#all(model, { ...query, where }))
        rows.set(query.select ? row : identitySignature(model, row), row);
    }
    return [...rows.values()];
  }

  async #read<T>(model: Model, read: (delegate: Delegate) => Promise<T>): Promise<T> {
    try {
      return await read(this.transaction.delegate(model));
    } catch (cause) {
      if (cause instanceof StoryError) throw cause;
      const advice = setUpAdvice(cause) ?? "Check the values that it is looked for by, and any `include`.";
      throw new NotPersistedError(`${model.name} can't be read: ${reasonOf(cause)}.\n${advice}`, { cause });
    }
  }
}

function uniqueValues(model: Model, row: Row): Row | undefined {
  const isExact = (value: unknown) => typeof value === "string" || typeof value === "bigint" || Number.isInteger(value);
  const unique = model.uniques.find((columns) => columns.every(({ name }) => isExact(row[name])));
  return unique && pick(row, unique);
}

import type { CallTransaction } from "../database/call-transaction.js";
import { type Delegate, delegateOf, forPrisma, removeRows } from "../database/client.js";
import { judge } from "../database/constraints/judge.js";
import type { TableRules } from "../database/constraints/table-rules.js";
import { omittedFields, withHidden, withoutExtensions } from "../database/extensions.js";
import { reasonOf, setUpAdvice } from "../database/failures.js";
import { advanceSequence } from "../database/postgres.js";
import { insertRaw, isOneStatement, needsRawInsert } from "../database/raw-insert.js";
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
  constructor(
    private readonly transaction: CallTransaction,
    private readonly rulesOf: (model: Model) => TableRules,
    /** How many times the user's client has been extended. */
    private readonly extensions: number,
  ) {}

  async read(lookups: readonly Lookup[]): Promise<Facts> {
    const found: (Row[] | number)[] = [];
    for (const lookup of lookups) {
      const { model, seesHidden } = lookup;
      try {
        const seen = await this.#look(this.transaction.delegate(model), lookup, this.extensions > 0);
        // Each client may see rows that the other doesn't: soft-deleted ones, or those of a row-level policy.
        const plain =
          seesHidden &&
          this.extensions > 0 &&
          delegateOf(withoutExtensions(this.transaction.reader, this.extensions), model);
        const hidden = plain ? await this.#look(plain, lookup, false) : undefined;
        found.push(
          typeof seen === "number"
            ? Math.max(seen, Number(hidden ?? 0))
            : Array.isArray(hidden)
              ? [...seen, ...hidden]
              : seen,
        );
      } catch (cause) {
        if (cause instanceof StoryError) throw cause;
        const advice = setUpAdvice(cause) ?? "Check the values that it is looked for by, and any `include`.";
        throw new NotPersistedError(`${model.name} can't be read: ${reasonOf(cause)}.\n${advice}`, { cause });
      }
    }
    return { found };
  }

  async write(writes: readonly Write[], isLast: boolean): Promise<Facts> {
    const [first] = writes;
    const isOneRow = writes.length === 1 && first?.type === "insert" && first.rows.length === 1;
    if (isLast && isOneRow && isOneStatement(first.model, this.rulesOf(first.model))) this.transaction.expectOneWrite();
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
        if (written.length < rows.length)
          throw new Error(
            "it returned no row for the insert. If the database generates the primary key, give that a value",
          );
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

  async #look(delegate: Delegate, lookup: Lookup, isExtended: boolean): Promise<Row[] | number> {
    const { model } = lookup;
    switch (lookup.type) {
      case "count":
        return delegate.count({ where: { ...lookup.where } });
      case "rows":
        return this.#rows(model, lookup.query, (query) => delegate.findMany(query));
      case "keys":
        return this.#findCandidates(delegate, model, lookup.keys, lookup.query, isExtended);
      case "verdicts":
        return (await judge(this.transaction.reader, this.rulesOf(model), lookup.checks, lookup.rows)).map(
          (verdict) => ({ verdict }),
        );
    }
  }

  /** At least the rows that match any of the keys by the database's collation, and maybe more. */
  async #findCandidates(
    delegate: Delegate,
    model: Model,
    keys: readonly Row[],
    query: Row = {},
    isExtended = this.extensions > 0,
  ): Promise<Row[]> {
    const found: Row[][] = [];
    for (const where of wheresFor(model, keys, isExtended))
      found.push(
        await this.#rows(model, { ...query, where: { ...where, ...(query.where as Row | undefined) } }, (whole) =>
          delegate.findMany(whole),
        ),
      );
    if (found.length === 1 || query.select) return found.flat();
    // Two filters may match the same row.
    return [...new Map(found.flat().map((row) => [identitySignature(model, row), row])).values()];
  }

  /** Runs an operation that returns rows, with the fields that the client omits: they may be keys. */
  async #rows(model: Model, query: Row, run: (query: Row) => Promise<Row | Row[]>): Promise<Row[]> {
    const omitted = query.select ? [] : omittedFields(this.transaction.reader, model);
    if (omitted.length === 0) return [(await run(query)) ?? []].flat();
    const omit = Object.fromEntries(omitted.map((field) => [field, false]));
    const rows = [(await run({ ...query, omit })) ?? []].flat();
    return rows.map((row) => withHidden(row, omitted));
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
    const query = { where: model.whereUnique(row), data: forPrisma(model, data) };
    const updated = assertDefined(
      (await this.#rows(model, query, (whole) => this.transaction.delegate(model).update(whole)))[0],
    );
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
    const rules = this.rulesOf(model);
    if (needsRawInsert(model, rules)) {
      const keys: Row[] = [];
      for (const row of rows) keys.push(await insertRaw(this.transaction.reader, model, rules, row));
      return keys.flatMap(matchKeys(model, await this.#findCandidates(delegate, model, keys)));
    }
    const { createManyAndReturn } = delegate;
    if (data.length > 1 && model.schema.provider !== "mysql" && createManyAndReturn)
      return matchReturned(
        model,
        rows,
        await this.#rows(model, { data }, (query) => createManyAndReturn.call(delegate, query)),
      );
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
        saved.push(...(await this.#rows(model, { data: data[start] }, (query) => delegate.create(query))));
        continue;
      }
      await delegate.createMany({ data: data.slice(start, end) });
      const found = keys.map(matchKeys(model, await this.#findCandidates(delegate, model, keys)));
      if (found.some((matches) => matches.length !== 1))
        throw new Error("the rows that were written can't be found again by their values");
      saved.push(...found.flat());
    }
    return saved;
  }
}

function uniqueValues(model: Model, row: Row): Row | undefined {
  const isExact = (value: unknown) => typeof value === "string" || typeof value === "bigint" || Number.isInteger(value);
  const unique = model.uniques.find((columns) => columns.every(({ name }) => isExact(row[name])));
  return unique && pick(row, unique);
}

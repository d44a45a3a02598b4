import { NotPersistedError } from "../errors.js";
import { type Facts, type Lookup, type PlannedWrite, type Trial, WriteFailure } from "../plan/round.js";
import type { Dialect } from "../ports/dialect.js";
import type { Session } from "../ports/orm.js";
import type { Insert, NewRow, Terms } from "../ports/store.js";
import { type Column, needsValue } from "../schema/model.js";
import { Failure, setUpAdvice } from "../support/failure.js";
import { assertDefined, type Row, runsOf } from "../support/objects.js";
import { matchKeys } from "../values/compare.js";
import { isDerivedSerial } from "../values/key-value.js";
import { withPendingFilled } from "../values/pending.js";
import type { CallTransaction } from "./call-transaction.js";
import { takingBack } from "./take-back.js";

/** Answers the planner's rounds: from the database, or from nothing for a call that mustn't write. */
export interface Rounds {
  read(lookups: readonly Lookup[]): Promise<Facts>;
  judge(trial: Trial): Promise<Facts>;
  /** `isLast` says that the call writes nothing after this. */
  write(writes: readonly PlannedWrite[], isLast: boolean): Promise<Facts>;
}

/** Gives each round to the client's store, and to the dialect what no client can do. */
export class DatabaseRounds implements Rounds {
  constructor(
    private readonly transaction: CallTransaction,
    private readonly dialect: Dialect,
    private readonly terms: Terms,
  ) {}

  async read(lookups: readonly Lookup[]): Promise<Facts> {
    const { session } = this.transaction;
    const found = await readable(session.store.read(lookups, this.terms));
    // Each store may see rows that the other doesn't: soft-deleted ones, or those of a row-level policy.
    for (const [index, lookup] of lookups.entries()) {
      if (!lookup.seesHidden || session.plainStore === session.store) continue;
      const [seen, [hidden]] = [found[index], await readable(session.plainStore.read([lookup], this.terms))];
      found[index] = Array.isArray(seen) ? seen.concat(hidden as Row[]) : Math.max(Number(seen), Number(hidden));
    }
    return { found };
  }

  async judge({ model, checks, rows }: Trial): Promise<Facts> {
    const sql = assertDefined(this.transaction.session.sql);
    const judging = assertDefined(this.dialect.rules?.judge)(sql, this.terms.rulesOf(model), checks, rows);
    return { verdicts: await readable(judging, model.name) };
  }

  async write(planned: readonly PlannedWrite[], isLast: boolean): Promise<Facts> {
    const { transaction, terms } = this;
    const saved = new Map<number, Row>();
    const writes = planned.filter((write) => write.type !== "adopt");
    const needsDialect = writes.some((write) => write.type === "insert" && this.#needsDialect(write));
    try {
      if (isLast && !needsDialect && (await transaction.session.store.isAtomic(writes, terms)))
        transaction.expectOneWrite();
      const session = writes.length > 0 ? await transaction.writer() : transaction.session;
      if (transaction.needsTakingBack) transaction.onFailure(await takingBack(session, planned, saved, terms));
      if (!needsDialect) await session.store.write(writes, saved, terms);
      else
        for (const write of writes)
          await (write.type === "insert"
            ? this.#insert(session, write, saved)
            : session.store.write([write], saved, terms));
    } catch (cause) {
      if (!(cause instanceof Failure) || cause.kind === "unexplained") throw cause;
      const rowsOfEach = writes.map((write) => (write.type === "insert" ? write.rows : [{ data: {}, ...write }]));
      const rows = rowsOfEach.find((some) => some.some(({ id }) => !saved.has(id))) ?? rowsOfEach.at(-1) ?? [];
      const ids = rows.map(({ id }) => id);
      throw new WriteFailure(ids, withPendingFilled(rows[0]?.data ?? {}, saved), cause);
    }
    return { saved };
  }

  #needsDialect(write: Insert): boolean {
    const counters = this.#counters(write);
    return this.#isRaw(write) || write.rows.some((row) => counters.some((column) => overtakes(row, column)));
  }

  /** A client has no insert for a model with a required column of a type that it lacks, and insists on a value for a generated one. */
  #isRaw({ model }: Insert): boolean {
    const isBeyondClient = model.unwritable.length > 0 || [...this.terms.rulesOf(model).generated].some(needsValue);
    return isBeyondClient && this.dialect.inserts !== undefined;
  }

  /** The columns whose counters have to be told of an id that is given. */
  #counters({ model }: Insert): Column[] {
    if (!this.dialect.inserts?.advanceCounter) return [];
    return [...model.columns.values()].filter(({ generated }) => generated === "autoincrement");
  }

  async #insert(session: Session, write: Insert, saved: Map<number, Row>): Promise<void> {
    const { model } = write;
    const { raw, advanceCounter } = assertDefined(this.dialect.inserts);
    const counters = this.#counters(write);
    for (const rows of runsOf(write.rows, (row) => counters.filter((column) => overtakes(row, column)).length)) {
      if (this.#isRaw(write)) {
        const keys: Row[] = [];
        for (const { data } of rows)
          keys.push(
            await raw(
              assertDefined(session.usersSql),
              model,
              this.terms.rulesOf(model),
              withPendingFilled(data, saved),
            ),
          );
        const [found] = await session.store.read([{ model, keys }], this.terms);
        const written = keys.flatMap(matchKeys(model, found as Row[]));
        if (written.length < rows.length)
          throw new Failure("other", "the row can't be read after its insert", undefined);
        rows.forEach(({ id }, index) => void saved.set(id, written[index] as Row));
      } else await session.store.write([{ ...write, rows }], saved, this.terms);
      for (const column of counters)
        if (rows.some((row) => overtakes(row, column))) await advanceCounter?.(session, column);
    }
  }
}

/** Ids that are derived from names lie far above a counter, and leave it alone. */
function overtakes({ data }: NewRow, column: Column): boolean {
  return data[column.name] !== undefined && !isDerivedSerial(column, data[column.name]);
}

function readable<T>(reading: Promise<T>, model?: string): Promise<T> {
  return reading.catch((cause) => {
    if (!(cause instanceof Failure) || cause.kind === "unexplained") throw cause;
    const advice = setUpAdvice(cause) ?? "Check the values that it is looked for by, and any `include`.";
    throw new NotPersistedError(`${cause.model ?? model} can't be read: ${cause.message}.\n${advice}`, { cause });
  });
}

import type { CallTransaction } from "../../database/call-transaction.js";
import type { TableRules } from "../../database/constraints/table-rules.js";
import { MotherError, StoryError } from "../../errors.js";
import type { Facts, Lookup, Write } from "../../plan/round.js";
import type { Model } from "../../schema/model.js";
import { assertDefined } from "../../support/objects.js";
import type { Store } from "../store.js";
import { NOT_FOR_SQL } from "./codec.js";
import { type Insert, Inserter } from "./inserter.js";
import { query, type SqlDialect, type SqlTable } from "./table.js";
import type { SqlTables } from "./tables.js";

/** The most tables in one statement. */
const MAX_PARTS = 20;

/** A statement of ours failed. The call runs again through Prisma, which gives its own error or succeeds. */
export class SqlFailure extends MotherError {}

/** Answers plain lookups and inserts with SQL of its own, on Prisma's connection, and passes all others on. */
export class SqlStore implements Store {
  constructor(
    private readonly tables: SqlTables,
    private readonly transaction: CallTransaction,
    private readonly rulesOf: (model: Model) => TableRules,
    private readonly prisma: Store,
    /** Whether the call could still run again. */
    private readonly canReplay: () => boolean,
  ) {}

  async read(lookups: readonly Lookup[]): Promise<Facts> {
    const dialect = await this.#dialect();
    const encoded =
      dialect &&
      lookups.length <= MAX_PARTS &&
      ifEncodable(() =>
        lookups.map((lookup) => {
          if (lookup.type !== "keys" || lookup.query) throw NOT_FOR_SQL;
          return this.#table(dialect, lookup.model).encodeKeys(lookup.keys);
        }),
      );
    if (!encoded || encoded.length === 0) return this.prisma.read(lookups);
    return replayable(async () => {
      const lists = (await query(this.transaction.reader, dialect.select(encoded))) as unknown[][][];
      return {
        found: encoded.map(({ table }, index) => assertDefined(lists[index]).map((values) => table.decode(values))),
      };
    });
  }

  async write(writes: readonly Write[], isLast: boolean): Promise<Facts> {
    const dialect = await this.#dialect();
    const now = new Date();
    const inserts =
      dialect &&
      ifEncodable(() =>
        writes.map((write): Insert => {
          const table = this.#table(dialect, write.model);
          if (write.type !== "insert" || !table.isPlain) throw NOT_FOR_SQL;
          return {
            ...write,
            runs: table.encodeRows(
              write.rows.map(({ data }) => data),
              now,
            ),
          };
        }),
      );
    if (!inserts) return this.prisma.write(writes, isLast);
    const areSingle = inserts.every(({ rows }) => rows.length === 1);
    // The parts of one statement run in no promised order, which would show in the ids of one table.
    const isChain =
      dialect.chain &&
      areSingle &&
      inserts.length <= MAX_PARTS &&
      new Set(inserts.map(({ model }) => model)).size === inserts.length;
    if (isLast && (isChain || (areSingle && inserts.length === 1))) this.transaction.expectOneWrite();
    await this.transaction.writer();
    const writer = new Inserter(this.transaction, dialect);
    this.transaction.onFailure((undoer) => writer.takeBack(undoer));
    await replayable(async () => {
      if (isChain) return writer.chain(inserts);
      for (const one of inserts) await writer.insert(one);
    });
    return { saved: writer.saved };
  }

  async #dialect(): Promise<SqlDialect | undefined> {
    return this.canReplay() ? replayable(() => this.tables.dialect(this.transaction.reader)) : undefined;
  }

  #table(dialect: SqlDialect, model: Model): SqlTable {
    const table = this.tables.table(dialect, model, this.rulesOf(model));
    if (!table) throw NOT_FOR_SQL;
    return table;
  }
}

function ifEncodable<T>(encode: () => T): T | undefined {
  try {
    return encode();
  } catch (error) {
    if (error === NOT_FOR_SQL) return undefined;
    throw error;
  }
}

async function replayable<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw cause instanceof StoryError ? cause : new SqlFailure("The SQL store failed", { cause });
  }
}

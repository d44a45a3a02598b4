import type { Sql } from "../../../ports/sql.js";
import { isFailure } from "../../../support/failure.js";
import type { Transact } from "../../shared/journal.js";

// The pragma belongs to one connection and is ignored inside a transaction, and a transaction is
// Prisma's only way to stay on one connection.

type Work<T> = (db: Sql) => Promise<T>;

const ways = new WeakMap<Sql, typeof betweenTransactions>();

/** Runs `work` in a transaction with foreign keys off, and leaves them as they were. */
export async function withoutForeignKeys<T>(db: Sql, transact: Transact, work: Work<T>): Promise<T> {
  const way = ways.get(db) ?? (await wayFor(transact));
  ways.set(db, way);
  return way(transact, work, db);
}

async function wayFor(transact: Transact): Promise<typeof betweenTransactions> {
  try {
    await transact((held) => run(held, "COMMIT", "BEGIN"));
    return onHeldConnection;
  } catch (error) {
    if (isFailure(error, "contention", "timeout")) throw error;
    return betweenTransactions;
  }
}

/** Steps out of Prisma's transaction while keeping its connection, which may be one of a pool. */
function onHeldConnection<T>(transact: Transact, work: Work<T>): Promise<T> {
  return transact(async (held) => {
    const wasOn = await areOn(held);
    await run(held, "COMMIT", "PRAGMA foreign_keys = OFF");
    try {
      await run(held, "BEGIN IMMEDIATE");
      const result = await work(held);
      await run(held, "COMMIT");
      return result;
    } catch (error) {
      // SQLite ends the transaction itself after some errors.
      await run(held, "ROLLBACK").catch(() => {});
      throw error;
    } finally {
      await run(held, `PRAGMA foreign_keys = ${Number(wasOn)}`, "BEGIN");
    }
  });
}

/** libSQL refuses that, but has one connection at a time. The app's transaction may get to it first. */
async function betweenTransactions<T>(transact: Transact, work: Work<T>, db: Sql): Promise<T> {
  const wasOn = await transact(areOn);
  try {
    for (;;) {
      await run(db, "PRAGMA foreign_keys = OFF");
      const done = await transact(async (held) => !(await areOn(held)) && { result: await work(held) });
      if (done) return done.result;
    }
  } finally {
    while (wasOn && !(await transact(areOn))) await run(db, "PRAGMA foreign_keys = ON");
  }
}

async function areOn(db: Sql): Promise<boolean> {
  const [row] = await db.query<{ foreign_keys: bigint }>("PRAGMA foreign_keys");
  return Number(row?.foreign_keys) === 1;
}

async function run(db: Sql, ...statements: string[]): Promise<void> {
  for (const statement of statements) await db.execute(statement);
}

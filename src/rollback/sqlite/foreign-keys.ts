import type { Client } from "../../database/client.js";
import { isContention, isLockTimeout } from "../../database/failures.js";
import type { Session } from "../safeguards.js";

// The pragma belongs to one connection and is ignored inside a transaction, and a transaction is
// Prisma's only way to stay on one connection.

type Work<T> = (client: Client) => Promise<T>;

const ways = new WeakMap<Client, typeof betweenTransactions>();

/** Runs `work` in a transaction with foreign keys off, and leaves them as they were. */
export async function withoutForeignKeys<T>(client: Client, transact: Session, work: Work<T>): Promise<T> {
  const way = ways.get(client) ?? (await wayFor(transact));
  ways.set(client, way);
  return way(transact, work, client);
}

async function wayFor(transact: Session): Promise<typeof betweenTransactions> {
  try {
    await transact((held) => run(held, "COMMIT", "BEGIN"));
    return onHeldConnection;
  } catch (error) {
    if (isContention(error) || isLockTimeout(error)) throw error;
    return betweenTransactions;
  }
}

/** Steps out of Prisma's transaction while keeping its connection, which may be one of a pool. */
function onHeldConnection<T>(transact: Session, work: Work<T>): Promise<T> {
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
async function betweenTransactions<T>(transact: Session, work: Work<T>, client: Client): Promise<T> {
  const wasOn = await transact(areOn);
  try {
    for (;;) {
      await run(client, "PRAGMA foreign_keys = OFF");
      const done = await transact(async (held) => !(await areOn(held)) && { result: await work(held) });
      if (done) return done.result;
    }
  } finally {
    while (wasOn && !(await transact(areOn))) await run(client, "PRAGMA foreign_keys = ON");
  }
}

async function areOn(client: Client): Promise<boolean> {
  const [row] = await client.$queryRawUnsafe<{ foreign_keys: bigint }>("PRAGMA foreign_keys");
  return Number(row?.foreign_keys) === 1;
}

async function run(client: Client, ...statements: string[]): Promise<void> {
  for (const statement of statements) await client.$executeRawUnsafe(statement);
}

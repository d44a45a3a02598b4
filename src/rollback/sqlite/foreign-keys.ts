import type { Client } from "../../database/client.js";
import { isContention } from "../../database/failures.js";
import { transact } from "../../database/transaction.js";

// The pragma belongs to one connection and is ignored inside a transaction, and a transaction is
// Prisma's only way to stay on one connection.

type Work = (client: Client) => Promise<void>;

const ways = new WeakMap<Client, typeof betweenTransactions>();

/** Runs `work` in a transaction with foreign keys off, and leaves them as they were. */
export async function withoutForeignKeys(client: Client, work: Work): Promise<void> {
  const way = ways.get(client) ?? (await wayFor(client));
  ways.set(client, way);
  await way(client, work);
}

async function wayFor(client: Client): Promise<typeof betweenTransactions> {
  try {
    await transact(client, (held) => run(held, "COMMIT", "BEGIN"));
    return onHeldConnection;
  } catch (error) {
    if (isContention(error)) throw error;
    return betweenTransactions;
  }
}

/** Steps out of Prisma's transaction while keeping its connection, which may be one of a pool. */
function onHeldConnection(client: Client, work: Work): Promise<void> {
  return transact(client, async (held) => {
    const wasOn = await areOn(held);
    await run(held, "COMMIT", "PRAGMA foreign_keys = OFF");
    try {
      await run(held, "BEGIN IMMEDIATE");
      await work(held);
      await run(held, "COMMIT");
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
async function betweenTransactions(client: Client, work: Work): Promise<void> {
  const wasOn = await transact(client, areOn);
  try {
    for (let isDone = false; !isDone; ) {
      await run(client, "PRAGMA foreign_keys = OFF");
      isDone = await transact(client, async (held) => !(await areOn(held)) && work(held).then(() => true));
    }
  } finally {
    while (wasOn && !(await transact(client, areOn))) await run(client, "PRAGMA foreign_keys = ON");
  }
}

async function areOn(client: Client): Promise<boolean> {
  const [row] = await client.$queryRawUnsafe<{ foreign_keys: bigint }>("PRAGMA foreign_keys");
  return Number(row?.foreign_keys) === 1;
}

async function run(client: Client, ...statements: string[]): Promise<void> {
  for (const statement of statements) await client.$executeRawUnsafe(statement);
}

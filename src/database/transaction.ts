import { messageOf } from "../support/words.js";
import type { Client } from "./client.js";

/** A transaction, or a savepoint in one, that stays open until it is told to end. */
export interface Held {
  readonly client: Client;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/** The longest that a timer can be set to: almost 25 days. */
const NO_EXPIRY = 2 ** 31 - 1;
const ROLLBACK = new Error("Rolled back on purpose");
let savepoints = 0;

/** `maxWait` is how many milliseconds to wait for a connection. */
export function hold(client: Client, maxWait = 60_000): Promise<Held> {
  if (!client.$transaction) return holdSavepoint(client);
  return holdTransaction(client, maxWait).catch((error) =>
    /Nested transactions are not supported/i.test(messageOf(error)) ? holdSavepoint(client) : Promise.reject(error),
  );
}

function holdTransaction(client: Client, maxWait: number): Promise<Held> {
  return new Promise((opened, failed) => {
    const work = (inner: Client) =>
      new Promise<void>((commit, abort) => {
        opened({
          client: inner,
          commit: () => {
            commit();
            return finished;
          },
          rollback: () => {
            abort(ROLLBACK);
            return finished;
          },
        });
      });
    const finished = Promise.resolve(client.$transaction?.(work, { timeout: NO_EXPIRY, maxWait })).catch((error) => {
      if (error !== ROLLBACK) throw error;
    });
    finished.catch(failed);
  });
}

/** Before Prisma 7.5 a transaction's client has no `$transaction`, and some adapters, such as PGlite's, can't nest one. */
async function holdSavepoint(client: Client): Promise<Held> {
  const savepoint = `SAVEPOINT mother_${++savepoints}`;
  const run = async (sql: string) => void (await client.$executeRawUnsafe(sql));
  await run(savepoint);
  return { client, commit: () => run(`RELEASE ${savepoint}`), rollback: () => run(`ROLLBACK TO ${savepoint}`) };
}

export async function within<T>(held: Held, work: (client: Client) => PromiseLike<T>): Promise<T> {
  let result: T;
  try {
    result = await work(held.client);
  } catch (error) {
    await held.rollback();
    throw error;
  }
  await held.commit();
  return result;
}

export async function transact<T>(
  client: Client,
  work: (client: Client) => PromiseLike<T>,
  maxWait?: number,
): Promise<T> {
  return within(await hold(client, maxWait), work);
}

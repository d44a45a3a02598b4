import { Failure, reasonOf } from "../../support/failure.js";
import type { Held } from "../../support/held.js";
import { type Client, isInTransaction } from "./client.js";
import { withoutExtensions } from "./extensions.js";

/** The longest that a timer can be set to: almost 25 days. */
const NO_EXPIRY = 2 ** 31 - 1;
const ROLLBACK = new Error("Rolled back on purpose");
let savepoints = 0;

/** `maxWait` is how many milliseconds to wait for a connection. */
export function hold(client: Client, maxWait = 60_000): Promise<Held<Client>> {
  if (!client.$transaction) return holdSavepoint(client);
  return holdTransaction(client, maxWait).catch((error) => {
    // Prisma has one code for every transaction that can't begin.
    if (error?.code !== "P2028") throw error;
    if (isInTransaction(client)) return holdSavepoint(client);
    throw new Failure("timeout", reasonOf(error), error);
  });
}

function holdTransaction(client: Client, maxWait: number): Promise<Held<Client>> {
  return new Promise((opened, failed) => {
    const work = (inner: Client) =>
      new Promise<void>((commit, abort) => {
        opened({
          inner,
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
async function holdSavepoint(inner: Client): Promise<Held<Client>> {
  const savepoint = `SAVEPOINT mother_${++savepoints}`;
  const run = async (sql: string) => void (await withoutExtensions(inner).$executeRawUnsafe(sql));
  await run(savepoint);
  return { inner, commit: () => run(`RELEASE ${savepoint}`), rollback: () => run(`ROLLBACK TO ${savepoint}`) };
}

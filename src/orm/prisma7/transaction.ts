import { Failure, reasonOf } from "../../support/failure.js";
import type { Held } from "../../support/held.js";
import { holdOpen } from "../shared/hold.js";
import { type Client, isInTransaction } from "./client.js";
import { withoutExtensions } from "./extensions.js";

/** The longest that a timer can be set to: almost 25 days. */
const NO_EXPIRY = 2 ** 31 - 1;

const NO_TRANSACTIONS =
  "Both sorts of story need a client that can hold a transaction open, which Accelerate, Neon over HTTP and D1 can't. " +
  "Give createMother a client that connects to the database directly. Calls outside a story work with this one.";

let savepoints = 0;

/** Opens one client's transactions, and learns which sorts it lacks. */
export class Transactions {
  /** Whether it has none at all, not even the short ones that Prisma opens by itself. */
  areMissing = false;
  #noSavepoints: Failure | undefined;

  constructor(
    lacksSavepoints: boolean,
    private readonly unwrap: (error: unknown) => Failure,
  ) {
    const advice = "Keep to one story at a time, and test a failing transaction outside a story.";
    if (lacksSavepoints) this.#noSavepoints = new Failure("unsupported", "the database has none", undefined, advice);
  }

  /** `maxWait` is how many milliseconds to wait for a connection. */
  async hold(client: Client, maxWait = 60_000): Promise<Held<Client>> {
    if (!client.$transaction) return this.#savepoint(client);
    try {
      const held = await holdOpen<Client>((work) => client.$transaction?.(work, { timeout: NO_EXPIRY, maxWait }));
      this.areMissing = false;
      return held;
    } catch (error) {
      // Prisma has one code for every transaction that can't begin.
      if ((error as { code?: string } | undefined)?.code !== "P2028") throw await this.#refusal(client, error);
      if (isInTransaction(client)) return this.#savepoint(client);
      throw new Failure("timeout", reasonOf(error), error);
    }
  }

  /** Each service words its refusal differently and gives it no code, so it is whatever has no other explanation. */
  async #refusal(client: Client, error: unknown): Promise<unknown> {
    const { kind, message } = this.unwrap(error);
    if (isInTransaction(client) || (kind !== "other" && kind !== "callers")) return error;
    try {
      if (!this.areMissing) await client.$transaction?.(async () => {});
    } catch {
      this.areMissing = true;
    }
    return new Failure("unsupported", message, error, NO_TRANSACTIONS);
  }

  /** Before Prisma 7.5 a transaction's client has no `$transaction`, and some adapters, such as PGlite's, can't nest one. */
  async #savepoint(inner: Client): Promise<Held<Client>> {
    if (this.#noSavepoints) throw this.#noSavepoints;
    const savepoint = `SAVEPOINT mother_${++savepoints}`;
    const run = async (sql: string) => void (await withoutExtensions(inner).$executeRawUnsafe(sql));
    await run(savepoint).catch((error) => {
      if (this.unwrap(error).kind !== "unprepared") throw error;
      const reason = "this client prepares every statement, and MySQL can't prepare SAVEPOINT";
      this.#noSavepoints = new Failure("unsupported", reason, error, 'Use rollback: "journal", the default.');
      throw this.#noSavepoints;
    });
    return { inner, commit: () => run(`RELEASE ${savepoint}`), rollback: () => run(`ROLLBACK TO ${savepoint}`) };
  }
}

import { Activity } from "../database/activity.js";
import type { Client } from "../database/client.js";
import type { Connection } from "../database/connection.js";
import { type Confine, confinementFor } from "../database/escapes.js";
import { type Held, hold } from "../database/transaction.js";
import { StoryError } from "../errors.js";
import { settlesWithin } from "../support/clock.js";
import { Mutex } from "../support/mutex.js";
import { getOrCreate } from "../support/objects.js";
import { Queue } from "../support/queue.js";
import type { Checkpoint } from "./checkpoint.js";
import { guardedClient } from "./guarded-client.js";
import { patienceFor } from "./patience.js";
import { turnTimedOut } from "./turn-timeout.js";

const turnstiles = new WeakMap<Client, Mutex>();

/** `takesTurns` is for SQLite and PGlite, whose clients have one connection. */
export async function beginTransaction(
  client: Client,
  takesTurns: boolean,
  title: string,
  timeout: number,
): Promise<Checkpoint> {
  const mutex = takesTurns ? getOrCreate(turnstiles, client, () => new Mutex()) : undefined;
  const leave = await mutex?.enter(title, timeout, (holder) => turnTimedOut(holder, timeout));
  try {
    const transaction = new StoryTransaction(client, await hold(client, patienceFor(timeout)));
    return checkpointOf(transaction, transaction, title, patienceFor(timeout), leave);
  } catch (error) {
    leave?.();
    throw error;
  }
}

function checkpointOf(
  connection: Connection,
  held: Held,
  title: string,
  patience: number,
  leave?: () => void,
): Checkpoint {
  return {
    connection,
    nest: async (inner) =>
      checkpointOf(connection, await connection.queue.run(() => connection.hold()), inner.title, patience),
    end: async (keepsRows) => {
      const ending = connection.queue.run(() => (keepsRows ? held.commit() : held.rollback())).finally(leave);
      if (await settlesWithin(ending, patience)) return ending;
      throw new StoryError(
        `The story "${title}" can't end: a query of its own hasn't answered for ${patience / 1000} s, and probably waits for another connection's open transaction. ` +
          "Commit or roll back that transaction; the story ends as soon as the query does.",
      );
    },
  };
}

/** Prisma nests a transaction only in the innermost open one, whichever story or call that belongs to. */
class StoryTransaction implements Connection, Held {
  readonly queue = new Queue();
  readonly activity = new Activity();
  readonly isPrivate = true;
  readonly confine: Confine;
  readonly #outside: Client;
  readonly #savepoints: Client[] = [];
  #transaction: Held;
  #usersClient: Client | undefined;
  #isUntouched = true;

  constructor(outside: Client, transaction: Held) {
    this.confine = confinementFor(outside);
    this.#outside = outside;
    this.#transaction = transaction;
  }

  get client(): Client {
    return this.#savepoints.at(-1) ?? this.#transaction.client;
  }

  get usersClient(): Client {
    // An extension's own methods write without passing through `hold`.
    this.#isUntouched = false;
    this.#usersClient ??= guardedClient(this);
    return this.#usersClient;
  }

  commit(): Promise<void> {
    return this.#transaction.commit();
  }

  rollback(): Promise<void> {
    return this.#transaction.rollback();
  }

  async hold(): Promise<Held> {
    if (!this.#isUntouched) return this.#savepoint();
    // With nothing before it to keep, the first call is undone by beginning again, which saves two round trips.
    this.#isUntouched = false;
    return { client: this.client, commit: async () => {}, rollback: () => this.#beginAgain() };
  }

  async #beginAgain(): Promise<void> {
    this.#savepoints.length = 0;
    await this.rollback();
    this.#transaction = await hold(this.#outside);
  }

  async #savepoint(): Promise<Held> {
    const held = await hold(this.client);
    const depth = this.#savepoints.push(held.client) - 1;
    const pop = () => void this.#savepoints.splice(depth);
    return {
      client: held.client,
      commit: () => held.commit().finally(pop),
      rollback: () => held.rollback().finally(pop),
    };
  }
}

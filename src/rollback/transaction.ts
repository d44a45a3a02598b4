import type { Client } from "../database/client.js";
import type { Connection } from "../database/connection.js";
import { type Held, hold } from "../database/transaction.js";
import { present, remember } from "../support/objects.js";
import { Queue } from "../support/queue.js";
import { Turnstile } from "../support/turnstile.js";
import type { Checkpoint } from "./checkpoint.js";
import { guardedClient } from "./guarded-client.js";
import { turnTimedOut } from "./turn-timeout.js";

const turnstiles = new WeakMap<Client, Turnstile>();

/** `takesTurns` is for SQLite, whose client has one connection. */
export async function beginTransaction(
  client: Client,
  takesTurns: boolean,
  title: string,
  timeout: number,
): Promise<Checkpoint> {
  const turnstile = takesTurns ? remember(turnstiles, client, () => new Turnstile()) : undefined;
  const leave = await turnstile?.enter(title, timeout, (holder) => turnTimedOut(holder, timeout));
  try {
    const held = await hold(client);
    return checkpointOf(new Savepoints(held.client), held, leave);
  } catch (error) {
    leave?.();
    throw error;
  }
}

function checkpointOf(connection: Connection, held: Held, leave?: () => void): Checkpoint {
  return {
    connection,
    nest: async () => checkpointOf(connection, await connection.queue.run(() => connection.hold())),
    end: (keepsRows) => connection.queue.run(() => (keepsRows ? held.commit() : held.rollback())).finally(leave),
    changes: async () => undefined,
  };
}

/** Prisma nests a transaction only in the innermost open one, whichever story or call that belongs to. */
class Savepoints implements Connection {
  readonly queue = new Queue();
  readonly isPrivate = true;
  readonly usersClient: Client;
  readonly #clients: Client[];

  constructor(client: Client) {
    this.#clients = [client];
    this.usersClient = guardedClient(this);
  }

  get client(): Client {
    return present(this.#clients.at(-1));
  }

  async hold(): Promise<Held> {
    const held = await hold(this.client);
    const depth = this.#clients.push(held.client) - 1;
    const pop = () => void this.#clients.splice(depth);
    return {
      client: held.client,
      commit: () => held.commit().finally(pop),
      rollback: () => held.rollback().finally(pop),
    };
  }
}

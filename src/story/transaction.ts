import { StoryError } from "../errors.js";
import type { Checkpoint } from "../journal/checkpoint.js";
import { patienceFor } from "../journal/patience.js";
import { turnTimedOut } from "../journal/turn-timeout.js";
import type { Orm, Session, StorySessions } from "../ports/orm.js";
import type { Connection } from "../run/connection.js";
import { Line } from "../run/line.js";
import { settlesWithin } from "../support/clock.js";
import { isFailure } from "../support/failure.js";
import { type Held, within } from "../support/held.js";
import { Mutex } from "../support/mutex.js";
import { getOrCreate } from "../support/objects.js";

const turnstiles = new WeakMap<object, Mutex>();

/** `takesTurns` is for a client that has one connection. */
export async function beginTransaction(
  orm: Orm,
  takesTurns: boolean,
  title: string,
  timeout: number,
): Promise<Checkpoint> {
  const mutex = takesTurns ? getOrCreate(turnstiles, orm.connections, () => new Mutex()) : undefined;
  const leave = await mutex?.enter(title, timeout, (holder) => turnTimedOut(holder, timeout));
  try {
    const transaction = new StoryTransaction(orm, await orm.holdForStory(patienceFor(timeout)));
    return checkpointOf(transaction, transaction, title, patienceFor(timeout), leave);
  } catch (error) {
    leave?.();
    throw error;
  }
}

function checkpointOf(
  connection: Connection,
  held: Omit<Held<unknown>, "inner">,
  title: string,
  patience: number,
  leave?: () => void,
): Checkpoint {
  return {
    connection,
    nest: async (inner) => {
      const savepoint = await connection.line.run(() => connection.hold()).catch(refuseInnerStory);
      return checkpointOf(connection, savepoint, inner.title, patience);
    },
    end: async (keepsRows) => {
      const ending = connection.line.run(() => (keepsRows ? held.commit() : held.rollback())).finally(leave);
      if (await settlesWithin(ending, patience)) return ending;
      throw new StoryError(
        `The story "${title}" can't end: a query of its own hasn't answered for ${patience / 1000} s, and probably waits for another connection's open transaction. ` +
          "Commit or roll back that transaction; the story ends as soon as the query does.",
      );
    },
  };
}

function refuseInnerStory(cause: unknown): never {
  if (!isFailure(cause, "unsupported")) throw cause;
  throw new StoryError(`A story inside a transaction needs a savepoint: ${cause.message}.\n${cause.advice}`, { cause });
}

/** A client nests a transaction only in the innermost open one, whichever story or call that belongs to. */
class StoryTransaction implements Connection, StorySessions {
  readonly line = new Line();
  readonly isPrivate = true;
  readonly #orm: Orm;
  readonly #savepoints: Session[] = [];
  #transaction: Held<Session>;
  #usersClient: unknown;
  #isUntouched = true;

  constructor(orm: Orm, transaction: Held<Session>) {
    this.#orm = orm;
    this.#transaction = transaction;
  }

  get session(): Session {
    return this.#savepoints.at(-1) ?? this.#transaction.inner;
  }

  get usersClient(): unknown {
    // An extension's own methods write without passing through `hold`.
    this.#isUntouched = false;
    this.#usersClient ??= this.#orm.storyClient(this);
    return this.#usersClient;
  }

  guard<T>(work: (session: Session) => PromiseLike<T>, isTransaction = false): Promise<T> {
    const withoutSavepoint = (cause: unknown): Held<Session> => {
      if (!isFailure(cause, "unsupported")) throw cause;
      const rollback = async () => {
        if (isTransaction)
          throw new StoryError(
            `A transaction of story.prisma has failed, and its writes stay until the story ends: ${cause.message}.\n${cause.advice}`,
          );
      };
      return { inner: this.session, commit: async () => {}, rollback };
    };
    return this.line.run(() => within(this.hold().catch(withoutSavepoint), work));
  }

  commit(): Promise<void> {
    return this.#transaction.commit();
  }

  rollback(): Promise<void> {
    return this.#transaction.rollback();
  }

  async hold(): Promise<Held<Session>> {
    if (!this.#isUntouched) return this.#savepoint();
    // With nothing before it to keep, the first call is undone by beginning again, which saves two round trips.
    this.#isUntouched = false;
    return { inner: this.session, commit: async () => {}, rollback: () => this.#beginAgain() };
  }

  async #beginAgain(): Promise<void> {
    this.#savepoints.length = 0;
    await this.rollback();
    this.#transaction = await this.#orm.holdForStory();
  }

  async #savepoint(): Promise<Held<Session>> {
    const held = await this.session.hold();
    const depth = this.#savepoints.push(held.inner) - 1;
    const pop = () => void this.#savepoints.splice(depth);
    return {
      inner: held.inner,
      commit: () => held.commit().finally(pop),
      rollback: () => held.rollback().finally(pop),
    };
  }
}

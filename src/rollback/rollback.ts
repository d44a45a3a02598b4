import { Activity } from "../database/activity.js";
import { pgliteOf } from "../database/adapter.js";
import type { Client } from "../database/client.js";
import type { Connection } from "../database/connection.js";
import { copyOf } from "../database/copy-name.js";
import { unconfined } from "../database/escapes.js";
import { hold } from "../database/transaction.js";
import { notOnCopy, workersCopy } from "../database/workers-copy.js";
import { MotherError, StoryError } from "../errors.js";
import type { Schema } from "../schema/schema.js";
import { assertDefined, getOrCreate } from "../support/objects.js";
import { Queue } from "../support/queue.js";
import { CallDeadline } from "./call-deadline.js";
import type { Checkpoint, CheckpointRequest, Strategy } from "./checkpoint.js";
import type { ExtraTables } from "./coverage.js";
import type { DatabaseIdentity, Dialect, JournalSettings } from "./dialect.js";
import { whyNotDisposable } from "./disposable.js";
import { explained, explanation } from "./explained.js";
import { Journal } from "./journal.js";
import { clearLeftovers, mayHaveLeftovers, mayNotUndo } from "./leftovers.js";
import { MysqlDialect } from "./mysql/dialect.js";
import { Blocked, Patience, patienceFor } from "./patience.js";
import { PostgresDialect } from "./postgres/dialect.js";
import type { Removal } from "./recovery.js";
import { SqliteDialect } from "./sqlite/dialect.js";
import { beginTransaction } from "./transaction.js";

interface RollbackOptions {
  readonly strategy: Strategy;
  readonly disposable: boolean | undefined;
  readonly turnTimeout: number;
  readonly tables: ExtraTables;
  readonly rewindIds: boolean;
}

const DIALECTS: Readonly<Record<string, new (client: Client, settings: JournalSettings) => Dialect>> = {
  sqlite: SqliteDialect,
  postgresql: PostgresDialect,
  mysql: MysqlDialect,
};

/** Shared by all mothers of a schema, so that simultaneous calls through two of them still make one row. */
const queues = new WeakMap<Schema, Pick<Connection, "queue" | "activity">>();

/** Begins outermost stories by the right strategy, and guards the journal. */
export class Rollback {
  readonly outside: Connection;
  readonly turnTimeout: number;
  readonly #schema: Schema;
  readonly #options: RollbackOptions;
  readonly #dialect: Dialect | undefined;
  readonly #patience: Patience;
  #database: DatabaseIdentity | undefined;
  #journal: Journal | undefined;

  constructor(client: Client, schema: Schema, options: RollbackOptions) {
    const { turnTimeout, tables, rewindIds } = options;
    const { queue, activity } = getOrCreate(queues, schema, () => ({ queue: new Queue(), activity: new Activity() }));
    const Dialect = DIALECTS[schema.provider];
    const patience = patienceFor(turnTimeout);
    this.outside = {
      client,
      usersClient: client,
      queue,
      activity,
      isPrivate: false,
      confine: unconfined,
      hold: () => hold(client, patience),
    };
    this.turnTimeout = turnTimeout;
    this.#schema = schema;
    this.#options = options;
    this.#dialect = Dialect && new Dialect(client, { schema, tables, rewindIds, patience });
    this.#patience = new Patience(patience, queue, async () => (await this.#dialect?.blockers()) ?? []);
  }

  /** Which database the client is connected to. Nothing for a provider that has no journal. */
  async database(): Promise<DatabaseIdentity | undefined> {
    const dialect = this.#dialect;
    this.#database ??= dialect && (await this.#patience.read(() => dialect.identify()));
    return this.#database;
  }

  begin(request: CheckpointRequest): Promise<Checkpoint> {
    return explained("The story can't begin", async () => {
      if ((request.strategy ?? this.#options.strategy) === "transaction") {
        if (request.keepsRows) await this.recover();
        const takesTurns = this.#schema.provider === "sqlite" || pgliteOf(this.outside.client) !== undefined;
        return beginTransaction(this.outside.client, takesTurns, request.title, this.turnTimeout);
      }
      const refusal = await this.#journalRefusal();
      if (!refusal) return (await this.#openJournal()).begin(request.title);
      if (!request.keepsRows) throw new StoryError(refusal);
      await this.recover();
      return {
        connection: this.outside,
        nest: (inner) => this.begin(inner),
        end: async () => {},
      };
    });
  }

  /** Watches a call on this connection. */
  deadline({ activity }: Connection): CallDeadline {
    return new CallDeadline(this.#patience, activity, async () => (await this.#dialect?.lockHolders()) ?? []);
  }

  /** Undoes a dead story, before something is written that is meant to stay. */
  async recover(): Promise<void> {
    const { client } = this.outside;
    if (!this.#dialect || !mayHaveLeftovers(client)) return;
    try {
      await clearLeftovers(client, await this.#openJournal(), () => this.#journalRefusal());
    } catch (error) {
      // A database that is down, or closed to this role, is better explained by the call that comes next.
      if (error instanceof MotherError || error instanceof Blocked) throw explanation("The call can't begin", error);
    }
  }

  /** The mother's own strategy if this database allows it, and else the one that is safe anywhere. */
  safeStrategy(): Promise<Strategy> {
    return explained("The story can't begin", async () =>
      this.#options.strategy === "journal" && !(await this.#journalRefusal()) ? "journal" : "transaction",
    );
  }

  /** Takes out the journal that any process has left. `force` keeps a dead story's rows. */
  clean(force: boolean): Promise<Removal> {
    return explained("The journal can't be removed", async () => {
      if (!this.#dialect) return { outcome: "absent" };
      // On a database that isn't disposable, undoing would take everyone's later writes with it.
      const deadStory = force ? "discard" : (await this.#journalRefusal()) ? "keep" : "undo";
      const removal = await (await this.#openJournal()).recovery.remove(deadStory);
      if (removal.outcome === "dead") throw mayNotUndo(removal.story);
      return removal;
    });
  }

  close(): Promise<void> {
    return explained("The journal can't be removed", async () => this.#journal?.close());
  }

  async #journalRefusal(): Promise<string | undefined> {
    if (this.#dialect)
      return whyNotDisposable(this.#options.disposable, async () => assertDefined(await this.database()));
    return `The journal works on SQLite, PostgreSQL and MySQL, not on ${this.#schema.provider}. Use createMother({ prisma, rollback: "transaction" }).`;
  }

  async #openJournal(): Promise<Journal> {
    const database = assertDefined(await this.database());
    const copy = workersCopy();
    if (copy?.source === database.location) throw notOnCopy(database.location, copy);
    // A copy lasts for one run, so all that use it are the same release with the same role.
    const id = copyOf(database.location)?.id;
    this.#journal ??= new Journal(
      this.outside,
      assertDefined(this.#dialect),
      database,
      this.#patience,
      this.turnTimeout,
      id && JSON.stringify([id, this.#schema.source.hash, this.#options.tables]),
    );
    return this.#journal;
  }
}

import { MotherError, StoryError } from "../errors.js";
import { CallDeadline } from "../journal/call-deadline.js";
import type { Checkpoint, CheckpointRequest, Strategy } from "../journal/checkpoint.js";
import { whyNotDisposable } from "../journal/disposable.js";
import { explained, explanation } from "../journal/explained.js";
import { Journal } from "../journal/journal.js";
import { clearLeftovers, mayHaveLeftovers, mayNotUndo } from "../journal/leftovers.js";
import { Blocked, Patience, patienceFor } from "../journal/patience.js";
import type { Removal } from "../journal/recovery.js";
import type { Dialect } from "../ports/dialect.js";
import type { DatabaseIdentity, ExtraTables, JournalStore } from "../ports/journal.js";
import type { Orm } from "../ports/orm.js";
import type { Connection } from "../run/connection.js";
import { Line } from "../run/line.js";
import type { Schema } from "../schema/schema.js";
import { copyOf } from "../support/copy-name.js";
import { assertDefined, getOrCreate } from "../support/objects.js";
import { notOnCopy, workersCopy } from "../support/workers-copy.js";
import { beginTransaction } from "./transaction.js";

interface RollbackOptions {
  readonly strategy: Strategy;
  readonly disposable: boolean | undefined;
  readonly turnTimeout: number;
  readonly tables: ExtraTables;
  readonly rewindIds: boolean;
}

/** By client, and by address once that is known, so that simultaneous calls through two mothers still make one row. */
const clientsLines = new WeakMap<object, Line>();
const databasesLines = new Map<string, Line>();
const identified = new WeakSet<Line>();

/** Begins outermost stories by the right strategy, and guards the journal. */
export class Rollback {
  readonly outside: Connection;
  readonly turnTimeout: number;
  readonly rewindsIds: boolean;
  readonly #orm: Orm;
  readonly #schema: Schema;
  readonly #options: RollbackOptions;
  readonly #store: JournalStore | undefined;
  readonly #patience: Patience;
  #database: Promise<DatabaseIdentity> | undefined;
  #journal: Journal | undefined;

  constructor(orm: Orm, dialect: Dialect, schema: Schema, options: RollbackOptions) {
    const { turnTimeout, tables, rewindIds } = options;
    const { root: session, ownTables } = orm;
    const line = getOrCreate(clientsLines, orm.connections, () => new Line());
    const patience = patienceFor(turnTimeout);
    this.outside = {
      session,
      usersClient: session.usersClient,
      line,
      isPrivate: false,
      hold: () => session.hold(patience),
    };
    this.turnTimeout = turnTimeout;
    this.rewindsIds = rewindIds;
    this.#orm = orm;
    this.#schema = schema;
    this.#options = options;
    this.#store =
      session.sql && dialect.journal?.(session.sql, { app: { schema, orm }, tables, ownTables, rewindIds, patience });
    this.#patience = new Patience(patience, line, async () => (await this.#store?.blockers()) ?? []);
  }

  /** Which database the client is connected to. Nothing for a dialect that has no journal. */
  async database(): Promise<DatabaseIdentity | undefined> {
    const store = this.#store;
    if (!store) return undefined;
    // In a line of its own, because the calls are waiting for its answer.
    this.#database ??= new Patience(this.#patience.limit, new Line(), () => store.blockers())
      .read(() => store.identify())
      .catch((error) => {
        this.#database = undefined;
        throw error;
      });
    return this.#database;
  }

  /** Has the client's calls take turns with all others on its database. If that can't be reached, the call will say so. */
  joinDatabase(): void {
    const { line } = this.outside;
    if (identified.has(line)) return;
    identified.add(line);
    const lineOf = (database?: DatabaseIdentity) =>
      database && getOrCreate(databasesLines, database.address, () => line);
    line.join(this.database().then(lineOf, () => void identified.delete(line)));
  }

  begin(request: CheckpointRequest): Promise<Checkpoint> {
    return explained("The story can't begin", async () => {
      if ((request.strategy ?? this.#options.strategy) === "transaction") {
        if (request.keepsRows) await this.recover();
        const takesTurns = this.#schema.traits.hasOneConnection || this.#orm.embedded !== undefined;
        return beginTransaction(this.#orm, takesTurns, request.title, this.turnTimeout);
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
  deadline({ line }: Connection): CallDeadline {
    return new CallDeadline(this.#patience, line, async () => (await this.#store?.lockHolders()) ?? []);
  }

  /** Undoes a dead story, before something is written that is meant to stay. */
  async recover(): Promise<void> {
    const client = this.#orm.connections;
    if (!this.#store || !mayHaveLeftovers(client)) return;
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
      if (!this.#store) return { outcome: "absent" };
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
    if (this.#store)
      return whyNotDisposable(this.#options.disposable, async () => assertDefined(await this.database()));
    return `The journal works on SQLite, PostgreSQL and MySQL, not on ${this.#schema.provider}. Use createMother({ prisma, rollback: "transaction" }).`;
  }

  async #openJournal(): Promise<Journal> {
    const database = assertDefined(await this.database());
    this.joinDatabase();
    const copy = workersCopy();
    if (copy?.source === database.location) throw notOnCopy(database.location, copy);
    // A copy lasts for one run, so all that use it are the same release with the same role.
    const id = copyOf(database.location)?.id;
    this.#journal ??= new Journal(
      this.outside,
      assertDefined(this.#store),
      database,
      this.#patience,
      this.turnTimeout,
      id && JSON.stringify([id, this.#schema.source.hash, this.#options.tables]),
    );
    return this.#journal;
  }
}

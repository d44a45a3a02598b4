import type { Client } from "../database/client.js";
import type { Connection } from "../database/connection.js";
import { reasonOf, setUpAdvice } from "../database/failures.js";
import { hold } from "../database/transaction.js";
import { MotherError, StoryError } from "../errors.js";
import type { Schema } from "../schema/schema.js";
import { remember } from "../support/objects.js";
import { Queue } from "../support/queue.js";
import type { Checkpoint, CheckpointRequest, Strategy } from "./checkpoint.js";
import type { Dialect } from "./dialect.js";
import { whyNotDisposable } from "./disposable.js";
import { Journal } from "./journal.js";
import { MysqlDialect } from "./mysql/dialect.js";
import { PostgresDialect } from "./postgres/dialect.js";
import { SqliteDialect } from "./sqlite/dialect.js";
import { beginTransaction } from "./transaction.js";

interface RollbackOptions {
  readonly strategy: Strategy;
  readonly disposable: boolean | undefined;
  readonly turnTimeout: number;
}

const DIALECTS: Readonly<Record<string, new (client: Client, schema: Schema) => Dialect>> = {
  sqlite: SqliteDialect,
  postgresql: PostgresDialect,
  mysql: MysqlDialect,
};

/** Shared by all mothers of a schema, so that simultaneous calls through two of them still make one row. */
const queues = new WeakMap<Schema, Queue>();

/** Begins outermost stories by the right strategy, and guards the journal. */
export class Rollback {
  readonly outside: Connection;
  readonly turnTimeout: number;
  readonly journal: Journal | undefined;
  readonly #schema: Schema;
  readonly #options: RollbackOptions;

  constructor(client: Client, schema: Schema, options: RollbackOptions) {
    const queue = remember(queues, schema, () => new Queue());
    const Dialect = DIALECTS[schema.provider];
    this.outside = { client, usersClient: client, queue, isPrivate: false, hold: () => hold(client) };
    this.turnTimeout = options.turnTimeout;
    this.journal = Dialect && new Journal(this.outside, new Dialect(client, schema), options.turnTimeout);
    this.#schema = schema;
    this.#options = options;
  }

  begin(request: CheckpointRequest): Promise<Checkpoint> {
    return explained("The story can't begin", async () => {
      if ((request.strategy ?? this.#options.strategy) === "transaction") {
        return beginTransaction(
          this.outside.client,
          this.#schema.provider === "sqlite",
          request.title,
          this.turnTimeout,
        );
      }
      const refusal = await this.journalRefusal();
      if (!refusal && this.journal) return this.journal.begin(request.title);
      if (!request.keepsRows) throw new StoryError(refusal);
      return {
        connection: this.outside,
        nest: (inner) => this.begin(inner),
        end: async () => {},
        changes: async () => undefined,
      };
    });
  }

  /** The mother's own strategy if this database allows it, and else the one that is safe anywhere. */
  safeStrategy(): Promise<Strategy> {
    return explained("The story can't begin", async () =>
      this.#options.strategy === "journal" && !(await this.journalRefusal()) ? "journal" : "transaction",
    );
  }

  async journalRefusal(): Promise<string | undefined> {
    if (this.journal)
      return whyNotDisposable(this.#options.disposable, async () => (await this.journal?.database())?.name ?? "");
    return `The journal works on SQLite, PostgreSQL and MySQL, not on ${this.#schema.provider}. Use createMother({ prisma, rollback: "transaction" }).`;
  }

  close(): Promise<void> {
    return explained("The journal can't be removed", async () => this.journal?.close());
  }
}

async function explained<T>(what: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof MotherError) throw cause;
    const advice =
      setUpAdvice(cause) ??
      'The journal needs the right to create tables and triggers. Connect as the tables\' owner, or use rollback: "transaction".';
    throw new StoryError(`${what}: ${reasonOf(cause)}.\n${advice}`, { cause });
  }
}

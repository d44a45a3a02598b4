import { CallTransaction } from "../database/call-transaction.js";
import type { Connection } from "../database/connection.js";
import type { TableRules } from "../database/constraints/table-rules.js";
import { hasMiddleware } from "../database/extensions.js";
import type { Mode } from "../plan/request.js";
import type { Facts, Outside, Plan, Round, UserCallback, Write } from "../plan/round.js";
import type { Model } from "../schema/model.js";
import { DryStore } from "../store/dry-store.js";
import { PrismaStore } from "../store/prisma-store.js";
import { SqlStore } from "../store/sql/sql-store.js";
import type { SqlTables } from "../store/sql/tables.js";
import type { Store } from "../store/store.js";
import type { LayeredMap } from "../support/layered-map.js";
import type { OwnWrites } from "./own-writes.js";
import type { RetryPolicy } from "./retry-policy.js";

interface RunnerOptions {
  readonly mode: Mode;
  readonly connection: Connection;
  readonly policy: RetryPolicy;
  /** Numbers the rows that a dry run makes up. */
  readonly counters: LayeredMap<number>;
  /** How many times the user's client has been extended. */
  readonly extensions: number;
  rulesOf(model: Model): TableRules;
  /** Absent where everything goes through Prisma. */
  readonly sql: SqlTables | undefined;
  /** Absent where no journal records. */
  readonly own?: OwnWrites | undefined;
  /** Throws once the call may no longer write. */
  guard(): void;
  outside(): Outside;
}

/** A callback that the runner is waiting for. */
interface Waiting {
  readonly callback: UserCallback;
  calledMother: boolean;
  /** A failure of our own writes, which the user's code must not be able to catch. */
  failure?: { readonly error: unknown };
}

/** Carries out one attempt at a call: the only code that awaits the stores and the user's callbacks. */
export class Runner {
  readonly transaction: CallTransaction;
  /** To be run when the story rolls back. */
  readonly destroys: (() => unknown)[] = [];
  readonly #store: Store;
  #waiting: Waiting | undefined;
  readonly #onIdle: (() => void)[] = [];

  constructor(private readonly options: RunnerOptions) {
    const { mode, connection, counters, guard, rulesOf, extensions, sql, policy } = options;
    this.transaction = new CallTransaction(connection, guard);
    const prisma = new PrismaStore(this.transaction, rulesOf, extensions);
    const database = sql ? new SqlStore(sql, this.transaction, rulesOf, prisma, () => policy.allowsSql) : prisma;
    this.#store = mode === "write" ? database : new DryStore(counters, mode === "explain" ? database : undefined);
  }

  async run<T>(plan: Plan<T>): Promise<T> {
    let step = plan.next();
    while (!step.done) {
      let facts: Facts;
      try {
        facts = await this.#answer(step.value);
      } catch (error) {
        step = plan.throw(error);
        continue;
      }
      step = plan.next(facts);
    }
    return step.value;
  }

  /** Readies the database for a call that the user's code makes in the middle of this one. */
  async makeWay(): Promise<void> {
    // A function that didn't await its call has returned already, and the planner has gone on.
    if (!this.#waiting) await new Promise<void>((resume) => this.#onIdle.push(resume));
    const waiting = this.#waiting;
    if (!waiting) return;
    try {
      if (waiting.callback.makeWay) await this.run(waiting.callback.makeWay());
      await this.#commitForHooks();
    } catch (error) {
      waiting.failure ??= { error };
      throw error;
    }
    waiting.calledMother = true;
    this.options.policy.canRetry = false;
  }

  /** Lets go the calls that were waiting in `makeWay`. */
  release(): void {
    for (const resume of this.#onIdle.splice(0)) resume();
  }

  #answer({ reads = [], writes, callback, isLast, explainCommit }: Round): Promise<Facts> {
    if (callback) return this.#call(callback);
    const { activity } = this.options.connection;
    if (!writes) return activity.during(() => this.#store.read(reads));
    this.transaction.explainCommit = explainCommit ?? this.transaction.explainCommit;
    return activity.during(() => this.#write(writes, isLast ?? false));
  }

  async #write(writes: readonly Write[], isLast: boolean): Promise<Facts> {
    const { own, rulesOf, extensions } = this.options;
    const isPlain = ({ type, model }: Write) => type === "insert" && !rulesOf(model).hasTriggers;
    if (
      own &&
      (own.journal.recordsLate || extensions > 0 || hasMiddleware(this.transaction.reader) || !writes.every(isPlain))
    )
      await own.openStretch(this.transaction.reader);
    const facts = await this.#store.write(writes, isLast);
    for (const write of own ? writes : [])
      if (write.type === "insert") for (const { id } of write.rows) own?.noteCreated(write.model, facts.saved?.get(id));
    return facts;
  }

  async #call(callback: UserCallback): Promise<Facts> {
    const { type, run } = callback;
    const outside = this.options.outside();
    if (type === "destroy") {
      this.transaction.onFailureOutside(() => run(outside));
      this.destroys.push(() => run(outside));
      return {};
    }
    if (type !== "attribute") await this.#commitForHooks();
    this.options.policy.willRun(type);
    const waiting: Waiting = { callback, calledMother: false };
    this.#waiting = waiting;
    this.release();
    try {
      const result = await run(outside);
      if (waiting.failure) throw waiting.failure.error;
      return { result, calledMother: waiting.calledMother };
    } catch (error) {
      throw waiting.failure ? waiting.failure.error : error;
    } finally {
      this.#waiting = undefined;
    }
  }

  async #commitForHooks(): Promise<void> {
    if (this.options.mode !== "write") return;
    await this.transaction.commitForHooks();
    const { own, connection } = this.options;
    if (own) await connection.activity.during(() => own.openStretch(this.transaction.reader));
  }
}

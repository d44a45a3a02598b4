import type { Mode } from "../plan/request.js";
import type { Facts, Outside, Plan, PlannedWrite, Round, UserCallback } from "../plan/round.js";
import type { Dialect } from "../ports/dialect.js";
import type { Orm } from "../ports/orm.js";
import type { Model } from "../schema/model.js";
import type { TableRules } from "../schema/rules.js";
import type { LayeredMap } from "../support/layered-map.js";
import { CallTransaction } from "./call-transaction.js";
import type { Connection } from "./connection.js";
import { DatabaseRounds, type Rounds } from "./database-rounds.js";
import { DryRounds } from "./dry-rounds.js";
import type { OwnWrites } from "./own-writes.js";
import type { RetryPolicy } from "./retry-policy.js";

interface RunnerOptions {
  readonly mode: Mode;
  readonly connection: Connection;
  readonly policy: RetryPolicy;
  /** Numbers the rows that a dry run makes up. */
  readonly counters: LayeredMap<number>;
  readonly orm: Orm;
  readonly dialect: Dialect;
  rulesOf(model: Model): TableRules;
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
  readonly #rounds: Rounds;
  #waiting: Waiting | undefined;
  readonly #onIdle: (() => void)[] = [];

  constructor(private readonly options: RunnerOptions) {
    const { mode, connection, counters, guard, rulesOf, dialect, policy } = options;
    this.transaction = new CallTransaction(connection, guard);
    const terms = { rulesOf, onStatement: connection.line.noteProgress, mayRepeat: () => policy.mayRepeat };
    const database = new DatabaseRounds(this.transaction, dialect, terms);
    this.#rounds = mode === "write" ? database : new DryRounds(counters, mode === "explain" ? database : undefined);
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

  /** For statements that go past the stores, so that they too count as the mother's own writes. */
  async beforeOwnStatements(): Promise<void> {
    await this.options.own?.openStretch(this.transaction.session);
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

  #answer({ reads = [], trial, writes, callback, isLast, explainCommit }: Round): Promise<Facts> {
    if (callback) return this.#call(callback);
    const { line } = this.options.connection;
    if (trial) return line.waitingFor(this.#rounds.judge(trial));
    if (!writes) return line.waitingFor(this.#rounds.read(reads));
    this.transaction.explainCommit = explainCommit ?? this.transaction.explainCommit;
    return line.waitingFor(this.#write(writes, isLast ?? false));
  }

  async #write(writes: readonly PlannedWrite[], isLast: boolean): Promise<Facts> {
    const { own, rulesOf, orm } = this.options;
    const isPlain = ({ type, model }: PlannedWrite) =>
      type === "insert" && !rulesOf(model).hasTriggers && !rulesOf(model).whyUnread;
    const rows = writes.reduce((sum, write) => sum + (write.type === "insert" ? write.rows.length : 0), 0);
    if (own && (own.journal.recordsLate || orm.isIntercepted || !writes.every(isPlain) || !own.hasRoomFor(rows)))
      await own.openStretch(this.transaction.session);
    const facts = await this.#rounds.write(writes, isLast);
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
    if (own) await connection.line.waitingFor(own.openStretch(this.transaction.session));
  }
}

import type { DatabaseIdentity, JournalStore, Mark, Restorer } from "../ports/journal.js";
import type { Connection } from "../run/connection.js";
import { clearInterval, elapsed, setInterval, sleep } from "../support/clock.js";
import { Mutex } from "../support/mutex.js";
import { assertDefined, getOrCreate } from "../support/objects.js";
import type { Checkpoint } from "./checkpoint.js";
import { explained } from "./explained.js";
import { Blocked, type Patience, POLL } from "./patience.js";
import { notUndone, partlyUndone, Recovery } from "./recovery.js";
import { NO_DAMAGE, SchemaWatch } from "./schema-watch.js";
import { HEARTBEAT, holderOf, TurnTable, unlessRemoved } from "./turn.js";
import { turnTimedOut } from "./turn-timeout.js";

const ATTEMPTS = 5;

/** Within a process, waiting needs no polling. */
const turnstiles = new Map<string, Mutex>();

/** All that is needed to return to a story's beginning. */
interface Start {
  readonly title: string;
  readonly mark: Mark;
  readonly schema: SchemaWatch;
  readonly restorers: readonly Restorer[];
}

/** The journal strategy: turn-taking, and a mark for each story. */
export class Journal {
  readonly turns: TurnTable;
  readonly recovery: Recovery;
  readonly #connection: Connection;
  readonly #store: JournalStore;
  readonly #patience: Patience;
  readonly #mutex: Mutex;
  readonly #timeout: number;
  #schema: SchemaWatch | undefined;
  /** The token of the turn that this journal holds. */
  #holding: string | undefined;
  #wasUsed = false;

  constructor(
    connection: Connection,
    store: JournalStore,
    database: DatabaseIdentity,
    patience: Patience,
    timeout: number,
    /** Equal for all processes of one test run that may take over each other's installation. */
    private readonly settings?: string,
  ) {
    this.#connection = connection;
    this.#store = store;
    this.#patience = patience;
    this.#timeout = timeout;
    this.#mutex = getOrCreate(turnstiles, database.address, () => new Mutex());
    this.turns = new TurnTable(store, patience, database);
    this.recovery = new Recovery(store, this.turns, patience);
  }

  async begin(title: string): Promise<Checkpoint> {
    const leave = await this.#mutex.enter(title, this.#timeout, (holder) => turnTimedOut(holder, this.#timeout));
    const heartbeat = setInterval(() => this.#holding && this.#store.beat().catch(() => {}), HEARTBEAT).unref();
    const release = () => {
      this.#holding = undefined;
      clearInterval(heartbeat);
      leave();
    };
    try {
      if (this.settings && !this.#wasUsed)
        this.#schema = await SchemaWatch.resume(this.settings, this.#store, this.#patience);
      this.#wasUsed = true;
      this.#holding = this.#schema && (await this.#claimAsInstalled(title, this.#schema));
      if (!this.#holding) await this.#install(await this.#awaitTurn(title), title);
      return this.#checkpoint(
        await this.#start(title, assertDefined(this.#holding), 0, assertDefined(this.#schema)),
        release,
      );
    } catch (error) {
      if (this.#holding) await this.#forget(this.#holding, title).catch(() => {});
      release();
      throw error;
    }
  }

  async close(): Promise<void> {
    if (!this.#wasUsed) return;
    this.#wasUsed = false;
    this.#schema = undefined;
    await this.recovery.remove("undo");
  }

  /** The token, if the turn is free and the triggers are still right for the schema. */
  async #claimAsInstalled(title: string, schema: SchemaWatch): Promise<string | undefined> {
    const { stamp } = schema.installation;
    const claimed = await this.turns.claimIfUnchanged(title, stamp, schema.version);
    if (claimed) schema.note(claimed.version);
    return claimed?.token ?? ((await schema.isUnchanged()) ? this.turns.claim(title, stamp) : undefined);
  }

  async #awaitTurn(title: string): Promise<string> {
    let watched = { token: "", since: 0 };
    for (let failures = 0; ; ) {
      const row = await this.turns.read();
      if (!row) {
        // Another process may be creating or removing it at this moment.
        await this.#patience
          .run(() => this.#store.createTurnTable())
          .catch((error) =>
            ++failures < ATTEMPTS && !(error instanceof Blocked) ? sleep(POLL) : Promise.reject(error),
          );
      } else if (row.token === null) {
        const token = await this.turns.claim(title);
        if (token) return token;
      } else if (await this.turns.isDead(row)) {
        await this.recovery.undo(row);
      } else {
        if (watched.token !== row.token) watched = { token: row.token, since: elapsed() };
        const { title: holder, pid, host } = holderOf(row);
        if (elapsed() - watched.since > this.#timeout)
          throw turnTimedOut(holder, this.#timeout, `process ${pid} on ${host}`);
        await sleep(POLL);
      }
    }
  }

  async #install(token: string, title: string): Promise<void> {
    this.#holding = token;
    this.#schema = undefined;
    const { installed } = assertDefined(await this.turns.read());
    const installation = await this.#patience
      .run(() => this.#store.install(installed))
      .catch(async (error) => {
        // What blocked the installation would block its removal too.
        if (!(error instanceof Blocked)) await this.recovery.uninstall(token, title).catch(() => {});
        throw error;
      });
    if (installation.stamp !== installed) await this.turns.stamp(token, installation.stamp);
    const schema = new SchemaWatch(installation, this.#store, this.#patience);
    await schema.start(this.settings);
    this.#schema = schema;
  }

  async #start(title: string, token: string, depth: number, schema: SchemaWatch): Promise<Start> {
    if (depth > 0) await schema.noteRules();
    return this.#patience.run(async () => {
      const mark = await this.#store.mark(token, depth);
      const restorers = [];
      for (const safeguard of schema.installation.safeguards) restorers.push(await safeguard());
      return { title, mark, schema, restorers };
    });
  }

  #checkpoint(start: Start, release?: () => void): Checkpoint {
    const { title, mark, schema } = start;
    return {
      connection: this.#connection,
      nest: (inner) =>
        explained("The story can't begin", async () =>
          this.#checkpoint(await this.#start(inner.title, mark.token, mark.depth + 1, schema)),
        ),
      rulesVersion: schema.rulesVersion,
      history: {
        recordsLate: schema.installation.recordsLate ?? false,
        start: BigInt(mark.after),
        position: (db) => this.#store.position(db),
        differences: (positions) => this.#patience.read(() => this.#store.differences(mark, positions)),
      },
      end: async (keepsRows) => {
        try {
          if (!keepsRows) await this.#undo(start);
          else if (release) await this.#forget(mark.token, title);
        } finally {
          release?.();
        }
      },
    };
  }

  async #undo({ title, mark, schema, restorers }: Start): Promise<void> {
    const isOutermost = mark.depth === 0;
    const problems: string[] = [];
    try {
      const quickly = await this.#undoIfUnchanged(mark, isOutermost && restorers.length === 0, schema);
      const { skipped, problems: damage } = quickly ? NO_DAMAGE : await schema.damage();
      // Safeguards may name a table that is gone.
      const remaining = skipped.length > 0 ? [] : restorers.filter((restorer) => !restorer.isNeedless?.());
      const endsTurn = isOutermost && remaining.length === 0;
      problems.push(
        ...damage,
        ...(quickly ?? (await this.#patience.run(() => this.#store.undo(mark, endsTurn, skipped)))),
      );
      for (const restore of remaining) problems.push(...(await this.#patience.run(restore)));
      if (isOutermost && !endsTurn) await this.#patience.run(() => this.#store.forget(mark.token));
    } catch (cause) {
      if (isOutermost) await this.turns.abandon(mark.token, title);
      throw notUndone(title, cause, isOutermost);
    }
    if (isOutermost) this.turns.ended(mark.token);
    if (problems.length > 0) throw partlyUndone(title, problems);
  }

  async #undoIfUnchanged(mark: Mark, endsTurn: boolean, { version }: SchemaWatch): Promise<string[] | undefined> {
    const undo = this.#store.undoIfUnchanged?.bind(this.#store);
    return undo && this.#patience.finish(() => unlessRemoved(undo(mark, endsTurn, version)));
  }

  async #forget(token: string, title: string): Promise<void> {
    try {
      // Fails in time if the client has no connection to spare.
      await this.turns.read();
      await this.#patience.run(() => this.#store.forget(token));
      this.turns.ended(token);
    } catch (error) {
      await this.turns.abandon(token, title, { keepsRows: true });
      throw error;
    }
  }
}

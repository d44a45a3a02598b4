import type { Connection } from "../database/connection.js";
import { isContention, reasonOf } from "../database/failures.js";
import { StoryError } from "../errors.js";
import { clearInterval, elapsed, setInterval, sleep } from "../support/clock.js";
import { present, remember } from "../support/objects.js";
import { Turnstile } from "../support/turnstile.js";
import { notice } from "../support/words.js";
import type { Checkpoint } from "./checkpoint.js";
import type { Dialect, Installation, Mark } from "./dialect.js";
import { holderOf, type TurnRow, TurnTable } from "./turn.js";
import { turnTimedOut } from "./turn-timeout.js";

const POLL = 15;
const HEARTBEAT = 3000;
const ATTEMPTS = 5;

/** Within a process, waiting needs no polling. */
const turnstiles = new Map<string, Turnstile>();

/** The journal strategy: turn-taking, recovery, and a mark for each story. */
export class Journal {
  readonly #connection: Connection;
  readonly #dialect: Dialect;
  readonly #turns: TurnTable;
  readonly #timeout: number;
  #database: Awaited<ReturnType<Dialect["identify"]>> | undefined;
  #installation: Installation | undefined;
  /** The token of the turn that this journal holds. */
  #holding: string | undefined;
  #wasUsed = false;

  constructor(connection: Connection, dialect: Dialect, timeout: number) {
    this.#connection = connection;
    this.#dialect = dialect;
    this.#turns = new TurnTable(dialect);
    this.#timeout = timeout;
  }

  async database(): ReturnType<Dialect["identify"]> {
    this.#database ??= await this.#dialect.identify();
    return this.#database;
  }

  async begin(title: string): Promise<Checkpoint> {
    const turnstile = remember(turnstiles, (await this.database()).address, () => new Turnstile());
    const leave = await turnstile.enter(title, this.#timeout, (holder) => turnTimedOut(holder, this.#timeout));
    const heartbeat = setInterval(() => this.#holding && this.#dialect.beat().catch(() => {}), HEARTBEAT).unref();
    const release = () => {
      this.#holding = undefined;
      clearInterval(heartbeat);
      leave();
    };
    try {
      const installation = this.#installation;
      this.#holding = installation && (await this.#inTurn(() => this.#turns.claim(title, installation)));
      const token = this.#holding ?? (await this.#claimAndInstall(title));
      return this.#checkpoint(await this.#inTurn(() => this.#dialect.mark(token, true)), title, release);
    } catch (error) {
      if (this.#holding) await this.#dialect.forget(this.#holding).catch(() => {});
      release();
      throw error;
    }
  }

  async close(): Promise<void> {
    if (this.#wasUsed) await this.remove("undo");
    this.#wasUsed = false;
  }

  /** Takes the triggers and tables out, unless a live story, or a dead one that must be kept, needs them. */
  async remove(
    deadStory: "undo" | "discard" | "keep",
  ): Promise<{ outcome: "absent" | "removed" | "live" | "dead"; story?: string }> {
    this.#installation = undefined;
    let story: string | undefined;
    while (await this.#dialect.hasTurnTable()) {
      const row = await this.#turns.read();
      if (row?.token) {
        const holder = holderOf(row);
        if (!(await this.#turns.isDead(holder))) return { outcome: "live", story: holder.title };
        if (deadStory === "keep") return { outcome: "dead", story: holder.title };
        story = holder.title;
        await this.#recover(row, deadStory);
      } else if (row && (await this.#inTurn(() => this.#turns.claim("the journal's removal")))) {
        await this.#inTurn(() => this.#dialect.uninstall());
        return { outcome: "removed", story };
      } else if (!row && (await this.#dialect.hasTurnTable()))
        await this.#inTurn(() => this.#dialect.createTurnTable());
    }
    return { outcome: "absent", story };
  }

  async #claimAndInstall(title: string): Promise<string> {
    this.#wasUsed = true;
    let watched = { token: "", since: 0 };
    for (let failures = 0; ; ) {
      const row = await this.#turns.read();
      if (!row) {
        // Another process may be creating or removing it at this moment.
        await this.#inTurn(() => this.#dialect.createTurnTable()).catch((error) =>
          ++failures < ATTEMPTS ? sleep(POLL) : Promise.reject(error),
        );
      } else if (row.token === null) {
        const token = await this.#inTurn(() => this.#turns.claim(title));
        if (token) return this.#install(token);
      } else if (await this.#turns.isDead(holderOf(row))) {
        await this.#recover(row, "undo");
      } else {
        if (watched.token !== row.token) watched = { token: row.token, since: elapsed() };
        const { title: holder, pid, host } = holderOf(row);
        if (elapsed() - watched.since > this.#timeout)
          throw turnTimedOut(holder, this.#timeout, `process ${pid} on ${host}`);
        await sleep(POLL);
      }
    }
  }

  async #install(token: string): Promise<string> {
    this.#holding = token;
    const { installed } = present(await this.#turns.read());
    const installation = await this.#inTurn(() => this.#dialect.install(installed));
    await this.#inTurn(() => this.#turns.stamp(token, installation.stamp));
    this.#installation = installation;
    return token;
  }

  async #recover(row: TurnRow, how: "undo" | "discard"): Promise<void> {
    const { title, pid } = holderOf(row);
    const token = present(row.token);
    if (!(await this.#inTurn(() => this.#turns.takeOver(row, title)))) return;
    this.#installation = undefined;
    await this.#dialect.adopt();
    if (how === "discard") return this.#inTurn(() => this.#dialect.forget(token));
    await this.#undo({ token, after: "0" }, title, true);
    notice(`undid the story "${title}", which process ${pid} left open.`);
  }

  #checkpoint(mark: Mark, title: string, release?: () => void): Checkpoint {
    return {
      connection: this.#connection,
      nest: async (inner) =>
        this.#checkpoint(await this.#inTurn(() => this.#dialect.mark(mark.token, false)), inner.title),
      changes: () => this.#dialect.changes(mark),
      end: async (keepsRows) => {
        try {
          if (!keepsRows) await this.#undo(mark, title, release !== undefined);
          else if (release) await this.#inTurn(() => this.#dialect.forget(mark.token));
        } finally {
          release?.();
        }
      },
    };
  }

  async #undo(mark: Mark, title: string, endsTurn: boolean): Promise<void> {
    let lost: string[];
    try {
      lost = await this.#inTurn(() => this.#dialect.undo(mark, endsTurn));
    } catch (cause) {
      if (endsTurn) await this.#turns.abandon(mark.token, title).catch(() => {});
      throw new StoryError(
        `The story "${title}" couldn't be undone: ${reasonOf(cause)}.\nThe next story tries again. To keep the rows as they are instead, run \`npx mother clean --force\`.`,
        { cause },
      );
    }
    if (lost.length > 0) {
      throw new StoryError(
        `The story "${title}" was undone, but for the rows of ${lost.join(", ")}: MySQL fires no trigger for TRUNCATE. Restore them, and use DELETE in stories.`,
      );
    }
  }

  /** Between calls, and again after a deadlock with the app. */
  async #inTurn<T>(work: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#connection.queue.run(work);
      } catch (error) {
        if (attempt === ATTEMPTS || !isContention(error)) throw error;
        await sleep(POLL * attempt);
      }
    }
  }
}

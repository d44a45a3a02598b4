import { StoryError } from "../errors.js";
import type { JournalStore } from "../ports/journal.js";
import { reasonOf } from "../support/failure.js";
import { assertDefined } from "../support/objects.js";
import { notice } from "../support/words.js";
import { Blocked, type Patience, UNBLOCK } from "./patience.js";
import { differingTables } from "./shapes.js";
import { holderOf, type TurnRow, type TurnTable, unlessRemoved } from "./turn.js";

type DeadStory = "undo" | "discard" | "keep";

export interface Removal {
  readonly outcome: "absent" | "removed" | "live" | "dead";
  /** The story that was open, if one was. */
  readonly story?: string | undefined;
}

/** Deals with what processes have left: dead stories, and the journal itself. */
export class Recovery {
  readonly #store: JournalStore;
  readonly #turns: TurnTable;
  readonly #patience: Patience;

  constructor(store: JournalStore, turns: TurnTable, patience: Patience) {
    this.#store = store;
    this.#turns = turns;
    this.#patience = patience;
  }

  /** Frees the turn of a dead story, unless another process gets there first. */
  async undo(row: TurnRow): Promise<void> {
    const { title, pid } = holderOf(row);
    const token = assertDefined(row.token);
    if (this.#turns.keepsRows(row)) return this.#discard(row);
    const changed = await this.#patience.run(() => unlessRemoved(this.#changedSince(row)));
    if (changed?.length !== 0) {
      if (!(await this.#patience.run(() => unlessRemoved(this.#store.hasRecords(token))))) return this.#discard(row);
      if ((await this.#turns.read())?.holder !== row.holder) return;
      throw schemaHasChanged(title, changed ?? ["the journal"]);
    }
    if (!(await this.#turns.takeOver(row, title))) return;
    let problems: string[];
    try {
      const finish = await this.#patience.run(() => this.#store.adopt(token));
      problems = await this.#patience.run(() => this.#store.undo({ token, depth: 0, after: "0" }, false, []));
      if (finish) await this.#patience.run(finish);
      await this.#patience.run(() => this.#store.forget(token));
    } catch (cause) {
      await this.#turns.abandon(token, title);
      throw notUndone(title, cause, true);
    }
    this.#turns.ended(token);
    if (problems.length > 0) throw partlyUndone(title, problems);
    notice(
      `undid the story "${title}", which process ${pid} left open${this.#turns.cameWithCopy(row) ? ", in the copy of the database" : ""}.`,
    );
  }

  /** Takes the triggers and tables out, unless a live story, or a dead one that must be kept, needs them. */
  async remove(deadStory: DeadStory): Promise<Removal> {
    const removal = "the journal's removal";
    for (let story: string | undefined; ; ) {
      const row = await this.#turns.read();
      if (!row) {
        if (!(await this.#patience.read(() => this.#store.hasRemains())))
          return { outcome: story === undefined ? "absent" : "removed", story };
        await this.#patience.run(() => unlessRemoved(this.#store.createTurnTable()));
      } else if (row.token === null) {
        const token = await this.#turns.claim(removal);
        if (!token) continue;
        await this.uninstall(token, removal);
        return { outcome: "removed", story };
      } else {
        story = holderOf(row).title;
        const isDead =
          (await this.#turns.isDead(row)) || (deadStory === "discard" && (await this.#turns.onlySeemsAlive(row)));
        if (!isDead) return { outcome: "live", story };
        if (deadStory === "keep" && !this.#turns.keepsRows(row)) return { outcome: "dead", story };
        await (deadStory === "discard" ? this.#discard(row) : this.undo(row));
      }
    }
  }

  async uninstall(token: string, title: string): Promise<void> {
    try {
      await this.#patience.run(() => this.#store.uninstall());
    } catch (error) {
      await this.#turns.abandon(token, title, { keepsRows: true });
      throw error;
    }
    this.#turns.ended(token);
  }

  async #discard(row: TurnRow): Promise<void> {
    const { title } = holderOf(row);
    if (await this.#turns.takeOver(row, title)) await this.uninstall(assertDefined(row.token), title);
  }

  /** The triggers go on recording after a story's death, so its records may hold half of a migration. */
  async #changedSince({ installed }: TurnRow): Promise<string[]> {
    const stored = JSON.parse((await this.#store.storedShapes()) ?? "null");
    return stored && stored.stamp === installed
      ? differingTables(stored.shapes, await this.#store.shapes())
      : this.#store.outdatedTables();
  }
}

export function notUndone(title: string, cause: unknown, isOutermost: boolean): StoryError {
  const next = isOutermost
    ? "The next story tries again. To keep the rows as they are instead, run `npx mother clean --force`."
    : "Its rows stay until its outer story ends.";
  return new StoryError(
    `The story "${title}" couldn't be undone: ${reasonOf(cause)}.\n${cause instanceof Blocked ? `${UNBLOCK} ` : ""}${next}`,
    { cause },
  );
}

export function partlyUndone(title: string, problems: readonly string[]): StoryError {
  return new StoryError(`The story "${title}" was undone, but for ${problems.join("\nAnd but for ")}`);
}

function schemaHasChanged(title: string, tables: readonly string[]): StoryError {
  const listed = tables.slice(0, 10).join(", ") + (tables.length > 10 ? " and more" : "");
  return new StoryError(
    `The story "${title}" was left open, and the schema has changed since (${listed}). Undoing it could take back part of a migration, so nothing was undone.\n` +
      "Run `npx mother clean --force` to keep the rows as they are, the story's among them. For a database without them, drop it after that and migrate again.",
  );
}

import { StoryError } from "../errors.js";
import type { Dialect, JournalSettings } from "../rollback/dialect.js";
import { Patience } from "../rollback/patience.js";
import { Recovery } from "../rollback/recovery.js";
import { TurnTable } from "../rollback/turn.js";
import { Queue } from "../support/queue.js";

export const SETTLING: JournalSettings = { tables: [], rewindIds: false, patience: 60_000 };

/** Ends a story that came into a new copy with the rows. It is undone, unless the copy is kept for that very story. */
export async function settleStory(dialect: Dialect): Promise<void> {
  const patience = new Patience(SETTLING.patience, new Queue(), () => dialect.blockers());
  const turns = new TurnTable(dialect, patience, await dialect.identify());
  if (!(await turns.read())?.token) return;
  try {
    await new Recovery(dialect, turns, patience).remove("undo");
  } catch (cause) {
    if (!(cause instanceof StoryError)) throw cause;
    throw new StoryError(`The source database has an open story, which its copies can't be rid of.\n${cause.message}`, {
      cause,
    });
  }
}

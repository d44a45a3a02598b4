import { StoryError } from "../errors.js";
import { Patience } from "../journal/patience.js";
import { Recovery } from "../journal/recovery.js";
import { TurnTable } from "../journal/turn.js";
import type { JournalSettings, JournalStore } from "../ports/journal.js";
import { Line } from "../run/line.js";

const SETTLING: JournalSettings = { tables: [], ownTables: [], rewindIds: false, patience: 60_000 };

/** Ends a story that came into a new copy with the rows. It is undone, unless the copy is kept for that very story. */
export async function settleStory(journal: (settings: JournalSettings) => JournalStore): Promise<void> {
  const store = journal(SETTLING);
  const patience = new Patience(SETTLING.patience, new Line(), () => store.blockers());
  const turns = new TurnTable(store, patience, await store.identify());
  if (!(await turns.read())?.token) return;
  try {
    await new Recovery(store, turns, patience).remove("undo");
  } catch (cause) {
    if (!(cause instanceof StoryError)) throw cause;
    throw new StoryError(`The source database has an open story, which its copies can't be rid of.\n${cause.message}`, {
      cause,
    });
  }
}

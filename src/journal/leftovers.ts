import { StoryError } from "../errors.js";
import type { Beacon } from "./beacon.js";
import type { Journal } from "./journal.js";
import { holderOf } from "./turn.js";

/** The beacons of the clients whose database was last seen without a dead story. */
const cleared = new WeakMap<object, Beacon>();

export function mayHaveLeftovers(client: object): boolean {
  return cleared.get(client)?.isLit ?? true;
}

/**
 * A dead story's triggers go on recording, so whatever is written before its recovery is undone with it.
 * `whyNot` says why the journal may not run here, if it may not.
 */
export async function clearLeftovers(
  client: object,
  { turns, recovery }: Journal,
  whyNot: () => Promise<string | undefined>,
): Promise<void> {
  cleared.delete(client);
  let row = await turns.read();
  for (; row?.token; row = await turns.read()) {
    if (!(await turns.isDead(row))) return;
    if (!turns.keepsRows(row) && (await whyNot())) throw mayNotUndo(holderOf(row).title);
    await recovery.undo(row);
  }
  // Triggers may have outlived their tables.
  if (!row) await recovery.remove("keep");
  cleared.set(client, turns.beacon);
}

export function mayNotUndo(title: string | undefined): StoryError {
  return new StoryError(
    `The story "${title}" was left open, but the journal may not undo it on this database. Run \`npx mother clean --force\` to remove the journal and keep the rows.`,
  );
}

import type { Mark } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { isFailure } from "../../support/failure.js";
import { assertDefined } from "../../support/objects.js";
import { snapshotName, type Transact, TURN_LOST } from "../shared/journal.js";
import { type Server, withTablesLocked, withVariables } from "./locks.js";
import { park, type TriggerFinder, unpark } from "./parts/parking.js";
import { differsFromSnapshot, restoreSnapshot } from "./parts/snapshots.js";
import { isKeyless, type Layout } from "./survey.js";
import { aliasesOf, lockTrial, undoStatements } from "./triggers.js";

type Numbered = readonly [number, Layout];

interface Undo {
  readonly server: Server;
  readonly finder: TriggerFinder;
  readonly layouts: readonly Layout[];
  readonly mark: Mark;
  readonly skipped: readonly string[];
  readonly endsTurn: boolean;
}

/** A write that waits for the turn holds a lock on a row that the undo needs. */
class InTheWay extends Error {}

export async function touchedTables(db: Sql, layouts: readonly Layout[], after: string): Promise<Numbered[]> {
  if (layouts.length === 0) return [];
  const rows = await db.query<{ tbl: number }>(
    "SELECT DISTINCT tbl FROM _mother_journal WHERE id > CAST(? AS UNSIGNED)",
    after,
  );
  return rows.map(({ tbl }) => [Number(tbl), assertDefined(layouts[Number(tbl)])]);
}

/** Gives whether it has ended the turn, which it doesn't once it has had to park a trigger. */
export async function undo(transact: Transact, what: Undo): Promise<boolean> {
  let hasParked = false;
  try {
    // Dropping a trigger commits, so it can't be part of the transaction that found it in the way.
    for (;;) {
      const endsTurn: boolean = what.endsTurn && !hasParked;
      const triggers = await attemptPastWriters(transact, { ...what, endsTurn });
      if (triggers.length === 0) return endsTurn;
      hasParked = true;
      await transact((db) => park(db, triggers));
    }
  } finally {
    if (hasParked) await transact(unpark);
  }
}

/**
 * InnoDB would end a deadlock with such a write by failing either side, and a busy job would be there again each time.
 * So the undo gives way, and locks the tables. Where it may not, or a reader keeps one for long, it takes its chances.
 */
async function attemptPastWriters(transact: Transact, what: Undo) {
  try {
    return await transact((db) => attempt(db, what, true));
  } catch (error) {
    if (!(error instanceof InTheWay)) throw error;
  }
  const tables = what.layouts.flatMap((layout, index) =>
    what.skipped.includes(layout.table) ? `_mother_${index}` : aliasesOf(layout, index),
  );
  try {
    return await transact((db) =>
      withTablesLocked(db, ["_mother_turn", "_mother_journal", ...tables], () => attempt(db, what, false)),
    );
  } catch (error) {
    if (!isFailure(error, "timeout", "forbidden", "unprepared")) throw error;
  }
  return transact((db) => attempt(db, what, false));
}

/** Undoes everything, or else does nothing and gives the user's triggers that are in the way. */
async function attempt(db: Sql, { server, finder, layouts, mark, skipped, endsTurn }: Undo, givesWay: boolean) {
  const setToken = (token: string | null, condition: string | null) =>
    db.execute("UPDATE _mother_turn SET token = ? WHERE id = 1 AND token <=> ?", token, condition);
  // This waits for the app's open transactions. Without a token, the triggers don't record the undo itself.
  if (!(await setToken(null, mark.token))) throw new Error(TURN_LOST);
  const touched = await touchedTables(db, layouts, mark.after);
  const changed = touched.filter(([, { table }]) => !skipped.includes(table));
  for (const [index, layout] of layouts.entries()) {
    const isCopied = isKeyless(layout) && !skipped.includes(layout.table);
    if (isCopied && (await differsFromSnapshot(db, layout, index, snapshotName(mark)))) changed.push([index, layout]);
  }
  const triggers = await finder.inTheWay(
    db,
    changed.map(([, { table }]) => table),
  );
  const settings = {
    foreign_key_checks: 0,
    ...(server.isMariaDb && { check_constraint_checks: 0, ...(givesWay && { innodb_lock_wait_timeout: 0 }) }),
  };
  const tried = givesWay && !server.isMariaDb ? changed.filter(([, layout]) => !isKeyless(layout)) : [];
  if (triggers.length === 0 && touched.length + changed.length > 0) {
    await withVariables(db, settings, () => restore(db, { tried, changed, touched }, mark)).catch((error) => {
      throw givesWay && isFailure(error, "timeout", "contention") ? new InTheWay() : error;
    });
  }
  if (!endsTurn || triggers.length > 0) await setToken(mark.token, null);
  return triggers;
}

async function restore(
  db: Sql,
  { tried, changed, touched }: Record<"tried" | "changed" | "touched", readonly Numbered[]>,
  mark: Mark,
): Promise<void> {
  // A variable, because a statement with the mark in its text would be prepared anew for each story.
  await db.execute("SET @mother_mark = CAST(? AS UNSIGNED)", mark.after);
  for (const [index, layout] of tried) await db.query(lockTrial(layout, index));
  for (const [index, layout] of changed) {
    if (isKeyless(layout)) await restoreSnapshot(db, layout, index, snapshotName(mark));
    else for (const statement of undoStatements(layout, index)) await db.execute(statement);
  }
  for (const table of [...touched.map(([index]) => index), "journal"])
    await db.execute(`DELETE FROM _mother_${table} WHERE id > @mother_mark`);
}

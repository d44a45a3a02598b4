import type { Client } from "../../database/client.js";
import { isContention, isLockTimeout, isRefusedRight } from "../../database/failures.js";
import { assertDefined } from "../../support/objects.js";
import { type Mark, snapshotName, TURN_LOST } from "../dialect.js";
import type { Session } from "../safeguards.js";
import { park, type TriggerFinder, unpark } from "./parking.js";
import { type Server, withTablesLocked, withVariables } from "./session.js";
import { differsFromSnapshot, restoreSnapshot } from "./snapshots.js";
import { ANY_VALUE, aliasesOf, lockTrial, undoStatements } from "./statements.js";
import { isKeyless, type Layout } from "./survey.js";

type Numbered = readonly [number, Layout];

interface Undo {
  readonly server: Server;
  readonly finder: TriggerFinder;
  readonly layouts: readonly Layout[];
  readonly mark: Mark;
  readonly skipped: readonly string[];
}

/** A write that waits for the turn holds a lock on a row that the undo needs. */
class InTheWay extends Error {}

export async function touchedTables(client: Client, layouts: readonly Layout[], after: string): Promise<Numbered[]> {
  if (layouts.length === 0) return [];
  const rows = await client.$queryRawUnsafe<{ tbl: number }>(
    "SELECT DISTINCT tbl FROM _mother_journal WHERE id > CAST(? AS UNSIGNED)",
    after,
  );
  return rows.map(({ tbl }) => [Number(tbl), assertDefined(layouts[Number(tbl)])]);
}

/** Leaves the token in the turn table. */
export async function undo(session: Session, what: Undo): Promise<void> {
  let hasParked = false;
  try {
    // Dropping a trigger commits, so it can't be part of the transaction that found it in the way.
    for (;;) {
      const triggers = await attemptPastWriters(session, what);
      if (triggers.length === 0) return;
      hasParked = true;
      await session((client) => park(client, triggers));
    }
  } finally {
    if (hasParked) await session(unpark);
  }
}

/**
 * InnoDB would end a deadlock with such a write by failing either side, and a busy job would be there again each time.
 * So the undo gives way, and locks the tables. Where it may not, or a reader keeps one for long, it takes its chances.
 */
async function attemptPastWriters(session: Session, what: Undo) {
  try {
    return await session((client) => attempt(client, what, true));
  } catch (error) {
    if (!(error instanceof InTheWay)) throw error;
  }
  const tables = what.layouts.flatMap((layout, index) =>
    what.skipped.includes(layout.table) ? `_mother_${index}` : aliasesOf(layout, index),
  );
  try {
    return await session((client) =>
      withTablesLocked(client, ["_mother_turn", "_mother_journal", ...tables], () => attempt(client, what, false)),
    );
  } catch (error) {
    if (!isLockTimeout(error) && !isRefusedRight(error)) throw error;
  }
  return session((client) => attempt(client, what, false));
}

/** Undoes everything, or else does nothing and gives the user's triggers that are in the way. */
async function attempt(client: Client, { server, finder, layouts, mark, skipped }: Undo, givesWay: boolean) {
  const setToken = (token: string | null, condition: string | null) =>
    client.$executeRawUnsafe("UPDATE _mother_turn SET token = ? WHERE id = 1 AND token <=> ?", token, condition);
  // This waits for the app's open transactions. Without a token, the triggers don't record the undo itself.
  if (!(await setToken(null, mark.token))) throw new Error(TURN_LOST);
  const touched = await touchedTables(client, layouts, mark.after);
  const changed = touched.filter(([, { table }]) => !skipped.includes(table));
  for (const [index, layout] of layouts.entries()) {
    const isCopied = isKeyless(layout) && !skipped.includes(layout.table);
    if (isCopied && (await differsFromSnapshot(client, layout, index, snapshotName(mark))))
      changed.push([index, layout]);
  }
  const triggers = await finder.inTheWay(
    client,
    changed.map(([, { table }]) => table),
  );
  const settings = {
    foreign_key_checks: 0,
    sql_mode: ANY_VALUE,
    ...(server.isMariaDb && { check_constraint_checks: 0, ...(givesWay && { innodb_lock_wait_timeout: 0 }) }),
  };
  const tried = givesWay && !server.isMariaDb ? changed.filter(([, layout]) => !isKeyless(layout)) : [];
  if (triggers.length === 0 && touched.length + changed.length > 0) {
    await withVariables(client, settings, () => restore(client, { tried, changed, touched }, mark)).catch((error) => {
      throw givesWay && (isLockTimeout(error) || isContention(error)) ? new InTheWay() : error;
    });
  }
  await setToken(mark.token, null);
  return triggers;
}

async function restore(
  client: Client,
  { tried, changed, touched }: Record<"tried" | "changed" | "touched", readonly Numbered[]>,
  mark: Mark,
): Promise<void> {
  // A variable, because a statement with the mark in its text would be prepared anew for each story.
  await client.$executeRawUnsafe("SET @mother_mark = CAST(? AS UNSIGNED)", mark.after);
  for (const [index, layout] of tried) await client.$queryRawUnsafe(lockTrial(layout, index));
  for (const [index, layout] of changed) {
    if (isKeyless(layout)) await restoreSnapshot(client, layout, index, snapshotName(mark));
    else for (const statement of undoStatements(layout, index)) await client.$executeRawUnsafe(statement);
  }
  for (const table of [...touched.map(([index]) => index), "journal"])
    await client.$executeRawUnsafe(`DELETE FROM _mother_${table} WHERE id > @mother_mark`);
}

import type { Client } from "../../database/client.js";
import { assertDefined } from "../../support/objects.js";
import { type Mark, snapshotName, TURN_LOST } from "../dialect.js";
import type { Session } from "../safeguards.js";
import { park, type TriggerFinder, unpark } from "./parking.js";
import { withVariables } from "./session.js";
import { differsFromSnapshot, restoreSnapshot } from "./snapshots.js";
import { undoStatements } from "./statements.js";
import { isKeyless, type Layout } from "./survey.js";

type Numbered = readonly [number, Layout];

const EXACT_ROWS = { foreign_key_checks: 0, sql_mode: "'NO_AUTO_VALUE_ON_ZERO'" };

export async function touchedTables(client: Client, layouts: readonly Layout[], after: string): Promise<Numbered[]> {
  if (layouts.length === 0) return [];
  const rows = await client.$queryRawUnsafe<{ tbl: number }>(
    "SELECT DISTINCT tbl FROM _mother_journal WHERE id > CAST(? AS UNSIGNED)",
    after,
  );
  return rows.map(({ tbl }) => [Number(tbl), assertDefined(layouts[Number(tbl)])]);
}

/** Leaves the token in the turn table. */
export async function undo(
  session: Session,
  finder: TriggerFinder,
  layouts: readonly Layout[],
  mark: Mark,
  skipped: readonly string[],
): Promise<void> {
  let hasParked = false;
  try {
    // Dropping a trigger commits, so it can't be part of the transaction that found it in the way.
    for (;;) {
      const triggers = await session((client) => attempt(client, finder, layouts, mark, skipped));
      if (triggers.length === 0) return;
      hasParked = true;
      await session((client) => park(client, triggers));
    }
  } finally {
    if (hasParked) await session(unpark);
  }
}

/** Undoes everything, or else does nothing and gives the user's triggers that are in the way. */
async function attempt(
  client: Client,
  finder: TriggerFinder,
  layouts: readonly Layout[],
  mark: Mark,
  skipped: readonly string[],
) {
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
  if (triggers.length === 0 && touched.length + changed.length > 0)
    await withVariables(client, EXACT_ROWS, () => restore(client, changed, touched, mark));
  await setToken(mark.token, null);
  return triggers;
}

async function restore(
  client: Client,
  changed: readonly Numbered[],
  touched: readonly Numbered[],
  mark: Mark,
): Promise<void> {
  // A variable, because a statement with the mark in its text would be prepared anew for each story.
  await client.$executeRawUnsafe("SET @mother_mark = CAST(? AS UNSIGNED)", mark.after);
  for (const [index, layout] of changed) {
    if (isKeyless(layout)) await restoreSnapshot(client, layout, index, snapshotName(mark));
    else for (const statement of undoStatements(layout, index)) await client.$executeRawUnsafe(statement);
  }
  for (const table of [...touched.map(([index]) => index), "journal"])
    await client.$executeRawUnsafe(`DELETE FROM _mother_${table} WHERE id > @mother_mark`);
}

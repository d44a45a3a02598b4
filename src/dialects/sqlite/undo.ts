import type { Mark } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { assertDefined } from "../../support/objects.js";
import { quoteName } from "../../support/sql-text.js";
import { snapshotName, TURN_LOST } from "../shared/journal.js";
import { triggersIn } from "./catalog.js";
import { needsTriggers, restoreIndex, snapshotsAt, type TextIndex } from "./parts/text-indexes.js";
import { reducedTo } from "./parts/trigger-text.js";
import type { Layout } from "./survey.js";
import { undoStatements } from "./triggers.js";

type Touched = readonly (readonly [index: number, layout: Layout, hadRows: boolean])[];

/** What a journal records. */
export interface Recording {
  readonly layouts: readonly Layout[];
  readonly indexes: readonly TextIndex[];
}

export async function touchedTables(db: Sql, { layouts }: Recording, after: string): Promise<Touched> {
  if (layouts.length === 0) return [];
  const rows = await db.query<{ tbl: bigint; had: bigint }>(
    "SELECT tbl, max(existed) AS had FROM _mother_journal WHERE id > ? GROUP BY tbl ORDER BY min(id)",
    BigInt(after),
  );
  return rows.map(({ tbl, had }) => [Number(tbl), assertDefined(layouts[Number(tbl)]), Number(had) > 0]);
}

/** Runs in a transaction with foreign keys off, and leaves the turn without a token. */
export async function undo(db: Sql, recording: Recording, mark: Mark, skipped: readonly string[]): Promise<string[]> {
  // Without a token, the triggers don't record the undo itself.
  if (!(await db.execute("UPDATE _mother_turn SET token = NULL WHERE token = ?", mark.token)))
    throw new Error(TURN_LOST);
  const touched = await touchedTables(db, recording, mark.after);
  const indexes = recording.indexes.filter(({ name }) => !skipped.includes(name));
  const snapshots = indexes.length > 0 ? await snapshotsAt(db, snapshotName(mark)) : [];
  if (touched.length > 0) {
    const byTriggers = indexes.filter((index) => needsTriggers(index, snapshots.includes(index.name)));
    await restoreTables(
      db,
      touched.filter(([, { table }]) => !skipped.includes(table)),
      mark,
      byTriggers.map(({ name }) => name),
    );
    await db.execute("DELETE FROM _mother_journal WHERE id > ?", BigInt(mark.after));
  }

  const problems: string[] = [];
  const untouched = recording.layouts.filter((_, index) => !touched.some(([one]) => one === index));
  for (const index of indexes) {
    const hasNewContent = touched.length > 0 && !untouched.some(({ table }) => table.toLowerCase() === index.content);
    const snapshot = snapshots.includes(index.name) ? snapshotName(mark) : undefined;
    problems.push(...(await restoreIndex(db, index, snapshot, hasNewContent)));
  }
  return problems;
}

/** The user's triggers would disturb the restored rows, so only their writes to `indexes` stay in force. */
async function restoreTables(db: Sql, touched: Touched, mark: Mark, indexes: readonly string[]): Promise<void> {
  const names = touched.map(([, { table }]) => table.toLowerCase());
  const shared =
    "lower(tbl_name) IN (SELECT lower(tbl_name) FROM sqlite_master WHERE type = 'trigger' AND name NOT GLOB '_mother_*')";
  // Ours go with them, to keep their order.
  const parked = (await triggersIn(db, shared)).filter(({ tbl }) => names.includes(tbl.toLowerCase()));
  const standIns = indexes.length > 0 ? parked.map((trigger) => reducedTo(trigger, indexes)) : [];
  const drop = (name: string) => db.execute(`DROP TRIGGER ${quoteName(name)}`);
  for (const { name } of parked) await drop(name);
  for (const sql of standIns) if (sql) await db.execute(sql);
  for (const [index, layout, hadRows] of touched) {
    const { remove, putBack } = undoStatements(layout, index);
    await db.execute(remove, BigInt(mark.after));
    if (hadRows) await db.execute(putBack, BigInt(mark.after));
  }
  for (const [index, { name, sql }] of parked.entries()) {
    if (standIns[index]) await drop(name);
    await db.execute(sql);
  }
}

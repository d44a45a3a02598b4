import type { Client } from "../../database/client.js";
import { quoteName } from "../../database/sql.js";
import { assertDefined } from "../../support/objects.js";
import { type Mark, snapshotName, TURN_LOST } from "../dialect.js";
import { undoStatements } from "./statements.js";
import type { Layout } from "./survey.js";
import { needsTriggers, restoreIndex, snapshotsAt, type TextIndex } from "./text-indexes.js";
import { reducedTo, triggersIn } from "./triggers.js";

type Touched = readonly (readonly [number, Layout])[];

/** What a journal records. */
export interface Recording {
  readonly layouts: readonly Layout[];
  readonly indexes: readonly TextIndex[];
}

export async function touchedTables(client: Client, { layouts }: Recording, after: string): Promise<Touched> {
  if (layouts.length === 0) return [];
  const rows = await client.$queryRawUnsafe<{ tbl: bigint }>(
    "SELECT DISTINCT tbl FROM _mother_journal WHERE id > ?",
    BigInt(after),
  );
  return rows.map(({ tbl }) => [Number(tbl), assertDefined(layouts[Number(tbl)])]);
}

/** Runs in a transaction with foreign keys off, and leaves the turn without a token. */
export async function undo(
  client: Client,
  recording: Recording,
  mark: Mark,
  skipped: readonly string[],
): Promise<string[]> {
  // Without a token, the triggers don't record the undo itself.
  if (!(await client.$executeRawUnsafe("UPDATE _mother_turn SET token = NULL WHERE token = ?", mark.token)))
    throw new Error(TURN_LOST);
  const touched = await touchedTables(client, recording, mark.after);
  const indexes = recording.indexes.filter(({ name }) => !skipped.includes(name));
  const snapshots = indexes.length > 0 ? await snapshotsAt(client, snapshotName(mark)) : [];
  if (touched.length > 0) {
    const byTriggers = indexes.filter((index) => needsTriggers(index, snapshots.includes(index.name)));
    await restoreTables(
      client,
      touched.filter(([, { table }]) => !skipped.includes(table)),
      mark,
      byTriggers.map(({ name }) => name),
    );
    await client.$executeRawUnsafe("DELETE FROM _mother_journal WHERE id > ?", BigInt(mark.after));
  }

  const problems: string[] = [];
  const untouched = recording.layouts.filter((_, index) => !touched.some(([one]) => one === index));
  for (const index of indexes) {
    const hasNewContent = touched.length > 0 && !untouched.some(({ table }) => table.toLowerCase() === index.content);
    const snapshot = snapshots.includes(index.name) ? snapshotName(mark) : undefined;
    problems.push(...(await restoreIndex(client, index, snapshot, hasNewContent)));
  }
  return problems;
}

/** The user's triggers would disturb the restored rows, so only their writes to `indexes` stay in force. */
async function restoreTables(client: Client, touched: Touched, mark: Mark, indexes: readonly string[]): Promise<void> {
  const names = touched.map(([, { table }]) => table.toLowerCase());
  const shared =
    "lower(tbl_name) IN (SELECT lower(tbl_name) FROM sqlite_master WHERE type = 'trigger' AND name NOT GLOB '_mother_*')";
  // Ours go with them, to keep their order.
  const parked = (await triggersIn(client, shared)).filter(({ tbl }) => names.includes(tbl.toLowerCase()));
  const standIns = indexes.length > 0 ? parked.map((trigger) => reducedTo(trigger, indexes)) : [];
  const drop = (name: string) => client.$executeRawUnsafe(`DROP TRIGGER ${quoteName(name)}`);
  for (const { name } of parked) await drop(name);
  for (const sql of standIns) if (sql) await client.$executeRawUnsafe(sql);
  for (const [index, layout] of touched)
    for (const statement of undoStatements(layout, index))
      await client.$executeRawUnsafe(statement, BigInt(mark.after));
  for (const [index, { name, sql }] of parked.entries()) {
    if (standIns[index]) await drop(name);
    await client.$executeRawUnsafe(sql);
  }
}

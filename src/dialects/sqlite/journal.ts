import type { Difference, Installation, JournalStore, Mark, SchemaVersion, Shapes } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { stableHash } from "../../support/hash.js";
import { quoteName } from "../../support/sql-text.js";
import { NO_EXTRA } from "../shared/coverage.js";
import { snapshotName, tablesOf } from "../shared/journal.js";
import { havingRows, watchOutwardKey } from "../shared/safeguards.js";
import { isOurs, readShapes, type Trigger, triggersIn } from "./catalog.js";
import { readDifferences, readPosition } from "./history.js";
import { blockersOf } from "./locks.js";
import { withoutForeignKeys } from "./parts/foreign-keys.js";
import { snapshotsAt, snapshotTable, takeSnapshot } from "./parts/text-indexes.js";
import { rewoundCounters } from "./safeguards.js";
import { type Layout, type Survey, survey } from "./survey.js";
import { journalTable, triggersFor } from "./triggers.js";
import { SCHEMA_VERSION, SqliteTurns } from "./turns.js";
import { type Recording, undo } from "./undo.js";

type Memo = Pick<Survey, "outwardKeys"> & Recording & { readonly stamp: string };

/** Installs the journal, reads it and undoes it. */
export class SqliteJournal extends SqliteTurns implements JournalStore {
  #recording: Recording = { layouts: [], indexes: [] };

  async hasRemains(): Promise<boolean> {
    return (await triggersIn(this.db, "name GLOB '_mother_*'")).some(isOurs) || this.#hasJournal();
  }

  async blockers(): Promise<string[]> {
    return blockersOf(this.file);
  }

  /** A busy database fails a statement, and doesn't keep it waiting. Only the connection can be what is waited for. */
  async lockHolders(): Promise<string[]> {
    await this.db.query("SELECT 1");
    return [];
  }

  async schemaVersion(): Promise<SchemaVersion> {
    const [row] = await this.db.query(SCHEMA_VERSION);
    return { tables: String(row?.schema_version), triggers: "" };
  }

  shapes(): Promise<Shapes> {
    return readShapes(this.db);
  }

  hasRecords(): Promise<boolean> {
    return this.exists("_mother_journal");
  }

  async outdatedTables(): Promise<string[]> {
    const stored = await this.#storedLayouts();
    const { tables: surveyed } = await survey(
      this.db,
      stored.map(({ table }) => table),
      NO_EXTRA,
    );
    const triggers = (await triggersIn(this.db)).filter(isOurs);
    const isIntact = (layout: Layout) =>
      surveyed.some((now) => JSON.stringify(now.layout) === JSON.stringify(layout)) &&
      triggers.some(({ tbl }) => tbl.toLowerCase() === layout.table.toLowerCase());
    return stored.filter((layout) => !isIntact(layout)).map(({ table }) => table);
  }

  async install(installed: string | null): Promise<Installation> {
    const { tables: surveyed, indexes, outwardKeys } = await this.#survey();
    const layouts = surveyed.map(({ layout }) => layout);
    const ours = surveyed.flatMap(triggersFor);
    const statements = [
      journalTable(Math.max(1, ...layouts.map(({ columns }) => columns.length))),
      ...(indexes.length > 0 ? [snapshotTable(indexes)] : []),
      ...ours,
    ];
    const stamp = stableHash(...statements);
    const triggers = await triggersIn(this.db);
    // The newest trigger fires first, and ours must see a row before the user's can change it.
    const isNewest = (trigger: Trigger, index: number) =>
      !isOurs(trigger) || triggers.slice(index).every((later) => isOurs(later) || later.tbl !== trigger.tbl);
    const isInOrder = triggers.every(isOurs) || triggers.every(isNewest);
    if (
      installed !== stamp ||
      triggers.filter(isOurs).length !== ours.length ||
      !isInOrder ||
      !(await this.#hasJournal())
    ) {
      await this.transact(async (db) => {
        await db.execute("UPDATE _mother_turn SET layout = ? WHERE id = 1", JSON.stringify(layouts));
        await removeJournal(db);
        for (const statement of statements) await db.execute(statement);
      });
    }
    return this.resume({ stamp, indexes, outwardKeys, layouts } satisfies Memo);
  }

  resume(memo: unknown): Installation {
    const { stamp, indexes, outwardKeys, layouts } = memo as Memo;
    const tables = layouts.map(({ table }) => table);
    this.#recording = { layouts, indexes };
    return {
      stamp,
      memo,
      tables: [...tables, ...indexes.map(({ name }) => name)],
      safeguards: [
        ...outwardKeys.map((key) => watchOutwardKey(this.transact, key)),
        ...(this.settings.rewindIds ? [rewoundCounters(this.transact, tables)] : []),
      ],
    };
  }

  async newTablesWithRows(known: readonly string[]): Promise<string[]> {
    const added = (await this.#survey()).tables
      .map(({ layout }) => layout.table)
      .filter((table) => !known.includes(table));
    return havingRows(this.db, added, quoteName);
  }

  uninstall(): Promise<void> {
    return this.transact(async (db) => {
      await db.execute("DROP TABLE _mother_turn");
      await removeJournal(db);
    });
  }

  async adopt(token: string): Promise<undefined> {
    const layouts = await this.#storedLayouts();
    const snapshots = await snapshotsAt(this.db, snapshotName({ token, depth: 0, after: "0" }));
    const { indexes } = await survey(this.db, [...layouts.map(({ table }) => table), ...snapshots], NO_EXTRA);
    this.#recording = { layouts, indexes };
  }

  async mark(token: string, depth: number): Promise<Mark> {
    const { indexes } = this.#recording;
    if (depth === 0 && indexes.length === 0) return { token, depth, after: "0" };
    return this.transact(async (db) => {
      // Takes the lock for writing.
      await db.execute("UPDATE _mother_turn SET token = token WHERE id = 1");
      const mark = { token, depth, after: depth === 0 ? "0" : String(await readPosition(db)) };
      const name = snapshotName(mark);
      if (indexes.length > 0)
        await db.execute(`DELETE FROM _mother_snapshot WHERE ${Number(depth === 0)} OR mark = ?`, name);
      for (const index of indexes) await takeSnapshot(db, index, name);
      return mark;
    });
  }

  undo(mark: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]> {
    // Rows are deleted and put back, which must not cascade.
    return withoutForeignKeys(this.db, this.transact, async (db) => {
      const problems = await undo(db, this.#recording, mark, skipped);
      if (!endsTurn) await db.execute("UPDATE _mother_turn SET token = ? WHERE id = 1", mark.token);
      return problems;
    });
  }

  forget(token: string): Promise<void> {
    return this.transact(async (db) => {
      const wasOurs = await db.execute("UPDATE _mother_turn SET token = NULL WHERE token = ?", token);
      if (wasOurs && this.#recording.layouts.length > 0) await db.execute("DELETE FROM _mother_journal");
    });
  }

  position(db: Sql): Promise<bigint> {
    return readPosition(db);
  }

  differences(_: Mark, positions: readonly bigint[]): Promise<Difference[]> {
    const tables = tablesOf(this.settings);
    return this.transact((db) => readDifferences(db, this.#recording, tables, positions));
  }

  async #survey(): Promise<Survey> {
    const own = tablesOf(this.settings).map(({ table }) => table);
    return survey(this.db, own, this.settings);
  }

  async #storedLayouts(): Promise<Layout[]> {
    const [turn] = await this.turnQuery<{ layout: string | null }>("SELECT layout FROM $turn WHERE id = 1");
    return JSON.parse(turn?.layout ?? "[]");
  }

  #hasJournal(): Promise<boolean> {
    return this.exists("sqlite_master WHERE name = '_mother_journal'");
  }
}

async function removeJournal(db: Sql): Promise<void> {
  for (const { name } of (await triggersIn(db)).filter(isOurs)) await db.execute(`DROP TRIGGER ${name}`);
  for (const table of ["_mother_journal", "_mother_snapshot"]) await db.execute(`DROP TABLE IF EXISTS ${table}`);
}

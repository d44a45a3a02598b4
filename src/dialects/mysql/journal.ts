import type { Difference, Installation, JournalStore, Mark, SchemaVersion, Shapes } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { stableHash } from "../../support/hash.js";
import { groupBy } from "../../support/objects.js";
import { MIGRATIONS_TABLE, shapeOf, snapshotName, tablesOf } from "../shared/journal.js";
import { havingRows, watchOutwardKey } from "../shared/safeguards.js";
import { readTables, readTriggers, referringFromElsewhere } from "./catalog.js";
import { positionBetweenWriters, readDifferences, readPosition } from "./history.js";
import { blockersOf, lockHoldersOf } from "./locks.js";
import { isOurTrigger, parkedIn, TriggerFinder, unpark } from "./parts/parking.js";
import { takeSnapshot } from "./parts/snapshots.js";
import { readSchemaVersion } from "./parts/status.js";
import { backtickName } from "./parts/text.js";
import { noticedTruncates, rewoundCounters, watchOtherDatabase } from "./safeguards.js";
import { isKeyless, type Layout, readLayouts, type Survey, survey } from "./survey.js";
import { JOURNAL_TABLE, shadowTable, triggersFor } from "./triggers.js";
import { MysqlTurns } from "./turns.js";
import { touchedTables, undo } from "./undo.js";

type Memo = Omit<Survey, "edges"> & { readonly stamp: string; readonly elsewhere: readonly string[] };

/** Installs the journal, reads it and undoes it. */
export class MysqlJournal extends MysqlTurns implements JournalStore {
  readonly #finder = new TriggerFinder();
  #layouts: readonly Layout[] = [];
  #truncates = "";

  async hasRemains(): Promise<boolean> {
    const { triggers, tables } = await this.#ourObjects();
    return triggers.length + tables.length > 0;
  }

  blockers(): Promise<string[]> {
    return blockersOf(this.db);
  }

  lockHolders(): Promise<string[]> {
    return lockHoldersOf(this.db);
  }

  async schemaVersion(): Promise<SchemaVersion> {
    const { truncates, ...version } = await readSchemaVersion(this.db);
    this.#truncates = truncates;
    return version;
  }

  shapes(): Promise<Shapes> {
    return this.transact(async (db) => {
      const { layouts, indexes, foreignKeys } = await readLayouts(db);
      const ours = groupBy(
        (await readTriggers(db)).filter(({ name }) => isOurTrigger(name)),
        ({ tbl }) => tbl,
      );
      const keysOf = groupBy(foreignKeys, ({ table }) => table);
      const [migrations] = layouts.some(({ table }) => table === MIGRATIONS_TABLE)
        ? await db.query(`SELECT COUNT(*) AS n FROM ${MIGRATIONS_TABLE}`)
        : [];
      const shape = ({ table, columns }: Layout) =>
        shapeOf(
          [JSON.stringify(columns), ours.get(table)?.length],
          [
            JSON.stringify(indexes.get(table)),
            JSON.stringify(keysOf.get(table)),
            table === MIGRATIONS_TABLE && migrations?.n,
          ],
        );
      return Object.fromEntries(layouts.map((layout) => [layout.table, shape(layout)]));
    });
  }

  async hasRecords(): Promise<boolean> {
    const layouts = await this.#storedLayouts();
    return layouts.some(isKeyless) || (await touchedTables(this.db, layouts, "0")).length > 0;
  }

  async outdatedTables(): Promise<string[]> {
    const { layouts } = await readLayouts(this.db);
    const { triggers } = await this.#ourObjects();
    const isIntact = ({ table, columns }: Layout) =>
      layouts.some((now) => now.table === table && JSON.stringify(now.columns) === JSON.stringify(columns)) &&
      triggers.some(({ tbl }) => tbl === table);
    return (await this.#storedLayouts()).filter((layout) => !isIntact(layout)).map(({ table }) => table);
  }

  async install(installed: string | null): Promise<Installation> {
    const surveyed = await this.#survey();
    const { layouts, outwardKeys } = surveyed;
    const triggers = layouts.flatMap((_, index) => triggersFor(surveyed, index, this.server.hasSnapshotIsolation));
    const statements = [JOURNAL_TABLE, ...layouts.map(shadowTable), ...triggers];
    const stamp = stableHash(...statements);
    const found = await this.#ourObjects();
    if (installed !== stamp || found.triggers.length + found.tables.length !== statements.length) {
      await this.#removeJournal();
      await this.run(statements);
      await this.db.execute("UPDATE _mother_turn SET layout = ? WHERE id = 2", JSON.stringify(layouts));
    }
    const tables = layouts.map(({ table }) => table);
    const elsewhere = this.isCopy ? [] : await this.transact((db) => referringFromElsewhere(db, tables));
    return this.resume({ stamp, layouts, outwardKeys, elsewhere } satisfies Memo);
  }

  resume(memo: unknown): Installation {
    const { stamp, layouts, outwardKeys, elsewhere } = memo as Memo;
    const tables = layouts.map(({ table }) => table);
    this.#layouts = layouts;
    return {
      stamp,
      memo,
      tables,
      safeguards: [
        ...(tables.length > 0 ? [noticedTruncates(this.alone, () => this.#truncates, tables)] : []),
        ...elsewhere.map((table) => watchOtherDatabase(this.transact, table)),
        ...outwardKeys.map((key) => watchOutwardKey(this.transact, key)),
        ...(this.settings.rewindIds ? [rewoundCounters(this.transact, tables)] : []),
      ],
    };
  }

  async newTablesWithRows(known: readonly string[]): Promise<string[]> {
    const added = (await this.#survey()).layouts.map(({ table }) => table).filter((table) => !known.includes(table));
    return this.transact((db) => havingRows(db, added, backtickName));
  }

  async uninstall(): Promise<void> {
    await this.#removeJournal();
    await this.run(["DROP TABLE _mother_turn"]);
  }

  async adopt(): Promise<undefined> {
    await this.transact(unpark);
    this.#layouts = await this.#storedLayouts();
  }

  async mark(token: string, depth: number): Promise<Mark> {
    const mark = { token, depth, after: depth === 0 ? "0" : String(await this.transact(positionBetweenWriters)) };
    for (const [index, layout] of this.#layouts.entries())
      if (isKeyless(layout))
        await this.transact((db) => takeSnapshot(db, layout, index, snapshotName(mark), depth === 0));
    return mark;
  }

  async undo(mark: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]> {
    const what = { server: this.server, finder: this.#finder, layouts: this.#layouts, mark, skipped };
    // The user's triggers have to be back before the turn ends.
    const hasEnded = await undo(this.transact, {
      ...what,
      endsTurn: endsTurn && (await parkedIn(this.db)).length === 0,
    });
    if (endsTurn && !hasEnded) await this.forget(mark.token);
    return [];
  }

  async forget(token: string): Promise<void> {
    // An inner story's undo may have failed to put the user's triggers back.
    if ((await parkedIn(this.db)).length > 0) await this.transact(unpark);
    await this.transact(async (db) => {
      if (!(await db.execute("UPDATE _mother_turn SET token = NULL WHERE id = 1 AND token = ?", token))) return;
      const touched = await touchedTables(db, this.#layouts, "0");
      for (const [index] of touched) await db.execute(`DELETE FROM _mother_${index}`);
      if (touched.length > 0) await db.execute("DELETE FROM _mother_journal");
    });
  }

  position(db: Sql): Promise<bigint> {
    return readPosition(db);
  }

  differences(mark: Mark, positions: readonly bigint[]): Promise<Difference[]> {
    const tables = tablesOf(this.settings);
    return this.transact((db) => readDifferences(db, this.#layouts, tables, mark, positions));
  }

  async #survey(): Promise<Survey> {
    return survey(
      await this.transact(readLayouts),
      tablesOf(this.settings).map(({ table }) => table),
      this.settings,
    );
  }

  async #storedLayouts(): Promise<Layout[]> {
    const [turn] = await this.turnQuery<{ layout: string | null }>("SELECT layout FROM $turn WHERE id = 2");
    return JSON.parse(turn?.layout ?? "[]");
  }

  async #ourObjects() {
    const triggers = (await readTriggers(this.db)).filter(({ name }) => isOurTrigger(name));
    const tables = await readTables(this.db);
    return { triggers, tables: tables.filter(({ tbl }) => /^_mother_(\d+|journal)$/.test(tbl)) };
  }

  async #removeJournal(): Promise<void> {
    this.#layouts = [];
    await this.transact(unpark);
    const { triggers, tables } = await this.#ourObjects();
    await this.run([
      "UPDATE _mother_turn SET installed = NULL, layout = NULL",
      ...triggers.map(({ name }) => `DROP TRIGGER ${name}`),
      ...tables.map(({ tbl }) => `DROP TABLE ${tbl}`),
    ]);
  }
}

import { randomUUID } from "node:crypto";
import { statSync, utimesSync } from "node:fs";
import { basename } from "node:path";
import type { Client } from "../../database/client.js";
import { copyOf } from "../../database/copy-name.js";
import { quoteName } from "../../database/sql.js";
import { transact } from "../../database/transaction.js";
import { wallClock } from "../../support/clock.js";
import { stableHash } from "../../support/hash.js";
import {
  type Dialect,
  type Installation,
  type JournalSettings,
  type Mark,
  type SchemaVersion,
  snapshotName,
} from "../dialect.js";
import type { Difference } from "../history.js";
import { havingRows, type Session, watchOutwardKey } from "../safeguards.js";
import type { Shapes } from "../shapes.js";
import { blockersOf } from "./blockers.js";
import { type Covered, covered, readShapes } from "./catalog.js";
import { rewoundCounters } from "./counters.js";
import { withoutForeignKeys } from "./foreign-keys.js";
import { readDifferences, readPosition } from "./history.js";
import { journalTable, triggersFor } from "./statements.js";
import { type Layout, survey } from "./survey.js";
import { snapshotsAt, snapshotTable, takeSnapshot } from "./text-indexes.js";
import { isOurs, type Trigger, triggersIn } from "./triggers.js";
import { type Recording, undo } from "./undo.js";

/** Longer than a server's, because no connection vouches for a holder that is only paused. */
const SILENCE = 60_000;

type Memo = Covered & Recording & { readonly stamp: string };

export class SqliteDialect implements Dialect {
  readonly #client: Client;
  readonly #settings: JournalSettings;
  #file = "";
  #recording: Recording = { layouts: [], indexes: [] };

  /** The client has one connection, and a write outside a transaction could fall into the app's. */
  readonly #session: Session = (work) => transact(this.#client, work, this.#settings.patience);

  constructor(client: Client, settings: JournalSettings) {
    this.#client = client;
    this.#settings = settings;
  }

  async identify() {
    const [main] = await this.#client.$queryRawUnsafe<{ file: string }>(
      "SELECT file FROM pragma_database_list WHERE name = 'main'",
    );
    this.#file = main?.file ?? "";
    // A copy needn't outlive a power cut. The pragma fails while the app has a transaction open.
    if (copyOf(this.#file)) await this.#client.$executeRawUnsafe("PRAGMA synchronous = OFF").catch(() => {});
    return { name: basename(this.#file), location: this.#file, address: this.#file || randomUUID() };
  }

  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]> {
    return this.#client.$queryRawUnsafe<T>(sql.replace("$turn", "_mother_turn"), ...values);
  }

  async turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    return (await this.#write(`UPDATE _mother_turn SET ${assignments} WHERE id = 1 AND ${condition}`, ...values)) > 0;
  }

  hasTurnTable(): Promise<boolean> {
    return this.#exists("sqlite_master WHERE name = '_mother_turn'");
  }

  createTurnTable(): Promise<void> {
    return this.#session(async (client) => {
      await client.$executeRawUnsafe(
        "CREATE TABLE IF NOT EXISTS _mother_turn (id INTEGER PRIMARY KEY, token TEXT, holder TEXT, installed TEXT, layout TEXT)",
      );
      await client.$executeRawUnsafe("INSERT OR IGNORE INTO _mother_turn (id) VALUES (1)");
    });
  }

  async hasRemains(): Promise<boolean> {
    return (await triggersIn(this.#client, "name GLOB '_mother_*'")).some(isOurs) || this.#hasJournal();
  }

  /** The file's time, because a write would take a lock that could fail the app's transaction. */
  async beat(): Promise<void> {
    if (this.#file) utimesSync(this.#file, wallClock() / 1000, wallClock() / 1000);
  }

  async lastBeat(): Promise<string> {
    const files = [this.#file, `${this.#file}-wal`];
    return String(Math.max(...files.map((file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0)));
  }

  async isSilent(): Promise<boolean> {
    return wallClock() - Number(await this.lastBeat()) > SILENCE;
  }

  async blockers(): Promise<string[]> {
    return blockersOf(this.#file);
  }

  /** A busy database fails a statement, and doesn't keep it waiting. Only the connection can be what is waited for. */
  async lockHolders(): Promise<string[]> {
    await this.#client.$queryRawUnsafe("SELECT 1");
    return [];
  }

  async schemaVersion(): Promise<SchemaVersion> {
    const [row] = await this.#client.$queryRawUnsafe("SELECT schema_version FROM pragma_schema_version");
    return { tables: String(row?.schema_version), triggers: "" };
  }

  shapes(): Promise<Shapes> {
    return readShapes(this.#client);
  }

  async storedShapes(): Promise<string | undefined> {
    return (await this.turnQuery<{ layout: string }>("SELECT layout FROM $turn WHERE id = 3"))[0]?.layout;
  }

  async storeShapes(text: string): Promise<void> {
    await this.#write("REPLACE INTO _mother_turn (id, layout) VALUES (3, ?)", text);
  }

  hasRecords(): Promise<boolean> {
    return this.#exists("_mother_journal");
  }

  async outdatedTables(): Promise<string[]> {
    const stored = await this.#storedLayouts();
    const surveyed = await survey(
      this.#client,
      stored.map(({ table }) => table),
    );
    const triggers = (await triggersIn(this.#client)).filter(isOurs);
    const isIntact = (layout: Layout) =>
      surveyed.some((now) => JSON.stringify(now.layout) === JSON.stringify(layout)) &&
      triggers.some(({ tbl }) => tbl.toLowerCase() === layout.table.toLowerCase());
    return stored.filter((layout) => !isIntact(layout)).map(({ table }) => table);
  }

  async install(installed: string | null): Promise<Installation> {
    const { tables, indexes, outwardKeys } = await this.#covered();
    const surveyed = await survey(this.#client, tables);
    const layouts = surveyed.map(({ layout }) => layout);
    const ours = surveyed.flatMap(triggersFor);
    const statements = [
      journalTable(Math.max(1, ...layouts.map(({ columns }) => columns.length))),
      ...(indexes.length > 0 ? [snapshotTable(indexes)] : []),
      ...ours,
    ];
    const stamp = stableHash(...statements);
    const triggers = await triggersIn(this.#client);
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
      await this.#session(async (client) => {
        await client.$executeRawUnsafe("UPDATE _mother_turn SET layout = ? WHERE id = 1", JSON.stringify(layouts));
        await removeJournal(client);
        for (const statement of statements) await client.$executeRawUnsafe(statement);
      });
    }
    return this.resume({ stamp, tables, indexes, outwardKeys, layouts } satisfies Memo);
  }

  resume(memo: unknown): Installation {
    const { stamp, tables, indexes, outwardKeys, layouts } = memo as Memo;
    this.#recording = { layouts, indexes };
    return {
      stamp,
      memo,
      tables: [...tables, ...indexes.map(({ name }) => name)],
      safeguards: [
        ...outwardKeys.map((key) => watchOutwardKey(this.#session, key)),
        ...(this.#settings.rewindIds ? [rewoundCounters(this.#session, tables)] : []),
      ],
    };
  }

  async newTablesWithRows(known: readonly string[]): Promise<string[]> {
    const added = (await this.#covered()).tables.filter((table) => !known.includes(table));
    return havingRows(this.#client, added, quoteName);
  }

  uninstall(): Promise<void> {
    return this.#session(async (client) => {
      await client.$executeRawUnsafe("DROP TABLE _mother_turn");
      await removeJournal(client);
    });
  }

  async adopt(token: string): Promise<undefined> {
    const layouts = await this.#storedLayouts();
    const snapshots = await snapshotsAt(this.#client, snapshotName({ token, depth: 0, after: "0" }));
    const { indexes } = await covered(this.#client, [...layouts.map(({ table }) => table), ...snapshots], []);
    this.#recording = { layouts, indexes };
  }

  async mark(token: string, depth: number): Promise<Mark> {
    const { indexes } = this.#recording;
    if (depth === 0 && indexes.length === 0) return { token, depth, after: "0" };
    return this.#session(async (client) => {
      // Takes the lock for writing.
      await client.$executeRawUnsafe("UPDATE _mother_turn SET token = token WHERE id = 1");
      const mark = { token, depth, after: depth === 0 ? "0" : String(await readPosition(client)) };
      const name = snapshotName(mark);
      if (indexes.length > 0)
        await client.$executeRawUnsafe(`DELETE FROM _mother_snapshot WHERE ${Number(depth === 0)} OR mark = ?`, name);
      for (const index of indexes) await takeSnapshot(client, index, name);
      return mark;
    });
  }

  undo(mark: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]> {
    // Rows are deleted and put back, which must not cascade.
    return withoutForeignKeys(this.#client, this.#session, async (client) => {
      const problems = await undo(client, this.#recording, mark, skipped);
      if (!endsTurn) await client.$executeRawUnsafe("UPDATE _mother_turn SET token = ? WHERE id = 1", mark.token);
      return problems;
    });
  }

  forget(token: string): Promise<void> {
    return this.#session(async (client) => {
      const wasOurs = await client.$executeRawUnsafe("UPDATE _mother_turn SET token = NULL WHERE token = ?", token);
      if (wasOurs && this.#recording.layouts.length > 0) await client.$executeRawUnsafe("DELETE FROM _mother_journal");
    });
  }

  position(client: Client): Promise<bigint> {
    return readPosition(client);
  }

  differences(_: Mark, positions: readonly bigint[]): Promise<Difference[]> {
    const tables = this.#settings.schema?.tables ?? [];
    return this.#session((client) => readDifferences(client, this.#recording, tables, positions));
  }

  #covered(): Promise<Covered> {
    const { schema, tables } = this.#settings;
    return covered(this.#client, schema?.tables.map(({ table }) => table) ?? [], tables);
  }

  async #storedLayouts(): Promise<Layout[]> {
    const [turn] = await this.turnQuery<{ layout: string | null }>("SELECT layout FROM $turn WHERE id = 1");
    return JSON.parse(turn?.layout ?? "[]");
  }

  #hasJournal(): Promise<boolean> {
    return this.#exists("sqlite_master WHERE name = '_mother_journal'");
  }

  async #exists(source: string): Promise<boolean> {
    return (await this.#client.$queryRawUnsafe(`SELECT 1 FROM ${source} LIMIT 1`)).length > 0;
  }

  #write(sql: string, ...values: unknown[]): Promise<number> {
    return this.#session((client) => client.$executeRawUnsafe(sql, ...values));
  }
}

async function removeJournal(client: Client): Promise<void> {
  for (const { name } of (await triggersIn(client)).filter(isOurs))
    await client.$executeRawUnsafe(`DROP TRIGGER ${name}`);
  for (const table of ["_mother_journal", "_mother_snapshot"])
    await client.$executeRawUnsafe(`DROP TABLE IF EXISTS ${table}`);
}

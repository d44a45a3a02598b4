import type { Client } from "../../database/client.js";
import { copyOf } from "../../database/copy-name.js";
import { readSchemaVersion } from "../../database/mysql-status.js";
import { backtickName } from "../../database/sql.js";
import { transact } from "../../database/transaction.js";
import { stableHash } from "../../support/hash.js";
import { assertDefined, groupBy } from "../../support/objects.js";
import { MIGRATIONS_TABLE } from "../coverage.js";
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
import { type Shapes, shapeOf } from "../shapes.js";
import { positionBetweenWriters, readDifferences, readPosition } from "./history.js";
import { isOurTrigger, parkedIn, TriggerFinder, triggersOn, unpark } from "./parking.js";
import { noticedTruncates, rewoundCounters, watchOtherDatabase } from "./safeguards.js";
import { blockersOf, lockHoldersOf, ownSettings, readServer, type Server, withVariables } from "./session.js";
import { takeSnapshot } from "./snapshots.js";
import { ANY_VALUE, JOURNAL_TABLE, shadowTable, triggersFor } from "./statements.js";
import { asText, isKeyless, type Layout, readCatalog, referringFromElsewhere, type Survey, survey } from "./survey.js";
import { touchedTables, undo } from "./undo.js";

const BEAT = "beat = UNIX_TIMESTAMP(), link = CONNECTION_ID()";
const TABLES = `SELECT ${asText({ name: "TABLE_NAME" })} FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()`;

type Memo = Omit<Survey, "edges"> & { readonly stamp: string; readonly elsewhere: readonly string[] };

export class MysqlDialect implements Dialect {
  readonly #client: Client;
  readonly #settings: JournalSettings;
  readonly #finder = new TriggerFinder();
  #isCopy = false;
  #server: Server = { isMariaDb: false, hasSnapshotIsolation: false };
  #layouts: readonly Layout[] = [];

  readonly #session: Session = (work) => {
    const { patience } = this.#settings;
    const settings = ownSettings(this.#server, patience);
    return transact(this.#client, (client) => withVariables(client, settings, () => work(client)), patience);
  };

  constructor(client: Client, settings: JournalSettings) {
    this.#client = client;
    this.#settings = settings;
  }

  async identify() {
    const [row] = await this.#client.$queryRawUnsafe<{ name: string; server: string }>(
      `SELECT ${asText({ name: "DATABASE()", server: "CONCAT(@@hostname, ':', @@port)" })}`,
    );
    const { name, server } = assertDefined(row);
    this.#server = await readServer(this.#client);
    this.#isCopy = copyOf(name) !== undefined;
    return { name, location: name, address: `${server} ${name}` };
  }

  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]> {
    return this.#client.$queryRawUnsafe<T>(sql.replace("$turn", "_mother_turn"), ...values);
  }

  async turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    // A futile UPDATE would queue behind the shared locks of the holder's app, and hold up its other writes.
    const wanted = values.slice(assignments.split("?").length - 1);
    if ((await this.turnQuery(`SELECT 1 FROM $turn WHERE id = 1 AND ${condition}`, ...wanted)).length === 0)
      return false;
    const update = `UPDATE _mother_turn SET ${assignments}, ${BEAT} WHERE id = 1 AND ${condition}`;
    return (await this.#session((client) => client.$executeRawUnsafe(update, ...values))) > 0;
  }

  async hasTurnTable(): Promise<boolean> {
    return (await this.#client.$queryRawUnsafe(`${TABLES} AND TABLE_NAME = '_mother_turn'`)).length > 0;
  }

  createTurnTable(): Promise<void> {
    return this.#run([
      `CREATE TABLE IF NOT EXISTS _mother_turn (id INT PRIMARY KEY, token VARCHAR(36), holder TEXT, installed VARCHAR(64), layout LONGTEXT, parked LONGTEXT, beat BIGINT, link BIGINT)
       ENGINE = InnoDB CHARACTER SET utf8mb4`,
      "INSERT IGNORE INTO _mother_turn (id) VALUES (1), (2)",
    ]);
  }

  async hasRemains(): Promise<boolean> {
    const { triggers, tables } = await this.#ourObjects();
    return triggers.length + tables.length > 0;
  }

  async beat(): Promise<void> {
    await this.#client.$executeRawUnsafe(`UPDATE _mother_turn SET ${BEAT} WHERE id = 2`);
  }

  async lastBeat(): Promise<string> {
    return String((await this.turnQuery<{ beat: bigint }>("SELECT MAX(beat) AS beat FROM $turn"))[0]?.beat);
  }

  async isSilent(): Promise<boolean> {
    const signs = await this.turnQuery(
      `SELECT 1 FROM (SELECT beat, link FROM $turn ORDER BY beat DESC LIMIT 1) newest
       WHERE beat > UNIX_TIMESTAMP() - 15 OR link IN (SELECT ID FROM information_schema.PROCESSLIST WHERE ID <> CONNECTION_ID())`,
    );
    return signs.length === 0;
  }

  blockers(): Promise<string[]> {
    return blockersOf(this.#client);
  }

  lockHolders(): Promise<string[]> {
    return lockHoldersOf(this.#client);
  }

  schemaVersion(): Promise<SchemaVersion> {
    return readSchemaVersion(this.#client);
  }

  shapes(): Promise<Shapes> {
    return this.#session(async (client) => {
      const { layouts, indexes, foreignKeys } = await readCatalog(client);
      const ours = groupBy(
        (await triggersOn(client)).filter(({ name }) => isOurTrigger(name)),
        ({ tbl }) => tbl,
      );
      const keysOf = groupBy(foreignKeys, ({ table }) => table);
      const [migrations] = layouts.some(({ table }) => table === MIGRATIONS_TABLE)
        ? await client.$queryRawUnsafe(`SELECT COUNT(*) AS n FROM ${MIGRATIONS_TABLE}`)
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

  async storedShapes(): Promise<string | undefined> {
    return (await this.turnQuery<{ layout: string }>("SELECT layout FROM $turn WHERE id = 3"))[0]?.layout;
  }

  async storeShapes(text: string): Promise<void> {
    await this.#client.$executeRawUnsafe("REPLACE INTO _mother_turn (id, layout) VALUES (3, ?)", text);
  }

  async hasRecords(): Promise<boolean> {
    const layouts = await this.#storedLayouts();
    return layouts.some(isKeyless) || (await touchedTables(this.#client, layouts, "0")).length > 0;
  }

  async outdatedTables(): Promise<string[]> {
    const { layouts } = await readCatalog(this.#client);
    const { triggers } = await this.#ourObjects();
    const isIntact = ({ table, columns }: Layout) =>
      layouts.some((now) => now.table === table && JSON.stringify(now.columns) === JSON.stringify(columns)) &&
      triggers.some(({ tbl }) => tbl === table);
    return (await this.#storedLayouts()).filter((layout) => !isIntact(layout)).map(({ table }) => table);
  }

  async install(installed: string | null): Promise<Installation> {
    const surveyed = await this.#survey();
    const { layouts, outwardKeys } = surveyed;
    const triggers = layouts.flatMap((_, index) => triggersFor(surveyed, index, this.#server.hasSnapshotIsolation));
    const statements = [JOURNAL_TABLE, ...layouts.map(shadowTable), ...triggers];
    const stamp = stableHash(...statements);
    const found = await this.#ourObjects();
    if (installed !== stamp || found.triggers.length + found.tables.length !== statements.length) {
      await this.#removeJournal();
      await this.#run(statements);
      await this.#client.$executeRawUnsafe("UPDATE _mother_turn SET layout = ? WHERE id = 2", JSON.stringify(layouts));
    }
    const tables = layouts.map(({ table }) => table);
    const elsewhere = this.#isCopy ? [] : await this.#session((client) => referringFromElsewhere(client, tables));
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
        ...(tables.length > 0 ? [noticedTruncates(this.#client, this.#session, tables)] : []),
        ...elsewhere.map((table) => watchOtherDatabase(this.#session, table)),
        ...outwardKeys.map((key) => watchOutwardKey(this.#session, key)),
        ...(this.#settings.rewindIds ? [rewoundCounters(this.#session, tables)] : []),
      ],
    };
  }

  async newTablesWithRows(known: readonly string[]): Promise<string[]> {
    const added = (await this.#survey()).layouts.map(({ table }) => table).filter((table) => !known.includes(table));
    return this.#session((client) => havingRows(client, added, backtickName));
  }

  async uninstall(): Promise<void> {
    await this.#removeJournal();
    await this.#run(["DROP TABLE _mother_turn"]);
  }

  async adopt(): Promise<undefined> {
    await this.#session(unpark);
    this.#layouts = await this.#storedLayouts();
  }

  async mark(token: string, depth: number): Promise<Mark> {
    const mark = { token, depth, after: depth === 0 ? "0" : String(await this.#session(positionBetweenWriters)) };
    for (const [index, layout] of this.#layouts.entries())
      if (isKeyless(layout))
        await this.#session((client) => takeSnapshot(client, layout, index, snapshotName(mark), depth === 0));
    return mark;
  }

  async undo(mark: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]> {
    await undo(this.#session, { server: this.#server, finder: this.#finder, layouts: this.#layouts, mark, skipped });
    if (endsTurn) await this.forget(mark.token);
    return [];
  }

  async forget(token: string): Promise<void> {
    // An inner story's undo may have failed to put the user's triggers back.
    if ((await parkedIn(this.#client)).length > 0) await this.#session(unpark);
    await this.#session(async (client) => {
      if (!(await client.$executeRawUnsafe("UPDATE _mother_turn SET token = NULL WHERE id = 1 AND token = ?", token)))
        return;
      const touched = await touchedTables(client, this.#layouts, "0");
      for (const [index] of touched) await client.$executeRawUnsafe(`DELETE FROM _mother_${index}`);
      if (touched.length > 0) await client.$executeRawUnsafe("DELETE FROM _mother_journal");
    });
  }

  position(client: Client): Promise<bigint> {
    return readPosition(client);
  }

  differences(mark: Mark, positions: readonly bigint[]): Promise<Difference[]> {
    const tables = this.#settings.schema?.tables ?? [];
    return this.#session((client) => readDifferences(client, this.#layouts, tables, mark, positions));
  }

  async #survey(): Promise<Survey> {
    const { schema, tables } = this.#settings;
    return survey(await this.#session(readCatalog), schema?.tables.map(({ table }) => table) ?? [], tables);
  }

  async #storedLayouts(): Promise<Layout[]> {
    const [turn] = await this.turnQuery<{ layout: string | null }>("SELECT layout FROM $turn WHERE id = 2");
    return JSON.parse(turn?.layout ?? "[]");
  }

  async #ourObjects() {
    const triggers = (await triggersOn(this.#client)).filter(({ name }) => isOurTrigger(name));
    const tables = await this.#client.$queryRawUnsafe<{ name: string }>(TABLES);
    return { triggers, tables: tables.filter(({ name }) => /^_mother_(\d+|journal)$/.test(name)) };
  }

  async #removeJournal(): Promise<void> {
    this.#layouts = [];
    await this.#session(unpark);
    const { triggers, tables } = await this.#ourObjects();
    await this.#run([
      "UPDATE _mother_turn SET installed = NULL, layout = NULL",
      ...triggers.map(({ name }) => `DROP TRIGGER ${name}`),
      ...tables.map(({ name }) => `DROP TABLE ${name}`),
    ]);
  }

  #run(statements: readonly string[]): Promise<void> {
    return this.#session((client) =>
      withVariables(client, { sql_mode: ANY_VALUE }, async () => {
        for (const statement of statements) await client.$executeRawUnsafe(statement);
      }),
    );
  }
}

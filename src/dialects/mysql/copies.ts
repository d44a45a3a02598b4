import { readFileSync } from "node:fs";
import { StoryError } from "../../errors.js";
import type { Copier, Copy, Marker } from "../../ports/copies.js";
import type { Sql } from "../../ports/sql.js";
import { stableHash } from "../../support/hash.js";
import { groupBy, type Row } from "../../support/objects.js";
import { databaseOf, readMarker, ServerCopier, sqlOver } from "../shared/copies.js";
import { databasesWith, readColumns, readObjects, readTriggers, readTriggerText } from "./catalog.js";
import { kindOf } from "./failures.js";
import { MysqlJournal } from "./journal.js";
import { ANY_VALUE } from "./locks.js";
import { backtickName, portableTrigger, withoutQualifier } from "./parts/text.js";

interface Connection {
  query(sql: string, values?: unknown[]): Promise<Row[] & { affectedRows?: number }>;
  end(): Promise<void>;
}

interface Driver {
  defaultOptions(url: string): object;
  createConnection(options: object): Promise<Connection>;
}

type Texts = Record<string, string | undefined>;

/** A view, routine or trigger, with the settings under which its text was written. */
interface Definition {
  readonly sql: string;
  readonly mode: string;
  readonly collation: string | undefined;
}

const JOURNAL_OBJECT = /^_mother_(\d+(_\w+)?|turn|journal|copy|probe)$/;

export class MysqlCopier extends ServerCopier implements Copier {
  copy(from: string, marker: Marker, label: string): Promise<void> {
    const name = databaseOf(this.urlOf(marker.run, label));
    const [source, target] = [backtickName(databaseOf(from)), backtickName(name)];
    return this.#connectedTo(this.source, async (db) => {
      await db.query("SELECT GET_LOCK(?, 600)", name);
      if ((await db.query(`SELECT 1 FROM ${target}._mother_copy WHERE is_whole`).catch(() => [])).length > 0) return;
      await db.execute(`USE ${source}`);
      const { collation, tables, others } = await definitions(db, databaseOf(from));
      await db.execute(`DROP DATABASE IF EXISTS ${target}`);
      await db.execute(`CREATE DATABASE ${target} COLLATE ${collation}`);
      await db.execute(`USE ${target}`);
      await db.execute(
        "CREATE TABLE _mother_copy (id INT PRIMARY KEY, marker TEXT, is_whole BOOL) SELECT 1 AS id, ? AS marker, FALSE AS is_whole",
        JSON.stringify(marker),
      );
      await db.execute(`SET foreign_key_checks = 0, sql_mode = ${ANY_VALUE}`);
      for (const { table, sql, columns } of tables) {
        await db.execute(sql);
        await db.execute(`INSERT INTO ${table} (${columns}) SELECT ${columns} FROM ${source}.${table}`);
      }
      await createInAnyOrder(db, others);
      await db.execute("UPDATE _mother_copy SET is_whole = TRUE");
    });
  }

  settle(url: string): Promise<void> {
    return this.#connectedTo(url, async (db) => {
      const [connected] = await db.query<Texts>("SELECT DATABASE() AS name");
      if (connected?.name?.toLowerCase() !== databaseOf(url).toLowerCase()) {
        throw new StoryError(
          `The server or proxy at ${new URL(url).host} opens ${connected?.name} whatever name a URL has, so the workers would run on it. No test was run. Connect to the server directly.`,
        );
      }
      await this.tools.settleStory((settings) => new MysqlJournal(db, settings));
    });
  }

  fingerprint(url: string): Promise<string> {
    return this.#connectedTo(url, async (db) => {
      const objects = [...(await readObjects(db)), ...(await readTriggers(db))].filter(
        ({ name }) => !JOURNAL_OBJECT.test(name),
      );
      const tables = objects.flatMap((one) => ("type" in one && one.type === "TABLE" ? one.name : [])).sort();
      const sums = tables.length > 0 ? await db.query(`CHECKSUM TABLE ${tables.map(backtickName).join(", ")}`) : [];
      return stableHash(...objects.map(({ name }) => name).sort(), ...sums.map(({ Checksum }) => String(Checksum)));
    });
  }

  list(): Promise<Copy[]> {
    return this.#connectedTo(this.source, async (db) => {
      const copies: Copy[] = [];
      for (const name of await databasesWith(db, "_mother_copy")) {
        const [row] = await db.query(`SELECT marker FROM ${backtickName(name)}._mother_copy`).catch(() => []);
        const marker = readMarker(row?.marker);
        // A dump of a copy, restored under another name, is not ours.
        if (marker && name.includes(`_test_mother_${marker.run}_`)) copies.push({ name, marker });
      }
      return copies;
    });
  }

  async drop(name: string): Promise<void> {
    await this.#connectedTo(this.source, (db) => db.execute(`DROP DATABASE IF EXISTS ${backtickName(name)}`));
  }

  opener(url: string): string {
    const { hostname, port, username } = new URL(url);
    return `mysql -h ${hostname} -P ${port || 3306} -u ${username} -p ${databaseOf(url)}`;
  }

  async #connectedTo<T>(url: string, work: (db: Sql) => Promise<T>): Promise<T> {
    const driver = this.driver<Driver>("mariadb");
    const connection = await driver.createConnection(optionsFor(url, driver));
    const db = sqlOver(async (sql, values) => {
      const result = await connection.query(sql, values.length > 0 ? values : undefined);
      return { rows: result, count: result.affectedRows ?? 0 };
    }, kindOf);
    try {
      // By default, DROP DATABASE waits a day or more for an open transaction.
      await db.execute("SET lock_wait_timeout = 60, sql_safe_updates = 0");
      return await work(db);
    } finally {
      await connection.end();
    }
  }
}

/** As Prisma's engines connect: they ask for the server's key if a password needs it, and have their own words for TLS. */
function optionsFor(url: string, driver: Driver): object {
  const { sslaccept, sslcert, socket } = Object.fromEntries(new URL(url).searchParams);
  const ssl = { rejectUnauthorized: sslaccept === "strict", ca: sslcert && readFileSync(sslcert) };
  return {
    ...driver.defaultOptions(url.replace(/^mysql:/, "mariadb:")),
    allowPublicKeyRetrieval: true,
    ...((sslaccept || sslcert) && { ssl }),
    ...(socket && { socketPath: socket }),
  };
}

/** Everything in the connection's database. Our journal comes along only with an open story, so that the copy can end it. */
async function definitions(db: Sql, source: string) {
  const hasStory = (await db.query("SELECT 1 FROM _mother_turn WHERE token IS NOT NULL").catch(() => [])).length > 0;
  const isWanted = ({ name = "" }) => (hasStory ? !/^_mother_(copy|probe)$/.test(name) : !JOURNAL_OBJECT.test(name));
  const [database] = await db.query<Texts>("SELECT @@collation_database AS collation");
  const objects = (await readObjects(db)).filter(isWanted);
  const stored = groupBy(
    (await readColumns(db, "TRUE")).filter(({ formula }) => !formula),
    ({ tbl }) => tbl,
  );
  const tables: { table: string; sql: string; columns: string }[] = [];
  const others: Definition[] = [];
  for (const { type, name } of objects) {
    const [shown = {}] = await db.query<Texts>(`SHOW CREATE ${type} ${backtickName(name)}`);
    const sql = Object.entries(shown).find(([column]) => column.startsWith("Create "))?.[1] ?? "";
    const columns = (stored.get(name) ?? []).map((column) => backtickName(column.name));
    if (type === "TABLE") tables.push({ table: backtickName(name), sql, columns: columns.join(", ") });
    else
      others.push({
        sql: sql.replace(/ DEFINER=`[^`]*`(@`[^`]*`)?/, ""),
        mode: shown.sql_mode ?? "",
        collation: shown.collation_connection,
      });
  }
  for (const trigger of (await readTriggers(db)).filter(isWanted)) {
    const sql = portableTrigger({ ...trigger, statement: await readTriggerText(db, trigger.name) });
    others.push({ sql, mode: trigger.mode, collation: trigger.coll });
  }
  const names = objects.map(({ name }) => name);
  return {
    collation: database?.collation,
    tables,
    others: others.map((other) => ({ ...other, sql: withoutQualifier(other.sql, other.mode, source, names) })),
  };
}

/** A view may need one that comes later in the list. */
async function createInAnyOrder(db: Sql, objects: readonly Definition[]): Promise<void> {
  const failed = new Map<Definition, unknown>();
  for (const object of objects) {
    await db.execute("SET sql_mode = ?, collation_connection = ?", object.mode, object.collation);
    await db.execute(object.sql).catch((error) => failed.set(object, error));
  }
  if (failed.size === 0) return;
  if (failed.size === objects.length) throw [...failed.values()][0];
  await createInAnyOrder(db, [...failed.keys()]);
}

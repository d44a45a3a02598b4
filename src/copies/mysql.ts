import { copyName } from "../database/copy-name.js";
import { portableTrigger, withoutQualifier } from "../database/mysql-text.js";
import { backtickName } from "../database/sql.js";
import { StoryError } from "../errors.js";
import { MysqlDialect } from "../rollback/mysql/dialect.js";
import { type Copier, type Copy, databaseOf, type Marker, readMarker, withDatabase } from "./copier.js";
import { clientOver, loadDriver } from "./driver.js";
import { SETTLING, settleStory } from "./settle.js";

interface Session {
  query(sql: string, values?: unknown[]): Promise<Record<string, string>[] & { affectedRows?: number }>;
  end(): Promise<void>;
}

/** A view, routine or trigger, with the settings under which its text was written. */
interface Definition {
  readonly sql: string;
  readonly mode: string;
  readonly collation: string | undefined;
}

const JOURNAL_OBJECT = /^_mother_(\d+(_\w+)?|turn|journal|copy|probe)$/;

export class MysqlCopier implements Copier {
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  locationOf(url: string): string {
    return databaseOf(url);
  }

  urlOf(run: string, label: string): string {
    return withDatabase(this.#source, copyName(databaseOf(this.#source), run, label));
  }

  copy(from: string, marker: Marker, label: string): Promise<void> {
    const name = databaseOf(this.urlOf(marker.run, label));
    const target = backtickName(name);
    return connectedTo(this.#source, async (session) => {
      await session.query("SELECT GET_LOCK(?, 600)", [name]);
      if ((await session.query(`SELECT 1 FROM ${target}._mother_copy WHERE is_whole`).catch(() => [])).length > 0)
        return;
      await session.query(`USE ${backtickName(databaseOf(from))}`);
      const { collation, tables, others } = await definitions(session, databaseOf(from));
      await session.query(`DROP DATABASE IF EXISTS ${target}`);
      await session.query(`CREATE DATABASE ${target} COLLATE ${collation}`);
      await session.query(`USE ${target}`);
      await session.query(
        "CREATE TABLE _mother_copy (id INT PRIMARY KEY, marker TEXT, is_whole BOOL) SELECT 1 AS id, ? AS marker, FALSE AS is_whole",
        [JSON.stringify(marker)],
      );
      await session.query("SET foreign_key_checks = 0, sql_mode = 'NO_AUTO_VALUE_ON_ZERO'");
      for (const { table, sql, columns } of tables) {
        await session.query(sql);
        await session.query(
          `INSERT INTO ${table} (${columns}) SELECT ${columns} FROM ${backtickName(databaseOf(from))}.${table}`,
        );
      }
      await createInAnyOrder(session, others);
      await session.query("UPDATE _mother_copy SET is_whole = TRUE");
    });
  }

  settle(url: string): Promise<void> {
    return connectedTo(url, async (session) => {
      const [connected] = await session.query("SELECT DATABASE() AS name");
      if (connected?.name?.toLowerCase() !== databaseOf(url).toLowerCase()) {
        throw new StoryError(
          `The server or proxy at ${new URL(url).host} opens ${connected?.name} whatever name a URL has, so the workers would run on it. No test was run. Connect to the server directly.`,
        );
      }
      const client = clientOver(async (sql, values) => {
        const result = await session.query(sql, values.length > 0 ? values : undefined);
        return { rows: result, count: result.affectedRows ?? 0 };
      });
      await settleStory(new MysqlDialect(client, SETTLING));
    });
  }

  list(): Promise<Copy[]> {
    return connectedTo(this.#source, async (session) => {
      const copies: Copy[] = [];
      for (const { name = "" } of await session.query(
        "SELECT TABLE_SCHEMA AS name FROM information_schema.TABLES WHERE TABLE_NAME = '_mother_copy'",
      )) {
        const [row] = await session.query(`SELECT marker FROM ${backtickName(name)}._mother_copy`).catch(() => []);
        const marker = readMarker(row?.marker);
        // A dump of a copy, restored under another name, is not ours.
        if (marker && name.includes(`_test_mother_${marker.run}_`)) copies.push({ name, marker });
      }
      return copies;
    });
  }

  drop(name: string): Promise<void> {
    return connectedTo(
      this.#source,
      async (session) => void (await session.query(`DROP DATABASE IF EXISTS ${backtickName(name)}`)),
    );
  }

  opener(url: string): string {
    const { hostname, port, username } = new URL(url);
    return `mysql -h ${hostname} -P ${port || 3306} -u ${username} -p ${databaseOf(url)}`;
  }
}

async function connectedTo<T>(url: string, work: (session: Session) => Promise<T>): Promise<T> {
  const { createConnection } = loadDriver<{ createConnection(url: string): Promise<Session> }>(
    "mariadb",
    "@prisma/adapter-mariadb",
  );
  const session = await createConnection(url.replace(/^mysql:/, "mariadb:"));
  try {
    // By default, DROP DATABASE waits a day or more for an open transaction.
    await session.query("SET lock_wait_timeout = 60");
    return await work(session);
  } finally {
    await session.end();
  }
}

/** Everything in the session's database. Our journal comes along only with an open story, so that the copy can end it. */
async function definitions(session: Session, source: string) {
  const hasStory =
    (await session.query("SELECT 1 FROM _mother_turn WHERE token IS NOT NULL").catch(() => [])).length > 0;
  const isWanted = ({ name = "" }) => (hasStory ? !/^_mother_(copy|probe)$/.test(name) : !JOURNAL_OBJECT.test(name));
  const own = async (sql: string) => (await session.query(sql)).filter(isWanted);
  const [database] = await session.query("SELECT @@collation_database AS collation");
  const objects = [
    ...(await own(
      "SELECT IF(TABLE_TYPE = 'VIEW', 'VIEW', 'TABLE') AS type, TABLE_NAME AS name FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()",
    )),
    ...(await own(
      "SELECT ROUTINE_TYPE AS type, ROUTINE_NAME AS name FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE()",
    )),
  ];
  const stored = await session.query(
    "SELECT TABLE_NAME AS tbl, COLUMN_NAME AS name FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND COALESCE(GENERATION_EXPRESSION, '') = ''",
  );
  const tables: { table: string; sql: string; columns: string }[] = [];
  const others: Definition[] = [];
  for (const { type, name = "" } of objects) {
    const [shown = {}] = await session.query(`SHOW CREATE ${type} ${backtickName(name)}`);
    const sql = Object.entries(shown).find(([column]) => column.startsWith("Create "))?.[1] ?? "";
    const columns = stored.filter(({ tbl }) => tbl === name).map((column) => backtickName(column.name ?? ""));
    if (type === "TABLE") tables.push({ table: backtickName(name), sql, columns: columns.join(", ") });
    else
      others.push({
        sql: sql.replace(/ DEFINER=`[^`]*`(@`[^`]*`)?/, ""),
        mode: shown.sql_mode ?? "",
        collation: shown.collation_connection,
      });
  }
  const triggers = await own(
    `SELECT TRIGGER_NAME AS name, ACTION_TIMING AS timing, EVENT_MANIPULATION AS event, EVENT_OBJECT_TABLE AS tbl
     FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() ORDER BY ACTION_ORDER`,
  );
  for (const { name = "", timing = "", event = "", tbl = "" } of triggers) {
    const [shown = {}] = await session.query(`SHOW CREATE TRIGGER ${backtickName(name)}`);
    const { sql_mode: mode = "", "SQL Original Statement": statement = "", collation_connection: collation } = shown;
    others.push({ sql: portableTrigger({ name, tbl, timing, event, mode, statement }), mode, collation });
  }
  const names = objects.map(({ name = "" }) => name);
  return {
    collation: database?.collation,
    tables,
    others: others.map((other) => ({ ...other, sql: withoutQualifier(other.sql, other.mode, source, names) })),
  };
}

/** A view may need one that comes later in the list. */
async function createInAnyOrder(session: Session, objects: readonly Definition[]): Promise<void> {
  const failed = new Map<Definition, unknown>();
  for (const object of objects) {
    await session.query("SET sql_mode = ?, collation_connection = ?", [object.mode, object.collation]);
    await session.query(object.sql).catch((error) => failed.set(object, error));
  }
  if (failed.size === 0) return;
  if (failed.size === objects.length) throw [...failed.values()][0];
  await createInAnyOrder(session, [...failed.keys()]);
}

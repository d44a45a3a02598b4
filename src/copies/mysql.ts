import { backtickName } from "../database/sql.js";
import { type Copier, type Copy, copyName, databaseOf, type Marker, readMarker, withDatabase } from "./copier.js";
import { loadDriver } from "./driver.js";

interface Session {
  query(sql: string, values?: unknown[]): Promise<Record<string, string>[]>;
  end(): Promise<void>;
}

const JOURNAL_OBJECT = /^_mother_(\d+(_\w+)?|turn|journal|copy|probe)$/;

export class MysqlCopier implements Copier {
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  urlOf(run: string, label: string): string {
    return withDatabase(this.#source, copyName(databaseOf(this.#source), run, label));
  }

  copy(from: string, marker: Marker, label: string): Promise<void> {
    const name = databaseOf(this.urlOf(marker.run, label));
    const target = backtickName(name);
    return this.#connected(async (session) => {
      await session.query("SELECT GET_LOCK(?, 600)", [name]);
      if ((await session.query(`SELECT 1 FROM ${target}._mother_copy WHERE is_whole`).catch(() => [])).length > 0)
        return;
      await session.query(`USE ${backtickName(databaseOf(from))}`);
      const { collation, tables, others } = await definitions(session);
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

  list(): Promise<Copy[]> {
    return this.#connected(async (session) => {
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
    return this.#connected(
      async (session) => void (await session.query(`DROP DATABASE IF EXISTS ${backtickName(name)}`)),
    );
  }

  opener(url: string): string {
    const { hostname, port, username } = new URL(url);
    return `mysql -h ${hostname} -P ${port || 3306} -u ${username} -p ${databaseOf(url)}`;
  }

  async #connected<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const { createConnection } = loadDriver<{ createConnection(url: string): Promise<Session> }>(
      "mariadb",
      "@prisma/adapter-mariadb",
    );
    const session = await createConnection(this.#source.replace(/^mysql:/, "mariadb:"));
    try {
      return await work(session);
    } finally {
      await session.end();
    }
  }
}

/** Everything in the session's database but our own journal. Its names come unqualified while it is the one in use. */
async function definitions(session: Session) {
  const own = async (sql: string) => (await session.query(sql)).filter(({ name = "" }) => !JOURNAL_OBJECT.test(name));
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
  const others: { sql: string; mode: string }[] = [];
  for (const { type, name = "" } of objects) {
    const [shown = {}] = await session.query(`SHOW CREATE ${type} ${backtickName(name)}`);
    const sql = Object.entries(shown).find(([column]) => column.startsWith("Create "))?.[1] ?? "";
    const columns = stored.filter(({ tbl }) => tbl === name).map((column) => backtickName(column.name ?? ""));
    if (type === "TABLE") tables.push({ table: backtickName(name), sql, columns: columns.join(", ") });
    else others.push({ sql: sql.replace(/ DEFINER=`[^`]*`(@`[^`]*`)?/, ""), mode: shown.sql_mode ?? "" });
  }
  // Built from their parts, because a trigger's own text may name the source database.
  const triggers = await own(
    `SELECT TRIGGER_NAME AS name, CONCAT(ACTION_TIMING, ' ', EVENT_MANIPULATION) AS event, EVENT_OBJECT_TABLE AS tbl, ACTION_STATEMENT AS body, CAST(SQL_MODE AS CHAR) AS mode
     FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() ORDER BY ACTION_ORDER`,
  );
  for (const { name = "", event, tbl = "", body, mode = "" } of triggers) {
    others.push({
      sql: `CREATE TRIGGER ${backtickName(name)} ${event} ON ${backtickName(tbl)} FOR EACH ROW ${body}`,
      mode,
    });
  }
  return { collation: database?.collation, tables, others };
}

/** A view may need one that comes later in the list. */
async function createInAnyOrder(session: Session, objects: readonly { sql: string; mode: string }[]): Promise<void> {
  const failed = new Map<(typeof objects)[number], unknown>();
  for (const object of objects) {
    await session.query("SET sql_mode = ?", [object.mode]);
    await session.query(object.sql).catch((error) => failed.set(object, error));
  }
  if (failed.size === 0) return;
  if (failed.size === objects.length) throw [...failed.values()][0];
  await createInAnyOrder(session, [...failed.keys()]);
}

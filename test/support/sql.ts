// The drivers themselves, so that what the tests see of a database doesn't depend on Prisma or on us.
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";

export function providerOf(url) {
  return url.startsWith("file:") ? "sqlite" : url.startsWith("mysql") ? "mysql" : "postgresql";
}

export function quoter(provider) {
  const mark = provider === "mysql" ? "`" : '"';
  return (name) => mark + name.replaceAll(mark, mark + mark) + mark;
}

/** `run` takes a script, and for COPY or LOAD DATA a file's text. `query` gives rows in which every value is exact. Double-quoted names work everywhere. */
export async function connect(url) {
  if (providerOf(url) === "sqlite") {
    const { default: Database } = await import("better-sqlite3");
    const database = new Database(url.slice("file:".length)).defaultSafeIntegers();
    database.pragma("synchronous = OFF");
    return {
      run: async (sql) => void database.exec(sql),
      query: async (sql) => database.prepare(sql).all(),
      close: async () => void database.close(),
    };
  }
  if (providerOf(url) === "postgresql") {
    const { default: pg } = await import("pg");
    const client = new pg.Client({ connectionString: url, types: { getTypeParser: () => (text) => text } });
    client.on("error", () => {});
    await client.connect();
    const copy = (sql, file) =>
      new Promise((resolve, reject) => {
        const query = new pg.Query(sql, (error) => (error ? reject(error) : resolve()));
        query.handleCopyInResponse = (connection) => {
          connection.sendCopyFromChunk(Buffer.from(file));
          connection.endCopyFrom();
        };
        client.query(query);
      });
    return {
      run: async (sql, file) => void (await (file ? copy(sql, file) : client.query(sql))),
      query: async (sql) => (await client.query(sql)).rows,
      close: () => client.end(),
    };
  }
  const { default: mariadb } = await import("mariadb");
  const connection = await mariadb.createConnection(
    `${url.replace("mysql:", "mariadb:")}?multipleStatements=true&dateStrings=true&autoJsonMap=false&permitLocalInfile=true`,
  );
  await connection.query("SET sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES')");
  return {
    run: async (sql, file) =>
      void (await connection.query({ sql, infileStreamFactory: () => Readable.from([Buffer.from(file)]) })),
    query: async (sql) => [...(await connection.query(sql))],
    close: () => connection.end(),
  };
}

export async function withConnection(url, work) {
  const connection = await connect(url);
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}

/** An empty database on a server, or a SQLite file if there is no server. */
export async function createDatabase(server, word = "test") {
  if (!server) {
    const file = join(mkdtempSync(join(tmpdir(), "mother-db-")), `${word}.db`);
    return { url: `file:${file}`, drop: async () => rmSync(dirname(file), { recursive: true, force: true }) };
  }
  const name = `${word}_${randomBytes(5).toString("hex")}`;
  const url = Object.assign(new URL(server), { pathname: name }).href;
  await withConnection(server, ({ run }) => run(`CREATE DATABASE ${name}`));
  return {
    url,
    drop: () =>
      withConnection(server, ({ run }) =>
        run(`DROP DATABASE ${name}${providerOf(url) === "mysql" ? "" : " WITH (FORCE)"}`),
      ),
  };
}

const TABLES = {
  // The tables behind a full-text index hold the same entries in many ways.
  sqlite: (views) =>
    `SELECT schema AS space, name FROM pragma_table_list WHERE type IN ('table', 'virtual'${views ? ", 'view'" : ""}) AND name NOT LIKE 'sqlite%'`,
  postgresql: (views) =>
    `SELECT nspname AS space, relname AS name FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
     WHERE relkind IN ('r', 'p'${views ? ", 'v', 'm'" : ""}) AND relispopulated AND nspname NOT IN ('pg_catalog', 'information_schema')`,
  mysql: (views) =>
    `SELECT TABLE_SCHEMA AS space, TABLE_NAME AS name FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND (TABLE_TYPE = 'BASE TABLE' OR ${views})`,
};

/** Every row of every table but the journal's. */
export async function dump(provider, { query }, { views = false } = {}) {
  const quote = quoter(provider);
  const tables = {};
  for (const { space, name } of await query(TABLES[provider](views))) {
    if (name.startsWith("_mother_")) continue;
    const rows = await query(`SELECT * FROM ${quote(space)}.${quote(name)}`);
    const key = provider === "postgresql" && space !== "public" ? `${space}.${name}` : name;
    tables[key] = rows
      .map((row) => JSON.stringify(row, (_, value) => (typeof value === "bigint" ? `${value}n` : value)))
      .sort();
  }
  return tables;
}

const OBJECTS = {
  sqlite: "SELECT type || ' ' || name || ' ' || coalesce(sql, '') AS object FROM sqlite_master",
  postgresql: `SELECT 'schema ' || nspname AS object FROM pg_namespace
    UNION ALL SELECT 'table ' || tablename FROM pg_tables WHERE schemaname NOT IN ('pg_catalog', 'information_schema')
    UNION ALL SELECT 'trigger ' || tgenabled::text || pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'
    UNION ALL SELECT 'function ' || proname FROM pg_proc WHERE proname LIKE '%mother%'`,
  mysql: `SELECT CONCAT('table ', TABLE_NAME) AS object FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()
    UNION ALL SELECT CONCAT_WS(' ', 'trigger', TRIGGER_NAME, ACTION_TIMING, EVENT_MANIPULATION, ACTION_STATEMENT, SQL_MODE, DEFINER) FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()`,
};

/** The tables, triggers and foreign keys. */
export async function structure(provider, { query }) {
  return (await query(OBJECTS[provider])).map(({ object }) => object).sort();
}

const DEFINITIONS = {
  sqlite: "SELECT sql AS text FROM sqlite_master WHERE name NOT GLOB '_mother_*' AND sql IS NOT NULL",
  postgresql: `SELECT tgenabled::text || pg_get_triggerdef(oid) AS text FROM pg_trigger WHERE NOT tgisinternal AND tgname !~ '^_mother_'
    UNION ALL SELECT concat_ws(' ', relname, relrowsecurity, relforcerowsecurity, relispopulated, pg_get_viewdef(oid),
      (SELECT string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0))
      FROM pg_class c WHERE oid >= 16384 AND relkind IN ('r', 'p', 'v', 'm') AND relname !~ '^_mother_'
    UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE oid >= 16384 AND conname !~ '^_mother_'
    UNION ALL SELECT concat_ws(' ', policyname, permissive, qual) FROM pg_policies`,
};

/** The text of every table, view and trigger but the journal's. */
async function definitions(provider, { query }) {
  if (provider !== "mysql") return (await query(DEFINITIONS[provider])).map(({ text }) => text).sort();
  const objects = await query(
    `SELECT 'TABLE' AS type, TABLE_NAME AS name, '' AS place FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME NOT LIKE '\\_mother\\_%'
     UNION ALL SELECT 'TRIGGER', TRIGGER_NAME, CONCAT_WS(' ', EVENT_OBJECT_TABLE, ACTION_TIMING, EVENT_MANIPULATION, LPAD(ACTION_ORDER, 3, 0))
     FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() AND TRIGGER_NAME NOT LIKE '\\_mother\\_%' ORDER BY place, name`,
  );
  const texts = [];
  for (const { type, name } of objects) {
    const [{ Created: _, ...shown }] = await query(`SHOW CREATE ${type} ${quoter(provider)(name)}`);
    texts.push(
      Object.values(shown)
        .join(" ")
        .replace(/ AUTO_INCREMENT=\d+/, ""),
    );
  }
  return texts;
}

/** The whole database, in or out of the Prisma schema: the rows of its tables and views, and how everything is defined. */
export async function everything(provider, connection) {
  return {
    rows: await dump(provider, connection, { views: true }),
    definitions: await definitions(provider, connection),
  };
}

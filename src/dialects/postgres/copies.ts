import { StoryError } from "../../errors.js";
import type { Copier, Copy, Marker } from "../../ports/copies.js";
import { urlWithoutPassword } from "../../support/passwords.js";
import { quoteName } from "../../support/sql-text.js";
import { messageOf, notice } from "../../support/words.js";
import { databaseOf, readMarker, ServerCopier, sqlOver, withDatabase } from "../shared/copies.js";
import { kindOf } from "./failures.js";
import { PostgresJournal } from "./journal.js";
import { escapedLiteral } from "./parts/text.js";
import { urlsToTry } from "./parts/tls.js";

interface Connection {
  connect(): Promise<unknown>;
  query(sql: string, values?: unknown[]): Promise<{ rows: Record<string, string>[]; rowCount: number | null }>;
  on(event: "error", listener: () => void): unknown;
  end(): Promise<void>;
}

const IN_USE = "55006";
const TIME_LIMIT = 600_000;

/** The sum of the rows' hashes doesn't depend on their order, which an undo changes. */
const FINGERPRINT = `SELECT md5(coalesce(string_agg(concat(c.oid, c.relname, c.relnatts,
    (SELECT string_agg(tgname, ',' ORDER BY tgname) FROM pg_trigger WHERE tgrelid = c.oid AND tgname !~ '^_mother_'),
    CASE WHEN c.relkind = 'r' AND has_table_privilege(c.oid, 'SELECT') THEN query_to_xml(
      format('SELECT count(*), sum(hashtextextended(ROW(t.*)::text COLLATE "C", 0)) FROM ONLY %s t', c.oid::regclass), false, true, '') END
  ), ',' ORDER BY c.oid), '')) AS fingerprint
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm') AND c.relname !~ '^_mother_'
    AND n.nspname !~ '^(pg_|information_schema$|_mother)' AND has_schema_privilege(n.oid, 'USAGE')`;

export class PostgresCopier extends ServerCopier implements Copier {
  /** It takes no lock, which a pooler would leave on a connection that others go on using. */
  copy(from: string, marker: Marker, label: string, isOurs: boolean): Promise<void> {
    const [template, name] = [databaseOf(from), databaseOf(this.urlOf(marker.run, label))];
    return this.#connected(async (connection) => {
      const { rows } = await connection.query(
        "SELECT version(), (SELECT coalesce(shobj_description(oid, 'pg_database'), '') FROM pg_database WHERE datname = $1) AS remark",
        [name],
      );
      const { version = "", remark } = rows[0] ?? {};
      if (/emscripten|wasm|pglite/i.test(version))
        throw opensOneDatabase("PGlite's socket server, as in `prisma dev`,");
      // The marker comes last, so it shows that the copy is whole.
      if (remark) return;
      if (remark === null) await clone(connection, template, name, isOurs);
      await copySettings(connection, template, name);
      await connection.query(`COMMENT ON DATABASE ${quoteName(name)} IS ${escapedLiteral(JSON.stringify(marker))}`);
    });
  }

  settle(url: string): Promise<void> {
    return this.#connectedTo(url, async (connection) => {
      const [connected] = (await connection.query("SELECT current_database() AS name")).rows;
      if (connected?.name !== databaseOf(url)) throw opensOneDatabase(`The server or pooler at ${new URL(url).host}`);
      const db = sqlOver(async (sql, values) => {
        const { rows, rowCount } = await connection.query(sql, values);
        return { rows, count: rowCount ?? 0 };
      }, kindOf);
      const homes = await connection.query("SELECT schemaname AS home FROM pg_tables WHERE tablename = '_mother_turn'");
      for (const { home } of homes.rows)
        await this.tools.settleStory((settings) => new PostgresJournal(db, settings, home));
    });
  }

  fingerprint(url: string): Promise<string | undefined> {
    return this.#connectedTo(url, async (connection) => (await connection.query(FINGERPRINT)).rows[0]?.fingerprint);
  }

  list(): Promise<Copy[]> {
    return this.#connected(async (connection) => {
      const { rows } = await connection.query(
        "SELECT datname AS name, shobj_description(oid, 'pg_database') AS remark FROM pg_database WHERE datname LIKE '%\\_test\\_mother\\_%' AND pg_has_role(datdba, 'USAGE')",
      );
      const markers = rows.flatMap(({ remark }) => readMarker(remark) ?? []);
      // A run that died between making a copy and marking it is known by its random id.
      return rows.flatMap(({ name = "", remark }) => {
        const marker = (remark ? [readMarker(remark)] : markers).find(
          (one) => one && name.includes(`_test_mother_${one.run}_`),
        );
        return marker ? { name, marker } : [];
      });
    });
  }

  drop(name: string): Promise<void> {
    return this.#connected(
      async (connection) => void (await connection.query(`DROP DATABASE IF EXISTS ${quoteName(name)} WITH (FORCE)`)),
    );
  }

  opener(url: string): string {
    return `psql ${JSON.stringify(urlWithoutPassword(url).replace(/\?.*/, "").replace(":***@", "@"))}`;
  }

  /** Not to the source, which can't be copied while it has a connection. */
  #connected<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.#connectedTo(
      withDatabase(this.source, databaseOf(this.source) === "postgres" ? "template1" : "postgres"),
      work,
    );
  }

  async #connectedTo<T>(url: string, work: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = await this.#connect(url);
    try {
      return await work(connection);
    } finally {
      await connection.end();
    }
  }

  async #connect(url: string): Promise<Connection> {
    const { Client } = this.driver<{ Client: new (options: object) => Connection }>("pg");
    const failures: { code?: string }[] = [];
    for (const connectionString of urlsToTry(url)) {
      const connection = new Client({ connectionString, connectionTimeoutMillis: 60_000, query_timeout: TIME_LIMIT });
      // The query that is under way fails with the same error.
      connection.on("error", () => {});
      try {
        await connection.connect();
        return connection;
      } catch (error) {
        failures.push(error as object);
      }
    }
    // That the server has no TLS comes without a code, and says least.
    throw failures.find(({ code }) => code) ?? failures[0];
  }
}

async function clone(connection: Connection, template: string, name: string, isOurs: boolean): Promise<void> {
  if (isOurs)
    await connection.query(
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1 AND usename = current_user",
      [template],
    );
  try {
    await connection.query(`CREATE DATABASE ${quoteName(name)} TEMPLATE ${quoteName(template)}`);
  } catch (cause) {
    if ((cause as { code?: string }).code !== IN_USE) throw cause;
    const { rows } = await connection.query(
      "SELECT concat_ws(' ', 'backend', pid, nullif(application_name, '')) AS who FROM pg_stat_activity WHERE datname = $1",
      [template],
    );
    throw new StoryError(
      `PostgreSQL can't copy "${template}" while anyone is connected to it (${rows.map(({ who }) => who).join(", ")}). ` +
        "Stop the dev server, Prisma Studio or psql, have a pooler close its idle connections, or point the tests at a database of their own.",
      { cause },
    );
  }
}

/** A clone doesn't get what `ALTER DATABASE … SET` and `ALTER ROLE … IN DATABASE … SET` gave its template. */
async function copySettings(connection: Connection, template: string, name: string): Promise<void> {
  const { rows } = await connection.query(
    `SELECT CASE WHEN setrole <> 0 THEN format('ROLE %s IN', setrole::regrole) ELSE '' END AS role, option_name AS setting, option_value AS value
     FROM pg_db_role_setting JOIN pg_database d ON d.oid = setdatabase, pg_options_to_table(setconfig) WHERE datname = $1`,
    [template],
  );
  for (const { role, setting = "", value = "" } of rows) {
    // A list, such as the search path, has to be given as one.
    const parts = /^(search_path|temp_tablespaces|\w+_preload_libraries)$/.test(setting)
      ? (value.match(/"(?:[^"]|"")*"|[^,\s]+/g) ?? [""]).map((part) => part.replace(/^"|"$/g, "").replaceAll('""', '"'))
      : [value];
    await connection
      .query(
        `ALTER ${role} DATABASE ${quoteName(name)} SET ${quoteName(setting)} TO ${parts.map(escapedLiteral).join(", ")}`,
      )
      .catch((error) => notice(`the copies of "${template}" lack its setting ${setting}: ${messageOf(error)}.`));
  }
}

function opensOneDatabase(server: string): StoryError {
  return new StoryError(
    `${server} opens the same database whatever name a URL has, so the workers would run on the source. No test was run.\n` +
      "Connect to a PostgreSQL server directly, or leave the workers' copies out and let stories take turns on a disposable database.",
  );
}

import { escapedLiteral, quoteName } from "../database/sql.js";
import { StoryError } from "../errors.js";
import { withoutPasswords } from "../support/words.js";
import { type Copier, type Copy, copyName, databaseOf, type Marker, readMarker, withDatabase } from "./copier.js";
import { loadDriver } from "./driver.js";

interface Session {
  connect(): Promise<unknown>;
  query(sql: string, values?: unknown[]): Promise<{ rows: Record<string, string>[] }>;
  end(): Promise<void>;
}

const IN_USE = "55006";

export class PostgresCopier implements Copier {
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  urlOf(run: string, label: string): string {
    return withDatabase(this.#source, copyName(databaseOf(this.#source), run, label));
  }

  copy(from: string, marker: Marker, label: string, isOurs: boolean): Promise<void> {
    const [template, name] = [databaseOf(from), databaseOf(this.urlOf(marker.run, label))];
    return this.#connected(async (session) => {
      await session.query("SELECT pg_advisory_lock(hashtext($1))", [name]);
      if ((await session.query("SELECT 1 FROM pg_database WHERE datname = $1", [name])).rows.length > 0) return;
      if (isOurs)
        await session.query(
          "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1 AND usename = current_user",
          [template],
        );
      try {
        await session.query(`CREATE DATABASE ${quoteName(name)} TEMPLATE ${quoteName(template)}`);
      } catch (cause) {
        if ((cause as { code?: string }).code !== IN_USE) throw cause;
        const { rows } = await session.query(
          "SELECT concat_ws(' ', 'backend', pid, nullif(application_name, '')) AS who FROM pg_stat_activity WHERE datname = $1",
          [template],
        );
        throw new StoryError(
          `PostgreSQL can't copy "${template}" while anyone is connected to it (${rows.map(({ who }) => who).join(", ")}). ` +
            "Stop the dev server, Prisma Studio or psql, or point the tests at a database of their own.",
          { cause },
        );
      }
      await session.query(`COMMENT ON DATABASE ${quoteName(name)} IS ${escapedLiteral(JSON.stringify(marker))}`);
    });
  }

  list(): Promise<Copy[]> {
    return this.#connected(async (session) => {
      const { rows } = await session.query(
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
      async (session) => void (await session.query(`DROP DATABASE IF EXISTS ${quoteName(name)} WITH (FORCE)`)),
    );
  }

  opener(url: string): string {
    return `psql ${JSON.stringify(withoutPasswords(url.replace(/\?.*/, "")).replace(":***@", "@"))}`;
  }

  /** Not to the source, which can't be copied while it has a connection. */
  async #connected<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const { Client } = loadDriver<{ Client: new (options: object) => Session }>("pg", "@prisma/adapter-pg");
    const session = new Client({
      connectionString: withDatabase(this.#source, databaseOf(this.#source) === "postgres" ? "template1" : "postgres"),
    });
    await session.connect();
    try {
      return await work(session);
    } finally {
      await session.end();
    }
  }
}

import type { Client } from "../../database/client.js";
import { defaultNamespace } from "../../database/postgres.js";
import { escapedLiteral, quoteName } from "../../database/sql.js";
import { transact } from "../../database/transaction.js";
import type { Schema } from "../../schema/schema.js";
import { stableHash } from "../../support/hash.js";
import { present } from "../../support/objects.js";
import type { Change } from "../checkpoint.js";
import { type Dialect, type Installation, MAX_CHANGES, type Mark } from "../dialect.js";
import { journalStatements, NOT_UNDOING } from "./functions.js";

const BEAT = "beat = clock_timestamp(), link = pg_backend_pid()";

interface Relation {
  readonly name: string;
  readonly kind: string;
  readonly isRoot: boolean;
  readonly isWatched: boolean;
}

export class PostgresDialect implements Dialect {
  readonly #client: Client;
  readonly #schema: Schema;
  #namespace = "public";
  /** The quoted schema of the journal: one of its own where the role may make one, out of sight of Prisma's migrate commands. */
  #home = "";
  #ownHome = "";

  constructor(client: Client, schema: Schema) {
    this.#client = client;
    this.#schema = schema;
  }

  async identify() {
    this.#namespace = await defaultNamespace(this.#client, this.#schema);
    const own = `_mother_${stableHash(this.#namespace).slice(0, 8)}`;
    const [row] = await this.#client.$queryRawUnsafe<{ name: string; server: string; home: string }>(
      `SELECT current_database()::text AS name, extract(epoch FROM pg_postmaster_start_time())::text AS server, coalesce(
         (SELECT nspname::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relname = '_mother_turn' AND nspname IN ($1::text, $2::text) LIMIT 1),
         CASE WHEN has_database_privilege(current_database(), 'CREATE') THEN $1 ELSE $2 END) AS home`,
      own,
      this.#namespace,
    );
    const { name, server, home } = present(row);
    this.#home = quoteName(home);
    this.#ownHome = quoteName(own);
    return { name, address: `${server} ${name} ${this.#namespace}` };
  }

  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]> {
    return this.#client.$queryRawUnsafe<T>(
      numbered(sql, values).replace("$turn", () => `${this.#home}._mother_turn`),
      ...values,
    );
  }

  async turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    // A lost turn needs no flush to disk: the rows written in it would be lost with it.
    const sql = `UPDATE $turn SET ${assignments}, ${BEAT} WHERE id = 1 AND ${condition} RETURNING set_config('synchronous_commit', 'off', true)`;
    return (await this.turnQuery(sql, ...values)).length > 0;
  }

  async hasTurnTable(): Promise<boolean> {
    if (!this.#home) await this.identify();
    return (
      (await this.#client.$queryRawUnsafe("SELECT 1 WHERE to_regclass($1) IS NOT NULL", `${this.#home}._mother_turn`))
        .length > 0
    );
  }

  createTurnTable(): Promise<void> {
    return this.#run([
      "SELECT pg_advisory_xact_lock(hashtext('prisma-mother'))",
      ...(this.#home === this.#ownHome ? [`CREATE SCHEMA IF NOT EXISTS ${this.#home}`] : []),
      `CREATE TABLE IF NOT EXISTS ${this.#home}._mother_turn (id int PRIMARY KEY, token text, holder text, installed text, beat timestamptz, link int)`,
      `INSERT INTO ${this.#home}._mother_turn (id) VALUES (1), (2) ON CONFLICT DO NOTHING`,
    ]);
  }

  async beat(): Promise<void> {
    await this.turnQuery(`UPDATE $turn SET ${BEAT} WHERE id = 2`);
  }

  /** A holder that is paused in a debugger stops beating, but keeps its connection. */
  async isSilent(): Promise<boolean> {
    const signs = await this.turnQuery(
      `SELECT 1 FROM (SELECT beat, link FROM $turn WHERE beat IS NOT NULL ORDER BY beat DESC LIMIT 1) last
       WHERE beat > clock_timestamp() - interval '15 s' OR link IN (SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid())`,
    );
    return signs.length === 0;
  }

  async install(installed: string | null): Promise<Installation> {
    if (!this.#schema.tables.every(({ namespace }) => namespace))
      this.#namespace = await defaultNamespace(this.#client, this.#schema);
    const relations = await this.#relations();
    const record = `${this.#home}._mother_record`;
    const statements = journalStatements(this.#home);
    for (const { name, kind, isRoot } of relations) {
      // ALWAYS, so that a writer in replica mode is recorded too. Partitions inherit row triggers only.
      const add = (trigger: string, event: string, level: string) =>
        statements.push(
          `CREATE TRIGGER ${trigger} ${event} ON ${name} FOR EACH ${level} WHEN (${NOT_UNDOING}) EXECUTE FUNCTION ${record}()`,
          `ALTER TABLE ${name} ENABLE ALWAYS TRIGGER ${trigger}`,
        );
      if (isRoot && /[rp]/.test(kind)) add("_mother_record", "AFTER INSERT OR UPDATE OR DELETE", "ROW");
      if (kind === "r") add("_mother_truncate", "BEFORE TRUNCATE", "STATEMENT");
    }
    const stamp = stableHash(...statements);
    if (installed !== stamp || relations.some(({ kind, isWatched }) => kind === "r" && !isWatched))
      await this.#run([...this.#removal(), ...statements]);

    const [row] = await this.#client.$queryRawUnsafe<{ oid: string }>(
      "SELECT $1::text::regproc::oid::text AS oid",
      record,
    );
    const triggers = `(SELECT count(*) FROM pg_depend WHERE refclassid = 'pg_proc'::regclass AND refobjid = ${Number(row?.oid)})`;
    const [counted] = await this.#client.$queryRawUnsafe<{ count: bigint }>(`SELECT ${triggers} AS count`);
    const isMigrated = relations.filter(({ isRoot }) => isRoot).length === this.#schema.tables.length;
    return { stamp, witness: isMigrated ? `${triggers} = ${Number(counted?.count)}` : "false" };
  }

  uninstall(): Promise<void> {
    return this.#run([
      "SELECT pg_advisory_xact_lock(hashtext('prisma-mother'))",
      ...this.#removal(),
      `DROP TABLE ${this.#home}._mother_turn`,
      ...(this.#home === this.#ownHome ? [`DROP SCHEMA ${this.#home}`] : []),
    ]);
  }

  /** The undo function is stored beside the journal that it reads. */
  async adopt(): Promise<void> {}

  async mark(token: string, isOutermost: boolean): Promise<Mark> {
    if (isOutermost) return { token, after: "0" };
    const [last] = await this.#client.$queryRawUnsafe<{ id: string | null }>(
      `SELECT max(id)::text AS id FROM ${this.#home}._mother_journal WHERE token = $1`,
      token,
    );
    return { token, after: last?.id ?? "0" };
  }

  async undo({ token, after }: Mark, endsTurn: boolean): Promise<string[]> {
    try {
      await this.#client.$queryRawUnsafe(
        `SELECT ${this.#home}._mother_undo($1, $2::text::bigint, $3)`,
        token,
        after,
        endsTurn,
      );
    } catch (error) {
      // Its process died before the journal was installed, so nothing was recorded.
      if (
        (await this.#client.$queryRawUnsafe("SELECT 1 WHERE to_regproc($1) IS NOT NULL", `${this.#home}._mother_undo`))
          .length > 0
      )
        throw error;
      await this.forget(token);
    }
    return [];
  }

  /** Entries count only under their own token, and go when the journal is removed. */
  async forget(token: string): Promise<void> {
    await this.turnUpdate("token = NULL", "token = ?", token);
  }

  changes({ token, after }: Mark): Promise<Change[]> {
    return this.#client.$queryRawUnsafe<Change>(
      `SELECT relname::text AS table, CASE WHEN old_row IS NULL THEN 'inserted' WHEN new_row IS NULL THEN 'deleted' ELSE 'updated' END AS change, coalesce(new_row, old_row) AS row
       FROM ${this.#home}._mother_journal JOIN pg_class ON pg_class.oid = rel WHERE token = $1 AND id > $2::text::bigint ORDER BY id LIMIT ${MAX_CHANGES}`,
      token,
      after,
    );
  }

  #relations(): Promise<Relation[]> {
    const names = this.#schema.tables.map(
      ({ table, namespace = this.#namespace }) => `${quoteName(namespace)}.${quoteName(table)}`,
    );
    return this.#client.$queryRawUnsafe<Relation>(
      `SELECT format('%I.%I', nspname, relname) AS name, relkind::text AS kind, c.oid = root AS "isRoot",
         (SELECT count(*) = 2 FROM pg_trigger WHERE tgrelid = c.oid AND tgname IN ('_mother_record', '_mother_truncate') AND tgenabled <> 'D') AS "isWatched"
       FROM (SELECT DISTINCT to_regclass(value) AS root FROM json_array_elements_text($1::text::json)) roots,
         LATERAL (SELECT root AS member UNION SELECT relid FROM pg_partition_tree(root)) members
         JOIN pg_class c ON c.oid = member JOIN pg_namespace n ON n.oid = relnamespace ORDER BY 1`,
      JSON.stringify(names),
    );
  }

  #removal(): string[] {
    return [
      `DROP FUNCTION IF EXISTS ${this.#home}._mother_record, ${this.#home}._mother_undo CASCADE`,
      `DROP TABLE IF EXISTS ${this.#home}._mother_journal`,
    ];
  }

  /** In one transaction and one round trip. */
  async #run(statements: readonly string[]): Promise<void> {
    const body = `BEGIN ${statements.map((statement) => `EXECUTE ${escapedLiteral(statement)};`).join("\n")} END`;
    await transact(this.#client, (client) => client.$executeRawUnsafe(`DO ${escapedLiteral(body)}`));
  }
}

function numbered(sql: string, values: readonly unknown[]): string {
  return values.reduce<string>((text, _, index) => text.replace("?", () => `$${index + 1}`), sql);
}

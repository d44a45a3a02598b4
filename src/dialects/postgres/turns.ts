import type { JournalSettings, SchemaVersion, Turns } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { stableHash } from "../../support/hash.js";
import { within } from "../../support/held.js";
import { assertDefined } from "../../support/objects.js";
import { quoteName } from "../../support/sql-text.js";
import type { Transact } from "../shared/journal.js";
import { defaultNamespace } from "./catalog.js";
import { escapedLiteral } from "./parts/text.js";

const BEAT = "beat = clock_timestamp(), link = pg_backend_pid()";
export const ONE_AT_A_TIME = "SELECT pg_advisory_xact_lock(hashtext('prisma-mother'))";

/** Finds the schema that holds the journal, and keeps the turn table there. */
export class PostgresTurns implements Turns {
  protected readonly db: Sql;
  protected readonly settings: JournalSettings;
  protected namespace = "public";
  /** The schema of the journal: one of its own where the role may make one, out of sight of Prisma's migrate commands. */
  protected homeName: string | undefined;

  /** `home` is for a journal whose place is known, where there is no Prisma schema to find it by. */
  constructor(db: Sql, settings: JournalSettings, home?: string) {
    this.db = db;
    this.settings = settings;
    this.homeName = home;
  }

  protected get home(): string {
    return quoteName(assertDefined(this.homeName));
  }

  protected get hasOwnHome(): boolean {
    return /^_mother_[0-9a-f]{8}$/.test(assertDefined(this.homeName));
  }

  /** It must see the transactions that it has waited for. JIT would spend longer on a catalog query than the query takes. */
  protected readonly transact: Transact = (work) =>
    within(this.db.hold(this.settings.patience), async (db) => {
      await db.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED");
      await db.query(`SELECT ${this.lockTimeout}, set_config('jit', 'off', true)`);
      return work(db);
    });

  protected get lockTimeout(): string {
    return `set_config('lock_timeout', '${this.settings.patience}', true)`;
  }

  async identify() {
    await this.findNamespace();
    const [row] = await this.db.query<{ name: string; server: string; home: string }>(
      `SELECT current_database()::text AS name, extract(epoch FROM pg_postmaster_start_time())::text AS server, coalesce(
         (SELECT nspname::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relname = '_mother_turn' AND nspname IN ($1::text, $2::text) LIMIT 1),
         (SELECT nspname::text FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace WHERE proname = '_mother_record' AND nspname IN ($1::text, $2::text) LIMIT 1),
         CASE WHEN has_database_privilege(current_database(), 'CREATE') THEN $1 ELSE $2 END) AS home`,
      `_mother_${stableHash(this.namespace).slice(0, 8)}`,
      this.namespace,
    );
    const { name, server, home } = assertDefined(row);
    this.homeName ??= home;
    const known = this.settings.app?.orm.embedded?.isInMemory ? "" : name;
    return { name: known, location: known, address: `${server} ${name} ${this.namespace}` };
  }

  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]> {
    return this.db.query<T>(
      numbered(sql, values).replace("$turn", () => `${this.home}._mother_turn`),
      ...values,
    );
  }

  async turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    return (await this.turnQuery(this.#update(assignments, "", condition), ...values)).length > 0;
  }

  async turnUpdateIfUnchanged(version: string, assignments: string, condition: string, ...values: unknown[]) {
    const update = this.#update(assignments, `FROM ${this.home}._mother_version()`, `${condition} AND tables = ?`);
    return (await this.turnQuery<SchemaVersion>(`${update}, tables, triggers`, ...values, version))[0];
  }

  /** A lost turn needs no flush to disk: the rows written in it would be lost with it. */
  #update(assignments: string, from: string, condition: string): string {
    return `UPDATE $turn SET ${assignments}, ${BEAT} ${from} WHERE id = 1 AND ${condition} AND ${this.lockTimeout} <> '' RETURNING set_config('synchronous_commit', 'off', true)`;
  }

  /** Without an error for a role that may not use the journal, which would spoil a transaction of the user's. */
  hasTurnTable(): Promise<boolean> {
    return this.exists(
      "FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = '_mother_turn' AND has_table_privilege(c.oid, 'SELECT')",
      this.homeName,
    );
  }

  createTurnTable(): Promise<void> {
    return this.run([
      ONE_AT_A_TIME,
      ...(this.hasOwnHome ? [`CREATE SCHEMA IF NOT EXISTS ${this.home}`] : []),
      `CREATE TABLE IF NOT EXISTS ${this.home}._mother_turn (id int PRIMARY KEY, token text, holder text, installed text, beat timestamptz, link int)`,
      `INSERT INTO ${this.home}._mother_turn (id) VALUES (1), (2) ON CONFLICT DO NOTHING`,
    ]);
  }

  async lastBeat(): Promise<string> {
    return String((await this.turnQuery<{ beat: string }>("SELECT max(beat)::text AS beat FROM $turn"))[0]?.beat);
  }

  async beat(): Promise<void> {
    await this.turnQuery(`UPDATE $turn SET ${BEAT} WHERE id = 2 RETURNING id`);
  }

  /** A holder that is paused in a debugger stops beating, but keeps its connection. */
  async isSilent(): Promise<boolean> {
    const signs = await this.turnQuery(
      `SELECT 1 FROM (SELECT beat, link FROM $turn WHERE beat IS NOT NULL ORDER BY beat DESC LIMIT 1) last
       WHERE beat > clock_timestamp() - interval '15 s' OR link IN (SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid())`,
    );
    return signs.length === 0;
  }

  async storedShapes(): Promise<string | undefined> {
    return (await this.turnQuery<{ holder: string }>("SELECT holder FROM $turn WHERE id = 3"))[0]?.holder;
  }

  async storeShapes(text: string): Promise<void> {
    await this.turnQuery(
      "INSERT INTO $turn (id, holder) VALUES (3, ?) ON CONFLICT (id) DO UPDATE SET holder = excluded.holder RETURNING id",
      text,
    );
  }

  /** Entries count only under their own token, and go when the journal is removed. */
  async forget(token: string): Promise<void> {
    await this.turnUpdate("token = NULL", "token = ?", token);
  }

  protected async findNamespace(): Promise<void> {
    const { app } = this.settings;
    if (app) this.namespace = await defaultNamespace(app.orm.root, app.schema);
  }

  protected async exists(clauses: string, value: unknown): Promise<boolean> {
    return (await this.db.query(`SELECT 1 ${clauses} LIMIT 1`, value)).length > 0;
  }

  /** In one transaction and one round trip. */
  protected async run(statements: readonly string[]): Promise<void> {
    const body = `BEGIN ${statements.map((statement) => `EXECUTE ${escapedLiteral(statement)};`).join("\n")} END`;
    await this.transact((db) => db.execute(`DO ${escapedLiteral(body)}`));
  }
}

function numbered(sql: string, values: readonly unknown[]): string {
  return values.reduce<string>((text, _, index) => text.replace("?", () => `$${index + 1}`), sql);
}

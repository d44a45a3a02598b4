import { pgliteOf } from "../../database/adapter.js";
import type { Client } from "../../database/client.js";
import { defaultNamespace } from "../../database/postgres.js";
import { escapedLiteral, quoteName } from "../../database/sql.js";
import { transact } from "../../database/transaction.js";
import { StoryError } from "../../errors.js";
import { stableHash } from "../../support/hash.js";
import { assertDefined } from "../../support/objects.js";
import type { Dialect, Installation, JournalSettings, Mark } from "../dialect.js";
import type { Difference } from "../history.js";
import { havingRows, type Session } from "../safeguards.js";
import type { Shapes } from "../shapes.js";
import { blockersOf } from "./blockers.js";
import { FUNCTIONS, journalStatements, triggerStatements } from "./functions.js";
import { readDifferences, readPosition } from "./history.js";
import { rewoundSequences, safeguardsFor, viewsRefreshedSince, type Watched } from "./safeguards.js";
import { readShapes, type Survey, survey } from "./survey.js";

const BEAT = "beat = clock_timestamp(), link = pg_backend_pid()";
const ONE_AT_A_TIME = "SELECT pg_advisory_xact_lock(hashtext('prisma-mother'))";

type Memo = Pick<Installation, "stamp" | "tables"> & Watched;

export class PostgresDialect implements Dialect {
  readonly #client: Client;
  readonly #settings: JournalSettings;
  #namespace = "public";
  /** The schema of the journal: one of its own where the role may make one, out of sight of Prisma's migrate commands. */
  #homeName: string | undefined;

  /** `home` is for a journal whose place is known, where there is no Prisma schema to find it by. */
  constructor(client: Client, settings: JournalSettings, home?: string) {
    this.#client = client;
    this.#settings = settings;
    this.#homeName = home;
  }

  get #home(): string {
    return quoteName(assertDefined(this.#homeName));
  }

  get #hasOwnHome(): boolean {
    return /^_mother_[0-9a-f]{8}$/.test(assertDefined(this.#homeName));
  }

  /** JIT would spend longer on a catalog query than the query takes. */
  readonly #session: Session = (work) =>
    transact(
      this.#client,
      async (client) => {
        await client.$queryRawUnsafe(`SELECT ${this.#lockTimeout}, set_config('jit', 'off', true)`);
        return work(client);
      },
      this.#settings.patience,
    );

  get #lockTimeout(): string {
    return `set_config('lock_timeout', '${this.#settings.patience}', true)`;
  }

  async identify() {
    await this.#findNamespace();
    const [row] = await this.#client.$queryRawUnsafe<{ name: string; server: string; home: string }>(
      `SELECT current_database()::text AS name, extract(epoch FROM pg_postmaster_start_time())::text AS server, coalesce(
         (SELECT nspname::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relname = '_mother_turn' AND nspname IN ($1::text, $2::text) LIMIT 1),
         (SELECT nspname::text FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace WHERE proname = '_mother_record' AND nspname IN ($1::text, $2::text) LIMIT 1),
         CASE WHEN has_database_privilege(current_database(), 'CREATE') THEN $1 ELSE $2 END) AS home`,
      `_mother_${stableHash(this.#namespace).slice(0, 8)}`,
      this.#namespace,
    );
    const { name, server, home } = assertDefined(row);
    this.#homeName ??= home;
    const known = pgliteOf(this.#client)?.isInMemory ? "" : name;
    return { name: known, location: known, address: `${server} ${name} ${this.#namespace}` };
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

  /** Without an error for a role that may not use the journal, which would spoil a transaction of the user's. */
  hasTurnTable(): Promise<boolean> {
    return this.#exists(
      "FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = '_mother_turn' AND has_table_privilege(c.oid, 'SELECT')",
      this.#homeName,
    );
  }

  createTurnTable(): Promise<void> {
    return this.#run([
      ONE_AT_A_TIME,
      ...(this.#hasOwnHome ? [`CREATE SCHEMA IF NOT EXISTS ${this.#home}`] : []),
      `CREATE TABLE IF NOT EXISTS ${this.#home}._mother_turn (id int PRIMARY KEY, token text, holder text, installed text, beat timestamptz, link int)`,
      `INSERT INTO ${this.#home}._mother_turn (id) VALUES (1), (2) ON CONFLICT DO NOTHING`,
    ]);
  }

  hasRemains(): Promise<boolean> {
    return this.#exists(
      "FROM pg_proc JOIN pg_namespace n ON n.oid = pronamespace WHERE nspname = $1 AND proname = '_mother_record' AND pg_has_role(proowner, 'USAGE')",
      this.#homeName,
    );
  }

  async lastBeat(): Promise<string> {
    return String((await this.turnQuery<{ beat: string }>("SELECT max(beat)::text AS beat FROM $turn"))[0]?.beat);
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

  blockers(): Promise<string[]> {
    return blockersOf(this.#client, this.#settings.patience);
  }

  async schemaVersion(): Promise<string> {
    return String(
      (await this.#client.$queryRawUnsafe(`SELECT ${this.#home}._mother_version() AS version`))[0]?.version,
    );
  }

  shapes(): Promise<Shapes> {
    return this.#session(readShapes);
  }

  async storedShapes(): Promise<string | undefined> {
    return (await this.turnQuery<{ holder: string }>("SELECT holder FROM $turn WHERE id = 3"))[0]?.holder;
  }

  async storeShapes(text: string): Promise<void> {
    await this.turnQuery(
      "INSERT INTO $turn (id, holder) VALUES (3, ?) ON CONFLICT (id) DO UPDATE SET holder = excluded.holder",
      text,
    );
  }

  hasRecords(token: string): Promise<boolean> {
    return this.#exists(`FROM ${this.#home}._mother_journal WHERE token = $1`, token);
  }

  /** The catalog shows which transaction last wrote each column, and the turn's row which one claimed it. */
  async outdatedTables(): Promise<string[]> {
    const tables = await this.turnQuery<{ name: string }>(
      `SELECT DISTINCT relname::text AS name FROM pg_class c JOIN pg_attribute a ON attrelid = c.oid, $turn turn
       WHERE turn.id = 1 AND relkind IN ('r', 'p') AND relpersistence <> 't' AND relname !~ '^_mother_' AND age(a.xmin) BETWEEN 0 AND age(turn.xmin) - 1`,
    );
    return tables.map(({ name }) => name);
  }

  async install(installed: string | null): Promise<Installation> {
    await this.#findNamespace();
    const surveyed = await this.#survey();
    const { recorded, sequences } = surveyed;
    const taken = recorded.find(({ hasOtherJournal }) => hasOtherJournal);
    if (taken) {
      throw new StoryError(
        `The story can't begin: ${taken.name} is covered by the journal of another Prisma schema in this database. Give each mother a tables option that names only its own tables, or give each a database.`,
      );
    }
    const statements = [
      ...journalStatements(
        this.#home,
        sequences.map(({ name }) => name),
      ),
      ...triggerStatements(this.#home, recorded),
    ];
    const stamp = stableHash(...statements);
    if (
      installed !== stamp ||
      recorded.some(({ kind, triggers }) => triggers !== (kind === "r" ? 2 : 1)) ||
      !(await this.#exists("WHERE to_regclass($1) IS NOT NULL", `${this.#home}._mother_journal`))
    )
      await this.#run([...this.#removal(), ...statements]);
    const { unowned, views, outwardKeys } = surveyed;
    return this.resume({ stamp, tables: recorded.map(({ name }) => name), unowned, views, outwardKeys } satisfies Memo);
  }

  resume(memo: unknown): Installation {
    const { stamp, tables, ...watched } = memo as Memo;
    const rewinding = this.#settings.rewindIds ? [rewoundSequences(this.#session, this.#home)] : [];
    return { stamp, tables, memo, safeguards: [...safeguardsFor(this.#session, watched), ...rewinding] };
  }

  /** A new partition is left out, because it has its parent's trigger. */
  async newTablesWithRows(known: readonly string[]): Promise<string[]> {
    const added = (await this.#survey()).recorded
      .filter(({ name, partitionOf }) => !partitionOf && !known.includes(name))
      .map(({ name }) => name);
    return this.#session((client) => havingRows(client, added, String));
  }

  uninstall(): Promise<void> {
    return this.#run([
      ONE_AT_A_TIME,
      ...this.#removal(),
      `DROP TABLE ${this.#home}._mother_turn`,
      ...(this.#hasOwnHome ? [`DROP SCHEMA ${this.#home}`] : []),
    ]);
  }

  /** The undo function is stored beside the journal that it reads, so only materialized views need more. */
  async adopt(token: string): Promise<(() => Promise<void>) | undefined> {
    const { views } = await this.#session((client) =>
      survey(client, `${this.#home}._mother_record`, "those with triggers", this.#namespace, []),
    );
    if (views.length === 0 || !(await this.#hasUndo())) return undefined;
    const [first] = await this.#client.$queryRawUnsafe<{ written: string }>(
      `SELECT xmin::text AS written FROM ${this.#home}._mother_journal WHERE token = $1 ORDER BY id LIMIT 1`,
      token,
    );
    return first && viewsRefreshedSince(this.#session, views, first.written);
  }

  async mark(token: string, depth: number): Promise<Mark> {
    return { token, depth, after: depth === 0 ? "0" : String(await this.position(this.#client)) };
  }

  async undo({ token, after }: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]> {
    if (skipped.length > 0) {
      await this.#client.$executeRawUnsafe(
        `DELETE FROM ${this.#home}._mother_journal WHERE token = $1 AND rel IN (SELECT to_regclass(value) FROM json_array_elements_text($2::text::json))`,
        token,
        JSON.stringify(skipped),
      );
    }
    try {
      await this.#client.$queryRawUnsafe(
        `SELECT ${this.#lockTimeout}, ${this.#home}._mother_undo($1, $2::text::bigint, $3)`,
        token,
        after,
        endsTurn,
      );
    } catch (error) {
      if (await this.#hasUndo()) throw error;
      // Its process died before the journal was installed, so nothing was recorded.
      await this.forget(token);
    }
    return [];
  }

  /** Entries count only under their own token, and go when the journal is removed. */
  async forget(token: string): Promise<void> {
    await this.turnUpdate("token = NULL", "token = ?", token);
  }

  position(client: Client): Promise<bigint> {
    return readPosition(client, this.#home);
  }

  differences({ token }: Mark, positions: readonly bigint[]): Promise<Difference[]> {
    const tableAt = (namespace: string, name: string) =>
      this.#settings.schema?.tables.find(
        (one) => one.table === name && (one.namespace ?? this.#namespace) === namespace,
      );
    return readDifferences(this.#client, this.#home, token, tableAt, positions);
  }

  async #findNamespace(): Promise<void> {
    const { schema } = this.#settings;
    if (schema) this.#namespace = await defaultNamespace(this.#client, schema);
  }

  #survey(): Promise<Survey> {
    const { schema, tables } = this.#settings;
    return this.#session((client) =>
      survey(client, `${this.#home}._mother_record`, schema?.tables ?? [], this.#namespace, tables),
    );
  }

  #hasUndo(): Promise<boolean> {
    return this.#exists("WHERE to_regproc($1) IS NOT NULL", `${this.#home}._mother_undo`);
  }

  async #exists(clauses: string, value: unknown): Promise<boolean> {
    return (await this.#client.$queryRawUnsafe(`SELECT 1 ${clauses} LIMIT 1`, value)).length > 0;
  }

  #removal(): string[] {
    return [
      `DROP FUNCTION IF EXISTS ${FUNCTIONS.map((name) => `${this.#home}.${name}`).join(", ")} CASCADE`,
      `DROP TABLE IF EXISTS ${this.#home}._mother_journal`,
    ];
  }

  /** In one transaction and one round trip. */
  async #run(statements: readonly string[]): Promise<void> {
    const body = `BEGIN ${statements.map((statement) => `EXECUTE ${escapedLiteral(statement)};`).join("\n")} END`;
    await this.#session((client) => client.$executeRawUnsafe(`DO ${escapedLiteral(body)}`));
  }
}

function numbered(sql: string, values: readonly unknown[]): string {
  return values.reduce<string>((text, _, index) => text.replace("?", () => `$${index + 1}`), sql);
}

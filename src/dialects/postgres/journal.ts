import { StoryError } from "../../errors.js";
import type { Difference, Installation, JournalStore, Mark, SchemaVersion, Shapes } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { stableHash } from "../../support/hash.js";
import { assertDefined } from "../../support/objects.js";
import { NO_EXTRA } from "../shared/coverage.js";
import { tablesOf } from "../shared/journal.js";
import { havingRows } from "../shared/safeguards.js";
import { readShapes } from "./catalog.js";
import { readDifferences, readPosition } from "./history.js";
import { blockersOf, lockHoldersOf } from "./locks.js";
import { installation, removal } from "./parts/functions.js";
import { problemsIn, rewoundSequences, safeguardsFor, viewsRefreshedSince, type Watched } from "./safeguards.js";
import { type Survey, survey } from "./survey.js";
import { ONE_AT_A_TIME, PostgresTurns } from "./turns.js";

type Memo = Pick<Installation, "stamp" | "tables"> & Watched;

/** Installs the journal, reads it and undoes it. */
export class PostgresJournal extends PostgresTurns implements JournalStore {
  #comparesTables = false;
  /** Whether a statement on its own has been found to run in a stricter isolation level. */
  #isIsolated = false;

  hasRemains(): Promise<boolean> {
    return this.exists(
      "FROM pg_proc JOIN pg_namespace n ON n.oid = pronamespace WHERE nspname = $1 AND proname = '_mother_record' AND pg_has_role(proowner, 'USAGE')",
      this.homeName,
    );
  }

  blockers(): Promise<string[]> {
    return blockersOf(this.db, this.settings.patience);
  }

  lockHolders(): Promise<string[]> {
    return lockHoldersOf(this.db);
  }

  async schemaVersion(): Promise<SchemaVersion> {
    return assertDefined((await this.db.query<SchemaVersion>(`SELECT * FROM ${this.home}._mother_version()`))[0]);
  }

  shapes(): Promise<Shapes> {
    return this.transact(readShapes);
  }

  hasRecords(token: string): Promise<boolean> {
    return this.exists(`FROM ${this.home}._mother_journal WHERE token = $1`, token);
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
    await this.findNamespace();
    const surveyed = await this.#survey();
    const { recorded, compared, unseen, views, outwardKeys } = surveyed;
    const taken = recorded.find(({ hasOtherJournal }) => hasOtherJournal);
    if (taken) {
      throw new StoryError(
        `The story can't begin: ${taken.name} is covered by the journal of another Prisma schema in this database. Give each mother a tables option that names only its own tables, or give each a database.`,
      );
    }
    const statements = installation(this.home, surveyed);
    const stamp = stableHash(...statements);
    if (
      installed !== stamp ||
      recorded.some(({ triggers }) => triggers !== 2) ||
      !(await this.exists("WHERE to_regclass($1) IS NOT NULL", `${this.home}._mother_journal`))
    )
      await this.run([...removal(this.home), ...statements]);
    const tables = [...recorded, ...compared].map(({ name }) => name);
    return this.resume({ stamp, tables, compared, unseen, views, outwardKeys } satisfies Memo);
  }

  resume(memo: unknown): Installation {
    const { stamp, tables, ...watched } = memo as Memo;
    const rewinding = this.settings.rewindIds ? [rewoundSequences(this.transact, this.home)] : [];
    this.#comparesTables = watched.compared.length > 0;
    const safeguards = [...safeguardsFor(this.transact, watched), ...rewinding];
    return { stamp, tables, memo, safeguards, recordsLate: this.#comparesTables };
  }

  /** A new partition is left out, because it has its parent's trigger. */
  async newTablesWithRows(known: readonly string[]): Promise<string[]> {
    const added = (await this.#survey()).recorded
      .filter(({ name, partitionOf }) => !partitionOf && !known.includes(name))
      .map(({ name }) => name);
    return this.transact((db) => havingRows(db, added, String));
  }

  uninstall(): Promise<void> {
    return this.run([
      ONE_AT_A_TIME,
      ...removal(this.home),
      `DROP TABLE ${this.home}._mother_turn`,
      ...(this.hasOwnHome ? [`DROP SCHEMA ${this.home}`] : []),
    ]);
  }

  /** The undo function is stored beside the journal that it reads, so only materialized views need more. */
  async adopt(token: string): Promise<(() => Promise<void>) | undefined> {
    const { views } = await this.transact((db) =>
      survey(db, `${this.home}._mother_record`, "those with triggers", this.namespace, NO_EXTRA),
    );
    if (views.length === 0 || !(await this.#hasUndo())) return undefined;
    const [first] = await this.db.query<{ written: string }>(
      `SELECT xmin::text AS written FROM ${this.home}._mother_journal WHERE token = $1 ORDER BY id LIMIT 1`,
      token,
    );
    return first && viewsRefreshedSince(this.transact, views, first.written);
  }

  async mark(token: string, depth: number): Promise<Mark> {
    if (depth === 0) return { token, depth, after: "0" };
    // The turn table's trigger waits for the app's open transactions.
    const [mark] = await this.turnQuery<{ after: string }>(
      `UPDATE $turn SET token = token WHERE id = 1 AND ${this.lockTimeout} <> ''
       RETURNING set_config('synchronous_commit', 'off', true), coalesce(pg_sequence_last_value(to_regclass(?)), 0)::text AS after`,
      `${this.home}._mother_journal_id_seq`,
    );
    return { token, depth, after: assertDefined(mark).after };
  }

  async undo(mark: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]> {
    const { token } = mark;
    if (skipped.length > 0) {
      await this.#compare(this.db);
      await this.db.execute(
        `DELETE FROM ${this.home}._mother_journal WHERE token = $1 AND rel IN (SELECT to_regclass(value) FROM json_array_elements_text($2::text::json))`,
        token,
        JSON.stringify(skipped),
      );
    }
    try {
      return assertDefined(await this.#undo(mark, endsTurn));
    } catch (error) {
      if (await this.#hasUndo()) throw error;
      // Its process died before the journal was installed, so nothing was recorded.
      await this.forget(token);
      return [];
    }
  }

  undoIfUnchanged(mark: Mark, endsTurn: boolean, version: string): Promise<string[] | undefined> {
    return this.#undo(mark, endsTurn, version);
  }

  async position(db: Sql): Promise<bigint> {
    await this.#compare(db);
    return readPosition(db, this.home);
  }

  async differences({ token }: Mark, positions: readonly bigint[]): Promise<Difference[]> {
    await this.#compare(this.db);
    const tableAt = (namespace: string, name: string) =>
      tablesOf(this.settings).find((one) => one.table === name && (one.namespace ?? this.namespace) === namespace);
    return readDifferences(this.db, this.home, token, tableAt, positions);
  }

  async #undo({ token, after }: Mark, endsTurn: boolean, version?: string): Promise<string[] | undefined> {
    const isUnchanged = version === undefined ? "$4::text IS NULL" : `(${this.home}._mother_version()).tables = $4`;
    // The function must see the transactions that it has waited for. Where it would, it needs no transaction of ours.
    const call = (db: Sql) =>
      db.query<{ answer: string | null }>(
        `SELECT ${this.lockTimeout}, CASE WHEN ${isUnchanged} THEN ${this.home}._mother_undo($1, $2::text::bigint, $3)::text END AS answer
         WHERE current_setting('transaction_isolation') = 'read committed'`,
        token,
        after,
        endsTurn,
        version ?? null,
      );
    const [alone] = this.#isIsolated ? [] : await call(this.db);
    this.#isIsolated = !alone;
    const { answer } = assertDefined(alone ?? (await this.transact(call))[0]);
    return answer === null ? undefined : problemsIn(answer);
  }

  #survey(): Promise<Survey> {
    return this.transact((db) =>
      survey(db, `${this.home}._mother_record`, tablesOf(this.settings), this.namespace, this.settings),
    );
  }

  #hasUndo(): Promise<boolean> {
    return this.exists("WHERE to_regproc($1) IS NOT NULL", `${this.home}._mother_undo`);
  }

  async #compare(db: Sql): Promise<void> {
    if (this.#comparesTables) await db.execute(`SELECT ${this.home}._mother_compare()::text`);
  }
}

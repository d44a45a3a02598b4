import type { Client } from "../../database/client.js";
import { StoryError } from "../../errors.js";
import { stableHash } from "../../support/hash.js";
import { assertDefined } from "../../support/objects.js";
import type { Dialect, Installation, Mark, SchemaVersion } from "../dialect.js";
import type { Difference } from "../history.js";
import { havingRows } from "../safeguards.js";
import type { Shapes } from "../shapes.js";
import { blockersOf, lockHoldersOf } from "./blockers.js";
import { installation, removal } from "./functions.js";
import { readDifferences, readPosition } from "./history.js";
import { problemsIn, rewoundSequences, safeguardsFor, viewsRefreshedSince, type Watched } from "./safeguards.js";
import { readShapes, type Survey, survey } from "./survey.js";
import { ONE_AT_A_TIME, PostgresTurns } from "./turns.js";

type Memo = Pick<Installation, "stamp" | "tables"> & Watched;

/** Installs the journal, reads it and undoes it. */
export class PostgresDialect extends PostgresTurns implements Dialect {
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
    return blockersOf(this.client, this.settings.patience);
  }

  lockHolders(): Promise<string[]> {
    return lockHoldersOf(this.client);
  }

  async schemaVersion(): Promise<SchemaVersion> {
    return assertDefined(
      (await this.client.$queryRawUnsafe<SchemaVersion>(`SELECT * FROM ${this.home}._mother_version()`))[0],
    );
  }

  shapes(): Promise<Shapes> {
    return this.session(readShapes);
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
    const rewinding = this.settings.rewindIds ? [rewoundSequences(this.session, this.home)] : [];
    this.#comparesTables = watched.compared.length > 0;
    const safeguards = [...safeguardsFor(this.session, watched), ...rewinding];
    return { stamp, tables, memo, safeguards, recordsLate: this.#comparesTables };
  }

  /** A new partition is left out, because it has its parent's trigger. */
  async newTablesWithRows(known: readonly string[]): Promise<string[]> {
    const added = (await this.#survey()).recorded
      .filter(({ name, partitionOf }) => !partitionOf && !known.includes(name))
      .map(({ name }) => name);
    return this.session((client) => havingRows(client, added, String));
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
    const { views } = await this.session((client) =>
      survey(client, `${this.home}._mother_record`, "those with triggers", this.namespace, []),
    );
    if (views.length === 0 || !(await this.#hasUndo())) return undefined;
    const [first] = await this.client.$queryRawUnsafe<{ written: string }>(
      `SELECT xmin::text AS written FROM ${this.home}._mother_journal WHERE token = $1 ORDER BY id LIMIT 1`,
      token,
    );
    return first && viewsRefreshedSince(this.session, views, first.written);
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

  async undo({ token, after }: Mark, endsTurn: boolean, skipped: readonly string[]): Promise<string[]> {
    if (skipped.length > 0) {
      await this.#compare(this.client);
      await this.client.$executeRawUnsafe(
        `DELETE FROM ${this.home}._mother_journal WHERE token = $1 AND rel IN (SELECT to_regclass(value) FROM json_array_elements_text($2::text::json))`,
        token,
        JSON.stringify(skipped),
      );
    }
    // The function must see the transactions that it has waited for. Where it would, it needs no session.
    const call = (client: Client) =>
      client.$queryRawUnsafe<{ answer: string }>(
        `SELECT ${this.lockTimeout}, ${this.home}._mother_undo($1, $2::text::bigint, $3)::text AS answer
         WHERE current_setting('transaction_isolation') = 'read committed'`,
        token,
        after,
        endsTurn,
      );
    try {
      const [alone] = this.#isIsolated ? [] : await call(this.client);
      this.#isIsolated = !alone;
      return problemsIn(assertDefined(alone ?? (await this.session(call))[0]).answer);
    } catch (error) {
      if (await this.#hasUndo()) throw error;
      // Its process died before the journal was installed, so nothing was recorded.
      await this.forget(token);
      return [];
    }
  }

  async position(client: Client): Promise<bigint> {
    await this.#compare(client);
    return readPosition(client, this.home);
  }

  async differences({ token }: Mark, positions: readonly bigint[]): Promise<Difference[]> {
    await this.#compare(this.client);
    const tableAt = (namespace: string, name: string) =>
      this.settings.schema?.tables.find((one) => one.table === name && (one.namespace ?? this.namespace) === namespace);
    return readDifferences(this.client, this.home, token, tableAt, positions);
  }

  #survey(): Promise<Survey> {
    const { schema, tables } = this.settings;
    return this.session((client) =>
      survey(client, `${this.home}._mother_record`, schema?.tables ?? [], this.namespace, tables),
    );
  }

  #hasUndo(): Promise<boolean> {
    return this.exists("WHERE to_regproc($1) IS NOT NULL", `${this.home}._mother_undo`);
  }

  async #compare(client: Client): Promise<void> {
    if (this.#comparesTables) await client.$executeRawUnsafe(`SELECT ${this.home}._mother_compare()::text`);
  }
}

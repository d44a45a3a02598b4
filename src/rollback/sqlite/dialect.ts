import { randomUUID } from "node:crypto";
import { statSync, utimesSync } from "node:fs";
import { basename } from "node:path";
import type { Client } from "../../database/client.js";
import { quoteName } from "../../database/sql.js";
import { transact } from "../../database/transaction.js";
import type { Schema } from "../../schema/schema.js";
import { wallClock } from "../../support/clock.js";
import { stableHash } from "../../support/hash.js";
import { present } from "../../support/objects.js";
import type { Change } from "../checkpoint.js";
import { type Dialect, type Installation, MAX_CHANGES, type Mark, TURN_LOST } from "../dialect.js";
import { type Comparison, changesOf } from "../first-states.js";
import { withoutForeignKeys } from "./foreign-keys.js";
import { comparison, journalTable, triggersFor, undoStatements } from "./statements.js";
import { type Layout, survey } from "./survey.js";

interface Trigger {
  readonly name: string;
  readonly tbl: string;
  readonly sql: string;
}

/** Longer than a server's, because no connection vouches for a holder that is only paused. */
const SILENCE = 60_000;

export class SqliteDialect implements Dialect {
  readonly #client: Client;
  readonly #tables: readonly string[];
  #file = "";
  #layouts: readonly Layout[] = [];

  constructor(client: Client, schema: Schema) {
    this.#client = client;
    this.#tables = schema.tables.map(({ table }) => table);
  }

  async identify() {
    const [main] = await this.#client.$queryRawUnsafe<{ file: string }>(
      "SELECT file FROM pragma_database_list WHERE name = 'main'",
    );
    this.#file = main?.file ?? "";
    return { name: basename(this.#file), address: this.#file || randomUUID() };
  }

  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]> {
    return this.#client.$queryRawUnsafe<T>(sql.replace("$turn", "_mother_turn"), ...values);
  }

  turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    // The client has one connection, and a bare statement could fall into the app's transaction.
    return transact(
      this.#client,
      async (client) =>
        (await client.$executeRawUnsafe(
          `UPDATE _mother_turn SET ${assignments} WHERE id = 1 AND ${condition}`,
          ...values,
        )) > 0,
    );
  }

  async hasTurnTable(): Promise<boolean> {
    return (await this.#client.$queryRawUnsafe("SELECT 1 FROM sqlite_master WHERE name = '_mother_turn'")).length > 0;
  }

  async createTurnTable(): Promise<void> {
    await this.#client.$executeRawUnsafe(
      "CREATE TABLE IF NOT EXISTS _mother_turn (id INTEGER PRIMARY KEY, token TEXT, holder TEXT, installed TEXT, layout TEXT)",
    );
    await this.#client.$executeRawUnsafe("INSERT OR IGNORE INTO _mother_turn (id) VALUES (1)");
  }

  /** The file's time, because a write would take a lock that could fail the app's transaction. */
  async beat(): Promise<void> {
    if (this.#file) utimesSync(this.#file, wallClock() / 1000, wallClock() / 1000);
  }

  async isSilent(): Promise<boolean> {
    if (!this.#file) await this.identify();
    const touched = [this.#file, `${this.#file}-wal`].map(
      (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0,
    );
    return wallClock() - Math.max(...touched) > SILENCE;
  }

  async install(installed: string | null): Promise<Installation> {
    const surveyed = await survey(this.#client, this.#tables);
    const statements = surveyed.flatMap(triggersFor);
    const stamp = stableHash(...statements);
    const triggers = await triggersIn(this.#client);
    // The newest trigger fires first, and ours must see a row before the user's can change it.
    const isNewest = (trigger: Trigger, index: number) =>
      !isOurs(trigger) || triggers.slice(index).every((later) => isOurs(later) || later.tbl !== trigger.tbl);
    const hasOthers = !triggers.every(isOurs);
    this.#layouts = surveyed.map(({ layout }) => layout);
    if (
      installed !== stamp ||
      triggers.filter(isOurs).length !== statements.length ||
      (hasOthers && !triggers.every(isNewest))
    ) {
      await transact(this.#client, async (client) => {
        await client.$executeRawUnsafe("UPDATE _mother_turn SET layout = ?", JSON.stringify(this.#layouts));
        await removeJournal(client);
        await client.$executeRawUnsafe(
          journalTable(Math.max(1, ...this.#layouts.map(({ columns }) => columns.length))),
        );
        for (const statement of statements) await client.$executeRawUnsafe(statement);
      });
    }
    const [version] = await this.#client.$queryRawUnsafe<{ schema_version: bigint }>(
      "SELECT schema_version FROM pragma_schema_version",
    );
    return {
      stamp,
      witness: `(SELECT schema_version FROM pragma_schema_version) = ${Number(version?.schema_version)}`,
    };
  }

  uninstall(): Promise<void> {
    return transact(this.#client, async (client) => {
      await client.$executeRawUnsafe("DROP TABLE _mother_turn");
      await removeJournal(client);
    });
  }

  async adopt(): Promise<void> {
    const [turn] = await this.turnQuery<{ layout: string | null }>("SELECT layout FROM $turn WHERE id = 1");
    this.#layouts = JSON.parse(turn?.layout ?? "[]");
  }

  async mark(token: string, isOutermost: boolean): Promise<Mark> {
    const [last] = isOutermost
      ? []
      : await this.#client.$queryRawUnsafe<{ id: string }>("SELECT CAST(max(id) AS TEXT) AS id FROM _mother_journal");
    return { token, after: last?.id ?? "0" };
  }

  async undo(mark: Mark, endsTurn: boolean): Promise<string[]> {
    // Rows are deleted and put back, which must not cascade.
    await withoutForeignKeys(this.#client, (client) => this.#restore(client, mark, endsTurn));
    return [];
  }

  forget(token: string): Promise<void> {
    return transact(this.#client, async (client) => {
      const wasOurs = await client.$executeRawUnsafe("UPDATE _mother_turn SET token = NULL WHERE token = ?", token);
      if (wasOurs && this.#layouts.length > 0) await client.$executeRawUnsafe("DELETE FROM _mother_journal");
    });
  }

  async changes({ after }: Mark): Promise<Change[]> {
    const changes: Change[] = [];
    for (const [index, layout] of await this.#touched(this.#client, after)) {
      changes.push(
        ...changesOf(
          layout.table,
          await this.#client.$queryRawUnsafe<Comparison>(
            `${comparison(layout, index)} LIMIT ${MAX_CHANGES}`,
            BigInt(after),
          ),
        ),
      );
    }
    return changes;
  }

  async #restore(client: Client, { token, after }: Mark, endsTurn: boolean): Promise<void> {
    // Without a token, the triggers don't record the undo itself.
    if (!(await client.$executeRawUnsafe("UPDATE _mother_turn SET token = NULL WHERE token = ?", token)))
      throw new Error(TURN_LOST);
    const touched = await this.#touched(client, after);
    if (touched.length > 0) {
      const names = touched.map(([, { table }]) => table.toLowerCase());
      const shared =
        "lower(tbl_name) IN (SELECT lower(tbl_name) FROM sqlite_master WHERE type = 'trigger' AND name NOT GLOB '_mother_*')";
      // The user's triggers would disturb the restored rows. Ours go with them, to keep their order.
      const parked = (await triggersIn(client, shared)).filter(({ tbl }) => names.includes(tbl.toLowerCase()));
      for (const { name } of parked) await client.$executeRawUnsafe(`DROP TRIGGER ${quoteName(name)}`);
      for (const [index, layout] of touched)
        for (const statement of undoStatements(layout, index)) await client.$executeRawUnsafe(statement, BigInt(after));
      for (const { sql } of parked) await client.$executeRawUnsafe(sql);
      await client.$executeRawUnsafe("DELETE FROM _mother_journal WHERE id > ?", BigInt(after));
    }
    if (!endsTurn) await client.$executeRawUnsafe("UPDATE _mother_turn SET token = ?", token);
  }

  async #touched(client: Client, after: string): Promise<(readonly [number, Layout])[]> {
    if (this.#layouts.length === 0) return [];
    const rows = await client.$queryRawUnsafe<{ tbl: bigint }>(
      "SELECT DISTINCT tbl FROM _mother_journal WHERE id > ?",
      BigInt(after),
    );
    return rows.map(({ tbl }) => [Number(tbl), present(this.#layouts[Number(tbl)])]);
  }
}

function triggersIn(client: Client, condition = "1"): Promise<Trigger[]> {
  return client.$queryRawUnsafe<Trigger>(
    `SELECT name, lower(tbl_name) AS tbl, sql FROM sqlite_master WHERE type = 'trigger' AND ${condition} ORDER BY rowid`,
  );
}

function isOurs({ name }: Trigger): boolean {
  return /^_mother_\d+_(replace|insert|update|delete)$/.test(name);
}

async function removeJournal(client: Client): Promise<void> {
  for (const { name } of (await triggersIn(client)).filter(isOurs))
    await client.$executeRawUnsafe(`DROP TRIGGER ${name}`);
  await client.$executeRawUnsafe("DROP TABLE IF EXISTS _mother_journal");
}

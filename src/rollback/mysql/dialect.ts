import type { Client } from "../../database/client.js";
import { backtickName } from "../../database/sql.js";
import { transact } from "../../database/transaction.js";
import type { Schema } from "../../schema/schema.js";
import { stableHash } from "../../support/hash.js";
import { present } from "../../support/objects.js";
import { notice } from "../../support/words.js";
import type { Change } from "../checkpoint.js";
import { type Dialect, type Installation, MAX_CHANGES, type Mark, TURN_LOST } from "../dialect.js";
import { type Comparison, changesOf } from "../first-states.js";
import { isOurTrigger, park, triggersOn, unpark } from "./parking.js";
import { comparison, JOURNAL_TABLE, shadowTable, triggersFor, undoStatements } from "./statements.js";
import { asText, type Layout, survey } from "./survey.js";

const BEAT = "beat = UNIX_TIMESTAMP(), link = CONNECTION_ID()";
const TABLES = `SELECT ${asText({ name: "TABLE_NAME" })} FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()`;

export class MysqlDialect implements Dialect {
  readonly #client: Client;
  readonly #tables: readonly string[];
  #layouts: readonly Layout[] = [];

  constructor(client: Client, schema: Schema) {
    this.#client = client;
    this.#tables = schema.tables.map(({ table }) => table);
  }

  async identify() {
    const [row] = await this.#client.$queryRawUnsafe<{ name: string; server: string }>(
      `SELECT ${asText({ name: "DATABASE()", server: "CONCAT(@@hostname, ':', @@port)" })}`,
    );
    const { name, server } = present(row);
    return { name, address: `${server} ${name}` };
  }

  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]> {
    return this.#client.$queryRawUnsafe<T>(sql.replace("$turn", "_mother_turn"), ...values);
  }

  async turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    // A futile UPDATE would queue behind the shared locks of the holder's app, and hold up its other writes.
    const wanted = values.slice(assignments.split("?").length - 1);
    if ((await this.turnQuery(`SELECT 1 FROM $turn WHERE id = 1 AND ${condition}`, ...wanted)).length === 0)
      return false;
    return (
      (await this.#client.$executeRawUnsafe(
        `UPDATE _mother_turn SET ${assignments}, ${BEAT} WHERE id = 1 AND ${condition}`,
        ...values,
      )) > 0
    );
  }

  async hasTurnTable(): Promise<boolean> {
    return (await this.#client.$queryRawUnsafe(`${TABLES} AND TABLE_NAME = '_mother_turn'`)).length > 0;
  }

  createTurnTable(): Promise<void> {
    return this.#run([
      `CREATE TABLE IF NOT EXISTS _mother_turn (id INT PRIMARY KEY, token VARCHAR(36), holder TEXT, installed VARCHAR(64), layout LONGTEXT, parked LONGTEXT, beat BIGINT, link BIGINT)
       ENGINE = InnoDB CHARACTER SET utf8mb4`,
      "INSERT IGNORE INTO _mother_turn (id) VALUES (1), (2)",
    ]);
  }

  async beat(): Promise<void> {
    await this.#client.$executeRawUnsafe(`UPDATE _mother_turn SET ${BEAT} WHERE id = 2`);
  }

  async isSilent(): Promise<boolean> {
    const signs = await this.turnQuery(
      `SELECT 1 FROM (SELECT beat, link FROM $turn ORDER BY beat DESC LIMIT 1) newest
       WHERE beat > UNIX_TIMESTAMP() - 15 OR link IN (SELECT ID FROM information_schema.PROCESSLIST WHERE ID <> CONNECTION_ID())`,
    );
    return signs.length === 0;
  }

  async install(installed: string | null): Promise<Installation> {
    const { layouts, edges, keyless } = await survey(this.#client, this.#tables);
    const triggers = layouts.flatMap((_, index) => triggersFor(layouts, edges, index));
    const statements = [JOURNAL_TABLE, ...layouts.map(shadowTable), ...triggers];
    const stamp = stableHash(...statements);
    if (
      installed !== stamp ||
      (await triggersOn(this.#client)).filter(({ name }) => isOurTrigger(name)).length !== triggers.length
    ) {
      await this.#removeJournal();
      await this.#run(statements);
      await this.#client.$executeRawUnsafe("UPDATE _mother_turn SET layout = ? WHERE id = 2", JSON.stringify(layouts));
      if (keyless.length > 0)
        notice(
          `stories can't undo changes to ${keyless.join(", ")}: on MySQL a table needs a primary key or a required unique.`,
        );
    }
    this.#layouts = layouts;
    return { stamp, witness: layouts.length + keyless.length === this.#tables.length ? "TRUE" : "FALSE" };
  }

  async uninstall(): Promise<void> {
    await this.#removeJournal();
    await this.#run(["DROP TABLE _mother_turn"]);
  }

  async adopt(): Promise<void> {
    await unpark(this.#client);
    const [turn] = await this.turnQuery<{ layout: string | null }>("SELECT layout FROM $turn WHERE id = 2");
    this.#layouts = JSON.parse(turn?.layout ?? "[]");
  }

  async mark(token: string, isOutermost: boolean): Promise<Mark> {
    const [row] = await this.#client.$queryRawUnsafe<{ id: string }>("SELECT CAST(UUID_SHORT() AS CHAR) AS id");
    return {
      token,
      after: isOutermost ? "0" : present(row).id,
      occupied: await this.#occupied([...this.#layouts.keys()]),
    };
  }

  async undo(mark: Mark, endsTurn: boolean): Promise<string[]> {
    const tables = (await this.#touched(this.#client, mark)).map(([, { table }]) => table);
    const isParked = await park(this.#client, tables);
    try {
      await transact(this.#client, async (client) => {
        await client.$executeRawUnsafe(
          "SET @mother_checks = @@foreign_key_checks, @mother_sql_mode = @@sql_mode, foreign_key_checks = 0, sql_mode = 'NO_AUTO_VALUE_ON_ZERO'",
        );
        try {
          await this.#restore(client, mark);
        } finally {
          await client.$executeRawUnsafe("SET foreign_key_checks = @mother_checks, sql_mode = @mother_sql_mode");
        }
      });
    } finally {
      if (isParked) await unpark(this.#client);
    }
    const occupied = await this.#occupied(mark.occupied ?? []);
    if (endsTurn) await this.forget(mark.token);
    return (mark.occupied ?? [])
      .filter((index) => !occupied.includes(index))
      .map((index) => present(this.#layouts[index]).table);
  }

  forget(token: string): Promise<void> {
    return transact(this.#client, async (client) => {
      if (!(await client.$executeRawUnsafe("UPDATE _mother_turn SET token = NULL WHERE id = 1 AND token = ?", token)))
        return;
      const touched = await this.#touched(client, { token, after: "0" });
      for (const [index] of touched) await client.$executeRawUnsafe(`DELETE FROM _mother_${index}`);
      if (touched.length > 0) await client.$executeRawUnsafe("DELETE FROM _mother_journal");
    });
  }

  async changes(mark: Mark): Promise<Change[]> {
    const changes: Change[] = [];
    for (const [index, layout] of await this.#touched(this.#client, mark)) {
      changes.push(
        ...changesOf(
          layout.table,
          await this.#client.$queryRawUnsafe<Comparison>(
            `${comparison(layout, index, BigInt(mark.after))} LIMIT ${MAX_CHANGES}`,
          ),
        ),
      );
    }
    return changes;
  }

  async #restore(client: Client, mark: Mark): Promise<void> {
    // Without a token, the triggers don't record the undo itself.
    if (
      !(await client.$executeRawUnsafe("UPDATE _mother_turn SET token = NULL WHERE id = 1 AND token = ?", mark.token))
    )
      throw new Error(TURN_LOST);
    const touched = await this.#touched(client, mark);
    // A variable, because a statement with the mark in its text would be prepared anew for each story.
    await client.$executeRawUnsafe("SET @mother_mark = CAST(? AS UNSIGNED)", mark.after);
    for (const [index, layout] of touched)
      for (const statement of undoStatements(layout, index)) await client.$executeRawUnsafe(statement);
    if (touched.length > 0) await client.$executeRawUnsafe("DELETE FROM _mother_journal WHERE id > @mother_mark");
    await client.$executeRawUnsafe("UPDATE _mother_turn SET token = ? WHERE id = 1", mark.token);
  }

  async #touched(client: Client, { after }: Mark): Promise<(readonly [number, Layout])[]> {
    if (this.#layouts.length === 0) return [];
    const rows = await client.$queryRawUnsafe<{ tbl: number }>(
      "SELECT DISTINCT tbl FROM _mother_journal WHERE id > CAST(? AS UNSIGNED)",
      after,
    );
    return rows.map(({ tbl }) => [Number(tbl), present(this.#layouts[Number(tbl)])]);
  }

  async #occupied(indexes: readonly number[]): Promise<number[]> {
    if (indexes.length === 0) return [];
    const flags = this.#layouts.map(({ table }, index) =>
      indexes.includes(index) ? `EXISTS (SELECT 1 FROM ${backtickName(table)})` : "0",
    );
    const [row] = await this.#client.$queryRawUnsafe<{ flags: string }>(
      `SELECT CAST(CONCAT(${flags}) AS CHAR) AS flags`,
    );
    return indexes.filter((index) => row?.flags[index] === "1");
  }

  async #removeJournal(): Promise<void> {
    this.#layouts = [];
    await this.#client.$executeRawUnsafe("UPDATE _mother_turn SET installed = NULL, layout = NULL");
    const triggers = (await triggersOn(this.#client)).filter(({ name }) => isOurTrigger(name));
    const tables = (await this.#client.$queryRawUnsafe<{ name: string }>(TABLES)).filter(({ name }) =>
      /^_mother_(\d+|journal)$/.test(name),
    );
    await this.#run([
      ...triggers.map(({ name }) => `DROP TRIGGER ${name}`),
      ...tables.map(({ name }) => `DROP TABLE ${name}`),
    ]);
  }

  async #run(statements: readonly string[]): Promise<void> {
    for (const statement of statements) await this.#client.$executeRawUnsafe(statement);
  }
}

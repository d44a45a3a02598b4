import type { JournalSettings, Turns } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { copyOf } from "../../support/copy-name.js";
import { within } from "../../support/held.js";
import { assertDefined } from "../../support/objects.js";
import type { Transact } from "../shared/journal.js";
import { asText, hasTable } from "./catalog.js";
import { ownSettings, readServer, type Server, withVariables } from "./locks.js";
import { runDefinitions } from "./parts/definitions.js";

const BEAT = "beat = UNIX_TIMESTAMP(), link = CONNECTION_ID()";

/** Has `run` send one statement under our own settings. */
export type Alone = <T>(statement: string, run: (db: Sql, sql: string) => Promise<T>) => Promise<T>;

export class MysqlTurns implements Turns {
  protected isCopy = false;
  protected server: Server = { isMariaDb: false, hasSnapshotIsolation: false };

  protected readonly transact: Transact = (work) => {
    const { patience } = this.settings;
    return within(this.db.hold(patience), (db) =>
      withVariables(db, ownSettings(this.server, patience), () => work(db)),
    );
  };

  /** MariaDB takes settings for one statement, which spares four round trips. */
  protected readonly alone: Alone = (statement, run) => {
    if (!this.server.isMariaDb) return this.transact((db) => run(db, statement));
    const settings = Object.entries(ownSettings(this.server, this.settings.patience));
    return run(
      this.db,
      `SET STATEMENT ${settings.map(([name, value]) => `${name} = ${value}`).join(", ")} FOR ${statement}`,
    );
  };

  constructor(
    protected readonly db: Sql,
    protected readonly settings: JournalSettings,
  ) {}

  async identify() {
    const [row] = await this.db.query<{ name: string; server: string }>(
      `SELECT ${asText({ name: "DATABASE()", server: "CONCAT(@@hostname, ':', @@port)" })}`,
    );
    const { name, server } = assertDefined(row);
    this.server = await readServer(this.db);
    this.isCopy = copyOf(name) !== undefined;
    return { name, location: name, address: `${server} ${name}` };
  }

  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]> {
    return this.db.query<T>(sql.replace("$turn", "_mother_turn"), ...values);
  }

  async turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    // A futile UPDATE would queue behind the shared locks of the holder's app, and hold up its other writes.
    const wanted = values.slice(assignments.split("?").length - 1);
    if ((await this.turnQuery(`SELECT 1 FROM $turn WHERE id = 1 AND ${condition}`, ...wanted)).length === 0)
      return false;
    const update = `UPDATE _mother_turn SET ${assignments}, ${BEAT} WHERE id = 1 AND ${condition}`;
    return (await this.alone(update, (db, sql) => db.execute(sql, ...values))) > 0;
  }

  hasTurnTable(): Promise<boolean> {
    return hasTable(this.db, "_mother_turn");
  }

  createTurnTable(): Promise<void> {
    return this.run([
      `CREATE TABLE IF NOT EXISTS _mother_turn (id INT PRIMARY KEY, token VARCHAR(36), holder TEXT, installed VARCHAR(64), layout LONGTEXT, parked LONGTEXT, beat BIGINT, link BIGINT)
       ENGINE = InnoDB CHARACTER SET utf8mb4`,
      "INSERT IGNORE INTO _mother_turn (id) VALUES (1), (2)",
    ]);
  }

  async beat(): Promise<void> {
    await this.db.execute(`UPDATE _mother_turn SET ${BEAT} WHERE id = 2`);
  }

  async lastBeat(): Promise<string> {
    return String((await this.turnQuery<{ beat: bigint }>("SELECT MAX(beat) AS beat FROM $turn"))[0]?.beat);
  }

  async isSilent(): Promise<boolean> {
    const signs = await this.turnQuery(
      `SELECT 1 FROM (SELECT beat, link FROM $turn ORDER BY beat DESC LIMIT 1) newest
       WHERE beat > UNIX_TIMESTAMP() - 15 OR link IN (SELECT ID FROM information_schema.PROCESSLIST WHERE ID <> CONNECTION_ID())`,
    );
    return signs.length === 0;
  }

  async storedShapes(): Promise<string | undefined> {
    return (await this.turnQuery<{ layout: string }>("SELECT layout FROM $turn WHERE id = 3"))[0]?.layout;
  }

  async storeShapes(text: string): Promise<void> {
    await this.db.execute("REPLACE INTO _mother_turn (id, layout) VALUES (3, ?)", text);
  }

  protected run(statements: readonly string[]): Promise<void> {
    return this.transact((db) => runDefinitions(db, statements));
  }
}

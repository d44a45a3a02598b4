import { randomUUID } from "node:crypto";
import { statSync, utimesSync } from "node:fs";
import { basename } from "node:path";
import type { JournalSettings, Turns } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { wallClock } from "../../support/clock.js";
import { copyOf } from "../../support/copy-name.js";
import { within } from "../../support/held.js";
import type { Transact } from "../shared/journal.js";

/** Longer than a server's, because no connection vouches for a holder that is only paused. */
const SILENCE = 60_000;

export const SCHEMA_VERSION = "SELECT schema_version FROM pragma_schema_version";

export class SqliteTurns implements Turns {
  protected file = "";

  /** The client has one connection, and a write outside a transaction could fall into the app's. */
  protected readonly transact: Transact = (work) => within(this.db.hold(this.settings.patience), work);

  constructor(
    protected readonly db: Sql,
    protected readonly settings: JournalSettings,
  ) {}

  async identify() {
    const [main] = await this.db.query<{ file: string }>("SELECT file FROM pragma_database_list WHERE name = 'main'");
    this.file = main?.file ?? "";
    // A copy needn't outlive a power cut. The pragma fails while the app has a transaction open.
    if (copyOf(this.file)) await this.db.execute("PRAGMA synchronous = OFF").catch(() => {});
    return {
      name: basename(this.file),
      location: this.file,
      address: this.file || randomUUID(),
      url: `file:${this.file}`,
    };
  }

  turnQuery<T>(sql: string, ...values: unknown[]): Promise<T[]> {
    return this.db.query<T>(sql.replace("$turn", "_mother_turn"), ...values);
  }

  async turnUpdate(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    return (await this.write(`UPDATE _mother_turn SET ${assignments} WHERE id = 1 AND ${condition}`, ...values)) > 0;
  }

  async turnUpdateIfUnchanged(version: string, assignments: string, condition: string, ...values: unknown[]) {
    const unchanged = `${condition} AND (${SCHEMA_VERSION}) = ?`;
    const isUpdated = await this.turnUpdate(assignments, unchanged, ...values, Number(version));
    return isUpdated ? { tables: version, triggers: "" } : undefined;
  }

  hasTurnTable(): Promise<boolean> {
    return this.exists("sqlite_master WHERE name = '_mother_turn'");
  }

  createTurnTable(): Promise<void> {
    return this.transact(async (db) => {
      await db.execute(
        "CREATE TABLE IF NOT EXISTS _mother_turn (id INTEGER PRIMARY KEY, token TEXT, holder TEXT, installed TEXT, layout TEXT)",
      );
      await db.execute("INSERT OR IGNORE INTO _mother_turn (id) VALUES (1)");
    });
  }

  /** The file's time, because a write would take a lock that could fail the app's transaction. */
  async beat(): Promise<void> {
    if (this.file) utimesSync(this.file, wallClock() / 1000, wallClock() / 1000);
  }

  async lastBeat(): Promise<string> {
    const files = [this.file, `${this.file}-wal`];
    return String(Math.max(...files.map((file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0)));
  }

  async isSilent(): Promise<boolean> {
    return wallClock() - Number(await this.lastBeat()) > SILENCE;
  }

  async storedShapes(): Promise<string | undefined> {
    return (await this.turnQuery<{ layout: string }>("SELECT layout FROM $turn WHERE id = 3"))[0]?.layout;
  }

  async storeShapes(text: string): Promise<void> {
    await this.write("REPLACE INTO _mother_turn (id, layout) VALUES (3, ?)", text);
  }

  protected async exists(source: string): Promise<boolean> {
    return (await this.db.query(`SELECT 1 FROM ${source} LIMIT 1`)).length > 0;
  }

  protected write(sql: string, ...values: unknown[]): Promise<number> {
    return this.transact((db) => db.execute(sql, ...values));
  }
}

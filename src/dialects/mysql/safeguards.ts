import type { Safeguard } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import type { Transact } from "../shared/journal.js";
import { watch } from "../shared/safeguards.js";
import { readTables } from "./catalog.js";
import { checksum } from "./parts/snapshots.js";
import { backtickName } from "./parts/text.js";
import type { Alone } from "./turns.js";

/** Counting further would make every story's cost follow the size of the database. */
const MAX_COUNT = 100;

/**
 * No trigger fires for TRUNCATE, so it shows only as rows that the undo didn't bring back. `truncates` is how many the
 * server had run at the last look at the schema.
 */
export function noticedTruncates(alone: Alone, truncates: () => string, tables: readonly string[]): Safeguard {
  const counts = tables.map(
    (table) => `(SELECT COUNT(*) FROM (SELECT 1 FROM ${backtickName(table)} LIMIT ${MAX_COUNT}) some_rows)`,
  );
  const count = async () => {
    const [row] = await alone(`SELECT CAST(CONCAT_WS(' ', '', ${counts}) AS CHAR) AS counts`, (db, sql) =>
      db.query(sql),
    );
    return String(row?.counts).trim().split(" ").map(Number);
  };
  return async () => {
    const [earlier, before] = [truncates(), await count()];
    const restore = async () => {
      const now = await count();
      const lost = tables.filter((_, index) => Number(now[index]) < Number(before[index]));
      return lost.length === 0
        ? []
        : [
            `the rows of ${lost.join(", ")}: MySQL fires no trigger for TRUNCATE. Restore them, and use DELETE in stories.`,
          ];
    };
    return Object.assign(restore, { isNeedless: () => truncates() === earlier });
  };
}

/** Another database was never said to be disposable, so a change to its rows is reported and left. */
export function watchOtherDatabase(transact: Transact, table: string): Safeguard {
  return watch(
    () => transact((db) => checksum(db, table)),
    `the rows of ${table}, which refers to this database from another one. Restore them, or move the table here.`,
  );
}

export function rewoundCounters(transact: Transact, tables: readonly string[]): Safeguard {
  const read = async (db: Sql) => {
    // MySQL 8 otherwise answers from a cache that is up to a day old. Older servers and MariaDB skip the comment.
    await db.execute(
      "SET @mother_expiry = 0 /*!80003 + @@information_schema_stats_expiry, information_schema_stats_expiry = 0 */",
    );
    const rows = await readTables(db);
    await db.execute("SET /*!80003 information_schema_stats_expiry = @mother_expiry, */ @mother_expiry = NULL");
    return new Map(
      rows.filter(({ tbl, counter }) => counter && tables.includes(tbl)).map(({ tbl, counter }) => [tbl, counter]),
    );
  };
  return async () => {
    const before = await transact(read);
    return () =>
      transact(async (db) => {
        for (const [table, counter] of await read(db)) {
          if (counter !== before.get(table))
            await db.execute(`ALTER TABLE ${backtickName(table)} AUTO_INCREMENT = ${BigInt(before.get(table) ?? 1)}`);
        }
        return [];
      });
  };
}

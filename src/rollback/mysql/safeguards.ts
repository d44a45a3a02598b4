import type { Client } from "../../database/client.js";
import { statementCount } from "../../database/mysql-status.js";
import { backtickName } from "../../database/sql.js";
import { type Safeguard, type Session, watch } from "../safeguards.js";
import { checksum } from "./snapshots.js";
import { asText } from "./survey.js";

/** Counting further would make every story's cost follow the size of the database. */
const MAX_COUNT = 100;

/** No trigger fires for TRUNCATE, so it shows only as rows that the undo didn't bring back. */
export function noticedTruncates(outside: Client, session: Session, tables: readonly string[]): Safeguard {
  const counts = tables.map(
    (table) => `(SELECT COUNT(*) FROM (SELECT 1 FROM ${backtickName(table)} LIMIT ${MAX_COUNT}) some_rows)`,
  );
  const count = async (client: Client) => {
    const [row] = await client.$queryRawUnsafe(`SELECT CAST(CONCAT_WS(' ', '', ${counts}) AS CHAR) AS counts`);
    return String(row?.counts).trim().split(" ").map(Number);
  };
  return () =>
    session(async (client) => {
      const [truncates, before] = [await statementCount(client, "truncate"), await count(client)];
      return async () => {
        if (truncates === (await statementCount(outside, "truncate"))) return [];
        const now = await session(count);
        const lost = tables.filter((_, index) => Number(now[index]) < Number(before[index]));
        return lost.length === 0
          ? []
          : [
              `the rows of ${lost.join(", ")}: MySQL fires no trigger for TRUNCATE. Restore them, and use DELETE in stories.`,
            ];
      };
    });
}

/** Another database was never said to be disposable, so a change to its rows is reported and left. */
export function watchOtherDatabase(session: Session, table: string): Safeguard {
  return watch(
    () => session((client) => checksum(client, table)),
    `the rows of ${table}, which refers to this database from another one. Restore them, or move the table here.`,
  );
}

export function rewoundCounters(session: Session, tables: readonly string[]): Safeguard {
  const read = async (client: Client) => {
    // MySQL 8 otherwise answers from a cache that is up to a day old. Older servers and MariaDB skip the comment.
    await client.$executeRawUnsafe(
      "SET @mother_expiry = 0 /*!80003 + @@information_schema_stats_expiry, information_schema_stats_expiry = 0 */",
    );
    const rows = await client.$queryRawUnsafe<{ name: string; counter: string }>(
      `SELECT ${asText({ name: "TABLE_NAME", counter: "AUTO_INCREMENT" })} FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND AUTO_INCREMENT IS NOT NULL`,
    );
    await client.$executeRawUnsafe(
      "SET /*!80003 information_schema_stats_expiry = @mother_expiry, */ @mother_expiry = NULL",
    );
    return new Map(rows.filter(({ name }) => tables.includes(name)).map(({ name, counter }) => [name, counter]));
  };
  return async () => {
    const before = await session(read);
    return () =>
      session(async (client) => {
        for (const [table, counter] of await read(client)) {
          if (counter !== before.get(table))
            await client.$executeRawUnsafe(
              `ALTER TABLE ${backtickName(table)} AUTO_INCREMENT = ${BigInt(before.get(table) ?? 1)}`,
            );
        }
        return [];
      });
  };
}

import type { Safeguard } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import type { Transact } from "../shared/journal.js";

/** Only AUTOINCREMENT has a counter. Other ids follow the rows. */
export function rewoundCounters(transact: Transact, tables: readonly string[]): Safeguard {
  const ours = "name IN (SELECT value FROM json_each(?))";
  const names = JSON.stringify(tables);
  const read = async (db: Sql) =>
    (await db.query("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'")).length === 0
      ? undefined
      : db.query(`SELECT name, CAST(seq AS TEXT) AS last FROM sqlite_sequence WHERE ${ours}`, names);
  return async () => {
    const before = await transact(read);
    return () =>
      transact(async (db) => {
        if (!before) return [];
        await db.execute(`DELETE FROM sqlite_sequence WHERE ${ours}`, names);
        await db.execute(
          "INSERT INTO sqlite_sequence SELECT json_extract(value, '$.name'), CAST(json_extract(value, '$.last') AS INTEGER) FROM json_each(?)",
          JSON.stringify(before),
        );
        return [];
      });
  };
}

import type { Safeguard } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import type { Transact } from "./journal.js";

/** A foreign key from a covered table to one that isn't. All names are quoted. */
export interface OutwardKey {
  readonly child: string;
  readonly parent: string;
  readonly columns: readonly (readonly [own: string, parents: string])[];
}

/** Reports `problem` if a reading after the undo is worse than the one before the story. */
export function watch<T>(
  read: () => Promise<T>,
  problem: string,
  isWorse = (before: T, after: T) => before !== after,
): Safeguard {
  return async () => {
    const before = await read();
    return async () => (isWorse(before, await read()) ? [problem] : []);
  };
}

/** An undo checks no foreign keys, so it can bring back a row whose parent stays deleted. */
export function watchOutwardKey(transact: Transact, { child, parent, columns }: OutwardKey): Safeguard {
  const sql = `SELECT count(*) AS n FROM ${child} c WHERE ${columns.map(([own]) => `c.${own} IS NOT NULL`).join(" AND ")}
    AND NOT EXISTS (SELECT 1 FROM ${parent} p WHERE ${columns.map(([own, parents]) => `p.${parents} = c.${own}`).join(" AND ")})`;
  return watch(
    async () => Number((await transact((db) => db.query(sql)))[0]?.n),
    `the rows of ${parent} that ${child} refers to: the journal doesn't cover that table. Restore them, and add it to the tables option.`,
    (before, after) => after > before,
  );
}

export async function havingRows<T>(db: Sql, tables: readonly T[], quoted: (table: T) => string): Promise<T[]> {
  const found: T[] = [];
  for (const table of tables)
    if ((await db.query(`SELECT 1 FROM ${quoted(table)} LIMIT 1`)).length > 0) found.push(table);
  return found;
}

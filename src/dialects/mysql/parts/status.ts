import type { Sql } from "../../../ports/sql.js";

const OF_TABLES = ["create_table", "alter_table", "drop_table", "rename_table", "create_index", "drop_index"];

/** How often the server has run these sorts of statement, in any database. */
async function statementCounts(db: Sql, ...statements: string[]): Promise<string[]> {
  const names = statements.map((statement) => `'Com_${statement}'`).join(", ");
  const rows = await db.query(`SHOW GLOBAL STATUS WHERE Variable_name IN (${names})`);
  return rows.map((row) => textsOf(row).join(" "));
}

export async function statementCount(db: Sql, statement: string): Promise<string> {
  return String(await statementCounts(db, statement));
}

/** Those counts are the server's one cheap sign of a change of schema. */
export async function readSchemaVersion(db: Sql): Promise<Record<"tables" | "triggers" | "truncates", string>> {
  const counts = await statementCounts(db, ...OF_TABLES, "create_trigger", "drop_trigger", "truncate");
  const of = (sort: RegExp) => counts.filter((count) => sort.test(count)).join();
  return { tables: of(/table|index/), triggers: of(/trigger/), truncates: of(/truncate/) };
}

/** The columns of a SHOW statement's row. Their names and types depend on the server and on the client. */
export function textsOf(row: object | undefined): string[] {
  return Object.values(row ?? {}).map((value) => String(value instanceof Uint8Array ? Buffer.from(value) : value));
}

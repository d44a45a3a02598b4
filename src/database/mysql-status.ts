import type { Client } from "./client.js";

export const CHANGES_OF_SCHEMA = [
  "create_table",
  "alter_table",
  "drop_table",
  "rename_table",
  "create_index",
  "drop_index",
];

/** How often the server has run these sorts of statement, in any database. It is its one cheap sign of a change of schema. */
export async function statementCounts(client: Client, ...statements: string[]): Promise<string> {
  const names = statements.map((statement) => `'Com_${statement}'`).join(", ");
  const rows = await client.$queryRawUnsafe(`SHOW GLOBAL STATUS WHERE Variable_name IN (${names})`);
  return rows.map((row) => textsOf(row)[1]).join(" ");
}

/** The columns of a SHOW statement's row. Their names and types depend on the server and on the client. */
export function textsOf(row: object | undefined): string[] {
  return Object.values(row ?? {}).map((value) => String(value instanceof Uint8Array ? Buffer.from(value) : value));
}

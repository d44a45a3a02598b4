import type { Client } from "../../database/client.js";
import { textsOf } from "../../database/mysql-status.js";
import { backtickName } from "../../database/sql.js";
import { storedCells } from "./statements.js";
import type { Layout } from "./survey.js";

// Without a key, a trigger can't say which row it saw. Such a table is copied whole at each mark.
// The row that has a checksum says that the copy was made, even of an empty table.

export async function takeSnapshot(
  client: Client,
  layout: Layout,
  index: number,
  mark: string,
  isFirst: boolean,
): Promise<void> {
  const { cells, columns } = storedCells(layout);
  const shadow = `_mother_${index}`;
  await client.$executeRawUnsafe(`DELETE FROM ${shadow} WHERE ${isFirst} OR mark = ?`, mark);
  await client.$executeRawUnsafe(
    `INSERT INTO ${shadow} (mark, checksum) VALUES (?, ?)`,
    mark,
    await checksum(client, backtickName(layout.table)),
  );
  await client.$executeRawUnsafe(
    `INSERT INTO ${shadow} (mark, ${cells}) SELECT ?, ${columns} FROM ${backtickName(layout.table)}`,
    mark,
  );
}

export async function differsFromSnapshot(
  client: Client,
  layout: Layout,
  index: number,
  mark: string,
): Promise<boolean> {
  const [saved] = await client.$queryRawUnsafe<{ checksum: string }>(
    `SELECT checksum FROM _mother_${index} WHERE mark = ? AND checksum IS NOT NULL`,
    mark,
  );
  return saved !== undefined && saved.checksum !== (await checksum(client, backtickName(layout.table)));
}

export async function restoreSnapshot(client: Client, layout: Layout, index: number, mark: string): Promise<void> {
  const { cells, columns } = storedCells(layout);
  const table = backtickName(layout.table);
  await client.$executeRawUnsafe(`DELETE FROM ${table}`);
  await client.$executeRawUnsafe(
    `INSERT INTO ${table} (${columns}) SELECT ${cells} FROM _mother_${index} WHERE mark = ? AND checksum IS NULL`,
    mark,
  );
}

export async function checksum(client: Client, table: string): Promise<string> {
  return String(textsOf((await client.$queryRawUnsafe(`CHECKSUM TABLE ${table}`))[0])[1]);
}

import type { Sql } from "../../../ports/sql.js";
import type { Layout } from "../survey.js";
import { storedCells } from "../triggers.js";
import { textsOf } from "./status.js";
import { backtickName } from "./text.js";

// Without a key, a trigger can't say which row it saw. Such a table is copied whole at each mark.
// The row that has a checksum says that the copy was made, even of an empty table.

export async function takeSnapshot(
  db: Sql,
  layout: Layout,
  index: number,
  mark: string,
  isFirst: boolean,
): Promise<void> {
  const { cells, columns } = storedCells(layout);
  const shadow = `_mother_${index}`;
  await db.execute(`DELETE FROM ${shadow} WHERE ${isFirst} OR mark = ?`, mark);
  await db.execute(
    `INSERT INTO ${shadow} (mark, checksum) VALUES (?, ?)`,
    mark,
    await checksum(db, backtickName(layout.table)),
  );
  await db.execute(
    `INSERT INTO ${shadow} (mark, ${cells}) SELECT ?, ${columns} FROM ${backtickName(layout.table)}`,
    mark,
  );
}

export async function differsFromSnapshot(db: Sql, layout: Layout, index: number, mark: string): Promise<boolean> {
  const [saved] = await db.query<{ checksum: string }>(
    `SELECT checksum FROM _mother_${index} WHERE mark = ? AND checksum IS NOT NULL`,
    mark,
  );
  return saved !== undefined && saved.checksum !== (await checksum(db, backtickName(layout.table)));
}

export async function restoreSnapshot(db: Sql, layout: Layout, index: number, mark: string): Promise<void> {
  const { cells, columns } = storedCells(layout);
  const table = backtickName(layout.table);
  await db.execute(`DELETE FROM ${table}`);
  await db.execute(
    `INSERT INTO ${table} (${columns}) SELECT ${cells} FROM _mother_${index} WHERE mark = ? AND checksum IS NULL`,
    mark,
  );
}

export async function checksum(db: Sql, table: string): Promise<string> {
  return String(textsOf((await db.query(`CHECKSUM TABLE ${table}`))[0])[1]);
}

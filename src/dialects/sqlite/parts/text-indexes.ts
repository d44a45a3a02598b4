import type { Sql } from "../../../ports/sql.js";
import { foldedName, quoteName, tokensOf } from "../../../support/sql-text.js";
import { readColumnNames } from "../catalog.js";
import { cells } from "./cells.js";

// A virtual table takes no triggers, and neither do the tables behind it. So each story begins with a
// snapshot of what can be read of it, and how it is restored depends on where it keeps its text.

/** A full-text index or an R*Tree. */
export interface TextIndex {
  readonly name: string;
  /** The table that holds its text, in lower case: "" if it keeps none, and undefined if it keeps its own. */
  readonly content: string | undefined;
  /** Where the snapshot comes from. The first column is the key. Without `table` there is nothing to read. */
  readonly readable: { readonly table: string | undefined; readonly columns: readonly string[] };
}

export function isTextIndex(sql: string): boolean {
  return /^CREATE VIRTUAL TABLE\b[\s\S]*\bUSING\s+(fts[345]|rtree(_i32)?)\b/i.test(sql);
}

export async function describeIndex(db: Sql, name: string, sql: string): Promise<TextIndex> {
  const words = tokensOf(sql).filter((token) => token.trim());
  const option = words.findIndex((word, index) => /^content$/i.test(word) && words[index + 1] === "=");
  const value = words[option + 2] ?? "";
  const content = option < 0 ? undefined : /^[,)]$/.test(value) ? "" : foldedName(value);
  // An index without text of its own still lists its documents, and their sizes.
  const table = content === undefined ? name : `${name}_docsize`;
  const columns = (await readColumnNames(db, table)).map(quoteName);
  const hasKey = content !== undefined || /\bUSING\s+rtree/i.test(sql);
  return {
    name,
    content,
    readable: {
      table: columns.length > 0 ? quoteName(table) : undefined,
      columns: content !== undefined ? columns.slice(0, 2) : hasKey ? columns : ["rowid", ...columns],
    },
  };
}

export function snapshotTable(indexes: readonly TextIndex[]): string {
  const width = Math.max(1, ...indexes.map(({ readable }) => readable.columns.length));
  return `CREATE TABLE _mother_snapshot (mark TEXT NOT NULL, name TEXT NOT NULL, ${cells(width)})`;
}

/** A row whose key is null says that the snapshot was taken, even of an empty index. */
export async function takeSnapshot(db: Sql, { name, readable }: TextIndex, mark: string): Promise<void> {
  const { table, columns } = readable;
  if (!table) return;
  await db.execute("INSERT INTO _mother_snapshot (mark, name) VALUES (?, ?)", mark, name);
  await db.execute(
    `INSERT INTO _mother_snapshot (mark, name, ${cells(columns.length)}) SELECT ?, ?, ${columns.join(", ")} FROM ${table}`,
    mark,
    name,
  );
}

export async function snapshotsAt(db: Sql, mark: string): Promise<string[]> {
  if ((await db.query("SELECT 1 FROM sqlite_master WHERE name = '_mother_snapshot'")).length === 0) return [];
  const rows = await db.query<{ name: string }>(
    "SELECT name FROM _mother_snapshot WHERE mark = ? AND c0 IS NULL",
    mark,
  );
  return rows.map(({ name }) => name);
}

/** Whether only the user's own triggers can take an undone row out of it. */
export function needsTriggers({ content }: TextIndex, hasSnapshot: boolean): boolean {
  return content === "" || (content === undefined && !hasSnapshot);
}

/** Runs once the tables are undone. `mark` is absent without a snapshot. Describes what it couldn't restore. */
export async function restoreIndex(
  db: Sql,
  { name, content, readable: { table, columns } }: TextIndex,
  mark: string | undefined,
  hasNewContent: boolean,
): Promise<string[]> {
  const index = quoteName(name);
  const [key] = columns;
  const present = `SELECT ${columns.map((column, cell) => `${column} AS c${cell}`).join(", ")} FROM ${table}`;
  const saved = `SELECT ${cells(columns.length)} FROM _mother_snapshot WHERE mark = ? AND name = ? AND c0 IS NOT NULL`;
  const any = async (sql: string) => (await db.query(`SELECT 1 FROM (${sql}) LIMIT 1`, mark, name)).length > 0;
  const run = (sql: string) => db.execute(sql, mark, name);
  const differs = mark && ((await any(`${present} EXCEPT ${saved}`)) || (await any(`${saved} EXCEPT ${present}`)));

  if (content && (differs || hasNewContent)) {
    await db.execute(`INSERT INTO ${index} (${index}) VALUES ('rebuild')`);
    // The user's triggers may index only some of the rows.
    if (mark)
      await run(`DELETE FROM ${index} WHERE rowid IN (SELECT ${key} FROM ${table} EXCEPT SELECT c0 FROM (${saved}))`);
  } else if (content === undefined && differs) {
    await run(`DELETE FROM ${index} WHERE ${key} IN (SELECT c0 FROM (${present} EXCEPT ${saved}))`);
    await run(`INSERT INTO ${index} (${columns.join(", ")}) ${saved} AND c0 NOT IN (SELECT ${key} FROM ${index})`);
  } else if (differs) {
    return [
      `the full-text index ${name}: it keeps no text, so only triggers on its table can take an entry out. Fill it anew, and keep it by triggers for INSERT and DELETE.`,
    ];
  }
  return [];
}

import type { Sql } from "../../ports/sql.js";
import { groupBy } from "../../support/objects.js";
import { textsOf } from "./parts/status.js";
import { backtickName } from "./parts/text.js";

// Each look at information_schema takes milliseconds, so callers read only the parts that they need.

type Texts<K extends string> = Readonly<Record<K, string>>;

const USERS_TABLES = "TABLE_NAME NOT REGEXP '^_mother_[0-9]+$'";

/** MySQL 8 gives some of its catalog's text as bytes. */
export function asText(columns: Readonly<Record<string, string>>): string {
  return Object.entries(columns)
    .map(([alias, column]) => `CAST(${column} AS CHAR) AS ${alias}`)
    .join(", ");
}

function read<K extends string>(db: Sql, columns: Texts<K>, from: string, ...values: unknown[]): Promise<Texts<K>[]> {
  return db.query(`SELECT ${asText(columns)} FROM information_schema.${from}`, ...values);
}

export function readTables(db: Sql) {
  return read(
    db,
    { tbl: "TABLE_NAME", engine: "ENGINE", counter: "AUTO_INCREMENT", folds: "@@lower_case_table_names" },
    "TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE NOT IN ('VIEW', 'SEQUENCE', 'TEMPORARY') ORDER BY 1",
  );
}

/** Tables, views and routines, each with the word that SHOW CREATE wants for it. */
export async function readObjects(db: Sql) {
  const kind = "IF(TABLE_TYPE = 'VIEW', 'VIEW', 'TABLE')";
  return [
    ...(await read(db, { db: "DATABASE()", type: kind, name: "TABLE_NAME" }, "TABLES WHERE TABLE_SCHEMA = DATABASE()")),
    ...(await read(
      db,
      { db: "DATABASE()", type: "ROUTINE_TYPE", name: "ROUTINE_NAME" },
      "ROUTINES WHERE ROUTINE_SCHEMA = DATABASE()",
    )),
  ];
}

export async function hasTable(db: Sql, table: string): Promise<boolean> {
  return (
    (await read(db, { tbl: "TABLE_NAME" }, "TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ?", table)).length >
    0
  );
}

/** On the whole server. */
export async function databasesWith(db: Sql, table: string): Promise<string[]> {
  return (await read(db, { name: "TABLE_SCHEMA" }, "TABLES WHERE TABLE_NAME = ?", table)).map(({ name }) => name);
}

export function readColumns(db: Sql, ofTables = USERS_TABLES) {
  return read(
    db,
    {
      tbl: "TABLE_NAME",
      name: "COLUMN_NAME",
      type: "COLUMN_TYPE",
      coll: "COLLATION_NAME",
      formula: "GENERATION_EXPRESSION",
      required: "IS_NULLABLE = 'NO' AND COLUMN_DEFAULT IS NULL AND EXTRA = ''",
    },
    `COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND ${ofTables} ORDER BY ORDINAL_POSITION`,
  );
}

/** A row for each part of an index. One that is an expression has no name. These fields are part of the stored shapes. */
export function readIndexes(db: Sql) {
  return read(
    db,
    { tbl: "TABLE_NAME", idx: "INDEX_NAME", name: "COLUMN_NAME", nullable: "NULLABLE", repeats: "NON_UNIQUE" },
    `STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND ${USERS_TABLES} ORDER BY INDEX_NAME <> 'PRIMARY', INDEX_NAME, SEQ_IN_INDEX`,
  );
}

export type Trigger = Awaited<ReturnType<typeof readTriggers>>[number];

/** `body` is empty for ours, and has lost its escapes. */
export function readTriggers(db: Sql, table?: string) {
  return read(
    db,
    {
      name: "TRIGGER_NAME",
      db: "TRIGGER_SCHEMA",
      tbl: "EVENT_OBJECT_TABLE",
      timing: "ACTION_TIMING",
      event: "EVENT_MANIPULATION",
      mode: "SQL_MODE",
      definer: "DEFINER",
      charset: "CHARACTER_SET_CLIENT",
      coll: "COLLATION_CONNECTION",
      body: "IF(LEFT(TRIGGER_NAME, 8) = '_mother_', '', ACTION_STATEMENT)",
    },
    `TRIGGERS WHERE EVENT_OBJECT_SCHEMA = DATABASE() ${table === undefined ? "" : "AND EVENT_OBJECT_TABLE = ?"} ORDER BY ACTION_ORDER`,
    ...(table === undefined ? [] : [table]),
  );
}

/** The whole statement, as it was written. */
export async function readTriggerText(db: Sql, name: string): Promise<string> {
  return textsOf((await db.query(`SHOW CREATE TRIGGER ${backtickName(name)}`))[0])[2] ?? "";
}

/** Partitions, CHECKs and the expressions of unique indexes. `more` is a partition's bound, or says that the text is escaped. */
export function readExpressions(db: Sql): Promise<Texts<"sort" | "tbl" | "name" | "text" | "more">[]> {
  // The tables of information_schema differ in collation, which a UNION refuses.
  const select = (sort: string, ...values: string[]) =>
    `SELECT '${sort}' AS sort, ${["tbl", "name", "text", "more"].map((alias, index) => `CONVERT(${values[index] ?? "''"} USING utf8mb4) COLLATE utf8mb4_general_ci AS ${alias}`).join(", ")}`;
  // The comments with a version run only on the MySQL, or after an M the MariaDB, that has those tables.
  return db.query(`${select("partition", "TABLE_NAME", "PARTITION_METHOD", "PARTITION_EXPRESSION", "PARTITION_DESCRIPTION")}
      FROM information_schema.PARTITIONS WHERE TABLE_SCHEMA = DATABASE() AND PARTITION_DESCRIPTION IS NOT NULL
    /*M!100222 UNION ALL ${select("check", "TABLE_NAME", "CONSTRAINT_NAME", "CHECK_CLAUSE")}
      FROM information_schema.CHECK_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = DATABASE() */
    /*!80016 UNION ALL ${select("check", "TABLE_NAME", "CONSTRAINT_NAME", "CHECK_CLAUSE", "'escaped'")}
      FROM information_schema.CHECK_CONSTRAINTS JOIN information_schema.TABLE_CONSTRAINTS USING (CONSTRAINT_SCHEMA, CONSTRAINT_NAME)
      WHERE CONSTRAINT_SCHEMA = DATABASE() AND CONSTRAINT_TYPE = 'CHECK' AND ENFORCED = 'YES'
    UNION ALL ${select("unique", "TABLE_NAME", "INDEX_NAME", "EXPRESSION", "'escaped'")}
      FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND NON_UNIQUE = 0 AND COLUMN_NAME IS NULL */`);
}

export interface ForeignKey {
  readonly table: string;
  readonly parent: string;
  /** Set if the parent is in another database. */
  readonly database: string | undefined;
  readonly columns: readonly (readonly [own: string, parents: string])[];
  readonly onDelete: string;
  readonly onUpdate: string;
}

export async function readForeignKeys(db: Sql): Promise<ForeignKey[]> {
  const rules = await read(
    db,
    { name: "CONSTRAINT_NAME", tbl: "TABLE_NAME", onDelete: "DELETE_RULE", onUpdate: "UPDATE_RULE" },
    "REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = DATABASE() ORDER BY 2, 1",
  );
  const links = await read(
    db,
    {
      name: "CONSTRAINT_NAME",
      tbl: "TABLE_NAME",
      source: "COLUMN_NAME",
      db: "NULLIF(REFERENCED_TABLE_SCHEMA, DATABASE())",
      parent: "REFERENCED_TABLE_NAME",
      target: "REFERENCED_COLUMN_NAME",
    },
    `KEY_COLUMN_USAGE WHERE TABLE_SCHEMA = DATABASE() AND ${USERS_TABLES} AND REFERENCED_TABLE_NAME IS NOT NULL ORDER BY ORDINAL_POSITION`,
  );
  const linksOf = groupBy(links, ({ tbl, name }) => `${tbl}\0${name}`);
  return rules.flatMap(({ name, tbl, onDelete, onUpdate }) => {
    const parts = linksOf.get(`${tbl}\0${name}`) ?? [];
    const columns = parts.map(({ source, target }) => [source, target] as const);
    return parts[0]
      ? { table: tbl, parent: parts[0].parent, database: parts[0].db ?? undefined, columns, onDelete, onUpdate }
      : [];
  });
}

/** The quoted tables of other databases that refer to one of these. It opens every table of the server but our copies'. */
export async function referringFromElsewhere(db: Sql, tables: readonly string[]): Promise<string[]> {
  const keys = await read(
    db,
    { db: "CONSTRAINT_SCHEMA", tbl: "TABLE_NAME", parent: "REFERENCED_TABLE_NAME" },
    `REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA NOT IN (DATABASE(), 'information_schema', 'performance_schema', 'mysql', 'sys')
     AND CONSTRAINT_SCHEMA NOT LIKE '%_test_mother_%' AND UNIQUE_CONSTRAINT_SCHEMA = DATABASE()`,
  );
  const referring = keys.filter(({ parent }) => tables.includes(parent));
  return [...new Set(referring.map(({ db, tbl }) => `${backtickName(db)}.${backtickName(tbl)}`))];
}

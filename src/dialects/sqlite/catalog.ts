import type { Shapes } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { groupBy } from "../../support/objects.js";
import { isOurTable } from "../shared/coverage.js";
import { MIGRATIONS_TABLE, shapeOf } from "../shared/journal.js";

export interface TableColumn {
  readonly name: string;
  readonly type: string;
  readonly isRequired: number;
  /** Its place in the primary key, or 0. */
  readonly pk: number;
  /** Above 1 for a generated column. */
  readonly hidden: number;
}

export interface UniqueIndex {
  readonly name: string;
  /** `pk` for the primary key's. */
  readonly origin: string;
  /** Null for one that a table's definition makes. */
  readonly sql: string | null;
  /** An expression has no name. */
  readonly parts: readonly { readonly name: string | null; readonly coll: string }[];
}

/** Only a `table` has columns, indexes and keys here. A `virtual` one may need a module that isn't loaded. */
export interface SchemaObject {
  readonly name: string;
  readonly type: "table" | "view" | "virtual" | "shadow";
  readonly sql: string;
  readonly hasRowid: number;
  readonly columns: readonly TableColumn[];
  readonly uniques: readonly UniqueIndex[];
  /** A row for each column of a foreign key. */
  readonly keys: readonly (Readonly<Record<"parent" | "own" | "parents", string>> & { readonly id: number })[];
}

const ofTable = (fields: string, rows: string) =>
  `json(CASE t.type WHEN 'table' THEN (SELECT json_group_array(json_object(${fields})) FROM ${rows}) ELSE '[]' END)`;

const OBJECTS = `SELECT json_object('name', t.name, 'type', t.type, 'sql', m.sql, 'hasRowid', NOT t.wr,
    'columns', ${ofTable(
      `'name', name, 'type', type, 'isRequired', "notnull" AND dflt_value IS NULL AND NOT (pk AND lower(type) = 'integer') AND NOT hidden, 'pk', pk, 'hidden', hidden`,
      "pragma_table_xinfo(t.name)",
    )},
    'uniques', ${ofTable(
      `'name', i.name, 'origin', origin, 'sql', (SELECT sql FROM sqlite_master WHERE type = 'index' AND name = i.name),
       'parts', json((SELECT json_group_array(json_object('name', name, 'coll', coll)) FROM pragma_index_xinfo(i.name) WHERE key))`,
      `(SELECT * FROM pragma_index_list(t.name) WHERE "unique" ORDER BY name) i`,
    )},
    'keys', ${ofTable(
      `'id', id, 'parent', lower(k."table"), 'own', k."from", 'parents', coalesce(k."to", (SELECT name FROM pragma_table_info(k."table") WHERE pk = k.seq + 1))`,
      "pragma_foreign_key_list(t.name) k",
    )}) AS json
  FROM pragma_table_list t JOIN sqlite_master m ON m.name = t.name AND m.type <> 'trigger'
  WHERE t.schema = 'main' AND t.name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY t.name`;

/** The user's tables and views. */
export async function readObjects(db: Sql): Promise<SchemaObject[]> {
  const objects = (await db.query<{ json: string }>(OBJECTS)).map(({ json }): SchemaObject => JSON.parse(json));
  return objects.filter(({ name }) => !isOurTable(name));
}

/** For a virtual table, or one behind it. */
export async function readColumnNames(db: Sql, table: string): Promise<string[]> {
  const columns = await db.query<{ name: string }>("SELECT name FROM pragma_table_xinfo(?) WHERE NOT hidden", table);
  return columns.map(({ name }) => name);
}

export const USERS_TRIGGERS = "name NOT GLOB '_mother_*'";

export interface Trigger {
  readonly name: string;
  /** In lower case. */
  readonly tbl: string;
  readonly sql: string;
}

export function triggersIn(db: Sql, condition = "1"): Promise<Trigger[]> {
  return db.query<Trigger>(
    `SELECT name, lower(tbl_name) AS tbl, sql FROM sqlite_master WHERE type = 'trigger' AND ${condition} ORDER BY rowid`,
  );
}

export function isOurs({ name }: { readonly name: string }): boolean {
  return /^_mother_\d+_(replace|insert|update|delete)$/.test(name);
}

export async function readShapes(db: Sql): Promise<Shapes> {
  const objects = await db.query<Record<"type" | "name" | "tbl" | "sql", string>>(
    "SELECT type, name, lower(tbl_name) AS tbl, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY name",
  );
  const shapes: [string, Shapes[string]][] = [];
  for (const parts of groupBy(objects, ({ tbl }) => tbl).values()) {
    const table = parts.find(({ type }) => type === "table");
    if (!table || isOurTable(table.name)) continue;
    const [migrations] =
      table.name === MIGRATIONS_TABLE ? await db.query(`SELECT count(*) AS n FROM ${table.name}`) : [];
    const rest = parts.filter((part) => !isOurs(part)).map(({ sql }) => sql);
    shapes.push([table.name, shapeOf([table.sql, parts.length - rest.length], [...rest, migrations?.n])]);
  }
  return Object.fromEntries(shapes);
}

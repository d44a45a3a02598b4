import type { Client } from "../../database/client.js";
import { backtickName } from "../../database/sql.js";
import { assertDefined, groupBy } from "../../support/objects.js";
import { coveredIds, type ExtraTables, isOurTable, type Tie, withTied } from "../coverage.js";
import type { OutwardKey } from "../safeguards.js";

/** How one table's rows lie in its shadow table: `columns` are c0, c1…, and `keys` index those that identify a row. */
export interface Layout {
  readonly table: string;
  readonly columns: readonly { readonly name: string; readonly type: string; readonly isGenerated: boolean }[];
  readonly keys: readonly number[];
}

/** A foreign key, between tables and columns given by index. */
export interface Edge {
  readonly parent: number;
  readonly child: number;
  readonly from: readonly number[];
  readonly to: readonly number[];
  /** The child's index that begins with the foreign key. */
  readonly index: string | undefined;
  readonly onDelete: string;
  readonly onUpdate: string;
}

interface ForeignKey {
  readonly table: string;
  readonly parent: string;
  /** Set if the parent is in another database. */
  readonly database: string | undefined;
  readonly columns: readonly (readonly [own: string, parents: string])[];
  readonly onDelete: string;
  readonly onUpdate: string;
}

/** The database's tables, ours aside. */
interface Catalog {
  readonly layouts: readonly Layout[];
  readonly foreignKeys: readonly ForeignKey[];
  /** The columns of each table's indexes, in their order. */
  readonly indexes: ReadonlyMap<string, readonly Texts<"idx" | "name">[]>;
  readonly ignoresCase: boolean;
}

export interface Survey {
  readonly layouts: readonly Layout[];
  readonly edges: readonly Edge[];
  readonly outwardKeys: readonly OutwardKey[];
}

type Texts<K extends string> = Readonly<Record<K, string>>;

/** MySQL 8 gives some of its catalog's text as bytes. */
export function asText(columns: Readonly<Record<string, string>>): string {
  return Object.entries(columns)
    .map(([alias, column]) => `CAST(${column} AS CHAR) AS ${alias}`)
    .join(", ");
}

export function isKeyless({ keys }: Layout): boolean {
  return keys.length === 0;
}

function read<K extends string>(client: Client, columns: Texts<K>, from: string): Promise<Texts<K>[]> {
  return client.$queryRawUnsafe<Texts<K>>(`SELECT ${asText(columns)} FROM information_schema.${from}`);
}

export async function readCatalog(client: Client): Promise<Catalog> {
  const tables = await read(
    client,
    { tbl: "TABLE_NAME", engine: "ENGINE", folds: "@@lower_case_table_names" },
    "TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE NOT IN ('VIEW', 'SEQUENCE', 'TEMPORARY') ORDER BY 1",
  );
  const usersTables = "TABLE_SCHEMA = DATABASE() AND TABLE_NAME NOT REGEXP '^_mother_[0-9]+$'";
  const columns = await read(
    client,
    {
      tbl: "TABLE_NAME",
      name: "COLUMN_NAME",
      type: "COLUMN_TYPE",
      coll: "COLLATION_NAME",
      formula: "GENERATION_EXPRESSION",
    },
    `COLUMNS WHERE ${usersTables} ORDER BY ORDINAL_POSITION`,
  );
  const indexes = await read(
    client,
    { tbl: "TABLE_NAME", idx: "INDEX_NAME", name: "COLUMN_NAME", nullable: "NULLABLE", repeats: "NON_UNIQUE" },
    `STATISTICS WHERE ${usersTables} ORDER BY INDEX_NAME <> 'PRIMARY', INDEX_NAME, SEQ_IN_INDEX`,
  );
  const columnsOf = groupBy(columns, ({ tbl }) => tbl);
  const indexesOf = groupBy(indexes, ({ tbl }) => tbl);
  const layouts = tables
    .filter(({ tbl }) => !isOurTable(tbl))
    .map(({ tbl, engine }): Layout => {
      const own = (columnsOf.get(tbl) ?? []).map(({ name, type, coll, formula }) => ({
        name,
        type: coll ? `${type} COLLATE ${coll}` : type,
        isGenerated: Boolean(formula),
      }));
      const key = [...groupBy(indexesOf.get(tbl) ?? [], ({ idx }) => idx).values()].find((parts) =>
        parts.every(({ name, nullable, repeats }) => name && nullable !== "YES" && repeats === "0"),
      );
      return {
        table: tbl,
        columns: own,
        // Another engine keeps a write whose record is rolled back, so its tables are copied whole too.
        keys: (key && engine === "InnoDB" ? key : []).map((part) => own.findIndex(({ name }) => name === part.name)),
      };
    });
  return {
    layouts,
    foreignKeys: await readForeignKeys(client, usersTables),
    indexes: indexesOf,
    ignoresCase: tables.some(({ folds }) => folds !== "0"),
  };
}

async function readForeignKeys(client: Client, usersTables: string): Promise<ForeignKey[]> {
  const rules = await read(
    client,
    { name: "CONSTRAINT_NAME", tbl: "TABLE_NAME", onDelete: "DELETE_RULE", onUpdate: "UPDATE_RULE" },
    "REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = DATABASE() ORDER BY 2, 1",
  );
  const links = await read(
    client,
    {
      name: "CONSTRAINT_NAME",
      tbl: "TABLE_NAME",
      source: "COLUMN_NAME",
      db: "NULLIF(REFERENCED_TABLE_SCHEMA, DATABASE())",
      parent: "REFERENCED_TABLE_NAME",
      target: "REFERENCED_COLUMN_NAME",
    },
    `KEY_COLUMN_USAGE WHERE ${usersTables} AND REFERENCED_TABLE_NAME IS NOT NULL ORDER BY ORDINAL_POSITION`,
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
export async function referringFromElsewhere(client: Client, tables: readonly string[]): Promise<string[]> {
  const keys = await read(
    client,
    { db: "CONSTRAINT_SCHEMA", tbl: "TABLE_NAME", parent: "REFERENCED_TABLE_NAME" },
    `REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA NOT IN (DATABASE(), 'information_schema', 'performance_schema', 'mysql', 'sys')
     AND CONSTRAINT_SCHEMA NOT LIKE '%_test_mother_%' AND UNIQUE_CONSTRAINT_SCHEMA = DATABASE()`,
  );
  const referring = keys.filter(({ parent }) => tables.includes(parent));
  return [...new Set(referring.map(({ db, tbl }) => `${backtickName(db)}.${backtickName(tbl)}`))];
}

/** `own` are the schema's tables. */
export function survey(catalog: Catalog, own: readonly string[], extra: ExtraTables): Survey {
  const { ignoresCase, foreignKeys } = catalog;
  const folded = (name: string) => (ignoresCase ? name.toLowerCase() : name);
  const wanted = new Set(own.map(folded));
  const inside = foreignKeys.filter(({ database }) => database === undefined);
  const ties = inside.map(({ parent, table }): Tie => [parent, table]);
  const candidates = catalog.layouts.map(({ table }) => ({
    id: table,
    names: [table],
    isInSchema: wanted.has(folded(table)),
  }));
  const covered = coveredIds(candidates, ties, extra, { ignoresCase });
  // Triggers can't follow a cascade through a table without a key, so what lies behind one is copied whole too.
  const keyless = catalog.layouts.filter((layout) => covered.has(layout.table) && isKeyless(layout));
  const copied = withTied(
    keyless.map(({ table }) => table),
    ties,
  );
  const layouts = catalog.layouts
    .filter(({ table }) => covered.has(table))
    .map((layout) => (copied.has(layout.table) ? { ...layout, keys: [] } : layout));

  const indexOf = (table: string) => layouts.findIndex((layout) => layout.table === table && !isKeyless(layout));
  const cellOf = (table: number, column: string) =>
    assertDefined(layouts[table]).columns.findIndex(({ name }) => name.toLowerCase() === column.toLowerCase());
  const edges = inside.flatMap(({ columns, onDelete, onUpdate, ...key }) => {
    const [parent, child] = [indexOf(key.parent), indexOf(key.table)];
    if (parent < 0 || child < 0) return [];
    const [from, to] = [columns.map(([one]) => cellOf(child, one)), columns.map(([, one]) => cellOf(parent, one))];
    const index = [...groupBy(catalog.indexes.get(key.table) ?? [], ({ idx }) => idx)].find(([, parts]) =>
      columns.every(([own], place) => parts[place]?.name?.toLowerCase() === own.toLowerCase()),
    )?.[0];
    return { parent, child, from, to, index, onDelete, onUpdate };
  });
  const isUncovered = (parent: string) => !covered.has(parent) && candidates.some(({ id }) => id === parent);
  const outwardKeys = inside
    .filter(({ table, parent }) => covered.has(table) && isUncovered(parent))
    .map(({ table, parent, columns }) => ({
      child: backtickName(table),
      parent: backtickName(parent),
      columns: columns.map(([one, other]) => [backtickName(one), backtickName(other)] as const),
    }));
  return { layouts, edges, outwardKeys };
}

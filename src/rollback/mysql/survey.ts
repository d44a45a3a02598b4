import type { Client } from "../../database/client.js";
import { groupBy, present } from "../../support/objects.js";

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
  readonly onDelete: string;
  readonly onUpdate: string;
}

type Texts<K extends string> = Readonly<Record<K, string>>;

/** MySQL 8 gives some of its catalog's text as bytes. */
export function asText(columns: Readonly<Record<string, string>>): string {
  return Object.entries(columns)
    .map(([alias, column]) => `CAST(${column} AS CHAR) AS ${alias}`)
    .join(", ");
}

export async function survey(
  client: Client,
  wanted: readonly string[],
): Promise<{ layouts: Layout[]; edges: Edge[]; keyless: string[] }> {
  const read = <K extends string>(columns: Texts<K>, from: string) =>
    client.$queryRawUnsafe<Texts<K>>(`SELECT ${asText(columns)} FROM information_schema.${from}`);
  const tables = await read(
    { tbl: "TABLE_NAME", folds: "@@lower_case_table_names" },
    "TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE <> 'VIEW' ORDER BY 1",
  );
  const columns = await read(
    {
      tbl: "TABLE_NAME",
      name: "COLUMN_NAME",
      type: "COLUMN_TYPE",
      coll: "COLLATION_NAME",
      formula: "GENERATION_EXPRESSION",
    },
    "COLUMNS WHERE TABLE_SCHEMA = DATABASE() ORDER BY ORDINAL_POSITION",
  );
  const uniques = await read(
    { tbl: "TABLE_NAME", idx: "INDEX_NAME", name: "COLUMN_NAME", nullable: "NULLABLE" },
    "STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND NON_UNIQUE = 0 ORDER BY INDEX_NAME <> 'PRIMARY', INDEX_NAME, SEQ_IN_INDEX",
  );
  const rules = await read(
    { name: "CONSTRAINT_NAME", tbl: "TABLE_NAME", onDelete: "DELETE_RULE", onUpdate: "UPDATE_RULE" },
    "REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = DATABASE() ORDER BY 2, 1",
  );
  const links = await read(
    {
      name: "CONSTRAINT_NAME",
      tbl: "TABLE_NAME",
      source: "COLUMN_NAME",
      parent: "REFERENCED_TABLE_NAME",
      target: "REFERENCED_COLUMN_NAME",
    },
    "KEY_COLUMN_USAGE WHERE TABLE_SCHEMA = DATABASE() AND REFERENCED_TABLE_SCHEMA = DATABASE() ORDER BY ORDINAL_POSITION",
  );

  const columnsOf = groupBy(columns, ({ tbl }) => tbl);
  const uniquesOf = groupBy(uniques, ({ tbl }) => tbl);
  const all = tables
    .filter(({ tbl, folds }) =>
      wanted.some((name) => name === tbl || (folds !== "0" && name.toLowerCase() === tbl.toLowerCase())),
    )
    .map(({ tbl }): Layout => {
      const own = (columnsOf.get(tbl) ?? []).map(({ name, type, coll, formula }) => ({
        name,
        type: coll ? `${type} COLLATE ${coll}` : type,
        isGenerated: Boolean(formula),
      }));
      const key = [...groupBy(uniquesOf.get(tbl) ?? [], ({ idx }) => idx).values()].find((parts) =>
        parts.every(({ name, nullable }) => name && nullable !== "YES"),
      );
      return {
        table: tbl,
        columns: own,
        keys: (key ?? []).map((part) => own.findIndex(({ name }) => name === part.name)),
      };
    });
  const layouts = all.filter(({ keys }) => keys.length > 0);

  const indexOf = (table: string | undefined) => layouts.findIndex((layout) => layout.table === table);
  const cellOf = (table: number, column: string) =>
    present(layouts[table]).columns.findIndex(({ name }) => name.toLowerCase() === column.toLowerCase());
  const edges = rules.flatMap(({ name, tbl, onDelete, onUpdate }): Edge[] => {
    const parts = links.filter((link) => link.name === name && link.tbl === tbl);
    const [parent, child] = [indexOf(parts[0]?.parent), indexOf(tbl)];
    if (parent < 0 || child < 0) return [];
    return [
      {
        parent,
        child,
        from: parts.map(({ source }) => cellOf(child, source)),
        to: parts.map(({ target }) => cellOf(parent, target)),
        onDelete,
        onUpdate,
      },
    ];
  });
  return { layouts, edges, keyless: all.filter(({ keys }) => keys.length === 0).map(({ table }) => table) };
}

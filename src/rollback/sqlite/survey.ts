import type { Client } from "../../database/client.js";
import { quoteName } from "../../database/sql.js";
import { assertDefined, groupBy } from "../../support/objects.js";
import { indexTerms } from "./index-terms.js";

/** How one table's rows lie in the journal: `columns` are c0, c1…, and the first `keys` of them identify a row. */
export interface Layout {
  readonly table: string;
  readonly columns: readonly string[];
  readonly keys: number;
}

export interface Surveyed {
  readonly layout: Layout;
  /** Conditions for the rows that a NEW row would displace under OR REPLACE. */
  readonly conflicts: readonly string[];
}

interface ColumnRow {
  readonly tbl: string;
  readonly name: string;
  readonly type: string;
  readonly pk: bigint;
  readonly hidden: bigint;
  readonly wr: bigint;
}

interface IndexRow {
  readonly tbl: string;
  readonly idx: string;
  readonly origin: string;
  readonly name: string | null;
  readonly coll: string;
  readonly sql: string | null;
}

const WANTED = "t.schema = 'main' AND t.type = 'table' AND lower(t.name) IN (SELECT lower(value) FROM json_each(?))";

export async function survey(client: Client, tables: readonly string[]): Promise<Surveyed[]> {
  const columns = await client.$queryRawUnsafe<ColumnRow>(
    `SELECT t.name AS tbl, t.wr, c.name, c.type, c.pk, c.hidden FROM pragma_table_list t, pragma_table_xinfo(t.name) c WHERE ${WANTED} ORDER BY t.name, c.cid`,
    JSON.stringify(tables),
  );
  const indexes = await client.$queryRawUnsafe<IndexRow>(
    `SELECT t.name AS tbl, i.name AS idx, i.origin, c.name, c.coll, (SELECT sql FROM sqlite_master WHERE type = 'index' AND name = i.name) AS sql
     FROM pragma_table_list t, pragma_index_list(t.name) i, pragma_index_xinfo(i.name) c
     WHERE ${WANTED} AND i."unique" AND c.key ORDER BY t.name, i.name, c.seqno`,
    JSON.stringify(tables),
  );
  const indexesOf = groupBy(indexes, ({ tbl }) => tbl);
  return [...groupBy(columns, ({ tbl }) => tbl)].map(([table, own]) =>
    describe(table, own, indexesOf.get(table) ?? []),
  );
}

function describe(table: string, columns: readonly ColumnRow[], indexes: readonly IndexRow[]): Surveyed {
  const primary = columns.filter(({ pk }) => Number(pk) > 0).map(({ name }) => name);
  const hasRowid = !Number(columns[0]?.wr);
  // A primary key without an index of its own is the rowid under another name.
  const isKeyed = !hasRowid || (primary.length === 1 && !indexes.some(({ origin }) => origin === "pk"));
  const keys = isKeyed
    ? primary
    : [
        assertDefined(
          ["_rowid_", "rowid", "oid"].find((alias) => !columns.some(({ name }) => name.toLowerCase() === alias)),
        ),
      ];
  const stored = columns.filter(({ name, hidden }) => !Number(hidden) && !keys.includes(name)).map(({ name }) => name);
  const newRow = `(SELECT ${columns.map(({ name }) => `NEW.${quoteName(name)} AS ${quoteName(name)}`).join(", ")})`;

  const conflicts = [...groupBy(indexes, ({ idx }) => idx).values()].map((parts) => {
    const { terms, condition } = indexTerms(parts[0]?.sql ?? "");
    const equalities = parts.map(({ name, coll }, index) =>
      name === null
        ? `(${terms[index]}) = (SELECT ${terms[index]} FROM ${newRow})`
        : `${quoteName(name)} = NEW.${quoteName(name)} COLLATE ${quoteName(coll)}`,
    );
    return [...equalities, ...(condition ? [`(${condition})`] : [])].join(" AND ");
  });
  if (hasRowid) conflicts.push(`${quoteName(assertDefined(keys[0]))} = NEW.${quoteName(assertDefined(keys[0]))}`);
  return { layout: { table, columns: [...keys, ...stored], keys: keys.length }, conflicts };
}

import type { Column } from "../../schema/model.js";
import { chunks, type Row } from "../../support/objects.js";
import type { Client } from "../client.js";
import { asJson, asParameter } from "../codecs.js";
import { backtickName, quoteName } from "../sql.js";
import type { Check, TableRules } from "./table-rules.js";

/**
 * Has the database evaluate checks on rows that aren't written, so that we need no SQL parser of our own.
 * For each row it gives a text with a digit for each check: 1 where that holds.
 */
export async function judge(
  client: Client,
  rules: TableRules,
  checks: readonly Check[],
  rows: readonly Row[],
): Promise<string[]> {
  const columns = [...new Set(checks.flatMap((check) => check.columns))];
  const [first] = columns;
  if (!first) return rows.map(() => "0".repeat(checks.length));
  const { provider } = first.model.schema;
  const digits = checks.map(({ text }) => `CASE WHEN NOT (${text}) THEN '0' ELSE '1' END`);
  const verdict = provider === "mysql" ? `CONCAT(${digits.join(", ")})` : digits.join(" || ");
  const verdicts: string[] = [];
  for (const some of chunks(rows, 500)) {
    const [from, ...values] = source(provider, rules, columns, some);
    const judged = await client.$queryRawUnsafe(
      `SELECT ${verdict} AS verdict FROM ${from} ORDER BY _mother_row`,
      ...values,
    );
    for (const row of judged) verdicts.push(String(row.verdict));
  }
  return verdicts;
}

/** The rows as a table that has the real one's name and columns. */
function source(
  provider: string,
  { types }: TableRules,
  columns: readonly Column[],
  rows: readonly Row[],
): [string, ...unknown[]] {
  const quote = provider === "mysql" ? backtickName : quoteName;
  const named = ({ name, mapped = name }: Column) => quote(mapped);
  const alias = quote(columns[0]?.model.table ?? "");
  if (provider === "mysql") {
    const selects = rows.map(
      (_, index) =>
        `SELECT ${index} AS _mother_row, ${columns.map((column) => `${mysqlValue(column)} AS ${named(column)}`)}`,
    );
    // An empty part from the real table gives each text its column's collation.
    const texts = columns.map(
      (column) => `${column.type === "String" || column.enum ? named(column) : "NULL"} AS ${named(column)}`,
    );
    return [
      `(SELECT 0 AS _mother_row, ${texts} FROM ${alias} WHERE FALSE UNION ALL ${selects.join(" UNION ALL ")}) AS ${alias}`,
      ...rows.flatMap((row) => columns.map((column) => asParameter(column, row[column.name]))),
    ];
  }
  if (provider === "sqlite") {
    const cells = columns.map(
      (column, index) => `${sqliteValue(column, `json_extract(value, '$[${index}]')`)} AS ${named(column)}`,
    );
    const json = JSON.stringify(rows.map((row) => columns.map((column) => asJson(column, row[column.name]))));
    return [`(SELECT key AS _mother_row, ${cells} FROM json_each(?)) AS ${alias}`, json];
  }
  const records = rows.map((row, index) => ({
    _mother_row: index,
    ...Object.fromEntries(columns.map((column) => [column.mapped ?? column.name, asJson(column, row[column.name])])),
  }));
  const definitions = columns.map((column) => `${named(column)} ${types.get(column)}`);
  return [`json_to_recordset($1::text::json) AS ${alias} (_mother_row int, ${definitions})`, JSON.stringify(records)];
}

function mysqlValue({ type }: Column): string {
  if (type === "DateTime") return "CAST(? AS DATETIME(3))";
  return type === "Decimal" || type === "BigInt" ? `CAST(? AS DECIMAL(60, ${type === "Decimal" ? 20 : 0}))` : "?";
}

function sqliteValue({ type }: Column, value: string): string {
  return type === "Decimal" || type === "BigInt" ? `CAST(${value} AS NUMERIC)` : value;
}

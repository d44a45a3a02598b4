import type { Sql } from "../../../ports/sql.js";
import type { Column } from "../../../schema/model.js";
import { quoteName } from "../../../support/sql-text.js";
import { asJson } from "../../../values/codecs.js";
import { fromPlainText, isPlainValue, stepAside } from "./plain.js";
import type { Encoded, Statements } from "./table.js";

const TYPES: Readonly<Record<string, RegExp>> = {
  String: /^text$/i,
  Int: /^int(eger)?$/i,
  BigInt: /^(bigint|integer)$/i,
  Float: /^real$/i,
  Decimal: /^decimal$/i,
  Boolean: /^boolean$/i,
  Bytes: /^blob$/i,
  Json: /^jsonb$/i,
  DateTime: /^datetime$/i,
  enum: /^text$/i,
};

/** SQLite lets any column hold any type, and only Prisma knows what it makes of a stray one, for which this gives 0. */
function select({ type }: Column, name: string): string {
  if (type === "Bytes") return `CASE typeof(${name}) WHEN 'blob' THEN hex(${name}) WHEN 'null' THEN NULL ELSE 0 END`;
  // JSON would round a real number.
  if (type === "Float" || type === "Decimal")
    return `CASE WHEN typeof(${name}) IN ('real', 'integer') THEN printf('%!.20e', ${name}) WHEN ${name} IS NOT NULL THEN 0 END`;
  return type === "BigInt" ? `CAST(${name} AS TEXT)` : name;
}

function encode(column: Column, value: unknown): unknown {
  if (column.type === "Bytes") return Buffer.from(value as Uint8Array).toString("hex");
  if (column.type === "Json") return JSON.stringify(value);
  if (column.type === "BigInt" && String(value).length > 15) stepAside();
  return /^(BigInt|Decimal|Boolean)$/.test(column.type) ? Number(value) : asJson(column, value);
}

function decode(column: Column, value: unknown): unknown {
  if (column.type === "Int") return isPlainValue(column, value) ? value : stepAside();
  if (column.type === "Boolean") return typeof value === "number" ? value === 1 : stepAside();
  return typeof value === "string" || column.type === "DateTime" ? fromPlainText(column, String(value)) : stepAside();
}

const namesOf = ({ columns }: Encoded) => columns.map(({ name }) => name).join(", ");

/** Many rows travel as one JSON list, and a single row is quicker as parameters. */
function valuesOf({ columns, rows }: Encoded): string {
  const values = columns.map(({ column }, index) => {
    const value = rows.length === 1 ? "?" : `json_extract(value, '$[${index}]')`;
    return column.type === "Bytes" ? `unhex(${value})` : value;
  });
  return values.join(", ");
}

function rowsIn(encoded: Encoded): string {
  return encoded.rows.length === 1 ? `VALUES (${valuesOf(encoded)})` : `SELECT ${valuesOf(encoded)} FROM json_each(?)`;
}

function parametersOf({ rows }: Encoded): unknown[] {
  return rows[0] && rows.length === 1 ? rows[0] : [JSON.stringify(rows)];
}

/** The adapter has an option for how it writes times, which only a trial shows. */
export async function sqliteStatements(db: Sql): Promise<Statements> {
  const [trial] = await db.query("SELECT typeof(?) AS type", new Date(0));
  return {
    codec: {
      types: TYPES,
      select,
      encode: (column, value) =>
        value instanceof Date && trial?.type !== "text" ? value.getTime() : encode(column, value),
      decode,
    },
    tableOf: ({ table }) => quoteName(table),

    select(lookups) {
      const parts = lookups.map(
        (lookup) =>
          `(SELECT json_group_array(json_array(${lookup.table.selection})) FROM ${lookup.table.name} WHERE (${namesOf(lookup)}) ${lookup.rows.length === 1 ? `= (${valuesOf(lookup)})` : `IN (${rowsIn(lookup)})`})`,
      );
      return {
        sql: `SELECT '[' || ${parts.join(" || ',' || ")} || ']' AS json`,
        values: lookups.flatMap(parametersOf),
      };
    },

    insert: (rows) => ({
      sql: `INSERT INTO ${rows.table.name} (${namesOf(rows)}) ${rowsIn(rows)} RETURNING '[' || json_array(${rows.table.selection}) || ']' AS json`,
      values: parametersOf(rows),
    }),
  };
}

import type { Client } from "../../database/client.js";
import { quoteName } from "../../database/sql.js";
import { fromStored } from "../../database/stored-text.js";
import type { Column } from "../../schema/model.js";
import {
  bigInteger,
  boolean,
  type Codec,
  date,
  decimal,
  enumCodec,
  float,
  hex,
  integer,
  json,
  NOT_FOR_SQL,
  text,
} from "./codec.js";
import type { Encoded, SqlDialect } from "./table.js";

/** SQLite lets any column hold any type, and only Prisma knows what it makes of a stray one. */
function ofType(type: "string" | "number", convert: (value: never) => unknown = (value) => value) {
  return (value: never) => {
    if (typeof value !== type) throw NOT_FOR_SQL;
    return convert(value);
  };
}

/** JSON would round a real number. */
const allDigits = (name: string) =>
  `CASE WHEN typeof(${name}) IN ('real', 'integer') THEN printf('%!.20e', ${name}) WHEN ${name} IS NOT NULL THEN 0 END`;
const asText = (name: string) => `CAST(${name} AS TEXT)`;

function codecsFor(column: Column, writesMilliseconds: boolean): Readonly<Record<string, Codec>> {
  const stored = ofType("string", (value) => fromStored(column, value));
  const isSmall = (value: string) => {
    if (value.length > 15) throw NOT_FOR_SQL;
    return Number(value);
  };
  return {
    String: { types: /^text$/i, encode: text, decode: ofType("string") },
    Int: { types: /^int(eger)?$/i, encode: integer, decode: integer },
    BigInt: {
      types: /^(bigint|integer)$/i,
      encode: (value) => isSmall(bigInteger(value)),
      select: asText,
      decode: stored,
    },
    Float: { types: /^real$/i, encode: float, select: allDigits, decode: stored },
    Decimal: {
      types: /^decimal$/i,
      encode: (value) => Number(decimal(column, value)),
      select: allDigits,
      decode: stored,
    },
    Boolean: {
      types: /^boolean$/i,
      encode: (value) => Number(boolean(value)),
      decode: ofType("number", (value) => value === 1),
    },
    Bytes: {
      types: /^blob$/i,
      encode: hex,
      select: (name) => `CASE typeof(${name}) WHEN 'blob' THEN hex(${name}) WHEN 'null' THEN NULL ELSE 0 END`,
      decode: stored,
    },
    Json: { types: /^jsonb$/i, encode: (value) => JSON.stringify(json(value)), decode: stored },
    DateTime: {
      types: /^datetime$/i,
      encode: (value) =>
        writesMilliseconds ? date(value).getTime() : date(value).toISOString().replace("Z", "+00:00"),
      decode: (value: unknown) => date(fromStored(column, String(value))),
    },
  };
}

const namesOf = ({ columns }: Encoded) => columns.map(({ name }) => name).join(", ");

function rowsIn({ columns }: Encoded): string {
  return `SELECT ${columns.map(({ column }, index) => `${column.type === "Bytes" ? "unhex" : ""}(json_extract(value, '$[${index}]'))`).join(", ")} FROM json_each(?)`;
}

/** The adapter has an option for how it writes times, which only a trial shows. */
export async function sqliteDialect(client: Client): Promise<SqlDialect> {
  const [trial] = await client.$queryRawUnsafe("SELECT typeof(?) AS type", new Date(0));
  return {
    codecFor: (column) =>
      column.enum ? enumCodec(column, /^text$/i) : codecsFor(column, trial?.type !== "text")[column.type],
    tableOf: ({ table }) => quoteName(table),

    select(lookups) {
      const parts = lookups.map(
        (lookup) =>
          `(SELECT json_group_array(json_array(${lookup.table.selection})) FROM ${lookup.table.name} WHERE (${namesOf(lookup)}) IN (${rowsIn(lookup)}))`,
      );
      return {
        sql: `SELECT '[' || ${parts.join(" || ',' || ")} || ']' AS json`,
        values: lookups.map(({ rows }) => JSON.stringify(rows)),
      };
    },

    insert: (rows) => ({
      sql: `INSERT INTO ${rows.table.name} (${namesOf(rows)}) ${rowsIn(rows)} RETURNING '[' || json_array(${rows.table.selection}) || ']' AS json`,
      values: [JSON.stringify(rows.rows)],
    }),
  };
}

import { assertDefined } from "../../../support/objects.js";
import { quoteName } from "../../../support/sql-text.js";
import { asJson } from "../../../values/codecs.js";
import { Pending } from "../../../values/pending.js";
import { fromPlainText, stepAside } from "./plain.js";
import type { Codec, Encoded, SqlColumn, Statements } from "./table.js";

/** The types that a column may have in the database. */
const TYPES: Readonly<Record<string, RegExp>> = {
  String: /^(text|uuid|(\w+\.)?citext|character( varying)?(\(\d+\))?)$/,
  "String[]": /^text\[\]$/,
  Int: /^(integer|smallint)$/,
  "Int[]": /^integer\[\]$/,
  BigInt: /^bigint$/,
  Float: /^(double precision|real)$/,
  Decimal: /^numeric[\d(,)]*$/,
  Boolean: /^boolean$/,
  Json: /^jsonb$/,
  Bytes: /^bytea$/,
  DateTime: /^(date|timestamp(\(\d\))? with(out)? time zone)$/,
  enum: /^[^[]+$/,
  "enum[]": /\[\]$/,
};

const CODEC: Codec = {
  types: TYPES,
  select: ({ type }, name) =>
    type === "Bytes" ? `encode(${name}, 'hex')` : type === "BigInt" || type === "Decimal" ? `${name}::text` : name,
  // Prisma's adapter sends a time without a zone, and takes the one that comes back for UTC whatever its zone.
  encode(column, value) {
    if (column.list) return arrayLiteral(asJson(column, value) as unknown[]);
    if (column.type === "DateTime") return (value as Date).toISOString().slice(0, -1);
    return column.type === "Json" ? JSON.stringify(value) : asJson(column, value);
  },
  decode(column, value) {
    if (column.type === "Json") return value;
    if (Array.isArray(value)) return value.map((item) => (item === null ? stepAside() : CODEC.decode(column, item)));
    if (typeof value !== "string") return value;
    return fromPlainText(column, column.type === "DateTime" ? value.replace(/[+-]\d\d:\d\d$/, "") : value);
  },
};

function arrayLiteral(values: readonly unknown[]): string {
  return `{${values.map((value) => `"${String(value).replace(/["\\]/g, "\\$&")}"`)}}`;
}

/** A cast to a type with a length would cut the text, where an insert refuses it. */
function withoutLength(type: string): string {
  return type.replace(/\([\d,]+\)/, "").replace(/^character$/, "bpchar");
}

/** A query for the rows in a JSON parameter. As `jsonb` it is parsed once, and not for each value. */
function rowsIn(parameter: string, columns: readonly SqlColumn[]): string {
  const values = columns.map(({ type }, index) => `(given ->> ${index})::${withoutLength(type)}`);
  return `SELECT ${values.join(", ")} FROM jsonb_array_elements(${parameter}::text::jsonb) given`;
}

const namesOf = ({ columns }: Encoded) => columns.map(({ name }) => name).join(", ");

/**
 * A condition for the rows that have one of the keys, in a form that PostgreSQL looks up in an index or a hash.
 * It would run a join as a nested loop where its statistics still say that the table is empty.
 */
function hasOneOf(lookup: Encoded, parameter: (value: string) => string): string {
  const { columns, rows } = lookup;
  if (rows.length === 1)
    return columns.map(({ name }, index) => `${name} = ${parameter(String(rows[0]?.[index]))}`).join(" AND ");
  const each = columns.map(
    ({ name }, index) => `${name} = ANY (${parameter(arrayLiteral([...new Set(rows.map((row) => row[index]))]))})`,
  );
  if (columns.length > 1)
    each.push(`((${namesOf(lookup)}) IN (${rowsIn(parameter(JSON.stringify(rows)), columns)})) IS TRUE`);
  return each.join(" AND ");
}

/** `namespace` is the schema of the models that name none. */
export function postgresStatements(namespace: string): Statements {
  return {
    codec: CODEC,
    tableOf: (model) => `${quoteName(model.namespace ?? namespace)}.${quoteName(model.table)}`,

    select(lookups) {
      const values: unknown[] = [];
      const parts = lookups.map((lookup) => {
        const { table } = lookup;
        const where = hasOneOf(lookup, (value) => `$${values.push(value)}`);
        return `ARRAY(SELECT json_build_array(${table.selection}) FROM ${table.name} WHERE ${where})`;
      });
      return { sql: `SELECT json_build_array(${parts.join(", ")})::text AS json`, values };
    },

    insert: (rows) => ({
      sql: `WITH made AS (INSERT INTO ${rows.table.name} (${namesOf(rows)}) ${rowsIn("$1", rows.columns)}
        RETURNING json_build_array(${rows.table.selection}) AS row) SELECT json_agg(row)::text AS json FROM made`,
      values: [JSON.stringify(rows.rows)],
    }),

    chain(rows, positionOf) {
      const values: unknown[] = [];
      const place = (value: unknown) => {
        if (!(value instanceof Pending)) return value === null ? "NULL" : `$${values.push(String(value))}`;
        const { table } = assertDefined(rows[positionOf(value)]);
        return `(SELECT ${table.columns.find(({ column }) => column.name === value.field)?.name} FROM made${positionOf(value)})`;
      };
      const inserts = rows.map(
        (one, index) =>
          `made${index} AS (INSERT INTO ${one.table.name} (${namesOf(one)}) VALUES (${one.rows[0]?.map(place).join(", ")}) RETURNING *)`,
      );
      const results = rows.map(({ table }, index) => `(SELECT json_build_array(${table.selection}) FROM made${index})`);
      return { sql: `WITH ${inserts.join(", ")} SELECT json_build_array(${results.join(", ")})::text AS json`, values };
    },
  };
}

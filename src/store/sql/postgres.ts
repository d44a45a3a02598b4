import { quoteName } from "../../database/sql.js";
import { Ref } from "../../plan/cell.js";
import type { Column } from "../../schema/model.js";
import { assertDefined } from "../../support/objects.js";
import {
  bigInteger,
  boolean,
  bytes,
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
import type { Encoded, SqlColumn, SqlDialect } from "./table.js";

const CODECS: Readonly<Record<string, Codec>> = {
  String: { types: /^(text|uuid|(\w+\.)?citext|character( varying)?(\(\d+\))?)$/, encode: text },
  Int: { types: /^(integer|smallint)$/, encode: integer },
  BigInt: { types: /^bigint$/, encode: bigInteger, select: (name) => `${name}::text`, decode: BigInt },
  Float: { types: /^(double precision|real)$/, encode: float, decode: Number },
  Boolean: { types: /^boolean$/, encode: boolean },
  Json: { types: /^jsonb$/, encode: (value) => JSON.stringify(json(value)) },
  Bytes: {
    types: /^bytea$/,
    encode: (value) => `\\x${hex(value)}`,
    select: (name) => `encode(${name}, 'hex')`,
    decode: bytes,
  },
  // Prisma's adapter sends a time without a zone, and takes the one that comes back for UTC whatever its zone.
  DateTime: {
    types: /^(date|timestamp(\(\d\))? with(out)? time zone)$/,
    encode: (value) => date(value).toISOString().slice(0, -1),
    decode: (value: string) => date(new Date(value.length === 10 ? value : `${value.replace(/[+-]\d\d:\d\d$/, "")}Z`)),
  },
};

function codecFor(column: Column): Codec | undefined {
  if (column.list) return listCodec(column);
  if (column.enum) return enumCodec(column, /^[^[]+$/);
  if (column.type !== "Decimal") return CODECS[column.type];
  const { Decimal } = column.model.schema.prisma;
  return {
    types: /^numeric[\d(,)]*$/,
    encode: (value) => decimal(column, value),
    select: (name) => `${name}::text`,
    decode: (digits: string) => new Decimal(digits),
  };
}

function arrayLiteral(values: readonly unknown[]): string {
  return `{${values.map((value) => `"${String(value).replace(/["\\]/g, "\\$&")}"`)}}`;
}

function listCodec(column: Column): Codec | undefined {
  const item =
    column.enum || column.type === "String" || column.type === "Int" ? codecFor({ ...column, list: false }) : undefined;
  const each = (convert: (value: never) => unknown) => (values: unknown) => {
    if (!Array.isArray(values) || values.includes(null)) throw NOT_FOR_SQL;
    return [...values].map((value) => convert(value as never));
  };
  return (
    item && {
      types: column.enum ? /\[\]$/ : /^(text|integer)\[\]$/,
      encode: (values) => arrayLiteral(each(item.encode)(values)),
      decode: each(item.decode ?? ((value) => value)),
    }
  );
}

/** A cast to a type with a length would cut the text, where an insert refuses it. */
function withoutLength(type: string): string {
  return type.replace(/\([\d,]+\)/, "").replace(/^character$/, "bpchar");
}

/** A query for the rows in a JSON parameter. */
function rowsIn(parameter: string, columns: readonly SqlColumn[]): string {
  const values = columns.map(({ type }, index) => `(given ->> ${index})::${withoutLength(type)}`);
  return `SELECT ${values.join(", ")} FROM json_array_elements(${parameter}::text::json) given`;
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
export function postgresDialect(namespace: string): SqlDialect {
  return {
    codecFor,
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
        if (!(value instanceof Ref)) return value === null ? "NULL" : `$${values.push(String(value))}`;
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

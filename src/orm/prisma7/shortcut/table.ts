import type { NewRow } from "../../../ports/store.js";
import { type Column, type Model, needsValue } from "../../../schema/model.js";
import type { TableRules } from "../../../schema/rules.js";
import type { Row } from "../../../support/objects.js";
import { quoteName } from "../../../support/sql-text.js";
import { isSearchable } from "../../../values/compare.js";
import { clientDefault } from "../../../values/defaults.js";
import { isDerivedSerial } from "../../../values/key-value.js";
import { Pending } from "../../../values/pending.js";
import { isPlainValue, NOT_FOR_SQL, stepAside } from "./plain.js";

/** The most arguments that a JSON function takes. */
const MAX_COLUMNS = 100;

/** How plain values go to one database inside JSON, and come back. Null needs neither step. */
export interface Codec {
  /** The types that a column may have in the database, by its type in the schema, with `enum` and `[]`. */
  readonly types: Readonly<Record<string, RegExp>>;
  /** SQL for a JSON value of the column. */
  select(column: Column, name: string): string;
  encode(column: Column, value: unknown): unknown;
  decode(column: Column, value: unknown): unknown;
}

export interface SqlColumn {
  readonly column: Column;
  readonly codec: Codec;
  /** Quoted. */
  readonly name: string;
  /** As the database spells it. */
  readonly type: string;
}

/** Rows that give the same columns, with their values encoded. A value may still be a `Pending`. */
export interface Encoded {
  readonly table: SqlTable;
  readonly columns: readonly SqlColumn[];
  readonly rows: unknown[][];
}

/** A model whose columns all have codecs. */
export class SqlTable {
  /** The arguments of a JSON list that holds one row. */
  readonly selection: string;
  /** Quoted and qualified. */
  readonly name: string;
  /** Whether an insert does nothing but store its values. */
  readonly isPlain: boolean;
  readonly #byField: ReadonlyMap<string, SqlColumn>;
  /** Rows that are copied from one object share its shape, which makes them quick to build and to read. */
  readonly #blank: Row;

  static of(model: Model, rules: TableRules, codec: Codec): SqlTable | undefined {
    const columns = [...model.columns.values()].flatMap((column) => {
      const [type, own] = [rules.types.get(column), (column.enum ? "enum" : column.type) + (column.list ? "[]" : "")];
      return type !== undefined && codec.types[own]?.test(type)
        ? { column, codec, type, name: quoteName(column.mapped ?? column.name) }
        : [];
    });
    const isWhole = columns.length === model.columns.size && columns.length <= MAX_COLUMNS && !rules.hasPolicies;
    return isWhole ? new SqlTable(model, rules, columns) : undefined;
  }

  private constructor(
    readonly model: Model,
    rules: TableRules,
    readonly columns: readonly SqlColumn[],
  ) {
    this.name = rules.table;
    this.selection = columns.map(({ column, name, codec }) => codec.select(column, name)).join(", ");
    this.isPlain = !rules.hasTriggers && rules.generated.size === 0 && model.unwritable.length === 0;
    this.#byField = new Map(columns.map((one) => [one.column.name, one]));
    this.#blank = Object.fromEntries(columns.map(({ column }) => [column.name, null]));
  }

  decode(values: readonly unknown[]): Row {
    const row = { ...this.#blank };
    for (let index = 0; index < values.length; index++) {
      const { column, codec } = this.columns[index] as SqlColumn;
      const value = values[index];
      if (value !== null) row[column.name] = codec.decode(column, value);
      else if (column.list) row[column.name] = [];
      else if (!column.optional && column.type !== "Json") throw NOT_FOR_SQL;
    }
    return row;
  }

  /** Only the primary key, which can be read even where another value can't. */
  decodeKey(values: readonly unknown[]): Row {
    const keys = this.columns.flatMap(({ column, codec }, index) =>
      this.model.identity.includes(column) ? [[column.name, codec.decode(column, values[index])]] : [],
    );
    return Object.fromEntries(keys);
  }

  /** For keys that all have the same fields, and no nulls. */
  encodeKeys(keys: readonly Row[]): Encoded {
    const fields = Object.keys(keys[0] ?? {});
    const columns = fields.map((field) => this.#column(field));
    if (columns.length === 0 || !columns.every(({ column }) => isSearchable(column))) throw NOT_FOR_SQL;
    const rows = keys.map((key) => {
      if (Object.keys(key).length !== fields.length) throw NOT_FOR_SQL;
      return columns.map((one) => encodePlain(one, key[one.column.name]));
    });
    return { table: this, columns, rows };
  }

  /** New rows in their order, in as few runs as their columns allow. */
  encodeRows(rows: readonly NewRow[], now: Date): Encoded[] {
    const runs: Encoded[] = [];
    for (const { data } of rows) {
      for (const field in data) this.#column(field);
      const [given, values]: [SqlColumn[], unknown[]] = [[], []];
      for (const one of this.columns) {
        const { column } = one;
        const value = data[column.name] === undefined ? defaultOf(column, now) : data[column.name];
        if (value === undefined) continue;
        given.push(one);
        values.push(encodeValue(one, value));
      }
      const last = runs.at(-1);
      if (given.length === 0) throw NOT_FOR_SQL;
      if (last?.columns.length === given.length && last.columns.every((one, index) => one === given[index]))
        last.rows.push(values);
      else runs.push({ table: this, columns: given, rows: [values] });
    }
    return runs;
  }

  #column(field: string): SqlColumn {
    const column = this.#byField.get(field);
    if (!column) throw NOT_FOR_SQL;
    return column;
  }
}

/** Only where Prisma is sure to store the same. */
function defaultOf(column: Column, now: Date): unknown {
  const { default: written, generated, type } = column;
  const value = clientDefault(column, now, stepAside);
  if (written === undefined) return needsValue(column) ? stepAside() : value;
  const isRespelt =
    type === "Json" ? JSON.stringify(value) !== written : type === "DateTime" && /\.\d{4}/.test(String(written));
  return generated || isRespelt ? stepAside() : value;
}

function encodePlain({ column, codec }: SqlColumn, value: unknown): unknown {
  const isPlain = column.list
    ? Array.isArray(value) && [...value].every((item) => isPlainValue(column, item))
    : isPlainValue(column, value);
  return isPlain ? codec.encode(column, value) : stepAside();
}

export function encodeValue(one: SqlColumn, value: unknown): unknown {
  const { column } = one;
  // Prisma's store keeps such rows apart, so that the next id follows them.
  if (column.generated === "autoincrement" && !isDerivedSerial(column, value)) throw NOT_FOR_SQL;
  if (value instanceof Pending) return value;
  return value === null && column.optional ? null : encodePlain(one, value);
}

export interface Statement {
  /** Gives rows of one column, `json`. */
  readonly sql: string;
  readonly values: readonly unknown[];
}

/** One adapter's SQL. */
export interface Statements {
  readonly codec: Codec;
  /** The table that Prisma would use, quoted. */
  tableOf(model: Model): string;
  /** Gives a list that has, for each lookup, the list of its rows. */
  select(lookups: readonly Encoded[]): Statement;
  /** Gives lists of rows. */
  insert(rows: Encoded): Statement;
  /** Inserts one row in each table, and gives them as a list. `positionOf` says which of them a `Pending` points at. */
  chain?(rows: readonly Encoded[], positionOf: (ref: Pending) => number): Statement;
}

import type { Column, Model } from "../schema/model.js";
import { stableHash, uuidFrom } from "../support/hash.js";
import type { LayeredMap } from "../support/layered-map.js";
import type { Row } from "../support/objects.js";
import { invent } from "../values/invent.js";
import type { Store } from "./store.js";

/** Makes up the rows that a write would return. It reads from `source`, or else finds nothing. */
export class DryStore implements Store {
  readonly writes = false;
  readonly #counters: LayeredMap<number>;
  readonly #source: Store | undefined;

  constructor(counters: LayeredMap<number>, source?: Store) {
    this.#counters = counters;
    this.#source = source;
  }

  async near(model: Model, keys: readonly Row[], query?: Row): Promise<Row[]> {
    return this.#source?.near(model, keys, query) ?? [];
  }

  async all(model: Model, query: Row): Promise<Row[]> {
    return this.#source?.all(model, query) ?? [];
  }

  async count(model: Model, where?: Row): Promise<number> {
    return this.#source?.count(model, where) ?? 0;
  }

  async insert(model: Model, rows: readonly Row[]): Promise<Row[]> {
    return rows.map((row) => {
      const counter = `stub ${model.name}`;
      const n = (this.#counters.get(counter) ?? 0) + 1;
      this.#counters.set(counter, n);
      const whole = [...model.columns.values()].map((column) => [
        column.name,
        asRead(column, row[column.name] === undefined ? defaultOf(column, n) : row[column.name]),
      ]);
      return Object.fromEntries(whole);
    });
  }

  async update(_model: Model, row: Row, data: Row): Promise<Row> {
    return { ...row, ...data };
  }
}

function defaultOf(column: Column, n: number): unknown {
  if (column.default !== undefined)
    return column.type === "Json" && !column.list ? JSON.parse(String(column.default)) : column.default;
  if (column.list) return [];
  if (!column.generated) return null;
  if (column.type === "DateTime") return new Date();
  const isToken =
    column.type === "String" && (column.generated !== "dbgenerated" || column.model.identity.includes(column));
  return isToken ? uuidFrom(stableHash("stub", column.model.name, column.name, String(n))) : invent(column, { n });
}

/** Prisma takes text for several types, and returns objects. */
function asRead(column: Column, value: unknown): unknown {
  if (value === null || value === column.model.schema.prisma.DbNull || value === column.model.schema.prisma.JsonNull)
    return null;
  if (column.list) return (value as unknown[]).map((item) => asRead({ ...column, list: false }, item));
  if (column.type === "Decimal") return new column.model.schema.prisma.Decimal(String(value));
  if (column.type === "BigInt") return BigInt(value as string);
  if (column.type === "Bytes" && typeof value === "string") return new Uint8Array(Buffer.from(value, "base64"));
  return column.type === "DateTime" ? new Date(value as string) : value;
}

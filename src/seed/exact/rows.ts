import type { Dialect } from "../../ports/dialect.js";
import type { Session } from "../../ports/orm.js";
import type { Model } from "../../schema/model.js";
import type { TableRules } from "../../schema/rules.js";
import { getOrCreate, groupBy, type Row } from "../../support/objects.js";
import { exactRow, exactSignature } from "../../values/exact.js";

/** Reads rows as they are stored: by SQL where the dialect can, and else through the client. */
export class ExactRows {
  /** `session` is beneath the user's extensions. */
  constructor(
    readonly session: Session,
    private readonly dialect: Dialect,
    readonly rulesOf: (model: Model) => TableRules,
  ) {}

  /** All rows that hold one of the keys, which have the same fields. */
  async read(model: Model, keys: readonly Row[], limit = Number.MAX_SAFE_INTEGER): Promise<Row[]> {
    const [{ sql, store }, { texts }] = [this.session, this.dialect];
    const [columns, distinct] = [columnsOf(model, keys[0] ?? {}), new Map<string, Row>()];
    for (const key of keys) if (!Object.values(key).includes(null)) distinct.set(exactSignature(columns, key), key);
    const wanted = [...distinct.values()];
    if (wanted.length === 0) return [];
    if (sql && texts && this.#hasTexts(model))
      return (await texts.read(sql, model, this.rulesOf(model), wanted, limit)).map((row) => exactRow(model, row));
    const [rows] = await store.read([{ model, keys: wanted }]);
    return (rows as Row[]).filter((row) => distinct.has(exactSignature(columns, row))).slice(0, limit);
  }

  /** For each key, the rows that hold exactly its values. */
  async match(model: Model, keys: readonly Row[]): Promise<Row[][]> {
    const found = new Map<string, Map<string, Row[]>>();
    const fieldsOf = (key: Row) => Object.keys(key).join();
    for (const [fields, some] of groupBy(keys, fieldsOf)) {
      const [columns, rows] = [columnsOf(model, some[0] ?? {}), await this.read(model, some)];
      getOrCreate(found, fields, () => groupBy(rows, (row) => exactSignature(columns, row)));
    }
    return keys.map((key) => found.get(fieldsOf(key))?.get(exactSignature(columnsOf(model, key), key)) ?? []);
  }

  /** Sets values that a client can't. False where only the client can be used. */
  async write(model: Model, key: Row, values: Row): Promise<boolean> {
    const [{ sql }, { texts }] = [this.session, this.dialect];
    if (!sql || !texts || !this.#hasTexts(model)) return false;
    await texts.write(sql, model, this.rulesOf(model), key, values);
    return true;
  }

  /** A variant's row may lie in two tables. */
  #hasTexts(model: Model): boolean {
    return model.parts.length === 0 && this.rulesOf(model).types.size === model.columns.size;
  }
}

export function columnsOf(model: Model, values: Row) {
  return Object.keys(values).map((field) => model.column(field));
}

export function sameCells(model: Model, values: Row, row: Row): boolean {
  const columns = columnsOf(model, values);
  return exactSignature(columns, values) === exactSignature(columns, row);
}

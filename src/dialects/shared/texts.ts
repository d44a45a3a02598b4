import type { Texts } from "../../ports/dialect.js";
import type { Column, Model } from "../../schema/model.js";
import type { TableRules } from "../../schema/rules.js";
import { chunks, type Row } from "../../support/objects.js";
import type { StoredRow } from "../../values/stored-text.js";

interface Syntax extends Pick<Texts, "readOnly"> {
  quote(name: string): string;
  asText(value: string, type: string): string;
  /** The place of a statement's `number`th parameter, and what to pass for it. */
  parameter(column: Column, value: unknown, type: string, number: number): readonly [string, unknown];
}

const KEYS_PER_STATEMENT = 100;

export function textsWith({ quote, asText, parameter, readOnly }: Syntax): Texts {
  /** Adds to `values` as it goes. */
  const equations = (model: Model, { types }: TableRules, row: Row, values: unknown[]) =>
    Object.entries(row).map(([field, value]) => {
      const column = model.column(field);
      const [place, passed] = parameter(column, value, String(types.get(column)), values.length + 1);
      values.push(passed);
      return `${quote(column.mapped ?? column.name)} = ${place}`;
    });
  return {
    readOnly,
    async read(db, model, rules, keys, limit) {
      const columns = [...model.columns.values()].map((column) => ({ name: column.mapped ?? column.name, column }));
      const texts = columns.map(
        ({ name, column }, cell) => `${asText(quote(name), String(rules.types.get(column)))} AS _mother_${cell}`,
      );
      const rows: StoredRow[] = [];
      for (const some of chunks(keys, KEYS_PER_STATEMENT)) {
        if (rows.length >= limit) break;
        const values: unknown[] = [];
        const where = some.map((key) => `(${equations(model, rules, key, values).join(" AND ")})`).join(" OR ");
        const query = `SELECT ${texts} FROM ${rules.table} WHERE ${where} LIMIT ${limit - rows.length}`;
        for (const row of await db.query<StoredRow>(query, ...values))
          rows.push(Object.fromEntries(columns.map(({ name }, cell) => [name, row[`_mother_${cell}`]])));
      }
      return rows;
    },
    async write(db, model, rules, key, changes) {
      const values: unknown[] = [];
      const [set, where] = [changes, key].map((row) => equations(model, rules, row, values));
      await db.execute(`UPDATE ${rules.table} SET ${set} WHERE ${where?.join(" AND ")}`, ...values);
    },
  };
}

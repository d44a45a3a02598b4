import { randomUUID } from "node:crypto";
import type { Sql } from "../../ports/sql.js";
import type { Column, Model } from "../../schema/model.js";
import type { TableRules } from "../../schema/rules.js";
import type { Row } from "../../support/objects.js";
import { quoteName } from "../../support/sql-text.js";
import { clientDefault } from "../../values/defaults.js";
import { deriveKey } from "../../values/key-value.js";
import { textOfType } from "../../values/other-types.js";
import { readText } from "../../values/read.js";

/** One column of a row that goes in by plain SQL. Without `column`, the client doesn't know it, and `value` is text. */
interface RawCell {
  readonly name: string;
  readonly type: string;
  readonly column?: Column;
  readonly value: unknown;
}

/** Runs the INSERT, and gives the values of `open`, the columns of the key that the database fills, as text. */
type Run = (db: Sql, table: string, cells: readonly RawCell[], open: readonly Column[]) => Promise<Row[]>;

/** Inserts one row, with the defaults that the client would have filled in, and gives its primary key. */
export function insertingRaw(run: Run) {
  return async (db: Sql, model: Model, rules: TableRules, given: Row): Promise<Row> => {
    const data = { ...given };
    const cells: RawCell[] = [];
    for (const column of model.columns.values()) {
      const { name, mapped = name } = column;
      if (data[name] === undefined) data[name] = defaultOf(column, rules);
      if (data[name] !== undefined)
        cells.push({ name: mapped, type: String(rules.types.get(column)), column, value: data[name] });
    }
    for (const { name, type } of rules.hidden)
      cells.push({ name, type, value: textOfType(type, randomUUID().slice(0, 8)) });
    const open = model.identity.filter(({ name }) => data[name] === undefined);
    const [returned] = await run(db, rules.table, cells, open);
    for (const column of open) data[column.name] = readText(column, String(returned?.[column.name]));
    return model.identityOf(data);
  };
}

/** For a dialect that has RETURNING. `source` gives the values, if there are any. */
export function returningInsert(
  table: string,
  cells: readonly RawCell[],
  open: readonly Column[],
  source: string,
): string {
  const keys = open.map(({ name, mapped = name }) => `CAST(${quoteName(mapped)} AS text) AS ${quoteName(name)}`);
  const values = cells.length > 0 ? `(${cells.map(({ name }) => quoteName(name))}) ${source}` : "DEFAULT VALUES";
  return `INSERT INTO ${table} ${values} RETURNING ${[...keys, "1 AS _mother"]}`;
}

/** A constant that the database has too is left to it. */
function defaultOf(column: Column, { required, generated }: TableRules): unknown {
  const isLeft = !column.generated && !required.has(column) && !column.model.identity.includes(column);
  if (isLeft || generated.has(column)) return undefined;
  return clientDefault(column, new Date(), () => deriveKey(column, "", randomUUID()));
}

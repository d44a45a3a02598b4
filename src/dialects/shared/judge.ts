import type { Sql } from "../../ports/sql.js";
import type { Column } from "../../schema/model.js";
import type { Check, TableRules } from "../../schema/rules.js";
import { chunks, type Row } from "../../support/objects.js";

/** How a dialect asks about rows that aren't written. */
export interface TrialSyntax {
  concat(texts: readonly string[]): string;
  /** The rows as a table that has the real one's name and columns, and numbers them in `_mother_row`. */
  table(rules: TableRules, columns: readonly [Column, ...Column[]], rows: readonly Row[]): [string, ...unknown[]];
}

/** Has the database evaluate checks, so that we need no SQL parser of our own. */
export function judgeWith({ concat, table }: TrialSyntax) {
  return async (db: Sql, rules: TableRules, checks: readonly Check[], rows: readonly Row[]): Promise<string[]> => {
    const [first, ...others] = new Set(checks.flatMap((check) => check.columns));
    if (!first) return rows.map(() => "0".repeat(checks.length));
    const verdict = concat(checks.map(({ text }) => `CASE WHEN NOT (${text}) THEN '0' ELSE '1' END`));
    const verdicts: string[] = [];
    for (const some of chunks(rows, 500)) {
      const [from, ...values] = table(rules, [first, ...others], some);
      for (const row of await db.query(`SELECT ${verdict} AS verdict FROM ${from} ORDER BY _mother_row`, ...values))
        verdicts.push(String(row.verdict));
    }
    return verdicts;
  };
}

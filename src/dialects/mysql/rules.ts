import { isUtf8 } from "node:buffer";
import type { Session } from "../../ports/orm.js";
import type { Sql } from "../../ports/sql.js";
import type { Column, Model } from "../../schema/model.js";
import { PARTITIONS, type TableRules } from "../../schema/rules.js";
import { assertDefined, groupBy } from "../../support/objects.js";
import { asParameter } from "../../values/codecs.js";
import type { TrialSyntax } from "../shared/judge.js";
import { type CatalogTable, rulesFrom } from "../shared/rules.js";
import { readColumns, readExpressions, readIndexes, readTriggers } from "./catalog.js";
import { oncePerRun } from "./parts/rules-cache.js";
import { backtickName } from "./parts/text.js";

export async function readRules(session: Session): Promise<(model: Model) => TableRules> {
  const sql = assertDefined(session.sql);
  return rulesFrom(await oncePerRun(sql, () => describeTables(sql)), backtickName);
}

async function describeTables(db: Sql): Promise<CatalogTable[]> {
  const byTable = <T extends { tbl: string }>(rows: readonly T[]) => groupBy(rows, ({ tbl }) => tbl);
  const columns = byTable(await readColumns(db));
  const indexes = byTable(
    (await readIndexes(db)).filter(({ idx, name, repeats }) => name && repeats === "0" && idx !== "PRIMARY"),
  );
  const triggers = byTable((await readTriggers(db)).filter(({ body, event }) => body && event !== "DELETE"));
  const expressions = byTable(await readExpressions(db));
  return [...columns].map(([name, own]) => {
    const ofSort = (wanted: string) => (expressions.get(name) ?? []).filter(({ sort }) => sort === wanted);
    const standard = (sort: string) =>
      ofSort(sort).map((one) => ({
        name: one.name,
        text: withDoubledQuotes(one.more ? unescaped(one.text) : one.text),
      }));
    // MariaDB puts one on each JSON column.
    const checks = standard("check").filter(({ text }) => !/^json_valid\([^()]*\)$/.test(text));
    const partitions = ofSort("partition").map(boundOf).join(" OR ");
    const parts = (indexes.get(name) ?? []).map((part) => ({ name: part.idx, text: backtickName(part.name) }));
    return {
      namespace: undefined,
      name,
      columns: own.map(({ name: column, type, required, formula }) => ({
        name: column,
        type,
        isRequired: required === "1" && !formula,
        expression: formula || null,
      })),
      checks: partitions ? [...checks, { name: PARTITIONS, text: partitions }] : checks,
      uniques: [...groupBy([...parts, ...standard("unique")], (part) => part.name)].map(([index, some]) => {
        const keys = some.map(({ text }) => text);
        return { name: index, text: `UNIQUE (${keys.join(", ")})`, keys, where: null };
      }),
      triggers: (triggers.get(name) ?? []).map(({ body }) => body),
    };
  });
}

/** MySQL 8 escapes an expression once more, and gives each byte of its UTF-8 as a character. */
function unescaped(expression: string): string {
  const text = expression.replace(/\\(['\\])/g, "$1");
  const bytes = Buffer.from(text, "latin1");
  return bytes.toString("latin1") === text && isUtf8(bytes) ? bytes.toString() : text;
}

/** As standard SQL has them, which `tokensOf` reads. */
function withDoubledQuotes(expression: string): string {
  return expression.replace(/\\./gs, (pair) => (pair === "\\'" ? "''" : pair));
}

function boundOf({ name: method, text: key, more: bound }: Record<"name" | "text" | "more", string>): string {
  if (/MAXVALUE|^DEFAULT$/.test(bound)) return "true";
  return method.startsWith("LIST") ? `(${key}) IN (${bound})` : `(${key}) < (${bound})`;
}

export const TRIAL: TrialSyntax = {
  concat: (texts) => `CONCAT(${texts.join(", ")})`,
  table(_, columns, rows) {
    const named = ({ name, mapped = name }: Column) => backtickName(mapped);
    const alias = backtickName(columns[0].model.table);
    const selects = rows.map(
      (_, index) =>
        `SELECT ${index} AS _mother_row, ${columns.map((column) => `${placeOf(column)} AS ${named(column)}`)}`,
    );
    // An empty part from the real table gives each text its column's collation.
    const texts = columns.map(
      (column) => `${column.type === "String" || column.enum ? named(column) : "NULL"} AS ${named(column)}`,
    );
    return [
      `(SELECT 0 AS _mother_row, ${texts} FROM ${alias} WHERE FALSE UNION ALL ${selects.join(" UNION ALL ")}) AS ${alias}`,
      ...rows.flatMap((row) => columns.map((column) => asParameter(column, row[column.name]))),
    ];
  },
};

function placeOf({ type }: Column): string {
  if (type === "DateTime") return "CAST(? AS DATETIME(3))";
  return type === "Decimal" || type === "BigInt" ? `CAST(? AS DECIMAL(60, ${type === "Decimal" ? 20 : 0}))` : "?";
}

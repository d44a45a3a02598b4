import type { Session } from "../../ports/orm.js";
import type { Model } from "../../schema/model.js";
import type { TableRules } from "../../schema/rules.js";
import { assertDefined, groupBy } from "../../support/objects.js";
import { foldedName, quoteName, tokensOf, unquoted } from "../../support/sql-text.js";
import { asJson } from "../../values/codecs.js";
import type { TrialSyntax } from "../shared/judge.js";
import { type CatalogTable, rulesFrom } from "../shared/rules.js";
import { readObjects, triggersIn, type UniqueIndex, USERS_TRIGGERS } from "./catalog.js";
import { indexTerms } from "./parts/index-terms.js";

/** SQLite keeps its rules only as the text that made them. */
export async function readRules(session: Session): Promise<(model: Model) => TableRules> {
  const db = assertDefined(session.sql);
  const triggers = groupBy(await triggersIn(db, USERS_TRIGGERS), ({ tbl }) => tbl);
  const tables = (await readObjects(db)).filter(({ type }) => type === "table");
  return rulesFrom(
    tables.map(({ name, sql, columns, uniques }) => {
      const definition = /CHECK|\bAS\b/i.test(sql) ? tokensOf(sql) : [];
      return {
        namespace: undefined,
        name,
        columns: columns.map(({ name: column, type, isRequired, hidden }) => ({
          name: column,
          type,
          isRequired: Boolean(isRequired),
          expression: hidden > 1 ? expressionOf(definition, column) : null,
        })),
        checks: bracketsAfter(definition, "check").map(({ text, before }) => ({
          name: /^constraint$/i.test(before.at(-2) ?? "") ? unquoted(before.at(-1) ?? "") : text,
          text,
        })),
        uniques: uniques.map(uniqueOf),
        triggers: (triggers.get(name.toLowerCase()) ?? []).map((trigger) => trigger.sql),
      };
    }),
  );
}

function uniqueOf({ name, sql, parts }: UniqueIndex): CatalogTable["uniques"][number] {
  const { terms, condition = null } = indexTerms(
    /WHERE/i.test(sql ?? "") || parts.some((part) => !part.name) ? String(sql) : "",
  );
  const keys = parts.map((part, index) => (part.name === null ? `(${terms[index]})` : quoteName(part.name)));
  return { name, text: sql ?? `UNIQUE (${keys.join(", ")})`, keys, where: condition };
}

function expressionOf(definition: readonly string[], column: string): string {
  const isOwn = (before: readonly string[]) =>
    before.some((token, index) => /^[,(]$/.test(before[index - 1] ?? "") && foldedName(token) === column.toLowerCase());
  return bracketsAfter(definition, "as").find(({ before }) => isOwn(before))?.text ?? "";
}

/** The text inside each pair of brackets that follows a keyword, and the words before that keyword. */
function bracketsAfter(tokens: readonly string[], keyword: string): { text: string; before: string[] }[] {
  return tokens.flatMap((token, index) => {
    if (token.toLowerCase() !== keyword) return [];
    const start = tokens.indexOf("(", index);
    let end = start + 1;
    for (let depth = 1; depth > 0 && end < tokens.length; end++)
      depth += Number(tokens[end] === "(") - Number(tokens[end] === ")");
    return {
      text: tokens
        .slice(start + 1, end - 1)
        .join("")
        .trim(),
      before: tokens.slice(0, index).filter((word) => word.trim()),
    };
  });
}

export const TRIAL: TrialSyntax = {
  concat: (texts) => texts.join(" || "),
  table(_, columns, rows) {
    const cells = columns.map(({ type, name, mapped = name }, index) => {
      const value = `json_extract(value, '$[${index}]')`;
      return `${type === "Decimal" || type === "BigInt" ? `CAST(${value} AS NUMERIC)` : value} AS ${quoteName(mapped)}`;
    });
    const json = JSON.stringify(rows.map((row) => columns.map((column) => asJson(column, row[column.name]))));
    return [`(SELECT key AS _mother_row, ${cells} FROM json_each(?)) AS ${quoteName(columns[0].model.table)}`, json];
  },
};

import { groupBy } from "../../support/objects.js";
import type { Client } from "../client.js";
import { nameOf, tokensOf } from "../sql-tokens.js";
import type { CatalogTable } from "./table-rules.js";

const OBJECTS = `
  SELECT type, name, tbl_name AS owner, sql, CASE type
    WHEN 'table' THEN (SELECT json_group_array(json_array(name, type, "notnull" AND dflt_value IS NULL AND NOT (pk AND lower(type) = 'integer'), hidden)) FROM pragma_table_xinfo(m.name))
    WHEN 'index' THEN (SELECT json_group_array(name) FROM pragma_index_info(m.name)) END AS parts
  FROM sqlite_master m WHERE name NOT GLOB '_mother_*' AND tbl_name IN (SELECT value FROM json_each(?))`;

interface SchemaObject {
  readonly type: string;
  readonly name: string;
  readonly owner: string;
  /** Null for the index behind a UNIQUE in a table's definition. */
  readonly sql: string | null;
  readonly parts: string;
}

/** SQLite keeps its rules only as the text that made them. */
export async function readSqlite(client: Client, names: readonly string[]): Promise<CatalogTable[]> {
  const objects = await client.$queryRawUnsafe<SchemaObject>(OBJECTS, JSON.stringify(names));
  return [...groupBy(objects, ({ owner }) => owner)].flatMap(([name, own]) => {
    const table = own.find(({ type }) => type === "table");
    if (!table) return [];
    const definition = /CHECK|\bAS\b/i.test(table.sql ?? "") ? tokensOf(table.sql ?? "") : [];
    const columns: [string, string, number, number][] = JSON.parse(table.parts);
    return {
      namespace: undefined,
      name,
      columns: columns.map(([column, type, isRequired, hidden]) => ({
        name: column,
        type,
        isRequired: Boolean(isRequired) && hidden === 0,
        expression: hidden > 1 ? expressionOf(definition, column) : null,
      })),
      checks: bracketsAfter(definition, "check").map(({ text, before }) => ({
        name: /^constraint$/i.test(before.at(-2) ?? "") ? (before.at(-1) ?? "").replace(/^["`[]|["`\]]$/g, "") : text,
        text,
      })),
      uniques: own.filter(({ type, sql }) => type === "index" && /^(CREATE\s+UNIQUE|$)/i.test(sql ?? "")).map(uniqueOf),
      triggers: own.filter(({ type }) => type === "trigger").map(({ sql }) => sql ?? ""),
    };
  });
}

function uniqueOf({ name, sql, parts }: SchemaObject): CatalogTable["uniques"][number] {
  const columns: (string | null)[] = JSON.parse(parts);
  const tokens = /WHERE/i.test(sql ?? "") || columns.includes(null) ? tokensOf(sql ?? "") : [];
  const where = tokens.findIndex((token) => /^where$/i.test(token));
  const keys = columns.includes(null)
    ? [tokens.slice(tokens.indexOf("("), where < 0 ? undefined : where).join("")]
    : columns.map((column) => `"${column?.replaceAll('"', '""')}"`);
  return {
    name,
    text: sql ?? `UNIQUE (${keys.join(", ")})`,
    keys,
    where: where < 0 ? null : tokens.slice(where + 1).join(""),
  };
}

function expressionOf(definition: readonly string[], column: string): string {
  const isOwn = (before: readonly string[]) =>
    before.some((token, index) => /^[,(]$/.test(before[index - 1] ?? "") && nameOf(token) === column.toLowerCase());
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

import { isUtf8 } from "node:buffer";
import { groupBy } from "../../support/objects.js";
import type { Client } from "../client.js";
import { backtickName } from "../sql.js";
import { type CatalogTable, PARTITIONS } from "./table-rules.js";

/** The tables of information_schema differ in collation, which a UNION refuses. */
const select = (sort: string, ...values: string[]) =>
  `SELECT '${sort}' AS sort, ${["tbl", "name", "text", "more"].map((alias, index) => `CONVERT(${values[index] ?? "''"} USING utf8mb4) COLLATE utf8mb4_bin AS ${alias}`).join(", ")}`;

// The comments with a version run only on the MySQL, or after an M the MariaDB, that has those tables.
const FACTS = `
  ${select("column", "TABLE_NAME", "COLUMN_NAME", "COLUMN_TYPE", "CASE WHEN GENERATION_EXPRESSION <> '' THEN CONCAT('=', GENERATION_EXPRESSION) WHEN IS_NULLABLE = 'NO' AND COLUMN_DEFAULT IS NULL AND EXTRA = '' THEN 'required' ELSE '' END")}
    FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND LEFT(TABLE_NAME, 8) <> '_mother_'
  UNION ALL ${select("unique", "TABLE_NAME", "INDEX_NAME", "COLUMN_NAME")}
    FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND NON_UNIQUE = 0 AND INDEX_NAME <> 'PRIMARY' AND COLUMN_NAME IS NOT NULL
  UNION ALL ${select("trigger", "EVENT_OBJECT_TABLE", "TRIGGER_NAME", "ACTION_STATEMENT")}
    FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() AND LEFT(TRIGGER_NAME, 8) <> '_mother_' AND EVENT_MANIPULATION <> 'DELETE'
  UNION ALL ${select("partition", "TABLE_NAME", "PARTITION_METHOD", "PARTITION_EXPRESSION", "PARTITION_DESCRIPTION")}
    FROM information_schema.PARTITIONS WHERE TABLE_SCHEMA = DATABASE() AND PARTITION_DESCRIPTION IS NOT NULL
  /*M!100222 UNION ALL ${select("check", "TABLE_NAME", "CONSTRAINT_NAME", "CHECK_CLAUSE")}
    FROM information_schema.CHECK_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = DATABASE() */
  /*!80016 UNION ALL ${select("check", "TABLE_NAME", "CONSTRAINT_NAME", "CHECK_CLAUSE", "'escaped'")}
    FROM information_schema.CHECK_CONSTRAINTS JOIN information_schema.TABLE_CONSTRAINTS USING (CONSTRAINT_SCHEMA, CONSTRAINT_NAME)
    WHERE CONSTRAINT_SCHEMA = DATABASE() AND CONSTRAINT_TYPE = 'CHECK' AND ENFORCED = 'YES'
  UNION ALL ${select("unique", "TABLE_NAME", "INDEX_NAME", "EXPRESSION", "'expression'")}
    FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND NON_UNIQUE = 0 AND COLUMN_NAME IS NULL */`;

type Fact = Readonly<Record<"sort" | "tbl" | "name" | "text" | "more", string>>;

export async function readMysql(client: Client): Promise<CatalogTable[]> {
  // Some drivers give a binary collation's text as bytes.
  const asText = (value: unknown) =>
    value instanceof Uint8Array ? Buffer.from(value).toString() : String(value ?? "");
  const facts = (await client.$queryRawUnsafe(FACTS)).map(
    (row) => Object.fromEntries(Object.entries(row).map(([field, value]) => [field, asText(value)])) as Fact,
  );
  return [...groupBy(facts, ({ tbl }) => tbl)].map(([name, own]) => {
    const ofSort = (wanted: string) => own.filter(({ sort }) => sort === wanted);
    const checks = ofSort("check")
      .map((check) => ({ name: check.name, text: withDoubledQuotes(check.more ? unescaped(check.text) : check.text) }))
      // MariaDB puts one on each JSON column.
      .filter(({ text }) => !/^json_valid\([^()]*\)$/.test(text));
    const partitions = ofSort("partition").map(boundOf).join(" OR ");
    return {
      namespace: undefined,
      name,
      columns: ofSort("column").map(({ name: column, text, more }) => ({
        name: column,
        type: text,
        isRequired: more === "required",
        expression: more.startsWith("=") ? more.slice(1) : null,
      })),
      checks: partitions ? [...checks, { name: PARTITIONS, text: partitions }] : checks,
      uniques: [...groupBy(ofSort("unique"), (part) => part.name)].map(([index, parts]) => {
        const keys = parts.map(({ text, more }) => (more ? withDoubledQuotes(unescaped(text)) : backtickName(text)));
        return { name: index, text: `UNIQUE (${keys.join(", ")})`, keys, where: null };
      }),
      triggers: ofSort("trigger").map(({ text }) => text),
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

function boundOf({ name: method, text: key, more: bound }: Fact): string {
  if (/MAXVALUE|^DEFAULT$/.test(bound)) return "true";
  return method.startsWith("LIST") ? `(${key}) IN (${bound})` : `(${key}) < (${bound})`;
}

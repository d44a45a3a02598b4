import type { Client } from "../client.js";
import { quoteName } from "../sql.js";
import { tokensOf } from "../sql-tokens.js";
import { type CatalogTable, PARTITIONS } from "./table-rules.js";

// Subqueries by oid, so that the cost follows the number of the app's tables.
const TABLES = `
  SELECT json_build_object('namespace', nspname, 'name', relname, 'hasPolicies', relrowsecurity,
    'columns', (SELECT json_agg(json_build_array(attname,
        CASE WHEN typtype = 'd' THEN format_type(typbasetype, typtypmod) ELSE format_type(atttypid, atttypmod) END,
        (attnotnull OR typnotnull) AND NOT atthasdef AND typdefault IS NULL AND attidentity = '',
        CASE WHEN attgenerated <> '' THEN (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE (adrelid, adnum) = (attrelid, attnum)) END,
        CASE WHEN typtype = 'd' THEN (SELECT json_agg(json_build_array(conname, pg_get_expr(conbin, 0))) FROM pg_constraint
          WHERE contypid IN (t.oid, typbasetype) AND contype = 'c') END) ORDER BY attnum)
      FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped),
    'checks', CASE WHEN relchecks > 0 THEN (SELECT json_agg(json_build_object('name', conname, 'text', pg_get_expr(conbin, conrelid)) ORDER BY conname)
      FROM pg_constraint WHERE conrelid = c.oid AND contype = 'c') END,
    'partitions', CASE WHEN relkind = 'p' THEN (SELECT coalesce(string_agg('(' || coalesce(pg_get_partition_constraintdef(relid), 'true') || ')', ' OR '), 'false')
      FROM pg_partition_tree(c.oid) WHERE isleaf) END,
    'uniques', (SELECT json_agg(json_build_object('name', (SELECT relname FROM pg_class WHERE oid = indexrelid), 'isExclusion', indisexclusion,
        'text', pg_get_indexdef(indexrelid), 'where', pg_get_expr(indpred, indrelid),
        'keys', ARRAY(SELECT pg_get_indexdef(indexrelid, key, false) FROM generate_subscripts(indoption, 1) s, LATERAL (SELECT s + 1) k (key))))
      FROM pg_index WHERE indrelid = c.oid AND (indisunique OR indisexclusion) AND NOT indisprimary),
    'triggers', ARRAY(SELECT (SELECT prosrc FROM pg_proc WHERE oid = tgfoid) FROM pg_trigger
      WHERE tgrelid = ANY (CASE relkind WHEN 'p' THEN ARRAY(SELECT relid::oid FROM pg_partition_tree(c.oid)) ELSE ARRAY[c.oid] END)
        AND NOT tgisinternal AND tgenabled IN ('O', 'A') AND tgtype & 20 <> 0 AND tgname !~ '^_mother_'
      UNION ALL SELECT pg_get_ruledef(oid) FROM pg_rewrite WHERE relhasrules AND ev_class = c.oid AND ev_type IN ('2', '3')))::text AS json
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p') AND relpersistence <> 't' AND relname = ANY (ARRAY(SELECT json_array_elements_text($1::text::json))::name[])`;

interface Read extends Partial<Omit<CatalogTable, "columns">> {
  readonly name: string;
  readonly columns:
    | [name: string, type: string, isRequired: boolean, expression: string | null, domain: [string, string][] | null][]
    | null;
  readonly partitions: string | null;
}

export async function readPostgres(client: Client, names: readonly string[]): Promise<CatalogTable[]> {
  const rows = await client.$queryRawUnsafe<{ json: string }>(TABLES, JSON.stringify(names));
  return rows.map(({ json }) => {
    const {
      namespace,
      name,
      columns,
      checks,
      partitions,
      uniques,
      triggers,
      hasPolicies = false,
    }: Read = JSON.parse(json);
    const domains = (columns ?? []).flatMap(([column, , , , domain]) =>
      (domain ?? []).map(([rule, text]) => ({
        name: rule,
        text: tokensOf(text)
          .map((token) => (token === "VALUE" ? quoteName(column) : token))
          .join(""),
      })),
    );
    return {
      namespace,
      name,
      hasPolicies,
      columns: (columns ?? []).map(([column, type, isRequired, expression]) => ({
        name: column,
        type,
        isRequired,
        expression,
      })),
      checks: [...(checks ?? []), ...domains, ...(partitions ? [{ name: PARTITIONS, text: partitions }] : [])],
      uniques: uniques ?? [],
      triggers: triggers ?? [],
    };
  });
}

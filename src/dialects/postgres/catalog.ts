import type { Shapes } from "../../ports/journal.js";
import type { Session } from "../../ports/orm.js";
import type { Sql } from "../../ports/sql.js";
import type { Model } from "../../schema/model.js";
import { PARTITIONS } from "../../schema/rules.js";
import { within } from "../../support/held.js";
import { assertDefined } from "../../support/objects.js";
import { quoteName, tokensOf } from "../../support/sql-text.js";
import { isOurTable } from "../shared/coverage.js";
import { MIGRATIONS_TABLE, shapeOf } from "../shared/journal.js";
import type { CatalogTable } from "../shared/rules.js";

export interface Relation {
  readonly id: string;
  readonly namespace: string;
  readonly table: string;
  /** Qualified and quoted. */
  readonly name: string;
  /** `r` is a table, `p` a partitioned one, `m` a materialized view and `S` a sequence. */
  readonly kind: string;
  readonly partitionOf: string | null;
  /** Quoted. */
  readonly owner: string;
  readonly isOwned: boolean;
  readonly isReadable: boolean;
  readonly isWritable: boolean;
  readonly takesTriggers: boolean;
  /** Whether row-level security may hide some of its rows from the role. */
  readonly isFiltered: boolean;
  readonly isExtensions: boolean;
  /** How many of this journal's triggers it has, switched on. */
  readonly triggers: number;
  readonly hasOtherJournal: boolean;
}

export interface Link {
  readonly sort: "key" | "child" | "reader" | "sequence";
  /** "function" where a view calls one, which may read any table. */
  readonly one: string;
  readonly other: string;
  readonly constraint: string | null;
}

const OUR_TRIGGERS = "tgname IN ('_mother_record', '_mother_truncate')";
const IS_READABLE = `has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') AS "isReadable"`;
const USERS_RELATIONS = `pg_class c JOIN pg_namespace n ON n.oid = relnamespace AND relpersistence <> 't' AND nspname !~ '^(pg_|information_schema$)'`;

const RELATIONS = `
  SELECT c.oid::text AS id, nspname::text AS namespace, relname::text AS table, format('%I.%I', nspname, relname) AS name, relkind::text AS kind,
    CASE WHEN relispartition THEN (SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid) END AS "partitionOf",
    relowner::regrole::text AS owner, pg_has_role(relowner, 'USAGE') AS "isOwned", ${IS_READABLE},
    has_table_privilege(c.oid, 'INSERT') AND has_table_privilege(c.oid, 'DELETE') AS "isWritable",
    has_table_privilege(c.oid, 'TRIGGER') AS "takesTriggers", row_security_active(c.oid) AS "isFiltered",
    c.oid IN (SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype = 'e') AS "isExtensions",
    coalesce(triggers, 0)::int AS triggers, coalesce(others, false) AS "hasOtherJournal"
  FROM ${USERS_RELATIONS} LEFT JOIN (
    SELECT tgrelid, count(*) FILTER (WHERE tgenabled = 'A' AND tgfoid = to_regproc($1)) AS triggers, bool_or(tgfoid IS DISTINCT FROM to_regproc($1)) AS others
    FROM pg_trigger WHERE ${OUR_TRIGGERS} GROUP BY 1) t ON tgrelid = c.oid
  WHERE relkind IN ('r', 'p', 'm', 'S') ORDER BY 4`;

const LINKS = `
  SELECT 'key' AS sort, confrelid::text AS one, conrelid::text AS other, CASE WHEN conparentid = 0 THEN oid::text END AS constraint FROM pg_constraint WHERE contype = 'f'
  UNION ALL SELECT 'child', inhparent::text, inhrelid::text, NULL FROM pg_inherits
  UNION ALL SELECT DISTINCT 'reader', CASE WHEN refclassid = 'pg_proc'::regclass THEN 'function' ELSE refobjid::text END, ev_class::text, NULL
    FROM pg_rewrite r JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = r.oid
    WHERE rulename = '_RETURN' AND ev_class >= 16384 AND refobjid <> ev_class AND refclassid IN ('pg_class'::regclass, 'pg_proc'::regclass)
  UNION ALL SELECT 'sequence', coalesce((SELECT adrelid FROM pg_attrdef WHERE classid = 'pg_attrdef'::regclass AND oid = objid), refobjid)::text, seqrelid::text, NULL
    FROM pg_sequence JOIN (
      SELECT refobjid AS sequence, * FROM pg_depend WHERE classid = 'pg_attrdef'::regclass AND refclassid = 'pg_class'::regclass
      UNION ALL SELECT objid, * FROM pg_depend WHERE classid = 'pg_class'::regclass AND refclassid = 'pg_class'::regclass AND deptype IN ('a', 'i')) d
    ON sequence = seqrelid WHERE seqcache = 1`;

/** `record` is the name of the journal's trigger function. */
export function readRelations(db: Sql, record: string): Promise<Relation[]> {
  return db.query(RELATIONS, record);
}

export function readLinks(db: Sql): Promise<Link[]> {
  return db.query(LINKS);
}

/** Quoted. */
export function readKeyColumns(db: Sql, constraint: string): Promise<{ own: string; parents: string }[]> {
  return db.query(
    `SELECT quote_ident(c.attname) AS own, quote_ident(p.attname) AS parents FROM pg_constraint k, unnest(conkey, confkey) pair (own, parents), pg_attribute c, pg_attribute p
       WHERE k.oid = $1::text::oid AND (c.attrelid, c.attnum) = (conrelid, own) AND (p.attrelid, p.attnum) = (confrelid, parents)`,
    constraint,
  );
}

export async function readShapes(db: Sql): Promise<Shapes> {
  const rows = await db.query<
    Record<"name" | "table" | "columns" | "triggers" | "rest", string> & { isReadable: boolean }
  >(
    `SELECT format('%I.%I', nspname, relname) AS name, relname::text AS table, ${IS_READABLE},
       (SELECT string_agg(concat_ws(' ', attname, (SELECT typname FROM pg_type WHERE oid = atttypid), atttypmod), ', ' ORDER BY attnum)
        FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped) AS columns,
       (SELECT count(*)::text FROM pg_trigger WHERE tgrelid = c.oid AND ${OUR_TRIGGERS} AND tgenabled = 'A') AS triggers,
       concat_ws(' ',
         (SELECT string_agg(attnum::text, ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND attnotnull),
         (SELECT string_agg(conname, ', ' ORDER BY conname) FROM pg_constraint WHERE conrelid = c.oid AND contype <> 'n'),
         (SELECT string_agg(indkey::text, ', ' ORDER BY indkey::text) FROM pg_index WHERE indrelid = c.oid),
         (SELECT count(*) FROM pg_inherits WHERE inhrelid = c.oid)) AS rest
     FROM ${USERS_RELATIONS} WHERE relkind IN ('r', 'p', 'm')`,
  );
  const shapes: Record<string, Shapes[string]> = {};
  for (const { name, table, columns, triggers, rest, isReadable } of rows) {
    if (isOurTable(table)) continue;
    const [migrations] =
      table === MIGRATIONS_TABLE && isReadable ? await db.query(`SELECT count(*) AS n FROM ${name}`) : [];
    shapes[name] = shapeOf([columns, triggers], [rest, migrations?.n]);
  }
  return shapes;
}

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

export async function readTables(db: Sql, names: readonly string[]): Promise<CatalogTable[]> {
  const rows = await db.query<{ json: string }>(TABLES, JSON.stringify(names));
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

/** The schema in which the client finds models that name none. Its adapter holds it, and doesn't tell. */
export async function defaultNamespace(session: Session, schema: Model["schema"]): Promise<string> {
  const model = [...schema.models.values()].find(({ namespace }) => namespace === undefined);
  if (!model) return "public";
  const tablesNamed =
    "SELECT n.nspname::text AS name FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.relname = $1 AND c.relkind IN ('r', 'p')";
  let found = await assertDefined(session.sql).query<{ name: string }>(tablesNamed, model.table);
  if (found.length !== 1) {
    // The lock that a read takes shows which table the client means.
    found = await within(session.hold(), async ({ plainStore, sql }) => {
      await plainStore.read([{ model, limit: 1 }]);
      return assertDefined(sql).query(
        `${tablesNamed} AND c.oid IN (SELECT relation FROM pg_locks WHERE pid = pg_backend_pid())`,
        model.table,
      );
    });
  }
  return found[0]?.name ?? "public";
}

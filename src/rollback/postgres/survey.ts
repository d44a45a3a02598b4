import type { Client } from "../../database/client.js";
import type { Table } from "../../schema/description.js";
import { groupBy } from "../../support/objects.js";
import { coveredIds, type ExtraTables, isOurTable, MIGRATIONS_TABLE, type Tie, withTied } from "../coverage.js";
import type { OutwardKey } from "../safeguards.js";
import { type Shapes, shapeOf } from "../shapes.js";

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

export interface Survey {
  /** The tables that get triggers. */
  readonly recorded: readonly Relation[];
  /** Covered tables of another owner, which take no triggers and are compared with a snapshot. */
  readonly compared: readonly Relation[];
  /** Those of another owner that the role can't read whole. A row that merely came into sight must not be taken for new. */
  readonly unseen: readonly Relation[];
  /** Each after those that it reads. */
  readonly views: readonly Relation[];
  readonly sequences: readonly Relation[];
  readonly outwardKeys: readonly OutwardKey[];
}

interface Link {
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

/** `own` are the schema's tables, and `record` is the name of the journal's trigger function. */
export async function survey(
  client: Client,
  record: string,
  own: readonly Table[] | "those with triggers",
  namespace: string,
  extra: ExtraTables,
): Promise<Survey> {
  const wanted =
    typeof own === "string" ? undefined : new Set(own.map((one) => `${one.namespace ?? namespace}\0${one.table}`));
  const isInSchema = (one: Relation) => wanted?.has(`${one.namespace}\0${one.table}`) ?? one.triggers > 0;
  const relations = (await client.$queryRawUnsafe<Relation>(RELATIONS, record)).filter(
    (one) => isInSchema(one) || !(isOurTable(one.table) || one.isExtensions),
  );
  const links = groupBy(await client.$queryRawUnsafe<Link>(LINKS), ({ sort }) => sort);
  const ties = (...sorts: Link["sort"][]) =>
    sorts.flatMap((sort) => links.get(sort) ?? []).map(({ one, other }): Tie => [one, other]);

  const candidates = relations
    .filter(({ kind }) => kind !== "S")
    .map((one) => ({
      id: one.id,
      names: [`${one.namespace}.${one.table}`, ...(one.namespace === namespace ? [one.table] : [])],
      isInSchema: isInSchema(one),
    }));
  const covered = withTied([...coveredIds(candidates, ties("key", "child"), extra), "function"], ties("reader"));
  const ofKind = (kinds: RegExp) => relations.filter(({ id, kind }) => covered.has(id) && kinds.test(kind));
  const recorded = ofKind(/[rp]/).filter(({ isOwned }) => isOwned);
  const unowned = ofKind(/r/).filter(({ isOwned }) => !isOwned);
  const isInSight = ({ isReadable, isFiltered }: Relation) => isReadable && !isFiltered;
  const isRecorded = new Set(recorded.map(({ id }) => id));
  const usersOf = groupBy(ties("sequence"), ([, sequence]) => sequence);
  const readers = new Map(ofKind(/m/).map(({ id }) => [id, withTied([id], ties("reader")).size]));
  return {
    recorded,
    compared: unowned.filter(isInSight),
    unseen: unowned.filter((one) => !isInSight(one)),
    views: ofKind(/m/).sort((one, other) => Number(readers.get(other.id)) - Number(readers.get(one.id))),
    // A sequence that also feeds a table which isn't undone would give that table an id twice.
    sequences: relations.filter(
      ({ id, isOwned }) => isOwned && usersOf.get(id)?.every(([table]) => isRecorded.has(table)),
    ),
    outwardKeys: await outwardKeys(
      client,
      (links.get("key") ?? []).filter(({ one, other }) => isRecorded.has(other) && !covered.has(one)),
      new Map(relations.filter(({ isReadable }) => isReadable).map(({ id, name }) => [id, name])),
    ),
  };
}

async function outwardKeys(
  client: Client,
  links: readonly Link[],
  names: ReadonlyMap<string, string>,
): Promise<OutwardKey[]> {
  const keys: OutwardKey[] = [];
  for (const { one, other, constraint } of links) {
    const [parent, child] = [names.get(one), names.get(other)];
    if (!constraint || !parent || !child) continue;
    const pairs = await client.$queryRawUnsafe<{ own: string; parents: string }>(
      `SELECT quote_ident(c.attname) AS own, quote_ident(p.attname) AS parents FROM pg_constraint k, unnest(conkey, confkey) pair (own, parents), pg_attribute c, pg_attribute p
       WHERE k.oid = $1::text::oid AND (c.attrelid, c.attnum) = (conrelid, own) AND (p.attrelid, p.attnum) = (confrelid, parents)`,
      constraint,
    );
    keys.push({ child, parent, columns: pairs.map(({ own, parents }) => [own, parents]) });
  }
  return keys;
}

export async function readShapes(client: Client): Promise<Shapes> {
  const rows = await client.$queryRawUnsafe<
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
      table === MIGRATIONS_TABLE && isReadable ? await client.$queryRawUnsafe(`SELECT count(*) AS n FROM ${name}`) : [];
    shapes[name] = shapeOf([columns, triggers], [rest, migrations?.n]);
  }
  return shapes;
}

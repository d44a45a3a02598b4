// What stands between an undo and the tables in `touched`. Each query gives a statement that lifts an obstacle, and
// those that repair it afterwards. All of that happens inside the undo's transaction, so nobody else sees it.

const isOurs = (table: string) => `pg_has_role((SELECT relowner FROM pg_class WHERE oid = ${table}), 'USAGE')`;

const switchedOff = (sort: string, table: string, name: string, mode: string, from: string) => `
  SELECT format('ALTER TABLE %s DISABLE ${sort} %I', ${table}::regclass, ${name}),
    ARRAY[format('ALTER TABLE %s ENABLE %s ${sort} %I', ${table}::regclass, CASE ${mode} WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, ${name})]
  FROM ${from} AND ${table} = ANY (touched) AND ${mode}::text IN ('A', CASE WHEN is_replica THEN 'R' ELSE 'O' END) AND ${isOurs(table)}`;

/** Triggers, rules and forced row-level security would change what the undo does without failing it. */
export const QUIET_OBSTACLES = `
  ${switchedOff("TRIGGER", "tgrelid", "tgname", "tgenabled", "pg_trigger WHERE NOT tgisinternal AND tgname NOT IN ('_mother_record', '_mother_truncate')")}
  UNION ALL ${switchedOff("RULE", "ev_class", "rulename", "ev_enabled", "pg_rewrite WHERE true")}
  UNION ALL SELECT format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', rel::regclass), ARRAY[format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', rel::regclass)]
  FROM unnest(touched) rel WHERE row_security_active(rel) AND ${isOurs("rel")}`;

/** Quicker to plan than the list of those, which most undos don't need. */
export const MAY_BE_IN_THE_WAY = `EXISTS (SELECT FROM pg_class WHERE oid = ANY (touched) AND (relhasrules OR relrowsecurity))
  OR EXISTS (SELECT FROM pg_trigger WHERE tgrelid = ANY (touched) AND NOT tgisinternal AND tgname NOT IN ('_mother_record', '_mother_truncate'))`;

const ANCESTORS = `ARRAY(WITH RECURSIVE line (rel) AS (SELECT unnest(touched) UNION SELECT inhparent FROM line JOIN pg_inherits ON inhrelid = rel) SELECT rel FROM line)`;
const IS_TIED = `contype = 'f' AND conparentid = 0 AND ARRAY[conrelid, confrelid] && ${ANCESTORS}`;

/** An owner may grant itself what it has revoked. Revoking that again takes the same right from each column too. */
export const MISSING_RIGHTS = `
  SELECT format('GRANT %s ON %s TO %s', privilege, c.oid::regclass, relowner::regrole),
    format('REVOKE %s ON %s FROM %s', privilege, c.oid::regclass, relowner::regrole) || ARRAY(
      SELECT format('GRANT %s (%I) ON %s TO %s', privilege, attname, c.oid::regclass, relowner::regrole)
      FROM pg_attribute, aclexplode(attacl) WHERE attrelid = c.oid AND grantee = relowner AND privilege_type = privilege)
  FROM pg_class c, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'REFERENCES']) privilege
  WHERE (c.oid = ANY (touched) OR c.oid IN (SELECT unnest(ARRAY[conrelid, confrelid]) FROM pg_constraint WHERE ${IS_TIED}))
    AND pg_has_role(relowner, 'USAGE') AND NOT has_table_privilege(c.oid, privilege)`;

/** A published table refuses a DELETE unless it has a way to name the row. */
export const MISSING_IDENTITIES = `
  SELECT format('ALTER TABLE %s REPLICA IDENTITY FULL', oid::regclass),
    ARRAY[format('ALTER TABLE %s REPLICA IDENTITY %s', oid::regclass, CASE relreplident WHEN 'd' THEN 'DEFAULT' ELSE 'NOTHING' END)]
  FROM pg_class WHERE oid = ANY (touched) AND relreplident <> 'f' AND pg_get_replica_identity_index(oid) IS NULL
    AND pg_has_role(relowner, 'USAGE') AND EXISTS (SELECT FROM pg_publication)`;

const dropped = (condition: string) => `
  SELECT format('ALTER %s %s DROP CONSTRAINT %I', sort, holder, conname), ARRAY[
    format('ALTER %s %s ADD CONSTRAINT %I %s', sort, holder, conname, pg_get_constraintdef(oid)),
    format('COMMENT ON CONSTRAINT %I ON %s %s IS %L', conname, nullif(sort, 'TABLE'), holder, obj_description(oid, 'pg_constraint'))]
  FROM pg_constraint, LATERAL (SELECT CASE contypid WHEN 0 THEN 'TABLE' ELSE 'DOMAIN' END AS sort,
    CASE contypid WHEN 0 THEN conrelid::regclass::text ELSE contypid::regtype::text END AS holder) own
  WHERE ${condition} AND coalesce(${isOurs("conrelid")}, pg_has_role((SELECT typowner FROM pg_type WHERE oid = contypid), 'USAGE'))`;

export const FOREIGN_KEYS = dropped(`NOT is_replica AND ${IS_TIED} AND has_table_privilege(confrelid, 'REFERENCES')`);

/** A row may be older than a NOT VALID constraint, or have passed a check on the clock, which is then `violated`. */
export const BROKEN_CHECKS = dropped(
  `contype IN ('c', 'n') AND coninhcount = 0 AND (NOT convalidated OR conname = violated) AND (contypid <> 0 OR conrelid = ANY (${ANCESTORS}))`,
);

export function lift(obstacles: string): string {
  return `FOR step, repair IN ${obstacles} LOOP EXECUTE step; repairs := repair || repairs; END LOOP;`;
}

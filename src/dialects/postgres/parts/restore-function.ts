import { type Names, STOP_RECORDING } from "./names.js";
import {
  BROKEN_CHECKS,
  FOREIGN_KEYS,
  lift,
  MAY_BE_IN_THE_WAY,
  MISSING_IDENTITIES,
  MISSING_RIGHTS,
  QUIET_OBSTACLES,
} from "./obstacles.js";

/** Each pass can lift one more check, or undo what another owner's trigger did in the pass before. */
const MAX_PASSES = 10;

/** The undo function deals with waits, which say nothing about a table. */
const UNLESS_WAITING = "EXCEPTION WHEN lock_not_available OR deadlock_detected THEN RAISE; WHEN OTHERS THEN";

/**
 * Sums the journal into the rows that must go and those that must come back, which doesn't depend on
 * the order in which triggers fired. Then, by what the role may do:
 * 1. In replica mode, where foreign keys are off, it deletes and inserts.
 * 2. An owner does it all in one statement, so that foreign keys are checked only at its end. The journal
 *    records that too, and must then sum to nothing.
 * 3. If either fails, as after swapped unique values, it lifts every obstacle that it may, and goes table by table.
 *
 * Gives a list of what it couldn't restore, as `{ table, isOwned, reason }` or `{ constraint }`.
 */
export function restoreBody({ home, journal, compare }: Names): string {
  // pg_table_is_visible is null for a table that has been dropped.
  const net = `SELECT rel, state, sum(sign)::int AS n
    FROM ${journal}, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL AND pg_table_is_visible(rel) IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0`;
  const tables = `SELECT rel, steps.* FROM (
      SELECT rel, coalesce(array_agg(state) FILTER (WHERE n > 0), '{}') AS gone, coalesce(array_agg(state) FILTER (WHERE n < 0), '{}') AS back
      FROM (${net}) net, unnest(array_fill(0, ARRAY[abs(n)])) GROUP BY rel) sums, ${home}._mother_steps(rel, gone, back) steps`;
  return `
DECLARE ${VARIABLES}
BEGIN
  ${ENTER_REPLICA_MODE}
  FOR t IN ${tables} LOOP
    touched := touched || t.rel::oid;
    plain := plain || t.plain;
    removals := removals || t.removal; changes := changes || t.change; insertions := insertions || t.insertion;
  END LOOP;
  IF ${MAY_BE_IN_THE_WAY} THEN ${lift(QUIET_OBSTACLES)} END IF;

  BEGIN
    IF touched = '{}' OR is_replica AND ${!compare} THEN
      ${STOP_RECORDING}
      FOREACH step IN ARRAY plain LOOP EXECUTE step; END LOOP;
    ELSE
      ${inOneStatement("removals || changes || insertions")}
      ${compare}
      IF EXISTS (${net}) THEN RAISE 'not exact'; END IF;
    END IF;
  ${UNLESS_WAITING}
    FOR pass IN 1..${MAX_PASSES} LOOP
      FOR t IN ${tables} LOOP ${RESTORE_TABLE} END LOOP;
      EXIT WHEN NOT FOUND;
      ${compare}
    END LOOP;
    problems := ARRAY(SELECT jsonb_build_object('table', (pg_identify_object('pg_class'::regclass, oid, 0)).identity,
      'isOwned', pg_has_role(relowner, 'USAGE'), 'reason', reasons -> oid::text) FROM pg_class WHERE oid IN (SELECT rel FROM (${net}) net));
  END;

  FOREACH step IN ARRAY repairs LOOP
    BEGIN EXECUTE step;
    EXCEPTION WHEN integrity_constraint_violation THEN
      EXECUTE step || ' NOT VALID';
      problems := problems || jsonb_build_object('constraint', SQLERRM);
    END;
  END LOOP;
  IF is_replica THEN step := set_config('session_replication_role', role_before, true); END IF;
  RETURN to_json(problems);
END`;
}

const VARIABLES = `
  t record;
  step text;
  violated text;
  role_before text := current_setting('session_replication_role');
  is_replica boolean := true;
  touched oid[] := '{}';
  plain text[] := '{}';
  removals text[] := '{}';
  changes text[] := '{}';
  insertions text[] := '{}';
  repair text[];
  repairs text[] := '{}';
  -- The last error of each table.
  reasons jsonb := '{}';
  problems jsonb[] := '{}';`;

/**
 * It costs the session its cached plans. With foreign keys left on, though, each deleted row would scan every
 * unindexed table that refers to it, and the cost would follow the size of the database.
 */
const ENTER_REPLICA_MODE = `
  BEGIN
    SET LOCAL session_replication_role = replica;
  EXCEPTION WHEN insufficient_privilege THEN
    is_replica := false;
    SET CONSTRAINTS ALL IMMEDIATE;
  END;`;

function inOneStatement(steps: string): string {
  return `EXECUTE (SELECT format('WITH %s SELECT %s', string_agg(format('s%s AS (%s RETURNING 1)', n, statement), ', '), string_agg(format('(SELECT count(*) FROM s%s)', n), ' + ' ORDER BY n))
    FROM unnest(array_remove(${steps}, NULL)) WITH ORDINALITY AS steps (statement, n));`;
}

/** A table that fails stays as the story left it. */
const RESTORE_TABLE = `
  touched := ARRAY[t.rel::oid];
  ${[QUIET_OBSTACLES, MISSING_RIGHTS, MISSING_IDENTITIES, FOREIGN_KEYS].map(lift).join("\n")}
  BEGIN
    -- Deleting a row that is to come back would take along the rows of a foreign key that is still in force.
    IF is_replica OR NOT EXISTS (SELECT FROM pg_constraint WHERE contype = 'f' AND confrelid = t.rel) THEN
      FOREACH step IN ARRAY t.plain LOOP EXECUTE step; END LOOP;
    ELSE
      ${inOneStatement("ARRAY[t.removal, t.change, t.insertion]")}
    END IF;
  ${UNLESS_WAITING}
    reasons := reasons || jsonb_build_object(t.rel::oid::text, SQLERRM);
    GET STACKED DIAGNOSTICS violated = CONSTRAINT_NAME;
    IF SQLSTATE IN ('23514', '23502') THEN ${lift(BROKEN_CHECKS)} END IF;
  END;`;

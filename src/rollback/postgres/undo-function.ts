import { TURN_LOST } from "../dialect.js";
import { rowText } from "./row-text.js";

const UNDOING = "prisma_mother.undoing";

/** The triggers' condition. Entering replica mode drops every cached plan, so calling them in an undo is slow. */
export const NOT_UNDOING = `current_setting('${UNDOING}', true) IS DISTINCT FROM 'on'`;

/**
 * Sums the journal into the rows that must go and those that must come back, which doesn't depend on
 * the order in which triggers fired. Then, by what the role may do:
 * 1. In replica mode, where foreign keys are off, it deletes and inserts.
 * 2. An owner does it all in one statement, so that foreign keys are checked only at its end. The journal
 *    records that too, and must then sum to nothing.
 * 3. If it doesn't, as after swapped unique values, the foreign keys are dropped for the moment.
 */
export function undoBody(turn: string, journal: string): string {
  const net = `SELECT rel, state, sum(sign)::int AS n
    FROM ${journal}, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0`;
  return `
DECLARE ${VARIABLES}
BEGIN
  PERFORM set_config('synchronous_commit', 'off', true);
  -- Waits for the app's open transactions that have written.
  LOCK TABLE ${journal} IN EXCLUSIVE MODE;
  UPDATE ${turn} SET token = NULL WHERE id = 1 AND token = story;
  IF NOT FOUND THEN RAISE EXCEPTION '${TURN_LOST}'; END IF;
  IF NOT EXISTS (SELECT FROM ${journal} WHERE token = story AND id > mark) THEN
    IF NOT ends_turn THEN UPDATE ${turn} SET token = story WHERE id = 1; END IF;
    RETURN 0;
  END IF;
  ${ENTER_REPLICA_MODE}

  FOR t IN
    SELECT rel, coalesce(array_agg(state) FILTER (WHERE n > 0), '{}') AS gone, coalesce(array_agg(state) FILTER (WHERE n < 0), '{}') AS back
    FROM (${net}) net, unnest(array_fill(0, ARRAY[abs(n)])) GROUP BY rel
  LOOP ${PLAN_TABLE} END LOOP;
  ${DISABLE_USERS_TRIGGERS}

  IF NOT is_replica AND touched <> '{}' THEN
    BEGIN ${undoInOneStatement(turn, net)}
    EXCEPTION WHEN integrity_constraint_violation OR raise_exception OR triggered_data_change_violation THEN ${DROP_FOREIGN_KEYS}
    END;
  END IF;
  IF NOT is_done THEN
    FOREACH step IN ARRAY plain LOOP EXECUTE step; END LOOP;
  END IF;

  FOREACH step IN ARRAY restores LOOP EXECUTE step; END LOOP;
  IF is_replica THEN PERFORM set_config('session_replication_role', role_before, true); END IF;
  DELETE FROM ${journal} WHERE token = story AND id > mark;
  IF NOT ends_turn THEN UPDATE ${turn} SET token = story WHERE id = 1; END IF;
  RETURN cardinality(touched);
END`;
}

const VARIABLES = `
  t record;
  step text;
  role_before text := current_setting('session_replication_role');
  is_replica boolean := true;
  is_done boolean := false;
  touched oid[] := '{}';
  -- The undo as deletes and inserts, for when no foreign key is checked.
  plain text[] := '{}';
  -- The undo with changed rows updated in place, for an owner's single statement.
  deletes text[] := '{}';
  updates text[] := '{}';
  inserts text[] := '{}';
  -- Puts back what was switched off or dropped for the undo.
  restores text[] := '{}';`;

/**
 * It costs the session its cached plans. With foreign keys left on, though, each deleted row would scan every
 * unindexed table that refers to it, and the cost would follow the size of the database.
 */
const ENTER_REPLICA_MODE = `
  BEGIN
    PERFORM set_config('session_replication_role', 'replica', true), set_config('${UNDOING}', 'on', true);
  EXCEPTION WHEN insufficient_privilege THEN
    is_replica := false;
    SET CONSTRAINTS ALL IMMEDIATE;
  END;`;

/** Adds the statements for the table `t.rel`, from which the rows `t.gone` must go and to which `t.back` must return. */
const PLAN_TABLE = `
  DECLARE
    gone text := format('unnest(%L::%s[])', t.gone, t.rel);
    back text := format('unnest(%L::%s[])', t.back, t.rel);
    columns text;
    settable text;
    key text;
    remove text;
    restore text;
  BEGIN
    SELECT string_agg(quote_ident(attname), ', '),
      string_agg(format('%1$I = b.%1$I', attname), ', ') FILTER (WHERE attidentity <> 'a'),
      string_agg(format('t.%1$I = b.%1$I', attname), ' AND ') FILTER (WHERE attnum = ANY ((
        SELECT indkey::int2[] FROM pg_index WHERE indrelid = t.rel AND indisprimary AND indimmediate)::int2[]))
    INTO columns, settable, key FROM pg_attribute WHERE attrelid = t.rel AND attnum > 0 AND NOT attisdropped AND attgenerated = '';
    CONTINUE WHEN columns IS NULL;
    touched := touched || t.rel::oid;
    -- Where the statistics still say that the table is empty, a join could compare every row with every other.
    IF cardinality(t.gone) + cardinality(t.back) > 1000 THEN SET LOCAL enable_nestloop = off; END IF;
    IF row_security_active(t.rel) THEN
      EXECUTE format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', t.rel);
      restores := restores || format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', t.rel);
    END IF;

    IF key IS NULL THEN
      remove := format('DELETE FROM ONLY %1$s WHERE ctid = ANY (ARRAY(SELECT place FROM (
          SELECT t.ctid AS place, %3$s AS state, row_number() OVER (PARTITION BY %3$s) AS copy FROM ONLY %1$s t
          WHERE %3$s = ANY (%2$L::text[])) alike WHERE copy <= cardinality(array_positions(%2$L::text[], state))))', t.rel, t.gone, ${rowText("t.rel")});
    ELSE
      remove := format('DELETE FROM ONLY %s t USING %s b WHERE %s', t.rel, gone, key);
    END IF;
    restore := format('INSERT INTO %1$s (%2$s) OVERRIDING SYSTEM VALUE SELECT %2$s FROM %3$s b', t.rel, columns, back);
    IF t.gone <> '{}' THEN plain := plain || remove; END IF;
    IF t.back <> '{}' THEN plain := plain || restore; END IF;

    IF NOT is_replica AND key IS NOT NULL AND t.gone <> '{}' AND t.back <> '{}' THEN
      remove := format('%s AND NOT EXISTS (SELECT FROM %s b WHERE %s)', remove, back, key);
      restore := format('%s WHERE NOT EXISTS (SELECT FROM %s t WHERE %s)', restore, gone, key);
      IF settable IS NOT NULL THEN updates := updates || format('UPDATE ONLY %s t SET %s FROM %s b WHERE %s', t.rel, settable, back, key); END IF;
    END IF;
    IF t.gone <> '{}' THEN deletes := deletes || remove; END IF;
    IF t.back <> '{}' THEN inserts := inserts || restore; END IF;
  END;`;

/** They would disturb the restored rows. */
const DISABLE_USERS_TRIGGERS = `
  FOR t IN
    SELECT tgrelid::regclass AS rel, tgname, CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END AS mode
    FROM pg_trigger WHERE tgrelid = ANY (touched) AND NOT tgisinternal AND tgname NOT IN ('_mother_record', '_mother_truncate')
      AND tgenabled::text IN ('A', CASE WHEN is_replica THEN 'R' ELSE 'O' END)
  LOOP
    EXECUTE format('ALTER TABLE %s DISABLE TRIGGER %I', t.rel, t.tgname);
    restores := restores || format('ALTER TABLE %s ENABLE %s TRIGGER %I', t.rel, t.mode, t.tgname);
  END LOOP;`;

function undoInOneStatement(turn: string, net: string): string {
  return `
  UPDATE ${turn} SET token = story WHERE id = 1;
  SELECT format('WITH %s SELECT %s', string_agg(format('s%s AS (%s RETURNING 1)', n, statement), ', '), string_agg(format('(SELECT count(*) FROM s%s)', n), ' + ' ORDER BY n))
  INTO step FROM unnest(deletes || updates || inserts) WITH ORDINALITY AS steps (statement, n);
  EXECUTE step;
  IF EXISTS (SELECT FROM (${net}) net JOIN pg_class ON pg_class.oid = rel) THEN RAISE EXCEPTION 'not exact'; END IF;
  UPDATE ${turn} SET token = NULL WHERE id = 1;
  is_done := true;`;
}

const DROP_FOREIGN_KEYS = `
  FOR t IN
    SELECT conrelid::regclass AS rel, conname, pg_get_constraintdef(oid) AS definition, obj_description(oid, 'pg_constraint') AS remark
    FROM pg_constraint WHERE contype = 'f' AND conparentid = 0
      AND ARRAY[conrelid, confrelid] && (touched || ARRAY(SELECT pg_partition_root(one)::oid FROM unnest(touched) one))
  LOOP
    EXECUTE format('ALTER TABLE %s DROP CONSTRAINT %I', t.rel, t.conname);
    restores := restores || format('ALTER TABLE %s ADD CONSTRAINT %I %s', t.rel, t.conname, t.definition)
      || format('COMMENT ON CONSTRAINT %I ON %s IS %L', t.conname, t.rel, t.remark);
  END LOOP;`;

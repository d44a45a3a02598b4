import { escapedLiteral } from "../../database/sql.js";
import { TURN_LOST } from "../dialect.js";

/** Rows are recorded as text, which must read back the same whatever the writer's session had set. */
const EXACT_TEXT = `SET extra_float_digits = 3 SET DateStyle = 'ISO, MDY' SET IntervalStyle = 'postgres' SET TimeZone = 'UTC'
  SET bytea_output = 'hex' SET lc_monetary = 'C' SET xmloption = 'content'`;

const UNDOING = "prisma_mother.undoing";

/** The triggers' condition. Entering replica mode drops every cached plan, so calling them in an undo is slow. */
export const NOT_UNDOING = `current_setting('${UNDOING}', true) IS DISTINCT FROM 'on'`;

/** `home` is the quoted schema that holds the journal. */
export function journalStatements(home: string): string[] {
  const [turn, journal] = [`${home}._mother_turn`, `${home}._mother_journal`];
  return [
    `CREATE TABLE ${journal} (id bigserial, token text NOT NULL, rel regclass NOT NULL, old_row text, new_row text, PRIMARY KEY (token, id))`,
    // Its owner's rights let an app that connects as another role write to the journal.
    `CREATE FUNCTION ${home}._mother_record() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog ${EXACT_TEXT}
     AS ${escapedLiteral(recordBody(turn, journal))}`,
    `CREATE FUNCTION ${home}._mother_undo(story text, mark bigint, ends_turn boolean) RETURNS int LANGUAGE plpgsql SET jit = off ${EXACT_TEXT}
     AS ${escapedLiteral(undoBody(turn, journal))}`,
  ];
}

function recordBody(turn: string, journal: string): string {
  return `
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    EXECUTE ${escapedLiteral(`INSERT INTO ${journal} (token, rel, old_row) SELECT turn.token, $1, ROW(t.*)::text FROM ${turn} turn, ONLY `)}
      || TG_RELID::regclass || ' t WHERE turn.id = 1 AND turn.token IS NOT NULL' USING TG_RELID;
  ELSE
    INSERT INTO ${journal} (token, rel, old_row, new_row)
    SELECT token, TG_RELID, OLD::text, NEW::text FROM ${turn} WHERE id = 1 AND token IS NOT NULL;
    -- What is about to be undone needn't wait for the disk. A crash loses a change and its record together.
    IF FOUND THEN SET LOCAL synchronous_commit = off; END IF;
  END IF;
  RETURN NULL;
END`;
}

/**
 * Sums the journal into the rows that must go and those that must come back, which doesn't depend on
 * the order in which triggers fired. Then, by what the role may do:
 * 1. In replica mode, where foreign keys are off, it deletes and inserts.
 * 2. An owner does it all in one statement, so that foreign keys are checked only at its end. The journal
 *    records that too, and must then sum to nothing.
 * 3. If it doesn't, as after swapped unique values, the foreign keys are dropped for the moment.
 */
function undoBody(turn: string, journal: string): string {
  const net = `SELECT rel, state, sum(sign)::int AS n
    FROM ${journal}, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0`;
  return `
DECLARE
  t record;
  step text;
  role_before text := current_setting('session_replication_role');
  is_replica boolean := true;
  is_done boolean := false;
  touched oid[] := '{}';
  plain text[] := '{}';
  deletes text[] := '{}';
  updates text[] := '{}';
  inserts text[] := '{}';
  restores text[] := '{}';
BEGIN
  PERFORM set_config('synchronous_commit', 'off', true);
  -- Waits for the app's open transactions that have written.
  LOCK TABLE ${journal} IN EXCLUSIVE MODE;
  UPDATE ${turn} SET token = NULL WHERE id = 1 AND token = story;
  IF NOT FOUND THEN RAISE EXCEPTION '${TURN_LOST}'; END IF;
  BEGIN
    PERFORM set_config('session_replication_role', 'replica', true), set_config('${UNDOING}', 'on', true);
  EXCEPTION WHEN insufficient_privilege THEN
    is_replica := false;
    SET CONSTRAINTS ALL IMMEDIATE;
  END;

  FOR t IN
    SELECT rel, coalesce(array_agg(state) FILTER (WHERE n > 0), '{}') AS gone, coalesce(array_agg(state) FILTER (WHERE n < 0), '{}') AS back
    FROM (${net}) net, unnest(array_fill(0, ARRAY[abs(n)])) GROUP BY rel
  LOOP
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
      IF row_security_active(t.rel) THEN
        EXECUTE format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', t.rel);
        restores := restores || format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', t.rel);
      END IF;

      IF key IS NULL THEN
        remove := format('DELETE FROM ONLY %1$s WHERE ctid = ANY (ARRAY(SELECT place FROM (
            SELECT t.ctid AS place, ROW(t.*)::text AS state, row_number() OVER (PARTITION BY ROW(t.*)::text) AS copy FROM ONLY %1$s t
            WHERE ROW(t.*)::text = ANY (%2$L::text[])) alike WHERE copy <= cardinality(array_positions(%2$L::text[], state))))', t.rel, t.gone);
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
    END;
  END LOOP;

  -- The user's triggers would disturb the restored rows.
  FOR t IN
    SELECT tgrelid::regclass AS rel, tgname, CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END AS mode
    FROM pg_trigger WHERE tgrelid = ANY (touched) AND NOT tgisinternal AND tgname NOT IN ('_mother_record', '_mother_truncate')
      AND tgenabled::text IN ('A', CASE WHEN is_replica THEN 'R' ELSE 'O' END)
  LOOP
    EXECUTE format('ALTER TABLE %s DISABLE TRIGGER %I', t.rel, t.tgname);
    restores := restores || format('ALTER TABLE %s ENABLE %s TRIGGER %I', t.rel, t.mode, t.tgname);
  END LOOP;

  IF NOT is_replica AND touched <> '{}' THEN
    BEGIN
      UPDATE ${turn} SET token = story WHERE id = 1;
      SELECT format('WITH %s SELECT %s', string_agg(format('s%s AS (%s RETURNING 1)', n, statement), ', '), string_agg(format('(SELECT count(*) FROM s%s)', n), ' + ' ORDER BY n))
      INTO step FROM unnest(deletes || updates || inserts) WITH ORDINALITY AS steps (statement, n);
      EXECUTE step;
      IF EXISTS (SELECT FROM (${net}) net JOIN pg_class ON pg_class.oid = rel) THEN RAISE EXCEPTION 'not exact'; END IF;
      UPDATE ${turn} SET token = NULL WHERE id = 1;
      is_done := true;
    EXCEPTION WHEN integrity_constraint_violation OR raise_exception OR triggered_data_change_violation THEN
      FOR t IN
        SELECT conrelid::regclass AS rel, conname, pg_get_constraintdef(oid) AS definition, obj_description(oid, 'pg_constraint') AS remark
        FROM pg_constraint WHERE contype = 'f' AND conparentid = 0
          AND ARRAY[conrelid, confrelid] && (touched || ARRAY(SELECT pg_partition_root(one)::oid FROM unnest(touched) one))
      LOOP
        EXECUTE format('ALTER TABLE %s DROP CONSTRAINT %I', t.rel, t.conname);
        restores := restores || format('ALTER TABLE %s ADD CONSTRAINT %I %s', t.rel, t.conname, t.definition)
          || format('COMMENT ON CONSTRAINT %I ON %s IS %L', t.conname, t.rel, t.remark);
      END LOOP;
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

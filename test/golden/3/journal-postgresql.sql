CREATE SCHEMA _mother_1aa4e407;
CREATE TYPE public."Role" AS ENUM (
    'member',
    'admin'
);
CREATE TYPE public."VoteType" AS ENUM (
    'Upvote',
    'Downvote'
);
CREATE FUNCTION _mother_1aa4e407._mother_compare() RETURNS void
    LANGUAGE plpgsql
    SET jit TO 'off'
    SET search_path TO 'pg_catalog'
    SET extra_float_digits TO '3'
    SET "DateStyle" TO 'ISO, MDY'
    SET "IntervalStyle" TO 'postgres'
    SET "TimeZone" TO 'UTC'
    SET bytea_output TO 'hex'
    SET lc_monetary TO 'C'
    SET xmloption TO 'content'
    SET array_nulls TO 'on'
    AS $_$DECLARE compared regclass; comparison text := E'differing AS (
      SELECT state, sum(sign)::int AS n, count(*) FILTER (WHERE sign > 0)::int AS present
      FROM (SELECT * FROM present UNION ALL SELECT state, -1 FROM "_mother_1aa4e407"._mother_snapshot WHERE rel = $1) sides GROUP BY state HAVING sum(sign) <> 0),
    outdated AS (DELETE FROM "_mother_1aa4e407"._mother_snapshot WHERE rel = $1 AND state IN (SELECT state FROM differing)),
    renewed AS (INSERT INTO "_mother_1aa4e407"._mother_snapshot SELECT $1, state FROM differing, generate_series(1, present))
    INSERT INTO "_mother_1aa4e407"._mother_journal (token, rel, old_row, new_row)
    SELECT $2, $1, CASE WHEN n < 0 THEN state END, CASE WHEN n > 0 THEN state END FROM differing, generate_series(1, abs(n)) WHERE $2 IS NOT NULL'; BEGIN  END$_$;
CREATE FUNCTION _mother_1aa4e407._mother_counters() RETURNS text
    LANGUAGE plpgsql
    SET jit TO 'off'
    AS $$DECLARE counters json[] := '{}'; BEGIN counters := counters || (SELECT json_build_array(E'public."Comment_id_seq"', last_value::text, is_called) FROM public."Comment_id_seq");
counters := counters || (SELECT json_build_array(E'public."Post_id_seq"', last_value::text, is_called) FROM public."Post_id_seq");
counters := counters || (SELECT json_build_array(E'public."User_id_seq"', last_value::text, is_called) FROM public."User_id_seq");
counters := counters || (SELECT json_build_array(E'public."Vote_id_seq"', last_value::text, is_called) FROM public."Vote_id_seq"); RETURN to_json(counters)::text; END$$;
CREATE FUNCTION _mother_1aa4e407._mother_mark() RETURNS trigger
    LANGUAGE plpgsql
    AS $_$
BEGIN
  IF NEW.token IS NOT NULL THEN
    PERFORM pg_advisory_xact_lock(hashtext('prisma-mother'), hashtext(E'"_mother_1aa4e407"'));
    PERFORM "_mother_1aa4e407"._mother_compare();
  END IF;
  -- An earlier release's token is no number, and that release is about to install its own journal.
  PERFORM setval(to_regclass(E'"_mother_1aa4e407"._mother_story'), CASE WHEN NEW.token ~ '^[0-9]+$' THEN NEW.token::bigint ELSE 0 END);
  RETURN NEW;
END$_$;
CREATE FUNCTION _mother_1aa4e407._mother_record() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog'
    SET extra_float_digits TO '3'
    SET "DateStyle" TO 'ISO, MDY'
    SET "IntervalStyle" TO 'postgres'
    SET "TimeZone" TO 'UTC'
    SET bytea_output TO 'hex'
    SET lc_monetary TO 'C'
    SET xmloption TO 'content'
    SET array_nulls TO 'on'
    AS $_$
DECLARE
  story text;
  reading text;
  policy name;
  states text[];
BEGIN
  PERFORM pg_advisory_xact_lock_shared(hashtext('prisma-mother'), hashtext(E'"_mother_1aa4e407"'));
  story := nullif(pg_sequence_last_value(to_regclass(E'"_mother_1aa4e407"._mother_story')), 0)::text;
  IF story IS NULL THEN RETURN NULL; END IF;
  IF TG_LEVEL = 'ROW' THEN
    INSERT INTO "_mother_1aa4e407"._mother_journal (token, rel, old_row, new_row) VALUES (story, TG_RELID, OLD::text, NEW::text);
    -- What is about to be undone needn't wait for the disk. A crash loses a change and its record together.
    SET LOCAL synchronous_commit = off;
  END IF;
  IF TG_OP <> 'TRUNCATE' THEN RETURN NULL; END IF;

  reading := format('SELECT %s FROM ONLY %s t', (SELECT format('ROW(%s)::text', string_agg(CASE attgenerated WHEN 'v' THEN 'NULL' ELSE 't.' || quote_ident(attname) END, ', ' ORDER BY attnum))
    FROM pg_attribute WHERE attrelid = TG_RELID AND attnum > 0 AND NOT attisdropped), TG_RELID::regclass);
  -- TRUNCATE also removes the rows that an old snapshot can't see, and so can't record. A lock fails on such a snapshot.
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    BEGIN
      PERFORM FROM "_mother_1aa4e407"._mother_turn WHERE id = 1 FOR SHARE;
      IF NOT FOUND THEN RAISE serialization_failure; END IF;
      EXECUTE reading || ' FOR SHARE';
    EXCEPTION WHEN serialization_failure THEN
      RAISE serialization_failure USING MESSAGE = format(
        'prisma-mother could not undo this TRUNCATE of %s, because the transaction is older than the story or than a change to that table. Begin the transaction again.', TG_RELID::regclass);
    END;
  END IF;
  IF NOT row_security_active(TG_RELID) THEN
    EXECUTE E'INSERT INTO "_mother_1aa4e407"._mother_journal (token, rel, old_row) SELECT $1, $2, * FROM (' || reading || ') states' USING story, TG_RELID;
    RETURN NULL;
  END IF;
  -- Forced row-level security hides rows even from the owner, and the table can't be altered during its TRUNCATE.
  -- So its policies are opened in a block that is then rolled back, which leaves variables as they are.
  BEGIN
    FOR policy IN SELECT polname FROM pg_policy WHERE polrelid = TG_RELID LOOP
      EXECUTE format('DROP POLICY %I ON %s', policy, TG_RELID::regclass);
    END LOOP;
    EXECUTE format('CREATE POLICY _mother_all ON %s USING (true)', TG_RELID::regclass);
    EXECUTE format('SELECT ARRAY(%s)', reading) INTO states;
    RAISE SQLSTATE 'MO001';
  EXCEPTION WHEN SQLSTATE 'MO001' THEN
    INSERT INTO "_mother_1aa4e407"._mother_journal (token, rel, old_row) SELECT story, TG_RELID, unnest(states);
  END;
  RETURN NULL;
END$_$;
CREATE FUNCTION _mother_1aa4e407._mother_restore(story text, mark bigint) RETURNS json
    LANGUAGE plpgsql
    AS $$
DECLARE 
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
  problems jsonb[] := '{}';
BEGIN
  
  BEGIN
    PERFORM set_config('session_replication_role', 'replica', true);
  EXCEPTION WHEN insufficient_privilege THEN
    is_replica := false;
    SET CONSTRAINTS ALL IMMEDIATE;
  END;
  FOR t IN SELECT rel, steps.* FROM (
      SELECT rel, coalesce(array_agg(state) FILTER (WHERE n > 0), '{}') AS gone, coalesce(array_agg(state) FILTER (WHERE n < 0), '{}') AS back
      FROM (SELECT rel, state, sum(sign)::int AS n
    FROM "_mother_1aa4e407"._mother_journal, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL AND pg_table_is_visible(rel) IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0) net, unnest(array_fill(0, ARRAY[abs(n)])) GROUP BY rel) sums, "_mother_1aa4e407"._mother_steps(rel, gone, back) steps LOOP
    touched := touched || t.rel::oid;
    plain := plain || t.plain;
    removals := removals || t.removal; changes := changes || t.change; insertions := insertions || t.insertion;
  END LOOP;
  FOR step, repair IN 
  
  SELECT format('ALTER TABLE %s DISABLE TRIGGER %I', tgrelid::regclass, tgname),
    ARRAY[format('ALTER TABLE %s ENABLE %s TRIGGER %I', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, tgname)]
  FROM pg_trigger WHERE NOT tgisinternal AND tgname NOT IN ('_mother_record', '_mother_truncate') AND tgrelid = ANY (touched) AND tgenabled::text IN ('A', CASE WHEN is_replica THEN 'R' ELSE 'O' END) AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = tgrelid), 'USAGE')
  UNION ALL 
  SELECT format('ALTER TABLE %s DISABLE RULE %I', ev_class::regclass, rulename),
    ARRAY[format('ALTER TABLE %s ENABLE %s RULE %I', ev_class::regclass, CASE ev_enabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, rulename)]
  FROM pg_rewrite WHERE true AND ev_class = ANY (touched) AND ev_enabled::text IN ('A', CASE WHEN is_replica THEN 'R' ELSE 'O' END) AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = ev_class), 'USAGE')
  UNION ALL SELECT format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', rel::regclass), ARRAY[format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', rel::regclass)]
  FROM unnest(touched) rel WHERE row_security_active(rel) AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = rel), 'USAGE') LOOP EXECUTE step; repairs := repair || repairs; END LOOP;

  BEGIN
    IF touched = '{}' OR is_replica AND true THEN
      PERFORM set_config('prisma_mother.undoing', 'on', true);
      FOREACH step IN ARRAY plain LOOP EXECUTE step; END LOOP;
    ELSE
      EXECUTE (SELECT format('WITH %s SELECT %s', string_agg(format('s%s AS (%s RETURNING 1)', n, statement), ', '), string_agg(format('(SELECT count(*) FROM s%s)', n), ' + ' ORDER BY n))
    FROM unnest(array_remove(removals || changes || insertions, NULL)) WITH ORDINALITY AS steps (statement, n));
      PERFORM "_mother_1aa4e407"._mother_compare();
      IF EXISTS (SELECT rel, state, sum(sign)::int AS n
    FROM "_mother_1aa4e407"._mother_journal, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL AND pg_table_is_visible(rel) IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0) THEN RAISE 'not exact'; END IF;
    END IF;
  EXCEPTION WHEN lock_not_available OR deadlock_detected THEN RAISE; WHEN OTHERS THEN
    FOR pass IN 1..10 LOOP
      FOR t IN SELECT rel, steps.* FROM (
      SELECT rel, coalesce(array_agg(state) FILTER (WHERE n > 0), '{}') AS gone, coalesce(array_agg(state) FILTER (WHERE n < 0), '{}') AS back
      FROM (SELECT rel, state, sum(sign)::int AS n
    FROM "_mother_1aa4e407"._mother_journal, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL AND pg_table_is_visible(rel) IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0) net, unnest(array_fill(0, ARRAY[abs(n)])) GROUP BY rel) sums, "_mother_1aa4e407"._mother_steps(rel, gone, back) steps LOOP 
  touched := ARRAY[t.rel::oid];
  FOR step, repair IN 
  
  SELECT format('ALTER TABLE %s DISABLE TRIGGER %I', tgrelid::regclass, tgname),
    ARRAY[format('ALTER TABLE %s ENABLE %s TRIGGER %I', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, tgname)]
  FROM pg_trigger WHERE NOT tgisinternal AND tgname NOT IN ('_mother_record', '_mother_truncate') AND tgrelid = ANY (touched) AND tgenabled::text IN ('A', CASE WHEN is_replica THEN 'R' ELSE 'O' END) AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = tgrelid), 'USAGE')
  UNION ALL 
  SELECT format('ALTER TABLE %s DISABLE RULE %I', ev_class::regclass, rulename),
    ARRAY[format('ALTER TABLE %s ENABLE %s RULE %I', ev_class::regclass, CASE ev_enabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, rulename)]
  FROM pg_rewrite WHERE true AND ev_class = ANY (touched) AND ev_enabled::text IN ('A', CASE WHEN is_replica THEN 'R' ELSE 'O' END) AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = ev_class), 'USAGE')
  UNION ALL SELECT format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', rel::regclass), ARRAY[format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', rel::regclass)]
  FROM unnest(touched) rel WHERE row_security_active(rel) AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = rel), 'USAGE') LOOP EXECUTE step; repairs := repair || repairs; END LOOP;
FOR step, repair IN 
  SELECT format('GRANT %s ON %s TO %s', privilege, c.oid::regclass, relowner::regrole),
    format('REVOKE %s ON %s FROM %s', privilege, c.oid::regclass, relowner::regrole) || ARRAY(
      SELECT format('GRANT %s (%I) ON %s TO %s', privilege, attname, c.oid::regclass, relowner::regrole)
      FROM pg_attribute, aclexplode(attacl) WHERE attrelid = c.oid AND grantee = relowner AND privilege_type = privilege)
  FROM pg_class c, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'REFERENCES']) privilege
  WHERE (c.oid = ANY (touched) OR c.oid IN (SELECT unnest(ARRAY[conrelid, confrelid]) FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND ARRAY[conrelid, confrelid] && ARRAY(WITH RECURSIVE line (rel) AS (SELECT unnest(touched) UNION SELECT inhparent FROM line JOIN pg_inherits ON inhrelid = rel) SELECT rel FROM line)))
    AND pg_has_role(relowner, 'USAGE') AND NOT has_table_privilege(c.oid, privilege) LOOP EXECUTE step; repairs := repair || repairs; END LOOP;
FOR step, repair IN 
  SELECT format('ALTER TABLE %s REPLICA IDENTITY FULL', oid::regclass),
    ARRAY[format('ALTER TABLE %s REPLICA IDENTITY %s', oid::regclass, CASE relreplident WHEN 'd' THEN 'DEFAULT' ELSE 'NOTHING' END)]
  FROM pg_class WHERE oid = ANY (touched) AND relreplident <> 'f' AND pg_get_replica_identity_index(oid) IS NULL
    AND pg_has_role(relowner, 'USAGE') AND EXISTS (SELECT FROM pg_publication) LOOP EXECUTE step; repairs := repair || repairs; END LOOP;
FOR step, repair IN 
  SELECT format('ALTER %s %s DROP CONSTRAINT %I', sort, holder, conname), ARRAY[
    format('ALTER %s %s ADD CONSTRAINT %I %s', sort, holder, conname, pg_get_constraintdef(oid)),
    format('COMMENT ON CONSTRAINT %I ON %s %s IS %L', conname, nullif(sort, 'TABLE'), holder, obj_description(oid, 'pg_constraint'))]
  FROM pg_constraint, LATERAL (SELECT CASE contypid WHEN 0 THEN 'TABLE' ELSE 'DOMAIN' END AS sort,
    CASE contypid WHEN 0 THEN conrelid::regclass::text ELSE contypid::regtype::text END AS holder) own
  WHERE NOT is_replica AND contype = 'f' AND conparentid = 0 AND ARRAY[conrelid, confrelid] && ARRAY(WITH RECURSIVE line (rel) AS (SELECT unnest(touched) UNION SELECT inhparent FROM line JOIN pg_inherits ON inhrelid = rel) SELECT rel FROM line) AND has_table_privilege(confrelid, 'REFERENCES') AND coalesce(pg_has_role((SELECT relowner FROM pg_class WHERE oid = conrelid), 'USAGE'), pg_has_role((SELECT typowner FROM pg_type WHERE oid = contypid), 'USAGE')) LOOP EXECUTE step; repairs := repair || repairs; END LOOP;
  BEGIN
    -- Deleting a row that is to come back would take along the rows of a foreign key that is still in force.
    IF is_replica OR NOT EXISTS (SELECT FROM pg_constraint WHERE contype = 'f' AND confrelid = t.rel) THEN
      FOREACH step IN ARRAY t.plain LOOP EXECUTE step; END LOOP;
    ELSE
      EXECUTE (SELECT format('WITH %s SELECT %s', string_agg(format('s%s AS (%s RETURNING 1)', n, statement), ', '), string_agg(format('(SELECT count(*) FROM s%s)', n), ' + ' ORDER BY n))
    FROM unnest(array_remove(ARRAY[t.removal, t.change, t.insertion], NULL)) WITH ORDINALITY AS steps (statement, n));
    END IF;
  EXCEPTION WHEN lock_not_available OR deadlock_detected THEN RAISE; WHEN OTHERS THEN
    reasons := reasons || jsonb_build_object(t.rel::oid::text, SQLERRM);
    GET STACKED DIAGNOSTICS violated = CONSTRAINT_NAME;
    IF SQLSTATE IN ('23514', '23502') THEN FOR step, repair IN 
  SELECT format('ALTER %s %s DROP CONSTRAINT %I', sort, holder, conname), ARRAY[
    format('ALTER %s %s ADD CONSTRAINT %I %s', sort, holder, conname, pg_get_constraintdef(oid)),
    format('COMMENT ON CONSTRAINT %I ON %s %s IS %L', conname, nullif(sort, 'TABLE'), holder, obj_description(oid, 'pg_constraint'))]
  FROM pg_constraint, LATERAL (SELECT CASE contypid WHEN 0 THEN 'TABLE' ELSE 'DOMAIN' END AS sort,
    CASE contypid WHEN 0 THEN conrelid::regclass::text ELSE contypid::regtype::text END AS holder) own
  WHERE contype IN ('c', 'n') AND coninhcount = 0 AND (NOT convalidated OR conname = violated) AND (contypid <> 0 OR conrelid = ANY (ARRAY(WITH RECURSIVE line (rel) AS (SELECT unnest(touched) UNION SELECT inhparent FROM line JOIN pg_inherits ON inhrelid = rel) SELECT rel FROM line))) AND coalesce(pg_has_role((SELECT relowner FROM pg_class WHERE oid = conrelid), 'USAGE'), pg_has_role((SELECT typowner FROM pg_type WHERE oid = contypid), 'USAGE')) LOOP EXECUTE step; repairs := repair || repairs; END LOOP; END IF;
  END; END LOOP;
      EXIT WHEN NOT FOUND;
      PERFORM "_mother_1aa4e407"._mother_compare();
    END LOOP;
    problems := ARRAY(SELECT jsonb_build_object('table', (pg_identify_object('pg_class'::regclass, oid, 0)).identity,
      'isOwned', pg_has_role(relowner, 'USAGE'), 'reason', reasons -> oid::text) FROM pg_class WHERE oid IN (SELECT rel FROM (SELECT rel, state, sum(sign)::int AS n
    FROM "_mother_1aa4e407"._mother_journal, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL AND pg_table_is_visible(rel) IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0) net));
  END;

  FOREACH step IN ARRAY repairs LOOP
    BEGIN EXECUTE step;
    EXCEPTION WHEN integrity_constraint_violation THEN
      EXECUTE step || ' NOT VALID';
      problems := problems || jsonb_build_object('constraint', SQLERRM);
    END;
  END LOOP;
  IF is_replica THEN PERFORM set_config('session_replication_role', role_before, true); END IF;
  RETURN to_json(problems);
END$$;
CREATE FUNCTION _mother_1aa4e407._mother_steps(rel regclass, gone_rows text[], back_rows text[], OUT plain text[], OUT removal text, OUT change text, OUT insertion text) RETURNS record
    LANGUAGE plpgsql
    AS $_$
DECLARE
  gone text := format('unnest(%L::%s[])', gone_rows, rel);
  back text := format('unnest(%L::%s[])', back_rows, rel);
  columns text;
  settable text;
  key text;
BEGIN
  SELECT string_agg(quote_ident(attname), ', '),
    string_agg(format('%1$I = b.%1$I', attname), ', ') FILTER (WHERE attidentity <> 'a'),
    string_agg(format('t.%1$I = b.%1$I', attname), ' AND ') FILTER (WHERE attnum = ANY ((
      SELECT indkey::int2[] FROM pg_index WHERE indrelid = rel AND indisprimary AND indimmediate)::int2[]))
  INTO columns, settable, key FROM pg_attribute WHERE attrelid = rel AND attnum > 0 AND NOT attisdropped AND attgenerated = '';
  -- Where the statistics still say that the table is empty, a join could compare every row with every other.
  IF cardinality(gone_rows) + cardinality(back_rows) > 1000 THEN SET LOCAL enable_nestloop = off; END IF;

  IF gone_rows <> '{}' AND key IS NULL THEN
    removal := format('DELETE FROM ONLY %1$s WHERE ctid = ANY (ARRAY(SELECT place FROM (
        SELECT t.ctid AS place, %3$s AS state, row_number() OVER (PARTITION BY %3$s) AS copy FROM ONLY %1$s t
        WHERE %3$s = ANY (%2$L::text[])) alike WHERE copy <= cardinality(array_positions(%2$L::text[], state))))', rel, gone_rows, (SELECT format('ROW(%s)::text', string_agg(CASE attgenerated WHEN 'v' THEN 'NULL' ELSE 't.' || quote_ident(attname) END, ', ' ORDER BY attnum))
    FROM pg_attribute WHERE attrelid = rel AND attnum > 0 AND NOT attisdropped));
  ELSIF gone_rows <> '{}' THEN
    removal := format('DELETE FROM ONLY %s t USING %s b WHERE %s', rel, gone, key);
  END IF;
  IF back_rows <> '{}' THEN
    insertion := format('INSERT INTO %1$s (%2$s) OVERRIDING SYSTEM VALUE SELECT %2$s FROM %3$s b', rel, columns, back);
  END IF;
  plain := array_remove(ARRAY[removal, insertion], NULL);

  IF key IS NOT NULL AND cardinality(plain) = 2 THEN
    removal := format('%s AND NOT EXISTS (SELECT FROM %s b WHERE %s)', removal, back, key);
    insertion := format('%s WHERE NOT EXISTS (SELECT FROM %s t WHERE %s)', insertion, gone, key);
    IF settable IS NOT NULL THEN change := format('UPDATE ONLY %s t SET %s FROM %s b WHERE %s', rel, settable, back, key); END IF;
  END IF;
END$_$;
CREATE FUNCTION _mother_1aa4e407._mother_undo(story text, mark bigint, ends_turn boolean) RETURNS json
    LANGUAGE plpgsql
    SET jit TO 'off'
    SET extra_float_digits TO '3'
    SET "DateStyle" TO 'ISO, MDY'
    SET "IntervalStyle" TO 'postgres'
    SET "TimeZone" TO 'UTC'
    SET bytea_output TO 'hex'
    SET lc_monetary TO 'C'
    SET xmloption TO 'content'
    SET array_nulls TO 'on'
    AS $$
DECLARE
  is_patient boolean;
  locked text;
  problems json := '[]';
BEGIN
  PERFORM set_config('synchronous_commit', 'off', true);
  FOR attempt IN 1..3 LOOP
    BEGIN
      is_patient := attempt <> 2;
      IF attempt = 2 THEN SET LOCAL lock_timeout = 500; END IF;
      IF attempt > 1 THEN
        FOR locked IN SELECT tgrelid::regclass FROM pg_trigger WHERE tgname = '_mother_truncate' AND tgfoid = to_regproc(E'"_mother_1aa4e407"._mother_record')
          AND has_table_privilege(tgrelid, 'UPDATE, DELETE, TRUNCATE')
        LOOP EXECUTE format('LOCK TABLE ONLY %s IN EXCLUSIVE MODE', locked); END LOOP;
      END IF;
      PERFORM pg_advisory_xact_lock(hashtext('prisma-mother'), hashtext(E'"_mother_1aa4e407"'));
      IF attempt = 1 THEN SET LOCAL lock_timeout = 50; is_patient := false; END IF;

      PERFORM FROM "_mother_1aa4e407"._mother_turn WHERE id = 1 AND token = story FOR UPDATE;
      IF NOT FOUND THEN RAISE EXCEPTION 'another process took this story for a dead one, or the journal was removed'; END IF;
      PERFORM "_mother_1aa4e407"._mother_compare();
      IF EXISTS (SELECT FROM "_mother_1aa4e407"._mother_journal WHERE token = story AND id > mark) THEN
        problems := "_mother_1aa4e407"._mother_restore(story, mark);
        DELETE FROM "_mother_1aa4e407"._mother_journal WHERE token = story AND id > mark;
      END IF;
      -- Last, because no rollback would give the sequence its token back. An inner story writes the row too, for TRUNCATE to see.
      UPDATE "_mother_1aa4e407"._mother_turn SET token = CASE WHEN NOT ends_turn THEN story END WHERE id = 1;
      RETURN problems;
    EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
      IF is_patient THEN RAISE; END IF;
    END;
  END LOOP;
END$$;
CREATE FUNCTION _mother_1aa4e407._mother_version(OUT tables text, OUT triggers text) RETURNS record
    LANGUAGE plpgsql
    SET jit TO 'off'
    AS $$
BEGIN
  SELECT concat_ws(' ',
      (SELECT oid FROM pg_class WHERE relpersistence <> 't' ORDER BY oid DESC LIMIT 1),
      (SELECT oid FROM pg_constraint ORDER BY oid DESC LIMIT 1),
      (SELECT count(*) FROM pg_inherits),
      ARRAY[]::bigint[],
      sum(t.xmin::text::bigint + CASE WHEN tgname = '_mother_truncate' THEN (SELECT sum(a.xmin::text::bigint)::bigint FROM pg_attribute a WHERE attrelid = tgrelid AND attnum > 0) ELSE 0 END) FILTER (WHERE tgname IN ('_mother_record', '_mother_truncate'))),
    concat_ws(' ',
      (SELECT oid FROM pg_rewrite ORDER BY oid DESC LIMIT 1),
      sum(hashtext(concat(t.oid, tgenabled, tgtype, tgfoid))) FILTER (WHERE NOT tgname IN ('_mother_record', '_mother_truncate')))
  INTO tables, triggers FROM pg_trigger t WHERE NOT tgisinternal OR tgname IN ('_mother_record', '_mother_truncate');
END$$;
CREATE TABLE _mother_1aa4e407._mother_journal (
    id bigint NOT NULL,
    token text NOT NULL,
    rel regclass NOT NULL,
    old_row text,
    new_row text
);
ALTER TABLE ONLY _mother_1aa4e407._mother_journal ALTER COLUMN old_row SET STORAGE EXTERNAL;
ALTER TABLE ONLY _mother_1aa4e407._mother_journal ALTER COLUMN new_row SET STORAGE EXTERNAL;
CREATE SEQUENCE _mother_1aa4e407._mother_journal_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE _mother_1aa4e407._mother_journal_id_seq OWNED BY _mother_1aa4e407._mother_journal.id;
CREATE SEQUENCE _mother_1aa4e407._mother_story
    START WITH 0
    INCREMENT BY 1
    MINVALUE 0
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE _mother_1aa4e407._mother_story OWNED BY _mother_1aa4e407._mother_journal.token;
CREATE TABLE _mother_1aa4e407._mother_turn (
    id integer NOT NULL,
    token text,
    holder text,
    installed text,
    beat timestamp with time zone,
    link integer
);
CREATE TABLE public."Comment" (
    id integer NOT NULL,
    body text NOT NULL,
    "authorId" integer NOT NULL,
    "postId" integer NOT NULL
);
CREATE SEQUENCE public."Comment_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Comment_id_seq" OWNED BY public."Comment".id;
CREATE TABLE public."Post" (
    id integer NOT NULL,
    title text NOT NULL,
    body text NOT NULL,
    published boolean DEFAULT true NOT NULL,
    "createdAt" timestamp(3) without time zone DEFAULT CURRENT_TIMESTAMP NOT NULL,
    "authorId" integer NOT NULL
);
CREATE SEQUENCE public."Post_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Post_id_seq" OWNED BY public."Post".id;
CREATE TABLE public."Session" (
    id text NOT NULL,
    "userId" integer NOT NULL
);
CREATE TABLE public."User" (
    id integer NOT NULL,
    name text NOT NULL,
    email text NOT NULL,
    role public."Role" DEFAULT 'member'::public."Role" NOT NULL,
    zip text,
    "joinedAt" timestamp(3) without time zone DEFAULT CURRENT_TIMESTAMP NOT NULL,
    "managerId" integer
);
CREATE SEQUENCE public."User_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."User_id_seq" OWNED BY public."User".id;
CREATE TABLE public."Vote" (
    id integer NOT NULL,
    type public."VoteType" NOT NULL,
    "userId" integer NOT NULL,
    "commentId" integer NOT NULL
);
CREATE SEQUENCE public."Vote_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Vote_id_seq" OWNED BY public."Vote".id;
CREATE TABLE public.job (
    sender integer
);
ALTER TABLE ONLY _mother_1aa4e407._mother_journal ALTER COLUMN id SET DEFAULT nextval('_mother_1aa4e407._mother_journal_id_seq'::regclass);
ALTER TABLE ONLY public."Comment" ALTER COLUMN id SET DEFAULT nextval('public."Comment_id_seq"'::regclass);
ALTER TABLE ONLY public."Post" ALTER COLUMN id SET DEFAULT nextval('public."Post_id_seq"'::regclass);
ALTER TABLE ONLY public."User" ALTER COLUMN id SET DEFAULT nextval('public."User_id_seq"'::regclass);
ALTER TABLE ONLY public."Vote" ALTER COLUMN id SET DEFAULT nextval('public."Vote_id_seq"'::regclass);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (1, '8577125504945660675', 'public."User"', NULL, '(2,"Example User 1",user1@example.com,member,,"2026-12-24 20:59:35.44",)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (2, '8577125504945660675', 'public."Post"', NULL, '(2,"Left open","Example Body 1",t,"2026-12-24 20:59:35.44",2)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (3, '8577125504945660675', 'public."User"', '(1,Billy,billy@example.com,member,,"2026-12-24 20:59:33.997",)', '(1,Billy,billy@example.com,member,changed,"2026-12-24 20:59:33.997",)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (4, '8577125504945660675', 'public."User"', '(2,"Example User 1",user1@example.com,member,,"2026-12-24 20:59:35.44",)', '(2,"Example User 1",user1@example.com,member,changed,"2026-12-24 20:59:35.44",)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (5, '8577125504945660675', 'public."User"', NULL, '(7,Joe,joe,member,,"2026-12-24 20:59:35.514",)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (6, '8577125504945660675', 'public.job', NULL, '(7)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (7, '8577125504945660675', 'public.job', NULL, '(7)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (8, '8577125504945660675', 'public."User"', '(1,Billy,billy@example.com,member,changed,"2026-12-24 20:59:33.997",)', NULL);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (9, '8577125504945660675', 'public."Post"', '(1,Birds,"Example Body 1",t,"2026-12-24 20:59:33.997",1)', NULL);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (10, '8577125504945660675', 'public.job', '(1)', NULL);
INSERT INTO _mother_1aa4e407._mother_turn VALUES (3, NULL, '{"stamp":"90f88c0560630d7b90b58cfed7ea1eb482c0fa8c0b8897dd7c19491208e39237","shapes":{"public.\"User\"":["68017c08a85d","5559062e33d6"],"public.\"Session\"":["42e4f76cfc1d","7440b928d85b"],"public.\"Post\"":["9fdf99e81102","21b2e77b71e7"],"public.\"Comment\"":["e5cc9cb9614e","51c516852050"],"public.\"Vote\"":["463e225ef5b5","928b0e2aa451"],"public.job":["fb75c2c41a06","4704d2826921"]}}', NULL, NULL, NULL);
INSERT INTO _mother_1aa4e407._mother_turn VALUES (2, NULL, NULL, NULL, '2000-01-01 00:00:00+00', 0);
INSERT INTO _mother_1aa4e407._mother_turn VALUES (1, '8577125504945660675', '{"host":"elsewhere","pid":7,"title":"left open"}', '90f88c0560630d7b90b58cfed7ea1eb482c0fa8c0b8897dd7c19491208e39237', '2000-01-01 00:00:00+00', 0);
INSERT INTO public."Post" VALUES (2, 'Left open', 'Example Body 1', true, '2026-12-24 20:59:35.44', 2);
INSERT INTO public."User" VALUES (2, 'Example User 1', 'user1@example.com', 'member', 'changed', '2026-12-24 20:59:35.44', NULL);
INSERT INTO public."User" VALUES (7, 'Joe', 'joe', 'member', NULL, '2026-12-24 20:59:35.514', NULL);
INSERT INTO public.job VALUES (7);
INSERT INTO public.job VALUES (7);
SELECT pg_catalog.setval('_mother_1aa4e407._mother_journal_id_seq', 10, true);
SELECT pg_catalog.setval('_mother_1aa4e407._mother_story', 8577125504945660675, true);
SELECT pg_catalog.setval('public."Comment_id_seq"', 1, false);
SELECT pg_catalog.setval('public."Post_id_seq"', 2, true);
SELECT pg_catalog.setval('public."User_id_seq"', 2, true);
SELECT pg_catalog.setval('public."Vote_id_seq"', 1, false);
ALTER TABLE ONLY _mother_1aa4e407._mother_journal
    ADD CONSTRAINT _mother_journal_pkey PRIMARY KEY (token, id);
ALTER TABLE ONLY _mother_1aa4e407._mother_turn
    ADD CONSTRAINT _mother_turn_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public."Comment"
    ADD CONSTRAINT "Comment_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Post"
    ADD CONSTRAINT "Post_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Session"
    ADD CONSTRAINT "Session_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."User"
    ADD CONSTRAINT "User_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Vote"
    ADD CONSTRAINT "Vote_pkey" PRIMARY KEY (id);
CREATE UNIQUE INDEX "User_email_key" ON public."User" USING btree (email);
CREATE UNIQUE INDEX "Vote_userId_commentId_key" ON public."Vote" USING btree ("userId", "commentId");
CREATE TRIGGER _mother_mark BEFORE UPDATE OF token ON _mother_1aa4e407._mother_turn FOR EACH ROW EXECUTE FUNCTION _mother_1aa4e407._mother_mark();
ALTER TABLE _mother_1aa4e407._mother_turn ENABLE ALWAYS TRIGGER _mother_mark;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Comment" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Comment" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Post" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Post" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Session" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Session" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."User" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."User" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Vote" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Vote" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public.job FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public.job ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_truncate BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public."Comment" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Comment" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public."Post" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Post" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public."Session" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Session" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public."User" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."User" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public."Vote" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Vote" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public.job FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public.job ENABLE ALWAYS TRIGGER _mother_truncate;
ALTER TABLE ONLY public."Comment"
    ADD CONSTRAINT "Comment_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Comment"
    ADD CONSTRAINT "Comment_postId_fkey" FOREIGN KEY ("postId") REFERENCES public."Post"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Post"
    ADD CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Session"
    ADD CONSTRAINT "Session_userId_fkey" FOREIGN KEY ("userId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."User"
    ADD CONSTRAINT "User_managerId_fkey" FOREIGN KEY ("managerId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE SET NULL;
ALTER TABLE ONLY public."Vote"
    ADD CONSTRAINT "Vote_commentId_fkey" FOREIGN KEY ("commentId") REFERENCES public."Comment"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Vote"
    ADD CONSTRAINT "Vote_userId_fkey" FOREIGN KEY ("userId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.job
    ADD CONSTRAINT job_sender_fkey FOREIGN KEY (sender) REFERENCES public."User"(id) ON DELETE CASCADE;

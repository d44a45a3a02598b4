CREATE SCHEMA _mother_1aa4e407;
CREATE TYPE public."Role" AS ENUM (
    'member',
    'admin'
);
CREATE TYPE public."VoteType" AS ENUM (
    'Upvote',
    'Downvote'
);
CREATE FUNCTION _mother_1aa4e407._mother_counters() RETURNS text
    LANGUAGE plpgsql
    SET jit TO 'off'
    AS $$DECLARE counters json[] := '{}'; BEGIN counters := counters || (SELECT json_build_array(E'public."Comment_id_seq"', last_value::text, is_called) FROM public."Comment_id_seq");
counters := counters || (SELECT json_build_array(E'public."Post_id_seq"', last_value::text, is_called) FROM public."Post_id_seq");
counters := counters || (SELECT json_build_array(E'public."User_id_seq"', last_value::text, is_called) FROM public."User_id_seq");
counters := counters || (SELECT json_build_array(E'public."Vote_id_seq"', last_value::text, is_called) FROM public."Vote_id_seq"); RETURN to_json(counters)::text; END$$;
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
    AS $_$
DECLARE
  story text;
  reading text;
  policy name;
  states text[];
BEGIN
  -- `prisma db push` drops tables that it doesn't know, and the app must still be able to write.
  IF to_regclass(E'"_mother_1aa4e407"._mother_turn') IS NULL OR to_regclass(E'"_mother_1aa4e407"._mother_journal') IS NULL THEN RETURN NULL; END IF;
  IF TG_OP <> 'TRUNCATE' THEN
    INSERT INTO "_mother_1aa4e407"._mother_journal (token, rel, old_row, new_row)
    SELECT token, TG_RELID, OLD::text, NEW::text FROM "_mother_1aa4e407"._mother_turn WHERE id = 1 AND token IS NOT NULL;
    -- What is about to be undone needn't wait for the disk. A crash loses a change and its record together.
    IF FOUND THEN SET LOCAL synchronous_commit = off; END IF;
    RETURN NULL;
  END IF;
  SELECT token INTO story FROM "_mother_1aa4e407"._mother_turn WHERE id = 1;
  IF story IS NULL THEN RETURN NULL; END IF;
  reading := format('SELECT %s FROM ONLY %s t', (SELECT format('ROW(%s)::text', string_agg(CASE attgenerated WHEN 'v' THEN 'NULL' ELSE 't.' || quote_ident(attname) END, ', ' ORDER BY attnum))
    FROM pg_attribute WHERE attrelid = TG_RELID AND attnum > 0 AND NOT attisdropped), TG_RELID::regclass);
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
CREATE FUNCTION _mother_1aa4e407._mother_undo(story text, mark bigint, ends_turn boolean) RETURNS integer
    LANGUAGE plpgsql
    SET jit TO 'off'
    SET extra_float_digits TO '3'
    SET "DateStyle" TO 'ISO, MDY'
    SET "IntervalStyle" TO 'postgres'
    SET "TimeZone" TO 'UTC'
    SET bytea_output TO 'hex'
    SET lc_monetary TO 'C'
    SET xmloption TO 'content'
    AS $_$
DECLARE 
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
  restores text[] := '{}';
BEGIN
  PERFORM set_config('synchronous_commit', 'off', true);
  -- Waits for the app's open transactions that have written.
  LOCK TABLE "_mother_1aa4e407"._mother_journal IN EXCLUSIVE MODE;
  UPDATE "_mother_1aa4e407"._mother_turn SET token = NULL WHERE id = 1 AND token = story;
  IF NOT FOUND THEN RAISE EXCEPTION 'another process took this story for a dead one, or the journal was removed'; END IF;
  
  BEGIN
    PERFORM set_config('session_replication_role', 'replica', true), set_config('prisma_mother.undoing', 'on', true);
  EXCEPTION WHEN insufficient_privilege THEN
    is_replica := false;
    SET CONSTRAINTS ALL IMMEDIATE;
  END;
  FOR t IN
    SELECT rel, coalesce(array_agg(state) FILTER (WHERE n > 0), '{}') AS gone, coalesce(array_agg(state) FILTER (WHERE n < 0), '{}') AS back
    FROM (SELECT rel, state, sum(sign)::int AS n
    FROM "_mother_1aa4e407"._mother_journal, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0) net, unnest(array_fill(0, ARRAY[abs(n)])) GROUP BY rel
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
          SELECT t.ctid AS place, %3$s AS state, row_number() OVER (PARTITION BY %3$s) AS copy FROM ONLY %1$s t
          WHERE %3$s = ANY (%2$L::text[])) alike WHERE copy <= cardinality(array_positions(%2$L::text[], state))))', t.rel, t.gone, (SELECT format('ROW(%s)::text', string_agg(CASE attgenerated WHEN 'v' THEN 'NULL' ELSE 't.' || quote_ident(attname) END, ', ' ORDER BY attnum))
    FROM pg_attribute WHERE attrelid = t.rel AND attnum > 0 AND NOT attisdropped));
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
  END; END LOOP;
  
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
  UPDATE "_mother_1aa4e407"._mother_turn SET token = story WHERE id = 1;
  SELECT format('WITH %s SELECT %s', string_agg(format('s%s AS (%s RETURNING 1)', n, statement), ', '), string_agg(format('(SELECT count(*) FROM s%s)', n), ' + ' ORDER BY n))
  INTO step FROM unnest(deletes || updates || inserts) WITH ORDINALITY AS steps (statement, n);
  EXECUTE step;
  IF EXISTS (SELECT FROM (SELECT rel, state, sum(sign)::int AS n
    FROM "_mother_1aa4e407"._mother_journal, LATERAL (VALUES (new_row, 1), (old_row, -1)) AS side (state, sign)
    WHERE token = story AND id > mark AND state IS NOT NULL GROUP BY rel, state HAVING sum(sign) <> 0) net JOIN pg_class ON pg_class.oid = rel) THEN RAISE EXCEPTION 'not exact'; END IF;
  UPDATE "_mother_1aa4e407"._mother_turn SET token = NULL WHERE id = 1;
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
  DELETE FROM "_mother_1aa4e407"._mother_journal WHERE token = story AND id > mark;
  IF NOT ends_turn THEN UPDATE "_mother_1aa4e407"._mother_turn SET token = story WHERE id = 1; END IF;
  RETURN cardinality(touched);
END$_$;
CREATE FUNCTION _mother_1aa4e407._mother_version() RETURNS text
    LANGUAGE plpgsql
    SET jit TO 'off'
    AS $$
BEGIN
  RETURN concat_ws(' ',
    (SELECT oid FROM pg_class WHERE relpersistence <> 't' ORDER BY oid DESC LIMIT 1),
    (SELECT oid FROM pg_constraint ORDER BY oid DESC LIMIT 1),
    (SELECT count(*) FROM pg_inherits),
    (SELECT sum(t.xmin::text::bigint + CASE WHEN tgname = '_mother_truncate'
       THEN (SELECT sum(a.xmin::text::bigint)::bigint FROM pg_attribute a WHERE attrelid = tgrelid AND attnum > 0) ELSE 0 END)
     FROM pg_trigger t WHERE tgname IN ('_mother_record', '_mother_truncate')));
END$$;
CREATE TABLE _mother_1aa4e407._mother_journal (
    id bigint NOT NULL,
    token text NOT NULL,
    rel regclass NOT NULL,
    old_row text,
    new_row text
);
CREATE SEQUENCE _mother_1aa4e407._mother_journal_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE _mother_1aa4e407._mother_journal_id_seq OWNED BY _mother_1aa4e407._mother_journal.id;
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
INSERT INTO _mother_1aa4e407._mother_journal VALUES (1, 'abebcf69-3c5d-4652-9efa-811eb2b615c9', 'public."User"', NULL, '(2,Joe,joe@example.com,member,,"2026-12-21 07:02:38.568",)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (2, 'abebcf69-3c5d-4652-9efa-811eb2b615c9', 'public."Post"', NULL, '(2,"Left open","Example Body 2",t,"2026-12-21 07:02:38.578",2)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (3, 'abebcf69-3c5d-4652-9efa-811eb2b615c9', 'public."User"', '(1,Billy,billy@example.com,member,,"2026-12-21 07:02:38.403",)', NULL);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (4, 'abebcf69-3c5d-4652-9efa-811eb2b615c9', 'public."Post"', '(1,Birds,"Example Body 1",t,"2026-12-21 07:02:38.418",1)', NULL);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (5, 'abebcf69-3c5d-4652-9efa-811eb2b615c9', 'public.job', '(1)', NULL);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (6, 'abebcf69-3c5d-4652-9efa-811eb2b615c9', 'public.job', NULL, '(2)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (7, 'abebcf69-3c5d-4652-9efa-811eb2b615c9', 'public.job', NULL, '(2)');
INSERT INTO _mother_1aa4e407._mother_turn VALUES (3, NULL, '{"stamp":"d479887c037e5fe067d6222903ca3360be3368f05b608c1614b5d7f0485a2f2f","shapes":{"public.\"User\"":["68017c08a85d","5559062e33d6"],"public.\"Post\"":["9fdf99e81102","21b2e77b71e7"],"public.\"Comment\"":["e5cc9cb9614e","51c516852050"],"public.\"Vote\"":["463e225ef5b5","928b0e2aa451"],"public.job":["fb75c2c41a06","4704d2826921"]}}', NULL, NULL, NULL);
INSERT INTO _mother_1aa4e407._mother_turn VALUES (2, NULL, NULL, NULL, '2000-01-01 00:00:00+00', 0);
INSERT INTO _mother_1aa4e407._mother_turn VALUES (1, 'abebcf69-3c5d-4652-9efa-811eb2b615c9', '{"host":"elsewhere","pid":7,"title":"left open"}', 'd479887c037e5fe067d6222903ca3360be3368f05b608c1614b5d7f0485a2f2f', '2000-01-01 00:00:00+00', 0);
INSERT INTO public."Post" VALUES (2, 'Left open', 'Example Body 2', true, '2026-12-21 07:02:38.578', 2);
INSERT INTO public."User" VALUES (2, 'Joe', 'joe@example.com', 'member', NULL, '2026-12-21 07:02:38.568', NULL);
INSERT INTO public.job VALUES (2);
INSERT INTO public.job VALUES (2);
SELECT pg_catalog.setval('_mother_1aa4e407._mother_journal_id_seq', 7, true);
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
ALTER TABLE ONLY public."User"
    ADD CONSTRAINT "User_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Vote"
    ADD CONSTRAINT "Vote_pkey" PRIMARY KEY (id);
CREATE UNIQUE INDEX "User_email_key" ON public."User" USING btree (email);
CREATE UNIQUE INDEX "Vote_userId_commentId_key" ON public."Vote" USING btree ("userId", "commentId");
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Comment" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Comment" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Post" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Post" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."User" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."User" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Vote" FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Vote" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public.job FOR EACH ROW WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public.job ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public."Comment" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Comment" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public."Post" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Post" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public."User" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."User" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public."Vote" FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Vote" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public.job FOR EACH STATEMENT WHEN ((current_setting('prisma_mother.undoing'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public.job ENABLE ALWAYS TRIGGER _mother_truncate;
ALTER TABLE ONLY public."Comment"
    ADD CONSTRAINT "Comment_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Comment"
    ADD CONSTRAINT "Comment_postId_fkey" FOREIGN KEY ("postId") REFERENCES public."Post"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Post"
    ADD CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."User"
    ADD CONSTRAINT "User_managerId_fkey" FOREIGN KEY ("managerId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE SET NULL;
ALTER TABLE ONLY public."Vote"
    ADD CONSTRAINT "Vote_commentId_fkey" FOREIGN KEY ("commentId") REFERENCES public."Comment"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Vote"
    ADD CONSTRAINT "Vote_userId_fkey" FOREIGN KEY ("userId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.job
    ADD CONSTRAINT job_sender_fkey FOREIGN KEY (sender) REFERENCES public."User"(id) ON DELETE CASCADE;

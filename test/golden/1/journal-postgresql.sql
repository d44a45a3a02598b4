CREATE SCHEMA _mother_1aa4e407;
CREATE TYPE public."Role" AS ENUM (
    'member',
    'admin'
);
CREATE TYPE public."VoteType" AS ENUM (
    'Upvote',
    'Downvote'
);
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
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    EXECUTE E'INSERT INTO "_mother_1aa4e407"._mother_journal (token, rel, old_row) SELECT turn.token, $1, ROW(t.*)::text FROM "_mother_1aa4e407"._mother_turn turn, ONLY '
      || TG_RELID::regclass || ' t WHERE turn.id = 1 AND turn.token IS NOT NULL' USING TG_RELID;
  ELSE
    INSERT INTO "_mother_1aa4e407"._mother_journal (token, rel, old_row, new_row)
    SELECT token, TG_RELID, OLD::text, NEW::text FROM "_mother_1aa4e407"._mother_turn WHERE id = 1 AND token IS NOT NULL;
  END IF;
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
  plain text[] := '{}';
  deletes text[] := '{}';
  updates text[] := '{}';
  inserts text[] := '{}';
  restores text[] := '{}';
BEGIN
  PERFORM set_config('synchronous_commit', 'off', true);
  -- Waits for the app's open transactions that have written.
  LOCK TABLE "_mother_1aa4e407"._mother_journal IN EXCLUSIVE MODE;
  UPDATE "_mother_1aa4e407"._mother_turn SET token = NULL WHERE id = 1 AND token = story;
  IF NOT FOUND THEN RAISE EXCEPTION 'another process took this story for a dead one, or the journal was removed'; END IF;
  BEGIN
    PERFORM set_config('session_replication_role', 'replica', true);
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
      is_forced boolean;
      columns text;
      settable text;
      key text;
      remove text;
      restore text;
    BEGIN
      SELECT relforcerowsecurity INTO is_forced FROM pg_class WHERE oid = t.rel;
      CONTINUE WHEN NOT FOUND;
      touched := touched || t.rel::oid;
      IF is_forced THEN
        EXECUTE format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', t.rel);
        restores := restores || format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', t.rel);
      END IF;
      SELECT string_agg(quote_ident(attname), ', '),
        string_agg(format('%1$I = b.%1$I', attname), ', ') FILTER (WHERE attidentity <> 'a'),
        string_agg(format('t.%1$I = b.%1$I', attname), ' AND ') FILTER (WHERE attnum = ANY ((
          SELECT indkey::int2[] FROM pg_index WHERE indrelid = t.rel AND indisprimary AND indimmediate)::int2[]))
      INTO columns, settable, key FROM pg_attribute WHERE attrelid = t.rel AND attnum > 0 AND NOT attisdropped AND attgenerated = '';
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
ALTER TABLE ONLY _mother_1aa4e407._mother_journal ALTER COLUMN id SET DEFAULT nextval('_mother_1aa4e407._mother_journal_id_seq'::regclass);
ALTER TABLE ONLY public."Comment" ALTER COLUMN id SET DEFAULT nextval('public."Comment_id_seq"'::regclass);
ALTER TABLE ONLY public."Post" ALTER COLUMN id SET DEFAULT nextval('public."Post_id_seq"'::regclass);
ALTER TABLE ONLY public."User" ALTER COLUMN id SET DEFAULT nextval('public."User_id_seq"'::regclass);
ALTER TABLE ONLY public."Vote" ALTER COLUMN id SET DEFAULT nextval('public."Vote_id_seq"'::regclass);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (1, '94a1db25-5f66-4903-aa03-64e455a1c937', 'public."Post"', '(1,"Thoughts on Birds","Example Body 1",t,"2026-12-20 17:15:36.502",2)', NULL);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (2, '94a1db25-5f66-4903-aa03-64e455a1c937', 'public."Comment"', '(1,"Example Body 1",2,1)', NULL);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (3, '94a1db25-5f66-4903-aa03-64e455a1c937', 'public."Vote"', '(1,Upvote,1,1)', NULL);
INSERT INTO _mother_1aa4e407._mother_journal VALUES (4, '94a1db25-5f66-4903-aa03-64e455a1c937', 'public."Post"', NULL, '(2,"Thoughts on Left open","Example Body 2",t,"2026-12-20 17:15:37.015",2)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (5, '94a1db25-5f66-4903-aa03-64e455a1c937', 'public."User"', '(1,Billy,billy@example.com,member,,"2026-12-20 17:15:36.47",)', '(1,Billy,billy@example.com,member,changed,"2026-12-20 17:15:36.47",)');
INSERT INTO _mother_1aa4e407._mother_journal VALUES (6, '94a1db25-5f66-4903-aa03-64e455a1c937', 'public."User"', '(2,Joe,joe@example.com,member,,"2026-12-20 17:15:36.47",)', '(2,Joe,joe@example.com,member,changed,"2026-12-20 17:15:36.47",)');
INSERT INTO _mother_1aa4e407._mother_turn VALUES (2, NULL, NULL, NULL, '2000-01-01 00:00:00+00', 0);
INSERT INTO _mother_1aa4e407._mother_turn VALUES (1, '94a1db25-5f66-4903-aa03-64e455a1c937', '{"host":"elsewhere","pid":7,"space":"boot pid:[1]","started":"1","thread":"7/task/7","title":"left open","nonce":"4dec4e6e-d22e-4c61-a219-5052450ff3d7"}', '9e5e348e6e6b2f2dcf33e58d8568c2a4004186d8285081b98b6a97a517bf1083', '2000-01-01 00:00:00+00', 0);
INSERT INTO public."Post" VALUES (2, 'Thoughts on Left open', 'Example Body 2', true, '2026-12-20 17:15:37.015', 2);
INSERT INTO public."User" VALUES (1, 'Billy', 'billy@example.com', 'member', 'changed', '2026-12-20 17:15:36.47', NULL);
INSERT INTO public."User" VALUES (2, 'Joe', 'joe@example.com', 'member', 'changed', '2026-12-20 17:15:36.47', NULL);
SELECT pg_catalog.setval('_mother_1aa4e407._mother_journal_id_seq', 6, true);
SELECT pg_catalog.setval('public."Comment_id_seq"', 1, true);
SELECT pg_catalog.setval('public."Post_id_seq"', 2, true);
SELECT pg_catalog.setval('public."User_id_seq"', 2, true);
SELECT pg_catalog.setval('public."Vote_id_seq"', 1, true);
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
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Comment" FOR EACH ROW EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Comment" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Post" FOR EACH ROW EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Post" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."User" FOR EACH ROW EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."User" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_record AFTER INSERT OR DELETE OR UPDATE ON public."Vote" FOR EACH ROW EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Vote" ENABLE ALWAYS TRIGGER _mother_record;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public."Comment" FOR EACH STATEMENT EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Comment" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public."Post" FOR EACH STATEMENT EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Post" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public."User" FOR EACH STATEMENT EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."User" ENABLE ALWAYS TRIGGER _mother_truncate;
CREATE TRIGGER _mother_truncate BEFORE TRUNCATE ON public."Vote" FOR EACH STATEMENT EXECUTE FUNCTION _mother_1aa4e407._mother_record();
ALTER TABLE public."Vote" ENABLE ALWAYS TRIGGER _mother_truncate;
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

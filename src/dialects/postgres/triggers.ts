import type { Relation } from "./catalog.js";
import { type Names, NOT_UNDOING } from "./parts/names.js";
import { escapedLiteral, rowText } from "./parts/text.js";

export function triggerStatements({ home }: Names, tables: readonly Relation[]): string[] {
  const ids = new Set<string | null>(tables.map(({ id }) => id));
  return tables.flatMap(({ name, partitionOf, owner, takesTriggers }) => {
    // ALWAYS, so that a writer in replica mode is recorded too.
    const trigger = (own: string, event: string, level: string) => [
      `CREATE TRIGGER ${own} ${event} ON ${name} FOR EACH ${level} WHEN (${NOT_UNDOING}) EXECUTE FUNCTION ${home}._mother_record()`,
      `ALTER TABLE ${name} ENABLE ALWAYS TRIGGER ${own}`,
    ];
    const statements = [
      // A partition inherits its parent's row triggers, and no others.
      ...(ids.has(partitionOf) ? [] : trigger("_mother_record", "AFTER INSERT OR UPDATE OR DELETE", "ROW")),
      // It also stops each write at the gate before that has locked a row which the undo needs.
      ...trigger("_mother_truncate", "BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE", "STATEMENT"),
    ];
    return takesTriggers
      ? statements
      : [`GRANT TRIGGER ON ${name} TO ${owner}`, ...statements, `REVOKE TRIGGER ON ${name} FROM ${owner}`];
  });
}

/** For the triggers on the user's tables. */
export function recordBody({ turn, journal, token, passGate }: Names): string {
  return `
DECLARE
  story text;
  reading text;
  policy name;
  states text[];
BEGIN
  story := CASE WHEN ${passGate} IS NOT NULL THEN ${token} END;
  IF story IS NULL THEN RETURN NULL; END IF;
  IF TG_LEVEL = 'ROW' THEN
    INSERT INTO ${journal} (token, rel, old_row, new_row) VALUES (story, TG_RELID, OLD::text, NEW::text);
    -- What is about to be undone needn't wait for the disk. A crash loses a change and its record together.
    SET LOCAL synchronous_commit = off;
  END IF;
  IF TG_OP <> 'TRUNCATE' THEN RETURN NULL; END IF;

  reading := format('SELECT %s FROM ONLY %s t', ${rowText("TG_RELID")}, TG_RELID::regclass);
  -- TRUNCATE also removes the rows that an old snapshot can't see, and so can't record. A lock fails on such a snapshot.
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    BEGIN
      PERFORM FROM ${turn} WHERE id = 1 FOR SHARE;
      IF NOT FOUND THEN RAISE serialization_failure; END IF;
      EXECUTE reading || ' FOR SHARE';
    EXCEPTION WHEN serialization_failure THEN
      RAISE serialization_failure USING MESSAGE = format(
        'prisma-mother could not undo this TRUNCATE of %s, because the transaction is older than the story or than a change to that table. Begin the transaction again.', TG_RELID::regclass);
    END;
  END IF;
  IF NOT row_security_active(TG_RELID) THEN
    EXECUTE ${escapedLiteral(`INSERT INTO ${journal} (token, rel, old_row) SELECT $1, $2, * FROM (`)} || reading || ') states' USING story, TG_RELID;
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
    INSERT INTO ${journal} (token, rel, old_row) SELECT story, TG_RELID, unnest(states);
  END;
  RETURN NULL;
END`;
}

/** For the trigger on the turn table's token, which is also written, unchanged, when an inner story begins. */
export function markBody({ story, closeGate, compare }: Names): string {
  return `
DECLARE
  held bigint;
BEGIN
  IF (CASE WHEN NEW.token IS NOT NULL THEN ${closeGate} IS NOT NULL END) THEN ${compare} END IF;
  -- An earlier release's token is no number, and that release is about to install its own journal.
  held := setval(${story}, CASE WHEN NEW.token ~ '^[0-9]+$' THEN NEW.token::bigint ELSE 0 END);
  RETURN NEW;
END`;
}

/** Another owner's tables take no triggers. This records how they differ from their snapshot, and brings that up to date. */
export function compareBody({ journal, snapshot, token }: Names, tables: readonly Relation[]): string {
  const comparison = `differing AS (
      SELECT state, sum(sign)::int AS n, count(*) FILTER (WHERE sign > 0)::int AS present
      FROM (SELECT * FROM present UNION ALL SELECT state, -1 FROM ${snapshot} WHERE rel = $1) sides GROUP BY state HAVING sum(sign) <> 0),
    outdated AS (DELETE FROM ${snapshot} WHERE rel = $1 AND state IN (SELECT state FROM differing)),
    renewed AS (INSERT INTO ${snapshot} SELECT $1, state FROM differing, generate_series(1, present))
    INSERT INTO ${journal} (token, rel, old_row, new_row)
    SELECT $2, $1, CASE WHEN n < 0 THEN state END, CASE WHEN n > 0 THEN state END FROM differing, generate_series(1, abs(n)) WHERE $2 IS NOT NULL`;
  const steps = tables.map(
    ({ name }) => `
  compared := to_regclass(${escapedLiteral(name)});
  IF has_table_privilege(compared, 'SELECT') AND NOT row_security_active(compared) THEN
    EXECUTE format('WITH present AS (SELECT ROW(t.*)::text AS state, 1 AS sign FROM ONLY %s t), ', compared) || comparison USING compared, ${token};
  END IF;`,
  );
  return `DECLARE compared regclass; comparison text := ${escapedLiteral(comparison)}; BEGIN ${steps.join("")} END`;
}

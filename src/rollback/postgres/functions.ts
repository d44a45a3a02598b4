import { escapedLiteral } from "../../database/sql.js";
import { rowText } from "./row-text.js";
import type { Relation } from "./survey.js";
import { NOT_UNDOING, undoBody } from "./undo-function.js";

/** Rows are recorded as text, which must read back the same whatever the writer's session had set. */
const EXACT_TEXT = `SET extra_float_digits = 3 SET DateStyle = 'ISO, MDY' SET IntervalStyle = 'postgres' SET TimeZone = 'UTC'
  SET bytea_output = 'hex' SET lc_monetary = 'C' SET xmloption = 'content'`;

export const FUNCTIONS = ["_mother_record", "_mother_undo", "_mother_version", "_mother_counters"];

/** `home` is the quoted schema that holds the journal. `sequences` are the quoted names of those that may be rewound. */
export function journalStatements(home: string, sequences: readonly string[]): string[] {
  const [turn, journal] = [`${home}._mother_turn`, `${home}._mother_journal`];
  const create = (signature: string, options: string, body: string) =>
    `CREATE FUNCTION ${home}.${signature} LANGUAGE plpgsql ${options} AS ${escapedLiteral(body)}`;
  return [
    `CREATE TABLE ${journal} (id bigserial, token text NOT NULL, rel regclass NOT NULL, old_row text, new_row text, PRIMARY KEY (token, id))`,
    // Compressing a large row would take longer than writing it.
    `ALTER TABLE ${journal} ALTER old_row SET STORAGE EXTERNAL, ALTER new_row SET STORAGE EXTERNAL`,
    // Its owner's rights let an app that connects as another role write to the journal.
    create(
      "_mother_record() RETURNS trigger",
      `SECURITY DEFINER SET search_path = pg_catalog ${EXACT_TEXT}`,
      recordBody(turn, journal),
    ),
    create(
      "_mother_undo(story text, mark bigint, ends_turn boolean) RETURNS int",
      `SET jit = off ${EXACT_TEXT}`,
      undoBody(turn, journal),
    ),
    // Functions, because their plans are kept from one story to the next.
    create("_mother_version() RETURNS text", "SET jit = off", VERSION_BODY),
    create("_mother_counters() RETURNS text", "SET jit = off", countersBody(sequences)),
  ];
}

export function triggerStatements(home: string, tables: readonly Relation[]): string[] {
  const ids = new Set<string | null>(tables.map(({ id }) => id));
  return tables.flatMap(({ name, kind, partitionOf }) => {
    // ALWAYS, so that a writer in replica mode is recorded too.
    const trigger = (own: string, event: string, level: string) => [
      `CREATE TRIGGER ${own} ${event} ON ${name} FOR EACH ${level} WHEN (${NOT_UNDOING}) EXECUTE FUNCTION ${home}._mother_record()`,
      `ALTER TABLE ${name} ENABLE ALWAYS TRIGGER ${own}`,
    ];
    return [
      // A partition inherits its parent's row triggers, and no others.
      ...(ids.has(partitionOf) ? [] : trigger("_mother_record", "AFTER INSERT OR UPDATE OR DELETE", "ROW")),
      ...(kind === "r" ? trigger("_mother_truncate", "BEFORE TRUNCATE", "STATEMENT") : []),
    ];
  });
}

function recordBody(turn: string, journal: string): string {
  return `
DECLARE
  story text;
  reading text;
  policy name;
  states text[];
BEGIN
  -- \`prisma db push\` drops tables that it doesn't know, and the app must still be able to write.
  IF to_regclass(${escapedLiteral(turn)}) IS NULL OR to_regclass(${escapedLiteral(journal)}) IS NULL THEN RETURN NULL; END IF;
  IF TG_OP <> 'TRUNCATE' THEN
    INSERT INTO ${journal} (token, rel, old_row, new_row)
    SELECT token, TG_RELID, OLD::text, NEW::text FROM ${turn} WHERE id = 1 AND token IS NOT NULL;
    -- What is about to be undone needn't wait for the disk. A crash loses a change and its record together.
    IF FOUND THEN SET LOCAL synchronous_commit = off; END IF;
    RETURN NULL;
  END IF;

  SELECT token INTO story FROM ${turn} WHERE id = 1;
  IF story IS NULL THEN RETURN NULL; END IF;
  reading := format('SELECT %s FROM ONLY %s t', ${rowText("TG_RELID")}, TG_RELID::regclass);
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

/** The newest table, index and constraint, and when each recorded table's columns and triggers last changed. */
const VERSION_BODY = `
BEGIN
  RETURN concat_ws(' ',
    (SELECT oid FROM pg_class WHERE relpersistence <> 't' ORDER BY oid DESC LIMIT 1),
    (SELECT oid FROM pg_constraint ORDER BY oid DESC LIMIT 1),
    (SELECT count(*) FROM pg_inherits),
    (SELECT sum(t.xmin::text::bigint + CASE WHEN tgname = '_mother_truncate'
       THEN (SELECT sum(a.xmin::text::bigint)::bigint FROM pg_attribute a WHERE attrelid = tgrelid AND attnum > 0) ELSE 0 END)
     FROM pg_trigger t WHERE tgname IN ('_mother_record', '_mother_truncate')));
END`;

/** A JSON list of each sequence's name, value, and whether that value has been given out. */
function countersBody(sequences: readonly string[]): string {
  const reads = sequences.map(
    (name) =>
      `counters := counters || (SELECT json_build_array(${escapedLiteral(name)}, last_value::text, is_called) FROM ${name});`,
  );
  return `DECLARE counters json[] := '{}'; BEGIN ${reads.join("\n")} RETURN to_json(counters)::text; END`;
}

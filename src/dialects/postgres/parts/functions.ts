import type { Relation } from "../catalog.js";
import type { Survey } from "../survey.js";
import { compareBody, markBody, recordBody, triggerStatements } from "../triggers.js";
import { undoBody } from "../undo.js";
import { namesIn } from "./names.js";
import { restoreBody } from "./restore-function.js";
import { STEPS_BODY } from "./steps-function.js";
import { escapedLiteral } from "./text.js";

/** Rows are recorded as text, which must read back the same whatever the writer's session had set. */
const EXACT_TEXT = `SET extra_float_digits = 3 SET DateStyle = 'ISO, MDY' SET IntervalStyle = 'postgres' SET TimeZone = 'UTC'
  SET bytea_output = 'hex' SET lc_monetary = 'C' SET xmloption = 'content' SET array_nulls = on`;

const FUNCTIONS = ["record", "mark", "compare", "steps", "restore", "undo", "version", "counters"];

/** `home` is the quoted schema that holds the journal. */
export function installation(home: string, { recorded, compared, sequences }: Survey): string[] {
  const names = namesIn(home, compared.length > 0);
  const { turn, journal, snapshot } = names;
  const create = (signature: string, options: string, body: string) =>
    `CREATE FUNCTION ${home}.${signature} LANGUAGE plpgsql ${options} AS ${escapedLiteral(body)}`;
  const exact = `SET search_path = pg_catalog ${EXACT_TEXT}`;
  return [
    `CREATE TABLE ${journal} (id bigserial, token text NOT NULL, rel regclass NOT NULL, old_row text, new_row text, PRIMARY KEY (token, id))`,
    // Compressing a large row would take longer than writing it.
    `ALTER TABLE ${journal} ALTER old_row SET STORAGE EXTERNAL, ALTER new_row SET STORAGE EXTERNAL`,
    `CREATE SEQUENCE ${home}._mother_story MINVALUE 0 OWNED BY ${journal}.token`,
    // The identity is for a database that publishes all of its tables.
    ...(compared.length > 0
      ? [`CREATE TABLE ${snapshot} (rel regclass, state text)`, `ALTER TABLE ${snapshot} REPLICA IDENTITY FULL`]
      : []),
    // Its owner's rights let an app that connects as another role write to the journal.
    create("_mother_record() RETURNS trigger", `SECURITY DEFINER ${exact}`, recordBody(names)),
    create("_mother_mark() RETURNS trigger", "", markBody(names)),
    create("_mother_compare() RETURNS void", `SET jit = off ${exact}`, compareBody(names, compared)),
    create(
      "_mother_steps(rel regclass, gone_rows text[], back_rows text[], OUT plain text[], OUT removal text, OUT change text, OUT insertion text)",
      "",
      STEPS_BODY,
    ),
    create("_mother_restore(story text, mark bigint) RETURNS json", "", restoreBody(names)),
    create(
      "_mother_undo(story text, mark bigint, ends_turn boolean) RETURNS json",
      `SET jit = off ${EXACT_TEXT}`,
      undoBody(names),
    ),
    // Functions, because their plans are kept from one story to the next.
    create("_mother_version(OUT tables text, OUT triggers text)", "SET jit = off", versionBody(compared)),
    create("_mother_counters() RETURNS text", "SET jit = off", countersBody(sequences)),
    ...triggerStatements(names, recorded),
    `CREATE TRIGGER _mother_mark BEFORE UPDATE OF token ON ${turn} FOR EACH ROW EXECUTE FUNCTION ${home}._mother_mark()`,
    `ALTER TABLE ${turn} ENABLE ALWAYS TRIGGER _mother_mark`,
    `UPDATE ${turn} SET token = token WHERE id = 1`,
  ];
}

/** All but the turn table, as any release has installed it. */
export function removal(home: string): string[] {
  return [
    `DROP FUNCTION IF EXISTS ${FUNCTIONS.map((name) => `${home}._mother_${name}`).join(", ")} CASCADE`,
    `DROP TABLE IF EXISTS ${home}._mother_journal, ${home}._mother_snapshot`,
  ];
}

/** The newest table, index, constraint and rule, when each covered table's columns and triggers last changed, and the user's triggers. */
function versionBody(compared: readonly Relation[]): string {
  const columnsOf = (table: string) =>
    `(SELECT sum(a.xmin::text::bigint)::bigint FROM pg_attribute a WHERE attrelid = ${table} AND attnum > 0)`;
  const ours = "tgname IN ('_mother_record', '_mother_truncate')";
  return `
BEGIN
  SELECT concat_ws(' ',
      (SELECT oid FROM pg_class WHERE relpersistence <> 't' ORDER BY oid DESC LIMIT 1),
      (SELECT oid FROM pg_constraint ORDER BY oid DESC LIMIT 1),
      (SELECT count(*) FROM pg_inherits),
      ARRAY[${compared.map(({ name }) => columnsOf(`to_regclass(${escapedLiteral(name)})`))}]::bigint[],
      sum(t.xmin::text::bigint + CASE WHEN tgname = '_mother_truncate' THEN ${columnsOf("tgrelid")} ELSE 0 END) FILTER (WHERE ${ours})),
    concat_ws(' ',
      (SELECT oid FROM pg_rewrite ORDER BY oid DESC LIMIT 1),
      sum(hashtext(concat(t.oid, tgenabled, tgtype, tgfoid))) FILTER (WHERE NOT ${ours}))
  INTO tables, triggers FROM pg_trigger t WHERE NOT tgisinternal OR ${ours};
END`;
}

/** A JSON list of each sequence's name, value, and whether that value has been given out. */
function countersBody(sequences: readonly Relation[]): string {
  const reads = sequences.map(
    ({ name }) =>
      `counters := counters || (SELECT json_build_array(${escapedLiteral(name)}, last_value::text, is_called) FROM ${name});`,
  );
  return `DECLARE counters json[] := '{}'; BEGIN ${reads.join("\n")} RETURN to_json(counters)::text; END`;
}

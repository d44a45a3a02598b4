import type { Client } from "../../database/client.js";
import { statementCount, textsOf } from "../../database/mysql-status.js";
import { portableTrigger, type TriggerText, withoutQualifier } from "../../database/mysql-text.js";
import { backtickName } from "../../database/sql.js";
import { withVariables } from "./session.js";
import { asText } from "./survey.js";

// MySQL can't switch a trigger off, so the user's are dropped for the length of an undo.
// Their definitions wait in the turn table, from where recovery puts them back too.
// Each function here needs a client that stays on one connection.

interface Trigger extends Omit<TriggerText, "statement"> {
  readonly db: string;
  readonly definer: string;
  readonly charset: string;
  readonly coll: string;
}

/** Version 1 stored `body` in place of `statement`, and no `db`, `charset` or `coll`. */
type Parked = Trigger & { readonly statement?: string; readonly body?: string };

const FIELDS = asText({
  name: "TRIGGER_NAME",
  db: "TRIGGER_SCHEMA",
  tbl: "EVENT_OBJECT_TABLE",
  timing: "ACTION_TIMING",
  event: "EVENT_MANIPULATION",
  mode: "SQL_MODE",
  definer: "DEFINER",
  charset: "CHARACTER_SET_CLIENT",
  coll: "COLLATION_CONNECTION",
});

export function isOurTrigger(name: string): boolean {
  return /^_mother_\d+_(insert|update|rekey|delete)$/.test(name);
}

export function triggersOn(client: Client, table?: string): Promise<Trigger[]> {
  const query = `SELECT ${FIELDS} FROM information_schema.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = DATABASE()`;
  return table === undefined
    ? client.$queryRawUnsafe(`${query} ORDER BY ACTION_ORDER`)
    : client.$queryRawUnsafe(`${query} AND EVENT_OBJECT_TABLE = ? ORDER BY ACTION_ORDER`, table);
}

/** Finds the user's triggers that an undo would fire. Each look at information_schema takes milliseconds. */
export class TriggerFinder {
  #created = "";
  /** How often each table has had none since the server last began a CREATE TRIGGER. */
  readonly #misses = new Map<string, number>();

  async inTheWay(client: Client, tables: readonly string[]): Promise<Trigger[]> {
    if (tables.length === 0) return [];
    const created = await statementCount(client, "create_trigger");
    if (created !== this.#created) this.#misses.clear();
    this.#created = created;
    const triggers: Trigger[] = [];
    for (const table of tables) {
      const misses = this.#misses.get(table) ?? 0;
      // One look may come before that statement ends, but a later story's write to the table waits for it.
      if (misses >= 2) continue;
      // An undo only deletes and inserts.
      const own = (await triggersOn(client, table)).filter(
        ({ name, event }) => !isOurTrigger(name) && event !== "UPDATE",
      );
      if (own.length === 0) this.#misses.set(table, misses + 1);
      triggers.push(...own);
    }
    return triggers;
  }
}

export async function park(client: Client, triggers: readonly Trigger[]): Promise<void> {
  // Shows that they can be put back, as their definers, before any is dropped.
  for (const definer of new Set(triggers.map((trigger) => trigger.definer))) {
    await client.$executeRawUnsafe("DROP TRIGGER IF EXISTS _mother_probe");
    await client.$executeRawUnsafe(
      `CREATE ${definerClause(definer)} TRIGGER _mother_probe BEFORE DELETE ON _mother_turn FOR EACH ROW BEGIN END`,
    );
  }
  const parked = await parkedIn(client);
  for (const trigger of triggers) {
    const [shown] = await client.$queryRawUnsafe(`SHOW CREATE TRIGGER ${backtickName(trigger.name)}`);
    parked.push({ ...trigger, statement: textsOf(shown)[2] });
  }
  // The first DROP commits this.
  await client.$executeRawUnsafe("UPDATE _mother_turn SET parked = ? WHERE id = 2", JSON.stringify(parked));
  for (const { name } of triggers) await client.$executeRawUnsafe(`DROP TRIGGER ${backtickName(name)}`);
}

export async function unpark(client: Client): Promise<void> {
  const parked = await parkedIn(client);
  if (parked.length === 0) return;
  const objects = await client.$queryRawUnsafe<{ db: string; name: string }>(
    `SELECT ${asText({ db: "DATABASE()", name: "TABLE_NAME" })} FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()
     UNION ALL SELECT ${asText({ db: "DATABASE()", name: "ROUTINE_NAME" })} FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE()`,
  );
  // Those that are still there go too, or the order in which they fire would change.
  for (const { name } of parked) await client.$executeRawUnsafe(`DROP TRIGGER IF EXISTS ${backtickName(name)}`);
  for (const trigger of parked) {
    const { mode, charset, coll } = trigger;
    const sql = statementOf(trigger, objects);
    // The statement is sent as UTF-8, which is also valid in the character set that it came in, or else isn't said to be.
    const keepsCharset = charset && (charset.startsWith("utf8") || Buffer.byteLength(sql) === sql.length);
    const variables = {
      sql_mode: `'${mode}'`,
      ...(coll && { collation_connection: `'${coll}'` }),
      ...(keepsCharset && { character_set_client: `'${charset}'` }),
    };
    // MySQL keeps the semicolon of a trigger that came in a script, but only if something follows it.
    const create = (end: string) => client.$executeRawUnsafe(sql + end);
    await withVariables(client, variables, () =>
      sql.endsWith(";") ? create(" /**/").catch(() => create("")) : create(""),
    );
  }
  await client.$executeRawUnsafe("UPDATE _mother_turn SET parked = NULL WHERE id = 2");
}

function statementOf(trigger: Parked, objects: readonly { db: string; name: string }[]): string {
  const { name, db, tbl, timing, event, mode, definer, statement, body } = trigger;
  if (statement === undefined)
    return `CREATE ${definerClause(definer)} TRIGGER ${backtickName(name)} ${timing} ${event} ON ${backtickName(tbl)} FOR EACH ROW ${body}`;
  if (db === objects[0]?.db) return statement;
  // This database is a copy of the one in which it was parked, which its text may name.
  const names = objects.map((object) => object.name);
  return withoutQualifier(portableTrigger({ ...trigger, statement }), mode, db, names);
}

export async function parkedIn(client: Client): Promise<Parked[]> {
  const [row] = await client.$queryRawUnsafe<{ parked: string | null }>("SELECT parked FROM _mother_turn WHERE id = 2");
  return JSON.parse(row?.parked ?? "[]");
}

function definerClause(definer: string): string {
  const at = definer.lastIndexOf("@");
  return `DEFINER = ${[definer.slice(0, at), definer.slice(at + 1)].filter(Boolean).map(backtickName).join("@")}`;
}

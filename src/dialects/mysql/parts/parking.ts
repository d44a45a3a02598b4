import type { Sql } from "../../../ports/sql.js";
import { readObjects, readTriggers, readTriggerText, type Trigger } from "../catalog.js";
import { withVariables } from "../locks.js";
import { runDefinitions } from "./definitions.js";
import { statementCount } from "./status.js";
import { backtickName, portableTrigger, withoutQualifier } from "./text.js";

// MySQL can't switch a trigger off, so the user's are dropped for the length of an undo.
// Their definitions wait in the turn table, from where recovery puts them back too.
// Each function here needs a client that stays on one connection.

/** Version 1 stored a whole `body` in place of `statement`, and no `db`, `charset` or `coll`. */
type Parked = Trigger & { readonly statement?: string };

export function isOurTrigger(name: string): boolean {
  return /^_mother_\d+_(insert|update|rekey|delete)$/.test(name);
}

/** Finds the user's triggers that an undo would fire. */
export class TriggerFinder {
  #created = "";
  /** How often each table has had none since the server last began a CREATE TRIGGER. */
  readonly #misses = new Map<string, number>();

  async inTheWay(db: Sql, tables: readonly string[]): Promise<Trigger[]> {
    if (tables.length === 0) return [];
    const created = await statementCount(db, "create_trigger");
    if (created !== this.#created) this.#misses.clear();
    this.#created = created;
    const triggers: Trigger[] = [];
    for (const table of tables) {
      const misses = this.#misses.get(table) ?? 0;
      // One look may come before that statement ends, but a later story's write to the table waits for it.
      if (misses >= 2) continue;
      // An undo only deletes and inserts.
      const own = (await readTriggers(db, table)).filter(
        ({ name, event }) => !isOurTrigger(name) && event !== "UPDATE",
      );
      if (own.length === 0) this.#misses.set(table, misses + 1);
      triggers.push(...own);
    }
    return triggers;
  }
}

export async function park(db: Sql, triggers: readonly Trigger[]): Promise<void> {
  // Shows that they can be put back, as their definers, before any is dropped.
  for (const definer of new Set(triggers.map((trigger) => trigger.definer))) {
    await runDefinitions(db, [
      "DROP TRIGGER IF EXISTS _mother_probe",
      `CREATE ${definerClause(definer)} TRIGGER _mother_probe BEFORE DELETE ON _mother_turn FOR EACH ROW BEGIN END`,
    ]);
  }
  const parked = await parkedIn(db);
  for (const trigger of triggers)
    parked.push({ ...trigger, body: "", statement: await readTriggerText(db, trigger.name) });
  // The first DROP commits this.
  await db.execute("UPDATE _mother_turn SET parked = ? WHERE id = 2", JSON.stringify(parked));
  await runDefinitions(
    db,
    triggers.map(({ name }) => `DROP TRIGGER ${backtickName(name)}`),
  );
}

export async function unpark(db: Sql): Promise<void> {
  const parked = await parkedIn(db);
  if (parked.length === 0) return;
  const objects = await readObjects(db);
  // Those that are still there go too, or the order in which they fire would change.
  await runDefinitions(
    db,
    parked.map(({ name }) => `DROP TRIGGER IF EXISTS ${backtickName(name)}`),
  );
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
    const create = (end: string) => runDefinitions(db, [sql + end]);
    await withVariables(db, variables, () =>
      sql.endsWith(";") ? create(" /**/").catch(() => create("")) : create(""),
    );
  }
  await db.execute("UPDATE _mother_turn SET parked = NULL WHERE id = 2");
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

export async function parkedIn(db: Sql): Promise<Parked[]> {
  const [row] = await db.query<{ parked: string | null }>("SELECT parked FROM _mother_turn WHERE id = 2");
  return JSON.parse(row?.parked ?? "[]");
}

function definerClause(definer: string): string {
  const at = definer.lastIndexOf("@");
  return `DEFINER = ${[definer.slice(0, at), definer.slice(at + 1)].filter(Boolean).map(backtickName).join("@")}`;
}

import type { Client } from "../../database/client.js";
import { backtickName } from "../../database/sql.js";
import { transact } from "../../database/transaction.js";
import { asText } from "./survey.js";

// MySQL can't switch a trigger off, so the user's are dropped for the length of an undo.
// Their definitions wait in the turn table, from where recovery puts them back too.

interface Trigger {
  readonly name: string;
  readonly tbl: string;
  readonly timing: string;
  readonly event: string;
  readonly body: string;
  readonly mode: string;
  readonly definer: string;
}

const FIELDS = asText({
  name: "TRIGGER_NAME",
  tbl: "EVENT_OBJECT_TABLE",
  timing: "ACTION_TIMING",
  event: "EVENT_MANIPULATION",
  body: "ACTION_STATEMENT",
  mode: "SQL_MODE",
  definer: "DEFINER",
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

/** Whether there were any to park. */
export async function park(client: Client, tables: readonly string[]): Promise<boolean> {
  const triggers: Trigger[] = [];
  // An undo only deletes and inserts.
  for (const table of tables)
    triggers.push(
      ...(await triggersOn(client, table)).filter(({ name, event }) => !isOurTrigger(name) && event !== "UPDATE"),
    );
  if (triggers.length === 0) return false;
  // Shows that they can be put back, as their definers, before any is dropped.
  for (const definer of new Set(triggers.map((trigger) => trigger.definer))) {
    await client.$executeRawUnsafe("DROP TRIGGER IF EXISTS _mother_probe");
    await client.$executeRawUnsafe(
      `CREATE ${definerClause(definer)} TRIGGER _mother_probe BEFORE DELETE ON _mother_turn FOR EACH ROW BEGIN END`,
    );
  }
  await client.$executeRawUnsafe("UPDATE _mother_turn SET parked = ? WHERE id = 2", JSON.stringify(triggers));
  for (const { name } of triggers) await client.$executeRawUnsafe(`DROP TRIGGER ${backtickName(name)}`);
  return true;
}

export async function unpark(client: Client): Promise<void> {
  const [row] = await client.$queryRawUnsafe<{ parked: string | null }>("SELECT parked FROM _mother_turn WHERE id = 2");
  if (!row?.parked) return;
  const triggers: Trigger[] = JSON.parse(row.parked);
  // The transaction only keeps the statements on one connection.
  await transact(client, async (session) => {
    await session.$executeRawUnsafe("SET @mother_sql_mode = @@sql_mode");
    try {
      for (const { name, tbl, timing, event, body, mode, definer } of triggers) {
        await session.$executeRawUnsafe("SET sql_mode = ?", mode);
        await session.$executeRawUnsafe(`DROP TRIGGER IF EXISTS ${backtickName(name)}`);
        await session.$executeRawUnsafe(
          `CREATE ${definerClause(definer)} TRIGGER ${backtickName(name)} ${timing} ${event} ON ${backtickName(tbl)} FOR EACH ROW ${body}`,
        );
      }
    } finally {
      await session.$executeRawUnsafe("SET sql_mode = @mother_sql_mode");
    }
  });
  await client.$executeRawUnsafe("UPDATE _mother_turn SET parked = NULL WHERE id = 2");
}

function definerClause(definer: string): string {
  const at = definer.lastIndexOf("@");
  return `DEFINER = ${[definer.slice(0, at), definer.slice(at + 1)].filter(Boolean).map(backtickName).join("@")}`;
}

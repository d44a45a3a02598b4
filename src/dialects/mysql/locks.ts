import type { Sql } from "../../ports/sql.js";
import { stableHash } from "../../support/hash.js";
import { textsOf } from "./parts/status.js";

/** Sets session variables, given as SQL, for the length of `work`. The connection goes back to the app's pool as it was. */
export async function withVariables<T>(
  connection: Sql,
  variables: Readonly<Record<string, string | number>>,
  work: () => Promise<T>,
): Promise<T> {
  const names = Object.keys(variables);
  // An inner use may set some of the same variables.
  const use = stableHash(...names).slice(0, 6);
  const saved = (name: string) => `@mother_${use}_${name}`;
  const set = (assignments: readonly string[]) => connection.execute(`SET ${assignments.join(", ")}`);
  await set(names.map((name) => `${saved(name)} = @@${name}, ${name} = ${variables[name]}`));
  try {
    return await work();
  } finally {
    await set(names.map((name) => `${name} = ${saved(name)}`));
  }
}

/** A mode in which any value that a table holds can be copied, such as a zero date. A trigger keeps the mode that it was made in. */
export const ANY_VALUE = "'ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO'";

/** What differs between the servers that speak MySQL's protocol. */
export interface Server {
  readonly isMariaDb: boolean;
  readonly hasSnapshotIsolation: boolean;
}

export async function readServer(db: Sql): Promise<Server> {
  const rows = await db.query("SHOW VARIABLES WHERE Variable_name IN ('version', 'innodb_snapshot_isolation')");
  return { isMariaDb: rows.some((row) => textsOf(row)[1]?.includes("MariaDB")), hasSnapshotIsolation: rows.length > 1 };
}

/** The settings under which our own statements work, whatever the server's defaults are. */
export function ownSettings({ hasSnapshotIsolation }: Server, patience: number): Record<string, string | number> {
  const seconds = Math.ceil(patience / 1000);
  return {
    lock_wait_timeout: seconds,
    innodb_lock_wait_timeout: seconds,
    sql_safe_updates: 0,
    sql_mode: ANY_VALUE,
    ...(hasSnapshotIsolation && { innodb_snapshot_isolation: 0 }),
  };
}

/**
 * Runs `work` as a transaction that has these tables to itself. A statement waits for a table before it locks any row,
 * so it can't be in the way of `work` meanwhile. Whatever the connection had begun before is committed.
 */
export function withTablesLocked<T>(connection: Sql, tables: readonly string[], work: () => Promise<T>): Promise<T> {
  const run = (sql: string) => connection.execute(sql);
  return withVariables(connection, { autocommit: 0, lock_wait_timeout: 1 }, async () => {
    await run(`LOCK TABLES ${tables.map((table) => `${table} WRITE`).join(", ")}`);
    try {
      return await work();
    } catch (error) {
      await run("ROLLBACK");
      throw error;
    } finally {
      await run("UNLOCK TABLES");
    }
  });
}

/** The open transactions, where the role may see them. */
export async function blockersOf(db: Sql, condition = "TRUE"): Promise<string[]> {
  const rows = await db.query<{ who: string }>(
    `SELECT CAST(CONCAT('connection ', ID, ' (', CONCAT_WS(', ', CONCAT(USER, '@', HOST), CONCAT('in a transaction since ', trx_started)), ')') AS CHAR) AS who
     FROM information_schema.PROCESSLIST JOIN information_schema.INNODB_TRX ON trx_mysql_thread_id = ID
     WHERE DB = DATABASE() AND ID <> CONNECTION_ID() AND trx_state <> 'LOCK WAIT' AND ${condition} ORDER BY trx_rows_modified = 0, trx_started LIMIT 5`,
  );
  return rows.map(({ who }) => who);
}

/** A wait for a table shows to any role. One for a row shows only with the PROCESS privilege. */
export async function lockHoldersOf(db: Sql): Promise<string[]> {
  const waiting = "SELECT 1 FROM information_schema.PROCESSLIST WHERE DB = DATABASE() AND";
  if ((await db.query(`${waiting} STATE LIKE 'Waiting for%lock'`)).length > 0)
    return ["another connection's lock on a table"];
  return blockersOf(
    db,
    `EXISTS (${waiting} ID IN (SELECT trx_mysql_thread_id FROM information_schema.INNODB_TRX WHERE trx_state = 'LOCK WAIT'))`,
  );
}

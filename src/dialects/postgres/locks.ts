import type { Sql } from "../../ports/sql.js";

/** The connections whose transaction has held a lock on a table throughout our wait. */
export function blockersOf(db: Sql, waited: number): Promise<string[]> {
  return connections(
    db,
    `pid IN (SELECT pid FROM pg_locks WHERE granted AND locktype = 'relation')
     AND coalesce(xact_start, '-infinity') < clock_timestamp() - interval '${Math.floor(waited * 0.9)} ms'`,
  );
}

/** The connections that another is waiting for at this moment. */
export function lockHoldersOf(db: Sql): Promise<string[]> {
  return connections(db, "pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM pg_locks WHERE NOT granted)");
}

/** Writers first. */
async function connections(db: Sql, condition: string): Promise<string[]> {
  const rows = await db.query<{ who: string }>(
    `SELECT concat('backend ', pid, ' (', concat_ws(', ', nullif(application_name, ''), usename, state, 'last statement: ' || left(query, 100)), ')') AS who
     FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid() AND ${condition} ORDER BY backend_xid IS NULL, xact_start LIMIT 5`,
  );
  return rows.map(({ who }) => who);
}

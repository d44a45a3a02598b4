import type { Client } from "../../database/client.js";

/** Sets session variables, given as SQL, for the length of `work`. The connection goes back to the app's pool as it was. */
export async function withVariables<T>(
  connection: Client,
  variables: Readonly<Record<string, string | number>>,
  work: () => Promise<T>,
): Promise<T> {
  const names = Object.keys(variables);
  const set = (assignments: readonly string[]) => connection.$executeRawUnsafe(`SET ${assignments.join(", ")}`);
  await set(names.map((name) => `@mother_${name} = @@${name}, ${name} = ${variables[name]}`));
  try {
    return await work();
  } finally {
    await set(names.map((name) => `${name} = @mother_${name}`));
  }
}

/** The open transactions, where the role may see them. */
export async function blockersOf(client: Client): Promise<string[]> {
  const rows = await client.$queryRawUnsafe<{ who: string }>(
    `SELECT CAST(CONCAT('connection ', ID, ' (', CONCAT_WS(', ', CONCAT(USER, '@', HOST), CONCAT('in a transaction since ', trx_started)), ')') AS CHAR) AS who
     FROM information_schema.PROCESSLIST JOIN information_schema.INNODB_TRX ON trx_mysql_thread_id = ID
     WHERE DB = DATABASE() AND ID <> CONNECTION_ID() AND trx_state <> 'LOCK WAIT' ORDER BY trx_rows_modified = 0, trx_started LIMIT 5`,
  );
  return rows.map(({ who }) => who);
}

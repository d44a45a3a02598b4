import type { Sql } from "../../../ports/sql.js";
import { isFailure } from "../../../support/failure.js";
import { assertDefined } from "../../../support/objects.js";

const PLACE = "SHA2(CONCAT_WS(' ', @@hostname, @@port, DATABASE()), 256)";

/** The settings that a trigger keeps, or that limit a wait, as the text of a SET. */
const SETTINGS = `CONCAT('sql_mode = ', QUOTE(@@sql_mode), ', collation_connection = ', @@collation_connection,
  ', character_set_client = ', @@character_set_client, ', lock_wait_timeout = ', @@lock_wait_timeout)`;

/** MySQL can't prepare CREATE TRIGGER or DROP TRIGGER. With a client that prepares everything, the rest go as a script. */
export async function runDefinitions(db: Sql, statements: readonly string[]): Promise<void> {
  for (const [index, statement] of statements.entries()) {
    try {
      await db.execute(statement);
    } catch (error) {
      if (!isFailure(error, "unprepared") || !db.script) throw error;
      const [here] = await db.query<{ place: string; settings: string }>(
        `SELECT CAST(${PLACE} AS CHAR) AS place, CAST(${SETTINGS} AS CHAR) AS settings`,
      );
      const { place, settings } = assertDefined(here);
      // As the statement itself would have, and so that the script doesn't wait for our locks.
      await db.execute("COMMIT");
      // A subquery of two rows stops a script whose connection has led elsewhere.
      const sameDatabase = `SELECT IF(${PLACE} = '${place}', 1, (SELECT 1 UNION SELECT 2))`;
      const rest = statements.slice(index).map((text) => text.replace(/;( \/\*\*\/)?$/, ""));
      return db.script([sameDatabase, `SET ${settings}`, ...rest]);
    }
  }
}

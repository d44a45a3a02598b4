import type { Client } from "../../database/client.js";
import type { Safeguard, Session } from "../safeguards.js";

/** Only AUTOINCREMENT has a counter. Other ids follow the rows. */
export function rewoundCounters(session: Session, tables: readonly string[]): Safeguard {
  const ours = "name IN (SELECT value FROM json_each(?))";
  const names = JSON.stringify(tables);
  const read = async (client: Client) =>
    (await client.$queryRawUnsafe("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'")).length === 0
      ? undefined
      : client.$queryRawUnsafe(`SELECT name, CAST(seq AS TEXT) AS last FROM sqlite_sequence WHERE ${ours}`, names);
  return async () => {
    const before = await session(read);
    return () =>
      session(async (client) => {
        if (!before) return [];
        await client.$executeRawUnsafe(`DELETE FROM sqlite_sequence WHERE ${ours}`, names);
        await client.$executeRawUnsafe(
          "INSERT INTO sqlite_sequence SELECT json_extract(value, '$.name'), CAST(json_extract(value, '$.last') AS INTEGER) FROM json_each(?)",
          JSON.stringify(before),
        );
        return [];
      });
  };
}

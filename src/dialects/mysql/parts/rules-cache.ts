import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Sql } from "../../../ports/sql.js";
import { stableHash } from "../../../support/hash.js";
import { workersCopy } from "../../../support/workers-copy.js";
import type { CatalogTable } from "../../shared/rules.js";
import { readSchemaVersion, textsOf } from "./status.js";

/**
 * information_schema is slow, most of all with the journal's triggers in it. So a worker's test file takes the rules
 * from an earlier one, if the server has changed no table or trigger since.
 */
export async function oncePerRun(db: Sql, read: () => Promise<CatalogTable[]>): Promise<CatalogTable[]> {
  const { folder, url = "" } = workersCopy() ?? {};
  if (!folder) return read();
  const [database] = textsOf((await db.query("SELECT DATABASE() AS name"))[0]);
  if (!URL.canParse(url) || new URL(url).pathname !== `/${database}`) return read();
  const { tables: ofTables, triggers } = await readSchemaVersion(db);
  const file = join(folder, `rules-${stableHash(url, ofTables, triggers)}`);
  if (existsSync(file)) return JSON.parse(readFileSync(file, "utf8"));
  const tables = await read();
  writeFileSync(file, JSON.stringify(tables));
  return tables;
}

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stableHash } from "../../support/hash.js";
import type { Client } from "../client.js";
import { readSchemaVersion, textsOf } from "../mysql-status.js";
import { workersCopy } from "../workers-copy.js";
import { readMysql } from "./mysql.js";
import type { CatalogTable } from "./table-rules.js";

/**
 * information_schema is slow, most of all with the journal's triggers in it. So a worker's test file takes the rules
 * from an earlier one, if the server has changed no table or trigger since.
 */
export async function readMysqlOnce(client: Client): Promise<CatalogTable[]> {
  const { folder, url = "" } = workersCopy() ?? {};
  if (!folder) return readMysql(client);
  const [database] = textsOf((await client.$queryRawUnsafe("SELECT DATABASE() AS name"))[0]);
  if (!URL.canParse(url) || new URL(url).pathname !== `/${database}`) return readMysql(client);
  const { tables: ofTables, triggers } = await readSchemaVersion(client);
  const file = join(folder, `rules-${stableHash(url, ofTables, triggers)}`);
  if (existsSync(file)) return JSON.parse(readFileSync(file, "utf8"));
  const tables = await readMysql(client);
  writeFileSync(file, JSON.stringify(tables));
  return tables;
}

import type { Client } from "../../database/client.js";
import { backtickName } from "../../database/sql.js";
import { StoryError } from "../../errors.js";
import type { Table } from "../../schema/description.js";
import { assertDefined } from "../../support/objects.js";
import { type Mark, snapshotName } from "../dialect.js";
import { differencesOfStates, type RecordedState } from "../first-states.js";
import type { Difference } from "../history.js";
import { differsFromSnapshot } from "./snapshots.js";
import { firstStates, sameKey } from "./statements.js";
import { isKeyless, type Layout } from "./survey.js";
import { touchedTables } from "./undo.js";

export async function readPosition(client: Client): Promise<bigint> {
  const [row] = await client.$queryRawUnsafe<{ id: string }>("SELECT CAST(UUID_SHORT() AS CHAR) AS id");
  return BigInt(assertDefined(row).id);
}

/** `client` stays on one connection. */
export async function positionBetweenWriters(client: Client): Promise<bigint> {
  await client.$queryRawUnsafe("SELECT id FROM _mother_turn WHERE id = 1 FOR UPDATE");
  return readPosition(client);
}

export async function readDifferences(
  client: Client,
  layouts: readonly Layout[],
  tables: readonly Table[],
  mark: Mark,
  positions: readonly bigint[],
): Promise<Difference[]> {
  const tableOf = ({ table }: Layout) =>
    tables.find((one) => one.table === table) ?? tables.find((one) => one.table.toLowerCase() === table);
  for (const [index, layout] of layouts.entries()) {
    if (isKeyless(layout) && tableOf(layout) && (await differsFromSnapshot(client, layout, index, snapshotName(mark))))
      throw new StoryError(
        `The changes to ${layout.table} can't be listed, because in the database it has no key, or refers to a table that has none. Give that table a primary key, and the InnoDB engine.`,
      );
  }
  const differences: Difference[][] = [];
  const after = String(positions[0]);
  const since = "CAST(? AS UNSIGNED)";
  for (const [index, layout] of await touchedTables(client, layouts, after)) {
    const table = tableOf(layout);
    if (!table) continue;
    const texts = (read: (name: string, cell: number) => string) =>
      layout.columns.map(({ name, type }, cell) => `${asText(read(name, cell), type)} AS c${cell}`);
    const recorded = await client.$queryRawUnsafe<RecordedState>(
      `SELECT CAST(id AS CHAR) AS entry, CAST(existed AS CHAR) AS existed, ${texts((_, cell) => `s.c${cell}`)} FROM _mother_${index} s WHERE id > ${since} ORDER BY id`,
      after,
    );
    const present = await client.$queryRawUnsafe<RecordedState>(
      `SELECT NULL AS entry, '1' AS existed, ${texts((name) => `t.${backtickName(name)}`)}
       FROM ${firstStates(index, since)} JOIN ${backtickName(layout.table)} t ON ${sameKey(layout, index, "t")}`,
      after,
    );
    const columns = layout.columns.map(({ name }) => name);
    differences.push(
      differencesOfStates(table, positions, { columns, keys: layout.keys, states: recorded.concat(present) }),
    );
  }
  return differences.flat();
}

function asText(value: string, type: string): string {
  const bits = /^bit\((\d+)/.exec(type)?.[1];
  if (bits) return `LPAD(HEX(${value}), ${2 * Math.ceil(Number(bits) / 8)}, '0')`;
  // As text, a FLOAT has only six digits.
  if (type.startsWith("float")) return `CAST(${value} + 0E0 AS CHAR)`;
  const isBinary = /^((var)?binary|\w*blob|geom|(multi)?(point|linestring|polygon))/.test(type);
  return `CAST(${isBinary ? `HEX(${value})` : value} AS CHAR)`;
}

import type { Client } from "../../database/client.js";
import { quoteName } from "../../database/sql.js";
import type { Table } from "../../schema/description.js";
import { Model } from "../../schema/model.js";
import { differencesOfStates, type RecordedState } from "../first-states.js";
import type { Difference } from "../history.js";
import { cells } from "./statements.js";
import { type Recording, touchedTables } from "./undo.js";

export async function readPosition(client: Client): Promise<bigint> {
  const [last] = await client.$queryRawUnsafe<{ id: string | null }>(
    "SELECT CAST(max(id) AS TEXT) AS id FROM _mother_journal",
  );
  return BigInt(last?.id ?? 0);
}

export async function readDifferences(
  client: Client,
  recording: Recording,
  tables: readonly Table[],
  positions: readonly bigint[],
): Promise<Difference[]> {
  const differences: Difference[][] = [];
  const [after = 0n] = positions;
  for (const [index, layout] of await touchedTables(client, recording, String(after))) {
    const table = tables.find((one) => one.table.toLowerCase() === layout.table.toLowerCase());
    if (!table) continue;
    // The journal holds no generated columns, so only present rows have them.
    const own = table instanceof Model ? [...table.columns.values()].map(({ name, mapped = name }) => mapped) : [];
    const spelled = layout.columns.map(
      (column) => own.find((name) => name.toLowerCase() === column.toLowerCase()) ?? column,
    );
    const columns = [...new Set([...spelled, ...own])];
    const entries = `FROM _mother_journal WHERE id > ? AND tbl = ${index}`;
    const recorded = await client.$queryRawUnsafe<RecordedState>(
      `SELECT CAST(id AS TEXT) AS entry, CAST(existed AS TEXT) AS existed, ${asTexts(spelled.map((_, cell) => `c${cell}`))} ${entries} ORDER BY id`,
      after,
    );
    const names = columns.map(quoteName);
    const present = await client.$queryRawUnsafe<RecordedState>(
      `SELECT NULL AS entry, '1' AS existed, ${asTexts(names)} FROM ${quoteName(layout.table)}
       WHERE (${names.slice(0, layout.keys)}) IN (SELECT ${cells(layout.keys)} ${entries})`,
      after,
    );
    const keys = [...Array(layout.keys).keys()];
    differences.push(differencesOfStates(table, positions, { columns, keys, states: recorded.concat(present) }));
  }
  return differences.flat();
}

/** A cast would round a real number. An exponent shows the reader that it was one. */
function asTexts(values: readonly string[]): string {
  const text = (value: string) =>
    `CASE typeof(${value}) WHEN 'blob' THEN hex(${value}) WHEN 'real' THEN replace(printf('%!.20e', ${value}), 'Inf', '9e999') ELSE CAST(${value} AS TEXT) END`;
  return values.map((value, cell) => `${text(value)} AS c${cell}`).join(", ");
}

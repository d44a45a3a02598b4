import type { Difference } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import type { Table } from "../../schema/description.js";
import { Model } from "../../schema/model.js";
import { quoteName } from "../../support/sql-text.js";
import { differencesOfStates, type RecordedState } from "../shared/differences.js";
import { cells } from "./parts/cells.js";
import { asText } from "./texts.js";
import { type Recording, touchedTables } from "./undo.js";

export async function readPosition(db: Sql): Promise<bigint> {
  const [last] = await db.query<{ id: string | null }>("SELECT CAST(max(id) AS TEXT) AS id FROM _mother_journal");
  return BigInt(last?.id ?? 0);
}

export async function readDifferences(
  db: Sql,
  recording: Recording,
  tables: readonly Table[],
  positions: readonly bigint[],
): Promise<Difference[]> {
  const differences: Difference[][] = [];
  const [after = 0n] = positions;
  for (const [index, layout] of await touchedTables(db, recording, String(after))) {
    const table = tables.find((one) => one.table.toLowerCase() === layout.table.toLowerCase());
    if (!table) continue;
    // The journal holds no generated columns, so only present rows have them.
    const own = table instanceof Model ? [...table.columns.values()].map(({ name, mapped = name }) => mapped) : [];
    const spelled = layout.columns.map(
      (column) => own.find((name) => name.toLowerCase() === column.toLowerCase()) ?? column,
    );
    const columns = [...new Set([...spelled, ...own])];
    const entries = `FROM _mother_journal WHERE id > ? AND tbl = ${index}`;
    const recorded = await db.query<RecordedState>(
      `SELECT CAST(id AS TEXT) AS entry, CAST(existed AS TEXT) AS existed, ${asTexts(spelled.map((_, cell) => `c${cell}`))} ${entries} ORDER BY id`,
      after,
    );
    const names = columns.map(quoteName);
    const present = await db.query<RecordedState>(
      `SELECT NULL AS entry, '1' AS existed, ${asTexts(names)} FROM ${quoteName(layout.table)}
       WHERE (${names.slice(0, layout.keys)}) IN (SELECT ${cells(layout.keys)} ${entries})`,
      after,
    );
    const keys = [...Array(layout.keys).keys()];
    differences.push(differencesOfStates(table, positions, { columns, keys, states: recorded.concat(present) }));
  }
  return differences.flat();
}

function asTexts(values: readonly string[]): string {
  return values.map((value, cell) => `${asText(value)} AS c${cell}`).join(", ");
}

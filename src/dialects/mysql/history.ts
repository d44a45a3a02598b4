import { StoryError } from "../../errors.js";
import type { Difference, Mark } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import type { Table } from "../../schema/description.js";
import { assertDefined } from "../../support/objects.js";
import { differencesOfStates, type RecordedState } from "../shared/differences.js";
import { snapshotName } from "../shared/journal.js";
import { differsFromSnapshot } from "./parts/snapshots.js";
import { backtickName } from "./parts/text.js";
import { isKeyless, type Layout } from "./survey.js";
import { asText } from "./texts.js";
import { firstStates, sameKey } from "./triggers.js";
import { touchedTables } from "./undo.js";

export async function readPosition(db: Sql): Promise<bigint> {
  const [row] = await db.query<{ id: string }>("SELECT CAST(UUID_SHORT() AS CHAR) AS id");
  return BigInt(assertDefined(row).id);
}

/** `db` stays on one connection. */
export async function positionBetweenWriters(db: Sql): Promise<bigint> {
  await db.query("SELECT id FROM _mother_turn WHERE id = 1 FOR UPDATE");
  return readPosition(db);
}

export async function readDifferences(
  db: Sql,
  layouts: readonly Layout[],
  tables: readonly Table[],
  mark: Mark,
  positions: readonly bigint[],
): Promise<Difference[]> {
  const tableOf = ({ table }: Layout) =>
    tables.find((one) => one.table === table) ?? tables.find((one) => one.table.toLowerCase() === table);
  for (const [index, layout] of layouts.entries()) {
    if (isKeyless(layout) && tableOf(layout) && (await differsFromSnapshot(db, layout, index, snapshotName(mark))))
      throw new StoryError(
        `The changes to ${layout.table} can't be listed, because in the database it has no key, or refers to a table that has none. Give that table a primary key, and the InnoDB engine.`,
      );
  }
  const differences: Difference[][] = [];
  const after = String(positions[0]);
  const since = "CAST(? AS UNSIGNED)";
  for (const [index, layout] of await touchedTables(db, layouts, after)) {
    const table = tableOf(layout);
    if (!table) continue;
    const texts = (read: (name: string, cell: number) => string) =>
      layout.columns.map(({ name, type }, cell) => `${asText(read(name, cell), type)} AS c${cell}`);
    const recorded = await db.query<RecordedState>(
      `SELECT CAST(id AS CHAR) AS entry, CAST(existed AS CHAR) AS existed, ${texts((_, cell) => `s.c${cell}`)} FROM _mother_${index} s WHERE id > ${since} ORDER BY id`,
      after,
    );
    const present = await db.query<RecordedState>(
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

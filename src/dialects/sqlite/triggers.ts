import { quoteName } from "../../support/sql-text.js";
import { cells } from "./parts/cells.js";
import type { Layout, Surveyed } from "./survey.js";

const RECORDING = "(SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL";

export function journalTable(width: number): string {
  // Columns without a type keep each value exactly as it was stored.
  return `CREATE TABLE _mother_journal (id INTEGER PRIMARY KEY, tbl INTEGER NOT NULL, existed INTEGER NOT NULL, ${cells(width)})`;
}

/**
 * Undo restores each row's first recorded state, so recording a row too often is harmless.
 * That covers OR REPLACE, which fires no trigger for the rows it displaces.
 */
export function triggersFor({ layout, conflicts }: Surveyed, index: number): string[] {
  const { columns, keys } = layout;
  const table = quoteName(layout.table);
  const record = (existed: number, names: readonly string[], prefix: string, from = "") =>
    `INSERT INTO _mother_journal (tbl, existed, ${cells(names.length)}) SELECT ${index}, ${existed}, ${names.map((name) => prefix + quoteName(name)).join(", ")}${from};`;
  const old = record(1, columns, "OLD.");
  const absent = record(0, columns.slice(0, keys), "NEW.");
  const displaced = conflicts.map((conflict) => record(1, columns, "", ` FROM ${table} WHERE ${conflict}`)).join(" ");
  const trigger = (name: string, event: string, body: string) =>
    `CREATE TRIGGER _mother_${index}_${name} ${event} ON ${table} WHEN ${RECORDING} BEGIN ${body} END`;
  return [
    trigger("replace", "BEFORE INSERT", displaced),
    trigger("insert", "AFTER INSERT", absent),
    trigger("update", "BEFORE UPDATE", `${old} ${displaced} ${absent}`),
    trigger("delete", "BEFORE DELETE", old),
  ];
}

/** Each takes the mark as its parameter. */
export function undoStatements(layout: Layout, index: number): { remove: string; putBack: string } {
  const table = quoteName(layout.table);
  const names = layout.columns.map(quoteName);
  return {
    remove: `DELETE FROM ${table} WHERE (${names.slice(0, layout.keys).join(", ")}) IN (SELECT ${cells(layout.keys)} FROM _mother_journal WHERE id > ? AND tbl = ${index})`,
    putBack: `INSERT INTO ${table} (${names.join(", ")}) SELECT ${cells(names.length)} FROM _mother_journal WHERE existed AND id IN (${firstStates(layout, index)})`,
  };
}

function firstStates({ keys }: Layout, index: number): string {
  return `SELECT min(id) FROM _mother_journal WHERE id > ? AND tbl = ${index} GROUP BY ${cells(keys)}`;
}

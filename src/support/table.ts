type Cell = string | number;

/** Aligned columns; those that hold numbers are set to the right. */
export function table(rows: readonly (readonly Cell[])[]): string {
  // Loaded on demand: test runs print no tables.
  const stringWidth: typeof import("string-width") = require("string-width");
  const lengthOf = (cell: Cell | undefined) => stringWidth(String(cell ?? ""));
  const columns = (rows[0] ?? []).map((_, index) => ({
    width: rows.reduce((widest, row) => Math.max(widest, lengthOf(row[index])), 0),
    isNumeric: rows.some((row) => typeof row[index] === "number"),
  }));
  const line = (row: readonly Cell[]) =>
    columns.map(({ width, isNumeric }, index) => {
      const padding = " ".repeat(width - lengthOf(row[index]));
      return isNumeric ? padding + (row[index] ?? "") : (row[index] ?? "") + padding;
    });
  return rows.map((row) => line(row).join("  ").trimEnd()).join("\n");
}

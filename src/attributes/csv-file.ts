import { CellReader, type Line } from "./csv-cells.js";
import { fieldNamed, type Shape, traitsKey } from "./fields.js";
import { LABEL } from "./labels.js";
import type { Source } from "./source.js";
import { brokenEntry, type Entry, fault, type List, type Mapping } from "./tree.js";

const DELIMITERS = [",", ";", "\t", "|"];
/** How far down the header may be. */
const HEAD = 30;

export function isTable(path: string): boolean {
  return /\.[ct]sv$/i.test(path);
}

/** A CSV or TSV file as the list of mappings that YAML would have for it. */
export function readTable(source: Source, shape: Shape): List {
  const at = ({ number }: Line) => ({ at: `${source.name}:${number}` });
  const fieldOf = (cell: string, place = { at: "" }) => {
    const key = cell.replace(/^[\s\u200b\ufeff]+|[\s\u200b\ufeff*:]+$/g, "");
    return [LABEL, traitsKey(shape)].includes(key) ? key : fieldNamed(shape, { ...place, key }, [key]);
  };
  const isField = (cell: string) => {
    try {
      return cell.trim() !== "" && Boolean(fieldOf(cell));
    } catch {
      return false;
    }
  };
  const { delimiter, header } = findHeader(source, isField);
  if (!header) return { type: "list", at: source.name, items: [] };
  const broken = (line: Line, problem: string) => brokenEntry(fault(at(line), [], problem), at(line).at);
  const faults: Entry[] = [];
  const fields = header.cells.map((cell, index) => {
    try {
      const field = cell.trim() === "" ? undefined : fieldOf(cell, at(header));
      if (!field || !header.cells.slice(0, index).some((other) => isField(other) && fieldOf(other) === field))
        return field;
      faults.push(broken(header, `two columns are for ${field}. Remove one of them.`));
    } catch (error) {
      faults.push(brokenEntry(error, at(header).at));
    }
    return undefined;
  });

  // A long table repeats its header on each page.
  const rows = parseLines(source, delimiter, header.number).filter(
    ({ cells }) => !isBlank(cells) && cells.some((cell, index) => cell !== header.cells[index]),
  );
  const reader = new CellReader(source, shape, fields, rows, delimiter);
  const entriesOf = (row: Line) => {
    const stray = row.cells.find((cell, index) => !header.cells[index]?.trim() && cell.trim() !== "");
    if (stray !== undefined)
      return [
        broken(row, `"${stray}" is under no heading. Add one, or put quotes around a value that holds "${delimiter}".`),
      ];
    if (isFooter(row, rows, fields.filter(Boolean).length))
      return [
        broken(row, "this looks like a total or a note, and not like a row. Remove it, or fill its other cells."),
      ];
    return reader.entriesOf(row);
  };
  const items = rows.map((row): Mapping => ({ type: "mapping", ...at(row), entries: entriesOf(row) }));
  if (faults.length > 0) items.unshift({ type: "mapping", ...at(header), entries: faults });
  return { type: "list", at: source.name, items };
}

/** The delimiter and the line that give most fields. What stands above it is a title. */
function findHeader(source: Source, isField: (cell: string) => boolean): { delimiter: string; header?: Line } {
  const head = source.text.slice(0, source.startOf(HEAD + 1)).split("\n");
  const declared = /^"?sep=(.)/i.exec(head[0] ?? "")?.[1];
  const candidates = (declared ? [declared] : DELIMITERS).flatMap((delimiter) =>
    head.flatMap((text, index) => {
      const cells = (declared && index === 0 ? undefined : parseLine(text, delimiter)) ?? [];
      const [known, filled] = [cells.filter(isField).length, cells.filter((cell) => cell.trim()).length];
      // In a row of values, one may happen to be a field's name.
      const score = known * 2 >= filled ? known + filled / 100 : filled / 1000;
      return filled > 0 ? { delimiter, header: { cells, number: index + 1 }, score } : [];
    }),
  );
  return (
    candidates.reduce<(typeof candidates)[number] | undefined>(
      (best, one) => (best && best.score >= one.score ? best : one),
      undefined,
    ) ?? { delimiter: "," }
  );
}

function parseLine(text: string, delimiter: string): string[] | undefined {
  try {
    return csv().parse(text, optionsFor(delimiter))[0];
  } catch {
    return undefined;
  }
}

function parseLines(source: Source, delimiter: string, first: number): Line[] {
  const lines: Line[] = [];
  let number = first;
  const keep = (cells: string[]) => {
    lines.push({ cells, number });
    number += cells.reduce((count, cell) => count + (cell.includes("\n") ? cell.split("\n").length - 1 : 0), 1);
    return null;
  };
  try {
    csv().parse(source.text.slice(source.startOf(first)), { ...optionsFor(delimiter), on_record: keep });
  } catch (cause) {
    throw fault(
      { at: `${source.name}:${number}` },
      [],
      'the quotes in this row don\'t pair up. Put quotes around the whole cell, and write each " inside it as "".',
      cause,
    );
  }
  return lines;
}

function optionsFor(delimiter: string) {
  return { delimiter, record_delimiter: "\n", relax_column_count: true, relax_quotes: true, trim: true };
}

/** Loaded on demand: few projects have such files. */
function csv(): typeof import("csv-parse/sync") {
  return require("csv-parse/sync");
}

function isBlank(cells: readonly string[]): boolean {
  return cells.every((cell) => cell.trim() === "");
}

function isFooter(row: Line, rows: readonly Line[], width: number): boolean {
  const filled = row.cells.filter((cell) => cell.trim() !== "");
  if (width > 1 && row.cells.length === 1) return true;
  return row === rows.at(-1) && filled.length < width && /^((grand |sub)?totals?|sum)\b:?$/i.test(filled[0] ?? "");
}

import { type Column, describeColumn, hasDefault } from "../schema/model.js";
import { isRecord } from "../support/objects.js";
import { holdsText } from "../values/limits.js";
import { type Shape, traitsKey } from "./fields.js";
import { withoutSlips } from "./slips.js";
import type { Source } from "./source.js";
import { brokenEntry, type Entry, fault, type Scalar, type Tree } from "./tree.js";

export interface Line {
  readonly cells: readonly string[];
  /** The number of its first line in the file. */
  readonly number: number;
}

/** 1.234 and 1,234 are each a thousand in one country, and one in another. */
const THREE_PLACES = /^\D*[1-9]\d{0,2}([.,])\d{3}\D*$/;
const DECIMAL_MARK = /([.,])(\d{1,2}|\d{4,})\D*$|[.\s'’]\d{3}(,)\d|,\d{3}(\.)\d/;

/** Turns a table's cells into the values that YAML would have for them. */
export class CellReader {
  /** As the numbers that leave no doubt have it. */
  readonly #decimalMark: string | undefined;

  constructor(
    private readonly source: Source,
    private readonly shape: Shape,
    private readonly fields: readonly (string | undefined)[],
    rows: readonly Line[],
    private readonly delimiter: string,
  ) {
    const marks = new Set<string | undefined>();
    for (const [index, field] of fields.entries())
      for (const { cells } of isFraction(shape.model?.columns.get(field ?? "")) ? rows : []) {
        const [, short, , comma, point] = DECIMAL_MARK.exec(cells[index] ?? "") ?? [];
        if (short ?? comma ?? point) marks.add(short ?? comma ?? point);
      }
    this.#decimalMark = marks.size === 1 ? [...marks][0] : undefined;
  }

  entriesOf({ cells, number }: Line): Entry[] {
    const [at, start] = [`${this.source.name}:${number}`, this.source.startOf(number)];
    return this.fields.flatMap((key, index) => {
      // Excel keeps leading zeros only in a formula.
      const raw = (cells[index] ?? "").replace(/^="(.*)"$/s, "$1");
      const written = { text: raw, raw, start, end: start, isPlain: false, isKey: false };
      try {
        const value =
          key &&
          this.#value(
            key,
            withoutSlips(this.source, written, () => [key]),
            at,
            start,
          );
        return key && value ? { at, key, value } : [];
      } catch (error) {
        return brokenEntry(error, at);
      }
    });
  }

  /** Nothing leaves the field to its default. */
  #value(field: string, text: string, at: string, start: number): Tree | undefined {
    const [column, relation] = [this.shape.model?.columns.get(field), this.shape.model?.relations.get(field)];
    const mayBeNull = column ? column.optional : relation?.from.length && !relation.required;
    if (mayBeNull && /^(NULL|\\N)$/.test(text)) return fromJson(null, at);
    if (text.trim() === "") {
      if (column ? hasDefault(column) || column.list : !relation?.from.length) return undefined;
      if (mayBeNull) return fromJson(null, at);
      if (column && isFreeText(column)) return scalar(text, at);
      const what = column ? describeColumn(column) : `the ${field}`;
      throw fault({ at }, [field], `${what} is required, and its cell is empty. Fill it, or remove the column.`);
    }
    if (column?.list || field === traitsKey(this.shape) || (relation?.list && !/^\d+$/.test(text)))
      return listIn(text, at);
    if (column?.type === "Json") return jsonIn(text, at, field);
    if (column && /^(Int|BigInt|Float|Decimal)$/.test(column.type)) return scalar(this.#number(column, text, at), at);
    if (/^\d[.,]\d+E\+\d\d$/.test(text))
      this.source.doubt(start, `a spreadsheet may have rounded ${text}. Format its column as text, and type it again.`);
    return scalar(text, at);
  }

  #number(column: Column, text: string, at: string): string {
    const [, mark] = THREE_PLACES.exec(text) ?? [];
    if (!mark) return text;
    const [whole, fraction] = [text.replace(mark, ""), `${text.replace(mark, ".").replace(/\d(?=\D*$)/, "$&0")}`];
    if (this.#decimalMark && isFraction(column)) return mark === this.#decimalMark ? fraction : whole;
    if (mark === "." && this.delimiter === ";" && isFraction(column))
      throw fault(
        { at },
        [column.name],
        `"${text}" is ambiguous in a file with semicolons: write ${whole} or ${fraction}.`,
      );
    return mark === "." && !isFraction(column) ? whole : text;
  }
}

function isFraction(column: Column | undefined): boolean {
  return column?.type === "Float" || column?.type === "Decimal";
}

/** Whether the empty text is a value like any other. */
function isFreeText(column: Column): boolean {
  const { relations, model } = column;
  return holdsText(column) && relations.length === 0 && !model.uniques.some((unique) => unique.includes(column));
}

function scalar(text: string, at: string, plain = false): Scalar {
  return { type: "scalar", at, text, plain, binary: false, folded: false, literal: true };
}

/** As JSON, as PostgreSQL prints one, or with semicolons, bars or commas between its items. */
function listIn(text: string, at: string): Tree {
  if (text.startsWith("[")) return jsonIn(text, at, undefined);
  const inner = text.replace(/^\{(.*)\}$/s, "$1");
  const separator = [";", "|", "\n"].find((one) => inner === text && text.includes(one)) ?? ",";
  const items = inner.match(new RegExp(`\\s*"(?:[^"\\\\]|\\\\.)*"|[^${separator}]+`, "gs")) ?? [];
  const texts = items.map((item) => item.trim().replace(/^"(.*)"$/s, (_, own) => own.replace(/\\(.)/gs, "$1")));
  return { type: "list", at, items: texts.filter(Boolean).map((item) => scalar(item, at)) };
}

function jsonIn(text: string, at: string, field: string | undefined): Tree {
  try {
    return fromJson(JSON.parse(text), at);
  } catch (cause) {
    if (!/^[[{]/.test(text)) return scalar(text, at);
    throw fault(
      { at },
      field ? [field] : [],
      "this cell begins like JSON, and isn't. Check its quotes and brackets.",
      cause,
    );
  }
}

function fromJson(value: unknown, at: string): Tree {
  if (Array.isArray(value)) return { type: "list", at, items: value.map((item) => fromJson(item, at)) };
  if (!isRecord(value)) return scalar(String(value), at, typeof value !== "string");
  return {
    type: "mapping",
    at,
    entries: Object.entries(value).map(([key, part]) => ({ at, key, value: fromJson(part, at) })),
  };
}

import type { Column } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { dateOf } from "./client-value.js";
import { signature } from "./compare.js";
import { invent } from "./invent.js";
import { plainWord } from "./invent-text.js";
import { holdsText, isUnfit } from "./limits.js";
import { readText } from "./read.js";

/** What suggests values for a column that a CHECK has refused. */
interface Clues {
  /** The literals in the checks. */
  readonly texts: readonly string[];
  readonly numbers: readonly number[];
  /** The row's other columns in those checks, and all of its values. */
  readonly others: readonly Column[];
  readonly values: Row;
  /** Numbers that make a value differ from other rows'. */
  readonly counts: readonly number[];
}

const DAY = 86_400_000;

/** Values worth trying, the most natural first. The database judges them. */
export function candidatesFor(column: Column, clues: Clues): unknown[] {
  const [n = 1] = clues.counts;
  const all = column.list
    ? [
        [invent({ ...column, list: false }, { n })],
        [],
        ...candidatesFor({ ...column, list: false }, clues).map((item) => [item]),
      ]
    : [invent(column, { n }), ...scalars(column, clues)];
  const fitting = all.filter((value) => !isUnfit(column, value));
  return [...new Map(fitting.map((value) => [signature(column, value), value])).values()];
}

function scalars(column: Column, clues: Clues): unknown[] {
  if (column.enum) return column.enum.map(({ name }) => name);
  if (holdsText(column)) return texts(clues);
  switch (column.type) {
    case "Boolean":
      return [false, true];
    case "Json":
      return [{}, [], [{ example: 1 }], "example", 1, ...clues.texts.map((key) => ({ [key]: "example" }))];
    case "DateTime":
      return times(column, clues);
    case "Bytes":
      return lengths(clues).map((length) => new Uint8Array(Buffer.from(String(clues.counts[0]).padStart(length, "0"))));
    case "String":
      return [];
    default: {
      const isWhole = column.type === "Int" || column.type === "BigInt";
      const fitting = numbers(clues).filter((value) => !isWhole || Number.isSafeInteger(value));
      return fitting.map((value) =>
        column.type === "BigInt" ? BigInt(value) : column.type === "Decimal" ? String(value) : value,
      );
    }
  }
}

function neighbours({ others, values }: Clues, types: RegExp): unknown[] {
  return others.flatMap(({ name, type, list, relations }) =>
    types.test(type) && !list && relations.length === 0 ? (values[name] ?? []) : [],
  );
}

function numbers(clues: Clues): number[] {
  const near = neighbours(clues, /^(Int|BigInt|Float|Decimal)$/).map(Number);
  const bounds = [...clues.numbers, ...near];
  const [one = 0, other = 0] = near;
  return [
    ...clues.counts.flatMap((n) => bounds.map((bound) => bound + n - 1)),
    ...bounds.flatMap((bound) => [bound, bound + 1, bound - 1]),
    // Leaves room for another column between this one and a literal, as in `low > 100 AND high > low`.
    ...(near.length > 0 ? clues.numbers.flatMap((bound) => [bound + 2, bound - 2]) : []),
    ...[0, 1, -1, 0.5, one + other, one * other, Math.abs(one - other), near.reduce((sum, value) => sum + value, 0)],
    ...bounds.flatMap((low) => bounds.map((high) => (low + high) / 2)),
  ];
}

function times(column: Column, clues: Clues): Date[] {
  const written = clues.texts.flatMap((text) => {
    try {
      return /^\d{4}-|^\d\d:/.test(text) ? (readText(column, text) as Date) : [];
    } catch {
      return [];
    }
  });
  const years = clues.numbers.filter((year) => year > 1900 && year < 2200).map((year) => new Date(Date.UTC(year, 0)));
  const bounds = [...neighbours(clues, /^DateTime$/), ...written, ...years].map((time) => +dateOf(time));
  const steps = [3_600_000, DAY, ...clues.counts.map((n) => n * 1000), 0, -3_600_000, -DAY];
  return [...steps.flatMap((step) => bounds.map((time) => time + step)), Date.UTC(2037, 0), Date.UTC(2000, 0)].map(
    (time) => new Date(time),
  );
}

function lengths({ numbers: written, texts: patterns }: Clues): number[] {
  const repeats = patterns.flatMap((pattern) => [...pattern.matchAll(/\{(\d+)/g)].map(([, count]) => Number(count)));
  return [...written.flatMap((length) => [length, length + 1, length - 1]), ...repeats].filter(
    (length) => Number.isInteger(length) && length > 0 && length <= 2000,
  );
}

function texts(clues: Clues): string[] {
  const [n = 1] = clues.counts;
  // A pattern matches itself, but the app would make nothing of it.
  const allowed = clues.texts.filter((text) => !/%|^\^|\$$|[*+\]]$/.test(text));
  const turn = (n - 1) % (allowed.length || 1);
  const styles = clues.counts.slice(0, 3).flatMap((count) => {
    const word = plainWord(count);
    const padded = lengths(clues).flatMap((length) =>
      [word.padStart(length, "a"), word.toUpperCase().padStart(length, "A"), String(count).padStart(length, "0")].map(
        (text) => text.slice(-length),
      ),
    );
    return [word, word.toUpperCase(), `${word}@example.com`, `https://example.com/${count}`, String(count), ...padded];
  });
  return [
    ...allowed.slice(turn),
    ...allowed.slice(0, turn),
    ...styles,
    ...neighbours(clues, /^String$/)
      .map(String)
      .flatMap((text) => [text, text.toLowerCase()]),
  ];
}

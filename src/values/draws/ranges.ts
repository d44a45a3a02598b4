import { types } from "node:util";
import { type Column, describeColumn } from "../../schema/model.js";
import { below, type Random } from "../../support/random.js";
import { show } from "../../support/words.js";
import { dateOf } from "../client-value.js";
import { DAY, readDate, steadied } from "../dates.js";
import { isTimeOfDay } from "../invent.js";
import { isUnfit } from "../limits.js";
import { Unreadable } from "../unreadable.js";

export interface Range {
  next(random: Random): unknown;
  allows(value: unknown): boolean;
}

/** What `between` means for a column. Without one, its ends decide. */
export function rangeOf(low: unknown, high: unknown, column: Column | undefined): Range {
  const type = column && column.type !== "Json" ? column.type : typeOfEnds([low, high]);
  if (column?.list || !/^(Int|BigInt|Float|Decimal|DateTime)$/.test(type))
    throw new Unreadable(
      `between() gives a number or a date, and this is ${column?.list ? "a list" : type}. Use oneOf().`,
    );
  if (type === "DateTime") return times(low, high, column);
  for (const end of [low, high]) {
    if (!isNumber(end)) throw new Unreadable(`between() takes two numbers here, not ${show(end)}.`);
    if (column && isUnfit(column, end)) throw new Unreadable(`${describeColumn(column)} can't hold ${end}.`);
  }
  if (Number(low) > Number(high)) throw reversed(low, high);
  const allows = (value: unknown) => value !== null && Number(low) <= Number(value) && Number(value) <= Number(high);
  if (type === "BigInt" && [low, high].every((end) => /^-?\d+$/.test(String(end)))) {
    const [first, last] = [BigInt(String(low)), BigInt(String(high))];
    if (first > last) throw reversed(low, high);
    return {
      allows,
      next: (random) => first + (BigInt(below(Number(last - first) + 1, random)) % (last - first + 1n)),
    };
  }
  const places = /Int$/.test(type) ? 0 : Math.min(column?.size?.[1] ?? 15, placesFor(Number(low), Number(high), type));
  const step = steps(Number(low), Number(high), places);
  const spelt = (value: number) => (type === "Decimal" ? value.toFixed(places) : value);
  return { allows, next: (random) => spelt(step(random)) };
}

function isNumber(end: unknown): boolean {
  return typeof end !== "boolean" && /\d/.test(String(end)) && !types.isDate(end) && Number.isFinite(Number(end));
}

function typeOfEnds(ends: readonly unknown[]): string {
  if (!ends.every(isNumber)) return ends.some((end) => typeof end === "number") ? "Int" : "DateTime";
  if (ends.some((end) => typeof end === "bigint")) return "BigInt";
  return ends.every((end) => Number.isInteger(Number(end))) ? "Int" : "Float";
}

/** Two, as a price has, or as many as the ends have. A Float gets more where they lie close together. */
function placesFor(low: number, high: number, type: string): number {
  const written = [low, high].map((end) => /\.(\d+)$/.exec(String(end))?.[1]?.length ?? 0);
  return Math.max(2, ...written, high > low ? Math.floor((type === "Float" ? 4 : 0) - Math.log10(high - low)) : 15);
}

function steps(low: number, high: number, places: number): (random: Random) => number {
  const scaled = (end: number) => (places === 0 ? end : Number((end * 10 ** places).toPrecision(15)));
  const [first, last] = [Math.ceil(scaled(low)), Math.floor(scaled(high))];
  if (first > last) throw new Unreadable(`no value that the field can hold lies between ${low} and ${high}.`);
  return (random) => (first + below(last - first + 1, random)) / 10 ** places;
}

function times(low: unknown, high: unknown, column: Column | undefined): Range {
  const [from, to] = [low, high].map((end) => timeOf(end, column)) as [Date | (() => Date), Date | (() => Date)];
  let known = { at: Number.NaN, first: 0, last: 0, unit: 1, low: 0, high: 0 };
  // Reading words takes longer than making a row.
  const ends = () => {
    if (Math.abs(Date.now() - known.at) < 1000) return known;
    const [start, end] = [from, to].map((one) => +(typeof one === "function" ? one() : one)) as [number, number];
    if (start > end) throw reversed(low, high);
    const steady = steadied(start, end);
    const [first, last] = [typeof from === "function" ? steady[0] : start, typeof to === "function" ? steady[1] : end];
    const unit = column?.native === "Date" ? DAY : last - first >= 60_000 ? 1000 : 1;
    const round = unit === DAY ? Math.floor : Math.ceil;
    known = { at: Date.now(), first: round(first / unit), last: Math.floor(last / unit), unit, low: start, high: end };
    return known;
  };
  ends();
  return {
    allows: (value) => value !== null && ends().low <= +dateOf(value) && +dateOf(value) <= ends().high,
    next(random) {
      const { first, last, unit } = ends();
      return new Date((first + below(last - first + 1, random)) * unit);
    },
  };
}

function timeOf(end: unknown, column: Column | undefined): Date | (() => Date) {
  if (typeof end === "string") return readDate(end.trim(), column !== undefined && isTimeOfDay(column));
  if (typeof end === "object" && !Number.isNaN(+dateOf(end))) return dateOf(end);
  throw new Unreadable(`between() takes two dates here, such as "1 year ago" and "now", not ${show(end)}.`);
}

function reversed(low: unknown, high: unknown): Unreadable {
  return new Unreadable(`between(${show(low)}, ${show(high)}) is reversed. Put the lower end first.`);
}

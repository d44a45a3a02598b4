import { Unreadable } from "./unreadable.js";

const ISO =
  /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(Z|UTC|GMT|[+-]\d\d?(?::?\d\d)?)?)?$/i;
const TIME_OF_DAY = /^\d\d?:\d\d/;
const DAY_OR_MONTH_FIRST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)\b/;
const EXAMPLES = 'Write a date such as 2026-03-04, "4 March 2026" or "3 days ago".';

export const DAY = 86_400_000;

/** A long stretch that moves with the clock is cut to whole days, so that all of one day's runs draw the same times. */
export function steadied(start: number, end: number): [start: number, end: number] {
  return end - start > 20 * DAY ? [Math.ceil(start / DAY) * DAY, Math.floor(end / DAY) * DAY] : [start, end];
}

/** A fixed date, or a function for one that depends on today. All is UTC unless a zone is given. */
export function readDate(written: string, timeOfDay: boolean): Date | (() => Date) {
  const text = yearFirst(timeOfDay && TIME_OF_DAY.test(written) ? `1970-01-01 ${written}` : written);
  const iso = ISO.exec(text);
  if (iso) return fromIso(iso);
  // Text that means the same on two far-apart days is not relative.
  const date = readSpelledOut(text, new Date(Date.UTC(2001, 1, 3)));
  if (date.getTime() === readSpelledOut(text, new Date(Date.UTC(2024, 6, 20))).getTime()) return date;
  return () => readSpelledOut(text, new Date());
}

function yearFirst(text: string): string {
  return text.replace(DAY_OR_MONTH_FIRST, (date, first: string, _, second: string, year: string) => {
    const [one, two] = [first.padStart(2, "0"), second.padStart(2, "0")];
    if (year.length < 4)
      throw new Unreadable(`"${date}" is ambiguous: its year could be any of its parts. ${EXAMPLES}`);
    if (one > "12" || one === two) return `${year}-${two}-${one}`;
    if (two > "12") return `${year}-${one}-${two}`;
    throw new Unreadable(`"${date}" is ambiguous: write ${year}-${one}-${two} or ${year}-${two}-${one}.`);
  });
}

function fromIso([
  text,
  year,
  month = "",
  day = "",
  hour = "0",
  minute = "00",
  second = "00",
  fraction = "",
  zone = "Z",
]: RegExpExecArray): Date {
  const [, sign, zoneHour = "", zoneMinute = "00"] = /^([+-])(\d\d?):?(\d\d)?$/.exec(zone) ?? [];
  const offset = sign ? `${sign}${zoneHour.padStart(2, "0")}:${zoneMinute}` : "Z";
  const calendarDay = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  const date = new Date(
    `${calendarDay}T${hour.padStart(2, "0")}:${minute}:${second}.${fraction.padEnd(3, "0").slice(0, 3)}${offset}`,
  );
  // Date takes 30 February for a day in March.
  if (Number.isNaN(date.getTime()) || !new Date(calendarDay).toJSON()?.startsWith(calendarDay)) {
    throw new Unreadable(`"${text}" is not on the calendar. ${EXAMPLES}`);
  }
  return date;
}

function readSpelledOut(text: string, now: Date): Date {
  // Loaded on demand: it takes longer to load than the rest of the package.
  const chrono: typeof import("chrono-node/en") = require("chrono-node/en");
  const [result] = text.length > 100 ? [] : chrono.parse(text, { instant: now, timezone: 0 });
  if (!result || result.end || result.text.length !== text.length)
    throw new Unreadable(`"${text}" is not a date. ${EXAMPLES}`);
  if (/^\d\d?[- ][a-z]+[- ,]+\d\d$/i.test(text))
    throw new Unreadable(`"${text}" is ambiguous: write its year in full.`);
  const date = result.date();
  // chrono puts a day without a time at noon; ISO puts it at midnight.
  const namesADay = /\d{4}/.test(text) && !result.start.isCertain("hour") && !result.tags().has("result/relativeDate");
  if (namesADay) date.setUTCHours(0, 0, 0, 0);
  return date;
}

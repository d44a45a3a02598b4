import { type Column, hasDefault, type Model } from "../../schema/model.js";
import { getOrCreate } from "../../support/objects.js";
import { mixed, randomFrom } from "../../support/random.js";
import { dateOf } from "../client-value.js";
import { DAY, steadied } from "../dates.js";
import { isTimeOfDay } from "../invent.js";
import type { RowInHand } from "../invent-text.js";
import { isExpiry, phraseOf } from "../meaning.js";

const YEAR = 365 * DAY;
const CREATION = /^((date|time) )?(created|inserted|creation)( at| on| date| time)?$/;
const PLANNED = /\b(due|scheduled|planned|expected|estimated|next|until|deadline)\b/;
const PAST =
  /^last\b|[a-z]{2}ed\b|\b(read|sent|paid|seen|sold|done|begun|won|lost|left|met|built|taken|shown|held|run)\b|^(at|date|time|timestamp)$/;

interface Life {
  readonly creation: Column | undefined;
  /** What happens to a row after that, in order. Its last update ends the list. */
  readonly events: readonly Column[];
}

const lives = new WeakMap<Model, Life>();
const atCreation = new WeakSet<object>();

export function lifeOf(model: Model): Life {
  return getOrCreate(lives, model, () => {
    const times = [...model.columns.values()].filter(
      (column) => column.type === "DateTime" && !column.list && !isTimeOfDay(column) && !model.isOfVariant(column.name),
    );
    const isUpdate = (column: Column) =>
      column.generated === "updatedAt" || /^(updated|modified)\b/.test(phraseOf(column));
    const isEvent = (column: Column) =>
      !isExpiry(column) &&
      !PLANNED.test(phraseOf(column)) &&
      (column.generated === "now" || PAST.test(phraseOf(column)));
    const creation =
      times.find((column) => CREATION.test(phraseOf(column))) ??
      times.find((column) => column.generated === "now" && isEvent(column) && !isUpdate(column));
    const others = times.filter((column) => column !== creation);
    return {
      creation,
      events: [...others.filter((one) => isEvent(one) && !isUpdate(one)), ...others.filter(isUpdate)],
    };
  });
}

/** The times that would be the present, if `since` didn't spread them. */
export function clockedColumns(model: Model): Column[] {
  const { creation, events } = lifeOf(model);
  return [...(creation ? [creation] : []), ...events.filter(({ generated }) => generated !== undefined)];
}

/** Whether it is an event of a row that is made now, and so has to be the very time that the row gets. */
export function isAtCreation(value: unknown): boolean {
  return atCreation.has(value as object);
}

/** A time that fits the row's other times and its parents'. */
export function lifelikeTime(column: Column, row: RowInHand, since: number | undefined): Date | undefined {
  const { creation, events } = lifeOf(column.model);
  const shareOf = (one: Column) => randomFrom(mixed(mixed(mixed(row.seed, one.model.name), one.name), row.n))();
  const given = (one: Column | undefined) => {
    const value = one && row.peek(one.name);
    return value === undefined || value === null ? undefined : +dateOf(value) || undefined;
  };
  const now = Date.now();
  const [start, end] = steadied(since ?? now - YEAR, now);
  // Whole seconds, which every column keeps.
  const within = (low: number, high: number, share: number) =>
    Math.max(low, Math.floor((low + share * ((low < end ? Math.min(high, end) : high) - low)) / 1000) * 1000);

  const invented = (): number => {
    const latest = Math.min(now, row.neededBy() ?? now, ...events.map((event) => given(event) ?? now));
    const floor = Math.max(row.parentsMade() ?? 0, latest > start ? start : latest - 30 * DAY);
    // A row that many will depend on leaves them room.
    return creation ? within(floor, latest, shareOf(creation) * (row.isFounder ? 0.05 : 1)) : floor;
  };
  if (column === creation) return new Date(invented());
  const phrase = phraseOf(column);
  if (/\b(birth(day|date)?|dob|born)\b/.test(phrase))
    return new Date(Math.floor((end - (18 + shareOf(column) * 60) * YEAR) / DAY) * DAY);
  if (isExpiry(column) || isTimeOfDay(column)) return undefined;

  const isMadeNow = creation && since === undefined && hasDefault(creation) && given(creation) === undefined;
  const made = isMadeNow ? now : (given(creation) ?? invented());
  if (!events.includes(column)) return new Date(Math.ceil(made / DAY + 1 + shareOf(column) * 30) * DAY);
  if (isMadeNow) {
    const time = new Date(now);
    atCreation.add(time);
    return time;
  }
  const earlier = events.slice(0, events.indexOf(column)).map((event) => Math.min(now, given(event) ?? 0));
  const later = events.slice(events.indexOf(column) + 1).map((event) => given(event) ?? now);
  // Most things happen soon after the step before them, and the last of their kind lately.
  const share = /^last\b/.test(phrase) ? 1 - shareOf(column) ** 3 : shareOf(column) ** (creation ? 4 : 1);
  return new Date(within(Math.max(made, ...earlier), Math.min(now, ...later), share));
}

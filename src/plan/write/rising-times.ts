import type { NewRow } from "../../ports/store.js";
import type { Column, Model } from "../../schema/model.js";
import type { TableRules } from "../../schema/rules.js";
import { getOrCreate } from "../../support/objects.js";
import { isAtCreation, lifeOf } from "../../values/lifelike/times.js";
import type { StoryState } from "../story-state.js";

/** A call waits for the clock to reach its rows' times, if they are no further ahead than this. */
export const MAX_LEAD = 25;

/** How far ahead of the clock a time may be. */
const MAX_DRIFT = 2000;

/** Gives rows of one model times a millisecond apart, where the schema's `now()` would make them tie. */
export class RisingTimes {
  latest = 0;
  readonly #written = new Set<Model>();

  constructor(private readonly times: StoryState["times"]) {}

  /** For rows that are about to be inserted, in their order. */
  stamp(model: Model, rows: readonly NewRow[], { checks }: TableRules): void {
    const events = lifeOf(model).events.filter(({ name }) => rows.some(({ data }) => isAtCreation(data[name])));
    const isChecked = (one: Column) => checks.some((check) => check.columns.includes(one));
    const isOpen = ({ name }: Column) => rows.some(({ data }) => data[name] === undefined);
    const columns = clockColumns(model).filter((one) => isOpen(one) && (events.length > 0 || !isChecked(one)));
    if (columns.length === 0) return;
    const clock = Date.now();
    const earlier = this.times.get(model.name);
    // A test may have turned the clock back, to make old rows.
    const floor = earlier && earlier.clock <= clock ? earlier.latest : Number.NEGATIVE_INFINITY;
    const isAlone = rows.length === 1 && floor <= clock && !this.#written.has(model) && events.length === 0;
    // A large batch ends now, where it can, and not in the future.
    const first = isAlone ? clock : Math.max(floor + 1, rows.length > MAX_LEAD ? clock - rows.length + 1 : clock);
    // Where rows come faster than one a millisecond for long, they share times.
    const latest = Math.min(
      first + rows.length - 1,
      Math.max(floor, clock + (events.length > 0 ? MAX_LEAD : MAX_DRIFT)),
    );
    this.#written.add(model);
    this.times.set(model.name, { latest, clock });
    if (isAlone) return;
    this.latest = Math.max(this.latest, latest);
    rows.forEach(({ data }, index) => {
      const time = Math.min(first + index, latest);
      for (const { name } of columns) if (data[name] === undefined) data[name] = new Date(time);
      for (const { name } of events) if (isAtCreation(data[name])) data[name] = new Date(time);
    });
  }
}

const known = new WeakMap<Model, Column[]>();

function clockColumns(model: Model): Column[] {
  const isSetByClock = ({ generated, optional, native = "", name }: Column) =>
    (generated === "now" || (generated === "updatedAt" && !optional)) &&
    !/^(Date|Time|Timetz)$/.test(native) &&
    !model.isOfVariant(name);
  return getOrCreate(known, model, () => [...model.columns.values()].filter(isSetByClock));
}

import { isDeepStrictEqual } from "node:util";
import { StoryError } from "../errors.js";
import { isRecord, type Row } from "../support/objects.js";
import { show } from "../support/words.js";
import type { Engine } from "./engine.js";
import type { Scope } from "./scope.js";

// A mark rather than a class: a runner may load scenarios with its own copy of this package.
const MARK = Symbol.for("prisma-mother.scenario");

export interface Script {
  readonly [MARK]: true;
  readonly run: (story: object, options: Row) => unknown;
  readonly defaults: Row;
  readonly label: string;
}

/** One playing of a scenario, finished or not. */
export interface Play {
  readonly script: Script;
  readonly options: Row;
  readonly awaits: Set<Play>;
  result?: Promise<unknown>;
}

export function scenario(run: Script["run"], defaults: Row, site: string): Script {
  if (typeof run !== "function")
    throw new StoryError(`scenario() takes a function of the story and its options, not ${show(run)}.`);
  return { [MARK]: true, run, defaults, label: run.name || `the scenario at ${site}` };
}

export function isScript(value: unknown): value is Script {
  return isRecord(value) && MARK in value;
}

export async function play(engine: Engine, own: Scope, script: unknown, given: Row = {}): Promise<unknown> {
  if (!isScript(script))
    throw new StoryError(`play() takes a scenario, not ${show(script)}. Wrap the function in scenario().`);
  const place = engine.stage.placeFor(own);
  const { plays } = place.memory;
  const options = {
    ...script.defaults,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
  const played = () => (plays.get(script.label) ?? []) as readonly Play[];
  const earlier = played().find((one) => one.script === script && isDeepStrictEqual(one.options, options));
  const current = earlier ?? { script, options, awaits: new Set<Play>() };

  const cycle = place.play && pathBetween(current, place.play);
  if (cycle)
    throw new StoryError(
      `Scenarios play each other: ${[...cycle, current].map((step) => step.script.label).join(" → ")}. Move what they share into a scenario of its own.`,
    );
  place.play?.awaits.add(current);
  try {
    if (!earlier) {
      plays.set(script.label, [...played(), current]);
      current.result = engine.stage.enter({ ...place, play: current }, async () =>
        script.run(engine.handleFor(place.scope), { ...options }),
      );
    }
    return await current.result;
  } catch (error) {
    plays.set(
      script.label,
      played().filter((one) => one !== current),
    );
    throw error;
  } finally {
    place.play?.awaits.delete(current);
  }
}

function pathBetween(from: Play, to: Play): Play[] | undefined {
  if (from === to) return [to];
  for (const next of from.awaits) {
    const path = pathBetween(next, to);
    if (path) return [from, ...path];
  }
  return undefined;
}

import { isDeepStrictEqual } from "node:util";
import { StoryError } from "../errors.js";
import type { Row } from "../support/objects.js";
import { show } from "../support/words.js";
import type { Caller } from "./call.js";
import type { Scope } from "./scope.js";
import { isScript, type Play } from "./script.js";

export async function play(caller: Caller, own: Scope, script: unknown, given: Row = {}): Promise<unknown> {
  if (!isScript(script))
    throw new StoryError(`play() takes a scenario, not ${show(script)}. Wrap the function in scenario().`);
  const place = caller.stories.placeFor(own);
  const { plays } = place.state;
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
      current.result = caller.stories.enter({ ...place, play: current }, async () =>
        script.run(caller.handleFor(place.scope), { ...options }),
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

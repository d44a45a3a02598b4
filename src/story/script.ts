import { StoryError } from "../errors.js";
import { isRecord, type Row } from "../support/objects.js";
import { show } from "../support/words.js";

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

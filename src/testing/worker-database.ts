import { nearestPackage } from "../attributes/folder.js";
import { newRun, type Run, startRun, workerUrl } from "../copies/run.js";
import { StoryError } from "../errors.js";
import { readDotEnv } from "../support/environment.js";

export interface DatabaseOptions {
  /** The environment variable from which your client takes its URL. `DATABASE_URL` by default. */
  readonly variable?: string;
  /** The migrated database to copy. By default, what that variable holds, in the environment or in `.env`. */
  readonly source?: string;
}

/** A worker's copy, and where it came from. */
export interface WorkersCopy {
  readonly variable: string;
  readonly url: string;
  /** The `location` of the source. */
  readonly source: string | undefined;
}

/** Holds a `WorkersCopy` in a worker that has one. The environment is the one thing that all its modules share. */
const IN_COPY = "MOTHER_COPY";

/** `configured` is the variable's value in the runner's own config. */
export async function prepareRun(
  { variable = "DATABASE_URL", source }: DatabaseOptions,
  configured?: string,
): Promise<Run> {
  const url = source ?? configured ?? process.env[variable] ?? readDotEnv(nearestPackage(process.cwd()))[variable];
  if (!url)
    throw new StoryError(
      `${variable} is not set, so there is no database to copy for the workers. Set it, or pass the source option.`,
    );
  const run = newRun(url, variable);
  await startRun(run);
  return run;
}

export function pointAtCopy(run: Run, worker: string): WorkersCopy {
  const copy = { variable: run.variable, url: workerUrl(run, worker), source: run.marker.source };
  process.env[run.variable] = copy.url;
  process.env[IN_COPY] = JSON.stringify(copy);
  return copy;
}

export function workersCopy(): WorkersCopy | undefined {
  const text = process.env[IN_COPY];
  return text ? JSON.parse(text) : undefined;
}

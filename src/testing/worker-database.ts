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

/** Holds the variable's name in a worker that has a copy. */
const IN_COPY = "MOTHER_COPY_VARIABLE";

export async function prepareRun(
  { variable = "DATABASE_URL", source }: DatabaseOptions,
  environment: Partial<Record<string, string>> = {},
): Promise<Run> {
  const url =
    source ?? environment[variable] ?? process.env[variable] ?? readDotEnv(nearestPackage(process.cwd()))[variable];
  if (!url)
    throw new StoryError(
      `${variable} is not set, so there is no database to copy for the workers. Set it, or pass the source option.`,
    );
  const run = newRun(url, variable);
  await startRun(run);
  return run;
}

export function pointAtCopy(run: Run, worker: string): void {
  process.env[run.variable] = workerUrl(run, worker);
  process.env[IN_COPY] = run.variable;
}

export function databaseInUse(): { readonly url: string | undefined; readonly isCopy: boolean } {
  const variable = process.env[IN_COPY];
  return { url: process.env[variable ?? "DATABASE_URL"], isCopy: variable !== undefined };
}

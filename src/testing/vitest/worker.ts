import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { makeWorkerCopy, type Run, refreshWorkerCopy } from "../../copies/run.js";
import { StoryError } from "../../errors.js";
import { endSetup, enterCopy, hasOpenStory } from "../redirection.js";

/** What the runner gives each of a project's workers. */
export interface Provided {
  readonly run: Run;
  /** Where a test file leaves what spares the next one some work. Each run has a new one. */
  readonly folder: string;
  /** Tells apart the workers of projects that run side by side. */
  readonly project: number;
  /** Whether the user has setup files, after which one of ours says that they are over. */
  readonly hasSetup: boolean;
  /** Why the source couldn't be copied again, in watch mode. */
  readonly failure?: string;
}

/** Gives the check to make once the test file is loaded. */
export async function startWorker(
  { run, folder, project, hasSetup, failure }: Provided,
  pool: string,
): Promise<() => Promise<void>> {
  if (failure) throw new StoryError(failure);
  const worker = project === 0 ? pool : `${pool}p${project}`;
  const made = join(folder, `copy-${run.marker.run}-${worker}`);
  if (!existsSync(made)) {
    await makeWorkerCopy(run, worker);
    writeFileSync(made, "");
  } else if (!hasOpenStory()) await refreshWorkerCopy(run, worker);
  const check = enterCopy(run, worker, folder);
  if (!hasSetup) endSetup();
  return check;
}

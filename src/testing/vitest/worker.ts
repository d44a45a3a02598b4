import { makeWorkerCopy, type Run } from "../../copies/run.js";
import { StoryError } from "../../errors.js";
import { endSetup, enterCopy } from "../redirection.js";

/** What the runner gives each of a project's workers. */
export interface Provided {
  readonly run: Run;
  /** Tells apart the workers of projects that run side by side. */
  readonly project: number;
  /** Whether the user has setup files, after which one of ours says that they are over. */
  readonly hasSetup: boolean;
  /** Why the source couldn't be copied again, in watch mode. */
  readonly failure?: string;
}

/** Gives the check to make once the test file is loaded. */
export async function startWorker(
  { run, project, hasSetup, failure }: Provided,
  pool: string,
): Promise<() => Promise<void>> {
  if (failure) throw new StoryError(failure);
  const worker = project === 0 ? pool : `${pool}p${project}`;
  await makeWorkerCopy(run, worker);
  const check = enterCopy(run, worker);
  if (!hasSetup) endSetup();
  return check;
}

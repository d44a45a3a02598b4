import { canCopy, locationOf, makeWorkerCopy, type Run } from "../copies/run.js";
import { StoryError } from "../errors.js";
import { onCreateMother } from "../story/announcement.js";
import { internalsOf } from "../story/internals.js";
import { checkNotOnSource, watchVariable } from "./redirection.js";
import { pointAtCopy } from "./worker-database.js";

/** What the runner gives each of a project's workers. */
export interface Provided {
  readonly run: Run;
  /** Tells apart the workers of projects that run side by side. */
  readonly project: number;
  /** Why the source couldn't be copied again, in watch mode. */
  readonly failure?: string;
}

let isInSetup = false;

export function endSetup(): void {
  isInSetup = false;
}

/** Points a worker at its copy, before the user's setup files. Gives the check to make once the test file is loaded. */
export async function enterCopy({ run, project, failure }: Provided, pool: string): Promise<() => Promise<void>> {
  if (failure) throw new StoryError(failure);
  const worker = project === 0 ? pool : `${pool}p${project}`;
  await makeWorkerCopy(run, worker);
  const copy = pointAtCopy(run, worker);
  isInSetup = true;
  const mothers: object[] = [];
  onCreateMother((mother) => mothers.push(mother));
  // A test file may set the variable for a client that it mocks, so there only the source itself is refused.
  const stopWatching = watchVariable(copy, (value) => isInSetup || isSource(value, run));
  return async () => {
    stopWatching();
    onCreateMother(() => {});
    for (const mother of mothers) await checkNotOnSource(internalsOf(mother));
  };
}

function isSource(url: string, run: Run): boolean {
  return url === run.source || (canCopy(url) && URL.canParse(url) && locationOf(url) === run.marker.source);
}

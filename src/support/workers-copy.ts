import { appendFileSync, existsSync } from "node:fs";
import { StoryError } from "../errors.js";

/** A worker's copy, and where it came from. */
export interface WorkersCopy {
  readonly variable: string;
  readonly url: string;
  /** The name of the source on its server, or the path of its file. */
  readonly source: string | undefined;
  /** Where a test file can leave something for the run's later ones. */
  readonly folder?: string | undefined;
  /** How many processes this worker has had before. */
  readonly restarts?: number;
  /** The file by which the worker's server learns that a story has begun or ended. */
  readonly storyFile?: string | undefined;
}

/** The environment is the one thing that all of a worker's modules share. */
const IN_COPY = "MOTHER_COPY";

/** The variables that point a process at a copy. */
export function environmentFor(copy: WorkersCopy): Record<string, string> {
  return { [copy.variable]: copy.url, [IN_COPY]: JSON.stringify(copy) };
}

export function workersCopy(): WorkersCopy | undefined {
  const text = process.env[IN_COPY];
  return text ? JSON.parse(text) : undefined;
}

export function signalStory(): void {
  const file = workersCopy()?.storyFile;
  // Only its size counts, which a reader never sees half written.
  if (file && existsSync(file)) appendFileSync(file, ".");
}

/** `culprit` is the line that overwrote the variable, if that is known. */
export function notOnCopy(location: string, { variable, url }: WorkersCopy, culprit?: string): StoryError {
  const cause =
    process.env[variable] === url && !culprit
      ? `The client doesn't take its URL from ${variable}, or was made before the worker got its copy. Make it from process.env.${variable}, outside the runner's config, or name its variable in the variable option.`
      : overwritten(variable, culprit ?? "A setup file or a module that the tests import");
  return new StoryError(
    `The Prisma client is connected to ${location}, not to this worker's copy, so no test was run.\n${cause}`,
  );
}

export function overwritten(variable: string, who: string): string {
  return `${who} overwrote ${variable}, which held the copy's URL. Set it only where it is unset (\`??=\`, or dotenv without override), and name the database to copy in the source option.`;
}

import { locationOf } from "../copies/run.js";
import { copyOf } from "../database/copy-name.js";
import { StoryError } from "../errors.js";
import type { Internals } from "../story/internals.js";
import { CallSite } from "../support/call-site.js";
import { type WorkersCopy, workersCopy } from "./worker-database.js";

/** Stops a worker whose client is connected to anything but its copy. */
export async function checkConnection(mother: Internals): Promise<void> {
  const copy = workersCopy();
  const database = copy && (await mother.engine.stage.rollback.database());
  // An in-memory database is the worker's own already.
  if (!copy || !database?.location || isCopy(database.location, copy)) return;
  throw notOnCopy(database.location, copy);
}

/** For a mother that no fixture has named. It may be meant for a second database, or for none, so only the source is refused. */
export async function checkNotOnSource(mother: Internals): Promise<void> {
  const copy = workersCopy();
  const database = await mother.engine.stage.rollback.database().catch(() => undefined);
  if (!copy || !database?.location || isCopy(database.location, copy)) return;
  if (database.location === copy.source || process.env[copy.variable] !== copy.url)
    throw notOnCopy(database.location, copy);
}

function isCopy(location: string, { url }: WorkersCopy): boolean {
  return copyOf(location)?.id === copyOf(locationOf(url))?.id;
}

/** The last line that overwrote the variable. */
let culprit: string | undefined;

function notOnCopy(location: string, { variable, url }: WorkersCopy): StoryError {
  const cause =
    process.env[variable] === url && !culprit
      ? `The client doesn't take its URL from ${variable}, or read it before the worker began. Make it from process.env.${variable}, outside the runner's config, or name its variable in the variable option.`
      : overwritten(variable, culprit ?? "A setup file or a module that the tests import");
  return new StoryError(
    `The Prisma client is connected to ${location}, not to this worker's copy, so no test was run.\n${cause}`,
  );
}

function overwritten(variable: string, who: string): string {
  return `${who} overwrote ${variable}, which held the copy's URL. Set it only where it is unset (\`??=\`, or dotenv without override), and name the database to copy in the source option.`;
}

/**
 * Watches the variable while setup files and a test file are loaded, which may already write to the database.
 * `isRefused` says which new values stop the worker on the spot. Gives the function that ends the watch.
 */
export function watchVariable({ variable, url }: WorkersCopy, isRefused: (value: string) => boolean): () => void {
  const plain = process.env;
  culprit = undefined;
  const watched = new Proxy(plain, {
    set(target, name, value) {
      if (name === variable && value !== url) {
        const who = String(new CallSite({ skipsPackages: true }));
        if (isRefused(String(value)))
          throw new StoryError(
            `This worker would leave its copy of the database, so no test was run.\n${overwritten(variable, who)}`,
          );
        culprit = who;
      }
      return Reflect.set(target, name, value);
    },
  });
  process.env = watched;
  return () => {
    if (process.env === watched) process.env = plain;
  };
}

import { canCopy, locationOf, type Run } from "../copies/run.js";
import { StoryError } from "../errors.js";
import { type Internals, internalsOf } from "../mother/internals.js";
import type { OpenStories } from "../story/open-stories.js";
import { onCreateMother } from "../support/announcement.js";
import { CallSite } from "../support/call-site.js";
import { copyOf } from "../support/copy-name.js";
import { notOnCopy, overwritten, type WorkersCopy, workersCopy } from "../support/workers-copy.js";
import { pointAtCopy } from "./worker-database.js";

/** The last line that overwrote the variable. */
let culprit: string | undefined;
let isInSetup = false;
const allStories = new Set<OpenStories>();

/** Without isolation, a worker's shared story stays open from one file to the next. */
export function hasOpenStory(): boolean {
  return [...allStories].some(({ root }) => root.inner.size > 0);
}

/** Stops a worker whose client is connected to anything but its copy. */
export async function checkConnection(mother: Internals): Promise<void> {
  const copy = workersCopy();
  const database = copy && (await mother.core.stories.rollback.database());
  // An in-memory database is the worker's own already.
  if (copy && database?.location && !isCopy(database.location, copy)) throw notOnCopy(database.location, copy, culprit);
}

/**
 * Points a worker at its copy, before the user's setup files, and watches the variable while those and the test
 * file are loaded: they may already write to the database. Gives the check to make before the first test.
 */
export function enterCopy(run: Run, worker: string, folder?: string): () => Promise<void> {
  const copy = pointAtCopy(run, worker, { folder });
  const mothers: object[] = [];
  onCreateMother((mother) => {
    mothers.push(mother);
    allStories.add(internalsOf(mother).core.stories);
  });
  isInSetup = true;
  // A test file may set the variable for a client that it mocks, so there only the source itself is refused.
  const stopWatching = watchVariable(copy, (value) => isInSetup || isSource(value, run));
  return async () => {
    stopWatching();
    onCreateMother(() => {});
    for (const mother of mothers) await checkNotRedirected(internalsOf(mother), copy);
  };
}

export function endSetup(): void {
  isInSetup = false;
}

/** A mother that no fixture has named may be meant for a second database, or for none. */
async function checkNotRedirected(mother: Internals, copy: WorkersCopy): Promise<void> {
  const { location } = (await mother.core.stories.rollback.database().catch(() => undefined)) ?? {};
  if (!location || isCopy(location, copy)) return;
  if (location === copy.source || process.env[copy.variable] !== copy.url) throw notOnCopy(location, copy, culprit);
}

function isCopy(location: string, { url }: WorkersCopy): boolean {
  return copyOf(location)?.id === copyOf(locationOf(url))?.id;
}

function isSource(url: string, run: Run): boolean {
  return url === run.source || (canCopy(url) && URL.canParse(url) && locationOf(url) === run.marker.source);
}

/** `isRefused` says which new values stop the worker on the spot. Gives the function that ends the watch. */
function watchVariable({ variable, url }: WorkersCopy, isRefused: (value: string) => boolean): () => void {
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

import { randomBytes } from "node:crypto";
import { copiesAt } from "../dialects/index.js";
import { MotherError, StoryError } from "../errors.js";
import type { Copier, Copy, Marker } from "../ports/copies.js";
import { wallClock } from "../support/clock.js";
import { copyPrefix, KEPT } from "../support/copy-name.js";
import { isFailure, setUpAdvice } from "../support/failure.js";
import { isAlive, thisOwner } from "../support/owner.js";
import { urlWithoutPassword } from "../support/passwords.js";
import { messageOf } from "../support/words.js";
import { findDriver } from "./driver.js";
import { settleStory } from "./settle.js";

/** One test run's copies. Plain data, because it goes from the runner to its workers. */
export interface Run {
  readonly source: string;
  /** The environment variable through which workers get their URL. */
  readonly variable: string;
  readonly marker: Marker;
  /** The template's, once it is seeded. */
  readonly fingerprint?: string | undefined;
}

const DAY = 86_400_000;
const TEMPLATE = "source";

export function newRun(source: string, variable: string): Run {
  return { source, variable, marker: newMarker(locationOf(source)) };
}

function newMarker(source: string): Marker {
  return {
    copiedBy: "prisma-mother",
    run: randomBytes(6).toString("hex"),
    owner: thisOwner(),
    at: wallClock(),
    source,
  };
}

export function locationOf(url: string): string {
  return copierFor(url).locationOf(url);
}

/** Reads the source once; workers copy that copy, so nobody's later connection to the source gets in their way. Gives its label. */
export async function startRun(run: Run, label = TEMPLATE): Promise<string> {
  try {
    await withCopier(run.source, async (copier) => {
      for (const { name, marker } of await copier.list()) {
        // Another run may be sweeping too.
        if (!marker.kept && isLeftOver(marker)) await copier.drop(name).catch(() => {});
      }
      await copier.copy(run.source, run.marker, label, false);
      await copier.settle(copier.urlOf(run.marker.run, label));
    });
    return label;
  } catch (error) {
    await endRun(run).catch(() => {});
    throw error;
  }
}

export function workerUrl({ source, marker }: Run, worker: string): string {
  return copierFor(source).urlOf(marker.run, worker);
}

/** `from` is the label of another of the run's copies. */
export function makeWorkerCopy({ source, marker }: Run, worker: string, from = TEMPLATE): Promise<void> {
  return withCopier(source, (copier) => copier.copy(copier.urlOf(marker.run, from), marker, worker, true));
}

function templateUrl(run: Run): string {
  return workerUrl(run, TEMPLATE);
}

export function templateFingerprint(run: Run): Promise<string | undefined> {
  return withCopier(run.source, (copier) => copier.fingerprint(templateUrl(run)));
}

/** Takes back whatever has been left in a worker's copy. A story leaves nothing, so most copies need only a look. */
export function refreshWorkerCopy(run: Run, worker: string): Promise<void> {
  return withCopier(run.source, async (copier) => {
    // A copy that can't even be read is made again too.
    const now = await copier.fingerprint(workerUrl(run, worker)).catch(() => undefined);
    if (now === undefined || now !== run.fingerprint) await copier.restore(templateUrl(run), run.marker, worker);
  });
}

export function endRun(run: Run): Promise<void> {
  return withCopier(run.source, async (copier) => {
    const own = (await copier.list()).filter(({ marker }) => marker.run === run.marker.run && !marker.kept);
    for (const { name } of own) await copier.drop(name);
  });
}

/** Copies a database as it is now, and gives the command that opens the copy. `source` is set for a worker's copy. */
export function keepCopy(url: string, source: string | undefined): Promise<string> {
  return withCopier(url, async (copier) => {
    const marker = { ...newMarker(source ?? copier.locationOf(url)), kept: true };
    const kept = copier.urlOf(marker.run, KEPT);
    await copier.copy(url, marker, KEPT, source !== undefined);
    await copier.settle(kept);
    return copier.opener(kept);
  });
}

/** Drops the copies of runs that are over. Of those kept for a failed test, only this source's go. */
export function sweep(url: string): Promise<{ dropped: string[]; unclaimed: string[] }> {
  return withCopier(url, async (copier) => {
    const source = copier.locationOf(url);
    // In version 1, only the name of a server's copy shows where it came from.
    const isOwn = ({ name, marker }: Copy) =>
      marker.source === undefined ? name.startsWith(copyPrefix(`${source}_test_mother_`)) : marker.source === source;
    const over = (await copier.list()).filter(({ marker }) => isLeftOver(marker));
    const dropped = over.filter((copy) => !copy.marker.kept || isOwn(copy)).map(({ name }) => name);
    for (const name of dropped) await copier.drop(name);
    const unclaimed = over.filter(
      ({ marker }) => url.startsWith("file:") && marker.kept && marker.source === undefined,
    );
    return { dropped, unclaimed: unclaimed.map(({ name }) => name) };
  });
}

export function canCopy(url: string): boolean {
  return copiesAt(url) !== undefined;
}

function copierFor(url: string): Copier {
  const copier = copiesAt(url)?.copier(url, { findDriver, settleStory });
  if (copier) return copier;
  throw new StoryError(
    `${urlWithoutPassword(url).replace(/\?.*/, "")} can't be copied. Give the tests a file:, postgresql: or mysql: URL.`,
  );
}

/** Another machine's run can't be seen from here, so it gets a day. */
function isLeftOver({ owner, at }: Marker): boolean {
  return !(isAlive(owner) ?? wallClock() - at < DAY);
}

async function withCopier<T>(url: string, work: (copier: Copier) => Promise<T>): Promise<T> {
  try {
    return await work(copierFor(url));
  } catch (cause) {
    if (cause instanceof MotherError) throw cause;
    const reason = messageOf(cause) || (cause as { code?: string }).code;
    const advice =
      (isFailure(cause, "binaryLog") ? setUpAdvice(cause) : undefined) ??
      "Check that the database is running and migrated, and that its user may create databases.";
    throw new StoryError(`The copies of ${urlWithoutPassword(url)} can't be managed: ${reason}.\n${advice}`, { cause });
  }
}

import { randomBytes } from "node:crypto";
import { MotherError, StoryError } from "../errors.js";
import { wallClock } from "../support/clock.js";
import { thisOwner } from "../support/owner.js";
import { messageOf, withoutPasswords } from "../support/words.js";
import { type Copier, isLeftOver, type Marker } from "./copier.js";
import { MysqlCopier } from "./mysql.js";
import { PostgresCopier } from "./postgres.js";
import { SqliteCopier } from "./sqlite.js";

/** One test run's copies. Plain data, because it goes from the runner to its workers. */
export interface Run {
  readonly source: string;
  /** The environment variable through which workers get their URL. */
  readonly variable: string;
  readonly marker: Marker;
}

const TEMPLATE = "source";

export function newRun(source: string, variable: string): Run {
  return {
    source,
    variable,
    marker: { copiedBy: "prisma-mother", run: randomBytes(6).toString("hex"), owner: thisOwner(), at: wallClock() },
  };
}

/** Reads the source once; workers copy that copy, so nobody's later connection to the source gets in their way. */
export function startRun(run: Run): Promise<void> {
  return withCopier(run.source, async (copier) => {
    for (const { name, marker } of await copier.list()) {
      // Another run may be sweeping too.
      if (!marker.kept && isLeftOver(marker)) await copier.drop(name).catch(() => {});
    }
    await copier.copy(run.source, run.marker, TEMPLATE, false);
  });
}

export function workerUrl({ source, marker }: Run, worker: string): string {
  return copierFor(source).urlOf(marker.run, worker);
}

export function makeWorkerCopy({ source, marker }: Run, worker: string): Promise<void> {
  return withCopier(source, (copier) => copier.copy(copier.urlOf(marker.run, TEMPLATE), marker, worker, false));
}

export function endRun(run: Run): Promise<void> {
  return withCopier(run.source, async (copier) => {
    const own = (await copier.list()).filter(({ marker }) => marker.run === run.marker.run && !marker.kept);
    for (const { name } of own) await copier.drop(name);
  });
}

/** Copies a database as it is now, and gives the command that opens the copy. */
export function keepCopy(url: string, isOurs: boolean): Promise<string> {
  return withCopier(url, async (copier) => {
    const marker = { ...newRun(url, "").marker, kept: true };
    await copier.copy(url, marker, "kept", isOurs);
    return copier.opener(copier.urlOf(marker.run, "kept"));
  });
}

/** Drops the copies of runs that are over, and gives their names. */
export function sweep(url: string): Promise<string[]> {
  return withCopier(url, async (copier) => {
    const names = (await copier.list()).filter(({ marker }) => isLeftOver(marker)).map(({ name }) => name);
    for (const name of names) await copier.drop(name);
    return names;
  });
}

export function canCopy(url: string): boolean {
  return /^(file:|(postgres(ql)?|mysql|mariadb):\/\/)/.test(url);
}

function copierFor(url: string): Copier {
  if (!canCopy(url))
    throw new StoryError(
      `${withoutPasswords(url.replace(/\?.*/, ""))} can't be copied. Give the tests a file:, postgresql: or mysql: URL.`,
    );
  if (url.startsWith("file:")) return new SqliteCopier(url);
  return url.startsWith("postgres") ? new PostgresCopier(url) : new MysqlCopier(url);
}

async function withCopier<T>(url: string, work: (copier: Copier) => Promise<T>): Promise<T> {
  try {
    return await work(copierFor(url));
  } catch (cause) {
    if (cause instanceof MotherError) throw cause;
    throw new StoryError(
      withoutPasswords(
        `The copies of ${url} can't be managed: ${messageOf(cause) || (cause as { code?: string }).code}.\n`,
      ) +
        "Check that the database is running and migrated (`npx prisma migrate deploy`), and that its user may create databases.",
      { cause },
    );
  }
}

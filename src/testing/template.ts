import { execFile } from "node:child_process";
import { join, resolve } from "node:path";
import { endRun, type Run, startRun, templateFingerprint, workerUrl } from "../copies/run.js";
import { StoryError } from "../errors.js";
import { withoutPasswords } from "../support/passwords.js";
import { show } from "../support/words.js";
import { environmentFor } from "../support/workers-copy.js";
import { plainEnvironment } from "./programs.js";
import type { DatabaseOptions } from "./worker-database.js";

/** Tells `mother seed` to refuse any database but the copy. */
export const SEEDS_COPY = "MOTHER_SEEDS_COPY";

interface Setting {
  /** Where the options' paths start. */
  readonly folder: string;
  /** The variables that the runner's config gives the tests. */
  readonly env?: NodeJS.ProcessEnv | undefined;
  /** For a copy that is used itself, and is no template. */
  readonly label?: string;
}

/** Copies the source, and plays the seed into the copy. */
export async function makeTemplate(run: Run, options: DatabaseOptions, setting: Setting): Promise<void> {
  const files = [options.seed ?? []].flat();
  if (!files.every((file) => typeof file === "string" && file !== ""))
    throw new StoryError(`The seed option is a list of files, such as ["seeds/base.yml"], not ${show(options.seed)}.`);
  const label = await startRun(run, setting.label);
  if (files.length === 0) return;
  const path = (file: string) => resolve(setting.folder, file);
  const args = ["seed", "--force", ...(options.mother ? ["--mother", path(options.mother)] : []), ...files.map(path)];
  const copy = { variable: run.variable, url: workerUrl(run, label), source: run.marker.source };
  const env = { NODE_ENV: "test", ...plainEnvironment(), ...setting.env, ...environmentFor(copy), [SEEDS_COPY]: "1" };
  // In a process of its own, so that its client reads the copy's URL, and is gone before the workers copy it.
  const failure = await new Promise<string | undefined>((settle) =>
    execFile(
      process.execPath,
      [join(__dirname, "../cli/main.js"), ...args],
      { cwd: setting.folder, env, maxBuffer: Number.POSITIVE_INFINITY },
      (error, _, stderr) => {
        if (!error) process.stderr.write(stderr);
        settle(error ? stderr.trim() || error.message : undefined);
      },
    ),
  );
  if (failure === undefined) return;
  await endRun(run).catch(() => {});
  throw new StoryError(`The seed couldn't be played, so no test was run.\n${withoutPasswords(failure)}`);
}

/** The same, for a runner whose workers go on to other files. */
export async function makeWatchedTemplate(run: Run, options: DatabaseOptions, setting: Setting): Promise<Run> {
  await makeTemplate(run, options, setting);
  // Without one, each copy is simply made again.
  return { ...run, fingerprint: await templateFingerprint(run).catch(() => undefined) };
}

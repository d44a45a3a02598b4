import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import type { Run } from "../../copies/run.js";
import { runUsersFile } from "../users-setup.js";
import type { DatabaseOptions } from "../worker-database.js";

export interface JestOptions extends DatabaseOptions {
  readonly globalSetup: string | null | undefined;
  readonly globalTeardown: string | null | undefined;
}

export interface ProjectConfig {
  readonly rootDir: string;
  readonly globals: { readonly motherOptions: JestOptions };
}

const RUN = "MOTHER_JEST_RUN";

/** Workers start after the global set-up, and inherit its environment. */
export function publishRun(run: Run): void {
  process.env[RUN] = JSON.stringify(run);
}

export function publishedRun(): Run {
  return JSON.parse(String(process.env[RUN]));
}

export async function runUsers(
  step: "globalSetup" | "globalTeardown",
  config: object,
  project: ProjectConfig,
): Promise<void> {
  const written = project.globals.motherOptions[step];
  if (!written) return;
  const path = /^(<rootDir>|\.)/.test(written)
    ? resolve(project.rootDir, written.replace(/^<rootDir>[/\\]?/, ""))
    : createRequire(join(project.rootDir, "package.json")).resolve(written);
  await runUsersFile(path, config, project);
}

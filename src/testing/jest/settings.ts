import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import type { Run } from "../../copies/run.js";
import { BadBuilderError } from "../../errors.js";
import { importFile } from "../../support/import-file.js";
import { runUsersFile } from "../users-setup.js";
import type { DatabaseOptions } from "../worker-database.js";

export interface JestOptions extends DatabaseOptions {
  readonly globalSetup: string | null | undefined;
  readonly globalTeardown: string | null | undefined;
  readonly presets: readonly string[];
}

export interface ProjectConfig {
  readonly rootDir: string;
  readonly globals: { readonly motherOptions: JestOptions };
}

interface Published {
  readonly run: Run;
  /** Where a worker notes that its copy has been used. */
  readonly folder: string;
}

const RUN = "MOTHER_JEST_RUN";

/** Workers start after the global set-up, and inherit its environment. */
export function publish(published: Published): void {
  process.env[RUN] = JSON.stringify(published);
}

export function published(): Published {
  return JSON.parse(String(process.env[RUN]));
}

/** Jest takes a preset's file only where the config names none, and ours is named there. */
export async function runUsers(
  step: "globalSetup" | "globalTeardown",
  config: object,
  project: ProjectConfig,
): Promise<void> {
  const { [step]: own, presets } = project.globals.motherOptions;
  const files = own === undefined ? [] : [own];
  for (const preset of own === undefined ? presets : []) {
    const exports = await importFile(presetFile(preset, project));
    files.push(((exports.default ?? exports) as Partial<JestOptions>)[step] ?? null);
  }
  for (const file of new Set(files)) if (file) await runUsersFile(locate(file, project), config, project);
}

function locate(written: string, { rootDir }: ProjectConfig): string {
  const path = /^(<rootDir>|\.)/.test(written) ? resolve(rootDir, written.replace(/^<rootDir>[/\\]?/, "")) : written;
  return createRequire(join(rootDir, "package.json")).resolve(path);
}

/** A preset is a file, or a folder or package that has one. */
function presetFile(preset: string, project: ProjectConfig): string {
  for (const stem of preset.startsWith(".") ? [preset] : [`${preset}/jest-preset`, preset])
    for (const extension of ["", ".cjs", ".mjs"]) {
      try {
        return locate(stem + extension, project);
      } catch {
        // Another one may be there.
      }
    }
  throw new BadBuilderError(
    `Jest's preset ${preset} can't be found. Name its globalSetup and globalTeardown in the config.`,
  );
}

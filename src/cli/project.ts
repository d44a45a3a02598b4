import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { motherFileIn, projectsNear, rootsOf } from "../codegen/project.js";
import { refreshMothers } from "../codegen/refresh.js";
import { findInternals, type Internals } from "../mother/internals.js";
import { schemaHash } from "../schema/source.js";
import { readEnvFiles } from "../support/environment.js";
import { importFile } from "../support/import-file.js";
import type { Row } from "../support/objects.js";
import { messageOf } from "../support/words.js";
import { nearestPackage, shown } from "../support/workspace.js";
import { CommandError } from "./output.js";

export function loadEnvironment(): void {
  const roots = rootsOf(projectsNear(process.cwd()));
  Object.assign(process.env, readEnvFiles(process.env.NODE_ENV === "test", roots.length === 1 ? roots : []));
}

/** The working directory's own, or else the only one in its monorepo. */
function defaultMotherFile(): string | undefined {
  const own = motherFileIn(nearestPackage(process.cwd()));
  const [file, ...others] = own
    ? [own]
    : rootsOf(projectsNear(process.cwd())).flatMap((root) => motherFileIn(root) ?? []);
  if (!file || others.length === 0) return file;
  throw new CommandError(
    `There are several mothers (${[file, ...others].map(shown).join(", ")}). Name one with --mother.`,
  );
}

export function motherFile(option: string | undefined): string {
  const file = option === undefined ? defaultMotherFile() : resolve(option);
  if (!file)
    throw new CommandError("There is no mothers/index.ts. Run `npx mother init`, or name the file with --mother.");
  if (!existsSync(file))
    throw new CommandError(`There is no file ${option}. Give --mother the file that calls createMother().`);
  return file;
}

export async function loadMother(file: string): Promise<Internals> {
  refreshMothers(dirname(file), file);
  const exports = await loadModule(file);
  const mother = [exports.mother, exports.default, ...Object.values(exports)].map(findInternals).find(Boolean);
  if (!mother)
    throw new CommandError(`${shown(file)} exports no mother. Add: export const mother = createMother({ prisma });`);
  const { path, hash } = mother.core.catalog.schema.source;
  const schema = join(nearestPackage(dirname(file)), path);
  if (existsSync(schema) && schemaHash(schema) !== hash) {
    throw new CommandError(
      `${shown(schema)} has changed since the client and the mother were generated. ${generationAdvice(file)}`,
    );
  }
  return mother;
}

function generationAdvice(file: string): string {
  const commands = new Set(projectsNear(dirname(file)).map(({ command }) => `\`npx ${command}\``));
  return `Run ${[...commands].join(" and ") || "`npx prisma generate`"}.`;
}

export async function loadModule(file: string): Promise<Row> {
  try {
    return await importFile(file);
  } catch (cause) {
    const missing = /Cannot find (?:module|package) '([^']+)'/.exec(messageOf(cause))?.[1];
    if (
      missing
        ? /generated|\.prisma|prisma\/client|\/mother(\/index[.\w]*)?$/.test(missing) ||
          projectsNear(dirname(file)).some(({ schema }) => missing.endsWith(basename(schema)))
        : /did not initialize yet/.test(messageOf(cause))
    ) {
      throw new CommandError(
        `The generated code is missing${missing ? ` (${missing})` : ""}. ${generationAdvice(file)}`,
        { cause },
      );
    }
    if (missing)
      throw new CommandError(
        `${shown(file)} needs "${missing}", which can't be found. Install it, or correct the import.`,
        { cause },
      );
    throw cause;
  }
}

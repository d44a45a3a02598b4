import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BadBuilderError } from "../errors.js";
import { importFile } from "../support/import-file.js";
import { lowerFirst } from "../support/words.js";
import { type Definition, isDefinition } from "./define.js";

const SOURCE_FILE = /^(?!index\.|[._])([^.]+)\.[cm]?[jt]s$/;

/** Each file's builder, under the file's name: `blog-post.ts` gives `blogPost`. */
export async function loadBuilders(folder: string | URL): Promise<Record<string, Definition>> {
  const path = typeof folder === "string" ? resolve(folder) : fileURLToPath(folder);
  if (!existsSync(path))
    throw new BadBuilderError(
      `loadBuilders: there is no folder ${path}. Give a path from the working directory, or a URL.`,
    );
  const builders = new Map<string, Definition>();
  for (const file of readdirSync(path).sort()) {
    const stem = SOURCE_FILE.exec(file)?.[1];
    if (!stem) continue;
    const kind = lowerFirst(stem.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()));
    const exports = await importFile(join(path, file));
    const all = [...new Set(Object.values(exports).filter(isDefinition))];
    if (all.length === 0) continue;
    const builder = [exports[kind], exports.default, all.length === 1 ? all[0] : undefined].find(isDefinition);
    if (!builder)
      throw new BadBuilderError(
        `${join(path, file)} exports several builders. Export the file's own as "${kind}" or as the default.`,
      );
    if (builders.has(kind))
      throw new BadBuilderError(`Two files in ${path} hold the ${kind} builder. Remove ${file} or the other.`);
    builders.set(kind, builder);
  }
  return Object.fromEntries(builders);
}

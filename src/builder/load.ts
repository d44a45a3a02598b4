import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BadBuilderError } from "../errors.js";
import { importFile } from "../support/import-file.js";
import { loosely, lowerFirst } from "../support/words.js";
import { type Definition, isDefinition } from "./define.js";

const SOURCE_FILE = /^(?!index\.|[._])([^.]+)(\.builder)?\.[cm]?[jt]s$/;

/** Each file's builder, under the file's name: `blog-post.ts`, `blog_post_builder.ts` and `blogPost.builder.ts` give `blogPost`. */
export async function loadBuilders(folder: string | URL): Promise<Record<string, Definition>> {
  const path = typeof folder === "string" ? resolve(folder) : fileURLToPath(folder);
  if (!existsSync(path))
    throw new BadBuilderError(
      `loadBuilders: there is no folder ${path}. Give a path from the working directory, or a URL.`,
    );
  const builders = new Map<string, Definition>();
  for (const file of readdirSync(path).sort()) {
    const [, stem, suffix] = SOURCE_FILE.exec(file) ?? [];
    if (!stem) continue;
    const exports = await importFile(join(path, file));
    const all = [...new Set(Object.values(exports).filter(isDefinition))];
    if (all.length === 0) continue;
    const kind = kindOfFile(stem, suffix !== undefined, all);
    const builder = [
      exports[kind],
      exports[stem],
      exports.default,
      exports[`${kind}Builder`],
      all.length === 1 ? all[0] : undefined,
    ].find(isDefinition);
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

function kindOfFile(stem: string, isMarked: boolean, builders: readonly Definition[]): string {
  const camel = (text: string, joint: RegExp) =>
    lowerFirst(text.replace(joint, (_, letter: string) => letter.toUpperCase()));
  const modelCalled = (text: string) => builders.find(({ model }) => model && loosely(model) === loosely(text))?.model;
  // A model may itself be called form_builder.
  const bare = isMarked || modelCalled(stem) ? stem : stem.replace(/_builder$/, "");
  if (bare === stem && !isMarked) return camel(stem, /-(.)/g);
  return lowerFirst(modelCalled(bare) ?? camel(bare, /[-_](.)/g));
}

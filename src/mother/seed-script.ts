import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { readSeed, writeSeed } from "../seed/seed.js";
import { type Script, scenario } from "../story/script.js";
import { importFile } from "../support/import-file.js";
import { getOrCreate } from "../support/objects.js";
import type { MotherCore } from "./core.js";

const scripts = new WeakMap<MotherCore, Map<string, Script>>();

/** A seed file or folder as a scenario, so that it too is played once in a story. */
export function seedScript(core: MotherCore, given: string | URL): Script {
  const path = typeof given === "string" ? resolve(given) : fileURLToPath(given);
  const run = async () => {
    await writeSeed(core, core.stories.root, await readSeed(core.catalog, [path], importFile));
  };
  return getOrCreate(
    getOrCreate(scripts, core, () => new Map()),
    path,
    () => ({ ...scenario(run, {}, path), label: path }),
  );
}

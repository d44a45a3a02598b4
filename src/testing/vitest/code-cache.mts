import { randomUUID } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire, Module } from "node:module";
import { dirname, join } from "node:path";
import { runInThisContext, Script } from "node:vm";

/**
 * Loads the package with the code that V8 compiled for an earlier test file of the run, since each file has a new
 * process. If there is none yet, it gives the function that saves it, to be called once the file's tests have run.
 */
export function loadCompiled(folder: string): (() => void) | undefined {
  const bundle = createRequire(import.meta.url).resolve("../../bundle.js");
  const require = createRequire(bundle);
  // A VM pool loads modules in its own way.
  if (runInThisContext("globalThis") !== globalThis || require.cache[bundle]) return undefined;
  const file = join(folder, "code");
  const cachedData = existsSync(file) ? readFileSync(file) : undefined;
  const source = `(function (module, require, __dirname) {${readFileSync(bundle, "utf8")}\n})`;
  const script = new Script(source, { filename: bundle, cachedData });
  const module = Object.assign(new Module(bundle), { filename: bundle, loaded: true });
  script.runInThisContext()(module, require, dirname(bundle));
  require.cache[bundle] = module;
  if (cachedData) return undefined;
  return () => {
    // Another worker must never read half of it.
    const own = `${file}-${randomUUID()}`;
    writeFileSync(own, script.createCachedData());
    renameSync(own, file);
  };
}

import Module, { register } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { installedAt } from "./workspace.js";

// `server-only` keeps a module out of a browser's bundle by throwing anywhere but in its framework's server build.
// Tests and the command are no browser, so for them it is an empty module.

export const EMPTY_MODULE = join(__dirname, "empty.js");

/** For a process whose modules Node loads itself. Hooks slow every import, so only a project that may need them gets them. */
export function allowServerOnly(folders: readonly string[]): void {
  if (!folders.some((folder) => installedAt("next", folder) || installedAt("server-only", folder))) return;
  const loader = Module as unknown as { _resolveFilename(request: string, ...rest: unknown[]): string };
  const resolve = loader._resolveFilename;
  loader._resolveFilename = function (request, ...rest) {
    return request === "server-only" ? EMPTY_MODULE : resolve.call(this, request, ...rest);
  };
  const url = JSON.stringify(pathToFileURL(EMPTY_MODULE).href);
  const hooks = `export const resolve = (name, context, next) => next(name === "server-only" ? ${url} : name, context);`;
  register(`data:text/javascript,${encodeURIComponent(hooks)}`);
}

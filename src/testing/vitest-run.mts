import { createRequire } from "node:module";
import type { DatabaseOptions } from "./worker-database.js";

// Vitest transforms this file; `require` keeps it from doing so to the rest of the package.
const require = createRequire(import.meta.url);
const { prepareRun }: typeof import("./worker-database.js") = require("./worker-database.js");
const { endRun }: typeof import("../copies/run.js") = require("../copies/run.js");

interface Project {
  readonly config: { readonly env: Partial<Record<string, string>> };
  getProvidedContext(): { readonly motherOptions: DatabaseOptions };
  provide(key: string, value: unknown): void;
}

export default async function setup(project: Project): Promise<() => Promise<void>> {
  const run = await prepareRun(project.getProvidedContext().motherOptions, project.config.env);
  project.provide("motherRun", run);
  return () => endRun(run);
}

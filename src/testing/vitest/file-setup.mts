import { createRequire } from "node:module";
import { afterAll, beforeAll, inject } from "vitest";
import { loadCompiled } from "./code-cache.mjs";
import type { Provided } from "./worker.js";

// Vitest may transform this file; `require` keeps it from doing so to the rest of the package.
const require = createRequire(import.meta.url);

/** Before the user's setup files, for each test file. */
export async function first(): Promise<void> {
  const provided: Provided = inject("motherRun" as never);
  const saveCompiled = loadCompiled(provided.folder);
  if (saveCompiled) afterAll(saveCompiled);
  const { startWorker }: typeof import("./worker.js") = require("./worker.js");
  // Registered before any hook of the user's, so it runs first.
  beforeAll(await startWorker(provided, process.env.VITEST_POOL_ID ?? "1"), 0);
}

export function last(): void {
  const { endSetup }: typeof import("../redirection.js") = require("../redirection.js");
  endSetup();
}

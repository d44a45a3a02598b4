import { createRequire } from "node:module";
import { afterAll, beforeAll, inject } from "vitest";
import { loadCompiled } from "./code-cache.mjs";
import type { Provided } from "./worker.js";

const provided: Provided = inject("motherRun" as never);
const saveCompiled = loadCompiled(provided.folder);
if (saveCompiled) afterAll(saveCompiled);

// Vitest transforms this file; `require` keeps it from doing so to the rest of the package.
const require = createRequire(import.meta.url);
const { startWorker }: typeof import("./worker.js") = require("./worker.js");

const check = await startWorker(provided, process.env.VITEST_POOL_ID ?? "1");
// Registered before any hook of the user's, so it runs first.
beforeAll(check, 0);

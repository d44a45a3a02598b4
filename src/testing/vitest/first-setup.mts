import { createRequire } from "node:module";
import { beforeAll, inject } from "vitest";

// Vitest transforms this file; `require` keeps it from doing so to the rest of the package.
const require = createRequire(import.meta.url);
const { startWorker }: typeof import("./worker.js") = require("./worker.js");

const check = await startWorker(inject("motherRun" as never), process.env.VITEST_POOL_ID ?? "1");
// Registered before any hook of the user's, so it runs first.
beforeAll(check, 0);

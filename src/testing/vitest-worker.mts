import { createRequire } from "node:module";
import { inject } from "vitest";
import type { Run } from "../copies/run.js";

// Vitest transforms this file; `require` keeps it from doing so to the rest of the package.
const require = createRequire(import.meta.url);
const { pointAtCopy }: typeof import("./worker-database.js") = require("./worker-database.js");
const { makeWorkerCopy }: typeof import("../copies/run.js") = require("../copies/run.js");

const run: Run = inject("motherRun" as never);
const worker = process.env.VITEST_POOL_ID ?? "1";
await makeWorkerCopy(run, worker);
pointAtCopy(run, worker);

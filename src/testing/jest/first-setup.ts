import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runProgram } from "../programs.js";
import { enterCopy } from "../redirection.js";
import { published } from "./settings.js";

const { run, folder } = published();
const worker = process.env.JEST_WORKER_ID ?? "1";
if (existsSync(join(folder, worker))) runProgram("tend-copies.js", { run, worker });
else writeFileSync(join(folder, worker), "");

// On the sandbox's global, because `resetModules` would run this module again for whoever imported it.
Object.assign(globalThis, { checkMothersConnection: enterCopy(run, worker) });

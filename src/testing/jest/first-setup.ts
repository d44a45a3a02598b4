import { enterCopy } from "../redirection.js";
import { publishedRun } from "./settings.js";

// On the sandbox's global, because `resetModules` would run this module again for whoever imported it.
Object.assign(globalThis, { checkMothersConnection: enterCopy(publishedRun(), process.env.JEST_WORKER_ID ?? "1") });

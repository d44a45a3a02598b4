import { createRequire } from "node:module";

// Vitest transforms this file; `require` keeps it from doing so to the rest of the package.
const require = createRequire(import.meta.url);
const { endSetup }: typeof import("../redirection.js") = require("../redirection.js");

endSetup();

import { createRequire } from "node:module";

// Vitest transforms this file; `require` keeps it from doing so to the rest of the package.
const require = createRequire(import.meta.url);
const { setUpProjects }: typeof import("./vitest-projects.js") = require("./vitest-projects.js");

export default setUpProjects;

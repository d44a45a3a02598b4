import { createRequire } from "node:module";

// Vitest transforms this file; `require` keeps it from doing so to the rest of the package.
const require = createRequire(import.meta.url);
const { setUpProjects }: typeof import("./projects.js") = require("./projects.js");

export default setUpProjects;

// npm run reference: writes the API reference from the doc comments.
import { writeFileSync } from "node:fs";
import { referencePage } from "./support/reference.js";

writeFileSync("docs/api.md", referencePage());

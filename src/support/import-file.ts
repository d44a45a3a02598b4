import type { Row } from "./objects.js";
import { EMPTY_MODULE } from "./server-only.js";

/** Imports a user's module, TypeScript and tsconfig paths included, with no build step. */
export function importFile(path: string): Promise<Row> {
  // Loaded on demand: most test runs never need it.
  const { createJiti }: typeof import("jiti") = require("jiti");
  return createJiti(path, {
    tsconfigPaths: true,
    interopDefault: false,
    alias: { "server-only": EMPTY_MODULE },
  }).import<Row>(path);
}

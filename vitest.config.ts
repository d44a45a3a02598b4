import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string) => fileURLToPath(new URL(`src/${path}.ts`, import.meta.url));

const shared = {
  // Limits for a hang, not for speed: some tests run whole test runners.
  testTimeout: 180_000,
  hookTimeout: 180_000,
  tags: [{ name: "slow", description: "Sleeps, makes very many rows, or starts the built package in another process" }],
};

/** Node loads the built package itself, as it does for users. */
const built = (name: string, include: string) => ({
  test: { ...shared, name, include: [include], server: { deps: { external: [/\/dist\//] } } },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    globalSetup: "test/support/global-setup.ts",
    projects: [
      {
        // A worker loads the source once, and not for each file.
        test: { ...shared, name: "quick", include: ["test/*.test.ts"], isolate: false },
        resolve: {
          alias: [
            { find: /^prisma-mother$/, replacement: source("index") },
            { find: "prisma-mother/runtime", replacement: source("runtime") },
            { find: "prisma-mother/vitest", replacement: source("testing/vitest") },
          ],
        },
      },
      built("databases", "test/*.test.ts"),
      built("ports", "test/ports/*.test.ts"),
      built("long", "test/long/*.test.ts"),
    ],
  },
});

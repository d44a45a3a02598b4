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
const built = (name: string, include: string | string[], more = {}) => ({
  test: { ...shared, name, include: [include].flat(), server: { deps: { external: [/\/dist\//] } }, ...more },
});

/** The suites that use the mother's client only through the mother. */
const ON_ANY_CLIENT = [
  "test/ports/{store,session,journal,journal-model,changes-model,writers-model,undo-coverage,golden}.test.ts",
  "test/{identifiers,identity,meaning,migrated,tenants}.test.ts",
];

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
      built("clients", ["test/clients/*.test.ts", ...ON_ANY_CLIENT], {
        globalSetup: "test/clients/global-setup.ts",
        env: { MOTHER_TEST_CLIENT: "prisma8" },
      }),
    ],
  },
});

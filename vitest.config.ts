import { defineConfig } from "vitest/config";

/** These start many processes, or make many random runs. */
const LONG = "test/{playwright,vitest,copies,docs,tutorial,command,repl,adoption,export,properties,*-model}.test.ts";

const shared = {
  // Limits for a hang, not for speed: some tests run whole test runners.
  testTimeout: 180_000,
  hookTimeout: 180_000,
  // Node loads the built package itself, as it does for users.
  server: { deps: { external: [/\/dist\//] } },
};

export default defineConfig({
  test: {
    globalSetup: "test/support/global-setup.ts",
    maxWorkers: 2,
    projects: [
      { test: { ...shared, name: "quick", include: ["test/*.test.ts"], exclude: [LONG] } },
      { test: { ...shared, name: "long", include: [LONG] } },
    ],
  },
});

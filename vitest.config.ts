import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/package/**"],
    globalSetup: "test/support/global-setup.ts",
    // Limits for a hang, not for speed: some tests run whole test runners.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    // Node loads the built package itself, as it does for users.
    server: { deps: { external: [/\/dist\//] } },
  },
});

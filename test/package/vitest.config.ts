import { defineConfig } from "vitest/config";

// Apart from the other tests, because these install from the registry.
export default defineConfig({
  test: {
    globalSetup: "test/package/pack.ts",
    include: ["test/package/*.test.ts"],
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});

import { defineConfig } from "@playwright/test";
import { withWorkerDatabases } from "prisma-mother/playwright";
import { launchOptions } from "./test/blog/chromium.js";
import { READER_STATE } from "./test/blog/reader-state.js";

export default withWorkerDatabases(
  defineConfig({
    testDir: "test/blog",
    fullyParallel: true,
    use: { launchOptions, baseURL: "http://localhost:3000" },
    projects: [
      { name: "setup", testMatch: /\.setup\.ts/ },
      { name: "blog", dependencies: ["setup"], use: { storageState: READER_STATE } },
    ],
  }),
  {
    source: process.env.DATABASE_URL ?? "file:./prisma/test.db",
    server: { command: "node --import tsx test/blog/app/server.ts" },
  },
);

import { defineConfig } from "@playwright/test";
import { withWorkerDatabases } from "prisma-mother/playwright";
import { launchOptions } from "./test/blog/chromium.js";

export default withWorkerDatabases(
  defineConfig({ testDir: "test/blog", fullyParallel: true, use: { launchOptions } }),
  {
    source: process.env.DATABASE_URL ?? "file:./prisma/test.db",
    server: { command: "node --import tsx test/blog/app/server.ts" },
  },
);

import { test as playwright } from "@playwright/test";
import { storyFixtures as forPlaywright } from "prisma-mother/playwright";
import { storyFixtures as forVitest, workerDatabases } from "prisma-mother/vitest";
import { expectTypeOf, test as vitest } from "vitest";
import { defineConfig } from "vitest/config";
import { mother } from "../../mothers/index.js";

defineConfig({ plugins: [workerDatabases()] });

vitest.extend(forVitest(mother, { shared: (story) => story.spawnUser("Joe") }))("typed", async ({ story, shared }) => {
  expectTypeOf((await story.spawnPost("Birds")).title).toBeString();
  expectTypeOf(shared.email).toBeString();
  // @ts-expect-error: no such kind
  await story.imagine("usr");
});

playwright.extend(forPlaywright(mother, { shared: (story) => story.spawnUser("Joe") }))(
  "typed",
  async ({ page, story, shared }) => {
    await page.goto(`/posts/${(await story.spawnPost("Birds")).id}`);
    expectTypeOf(shared.email).toBeString();
    // @ts-expect-error: no such kind
    await story.imagine("usr");
  },
);

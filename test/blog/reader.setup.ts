import { expect } from "@playwright/test";
import { test } from "./fixtures.js";
import { READER_STATE } from "./reader-state.js";

test("a reader logs in", async ({ page, story }) => {
  const { email } = await story.spawnUser("Rita");
  await page.goto("/login");
  await page.getByLabel("Email").fill(email);
  await page.getByRole("button", { name: "Log in" }).click();
  await expect(page.getByRole("banner")).toHaveText("Logged in as Rita");
  await page.context().storageState({ path: READER_STATE });
});

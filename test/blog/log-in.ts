import type { Page } from "@playwright/test";
import { mother } from "../../mothers/index.js";

/** Gives the page a session as the login form would, which the test's story takes back. */
export async function logIn(page: Page, user: { id: number }) {
  const session = await mother.imagine("session", { userId: user.id });
  await page.context().addCookies([{ name: "session", value: session.id, domain: "localhost", path: "/" }]);
}

import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { launchOptions } from "../blog/chromium.js";
import { examplesOf } from "../support/docs.js";
import { freePort } from "../support/servers.js";
import { blogSchema, newApp } from "./app.js";

const { pack } = inject("packaged");
const json = JSON.stringify;
const VERSION = process.env.MOTHER_TEST_NEXT_VERSION ?? "16";

const NAMES = `(await prisma.user.findMany()).map(({ name }) => name).join() || "nobody"`;
const route = (head, answer) => `import { revalidateTag, unstable_cache } from "next/cache";
  import prisma from "../../lib/db";
  ${head}
  export async function GET() { return new Response(${answer}); }`;

const APP = {
  "next.config.js":
    "module.exports = { assetPrefix: process.env.NEXT_PUBLIC_SITE, typescript: { ignoreBuildErrors: true }, experimental: { useCache: true } };",
  "lib/db.ts":
    'import { PrismaClient } from "@prisma/client";\nconst prisma = new PrismaClient();\nexport default prisma;',
  "app/layout.js":
    "export default function Layout({ children }) { return <html lang='en'><body>{children}</body></html>; }",
  "app/page.js": `import prisma from "../lib/db";
    export default async function Page() { return <h1>{${NAMES}}</h1>; }`,
  "app/data/route.js": route(
    `export const dynamic = "force-dynamic"; const names = unstable_cache(async () => ${NAMES}, ["names"], { tags: ["users"] });`,
    "await names()",
  ),
  "app/result/route.js": route(
    `import { connection } from "next/server"; import { unstable_cacheTag } from "next/cache";
    async function names() { "use cache"; unstable_cacheTag("users"); return ${NAMES}; }`,
    "await connection().then(() => names())",
  ),
  "app/refresh/route.js": route('export const dynamic = "force-dynamic";', 'revalidateTag("users", { expire: 0 })'),
  "app/login/actions.js": `"use server";
    import { redirect } from "next/navigation";
    import { createTransport } from "nodemailer";
    import prisma from "../../lib/db";
    export async function send(email) {
      const { id } = await prisma.session.create({ data: { user: { connect: { email } } } });
      await createTransport({ host: "127.0.0.1", port: process.env.SMTP_PORT }).sendMail({ from: "app@example.com", to: email, text: "Your code is " + id });
    }
    export async function enter(id) {
      const { user } = await prisma.session.findUniqueOrThrow({ where: { id }, include: { user: true } });
      const greeting = await (await fetch(process.env.NEXT_PUBLIC_SITE + "/data", { cache: "no-store" })).text();
      redirect(process.env.NEXT_PUBLIC_SITE + "/login?as=" + user.name + "&among=" + greeting);
    }`,
  "app/login/page.js": `"use client";
    import { useEffect, useState } from "react";
    import { enter, send } from "./actions";
    export default function Login() {
      const [text, setText] = useState();
      useEffect(() => setText(""), []);
      return text === undefined ? null : <main><input onChange={({ target }) => setText(target.value)} />
        <button onClick={() => send(text)}>Send</button><button onClick={() => enter(text)}>Enter</button></main>;
    }`,
  "e2e/fixtures.ts": `import { test as base } from "@playwright/test";
    import { storyFixtures } from "prisma-mother/playwright";
    import { mother } from "../mothers/index";
    export const test = base.extend(storyFixtures(mother));`,
  "e2e/inbox.ts": examplesOf("docs/playwright.md").files["e2e/inbox.ts"],
  "e2e/a.spec.ts": `import { expect } from "@playwright/test";
    import { test } from "./inbox";
    for (const name of ["Ann", "Bo", "Cy", "Di"]) test(name, async ({ story, page, request, inbox }) => {
      const cached = () => Promise.all(["/data", "/result"].map(async (path) => (await request.get(path)).text()));
      // The same address in every test and on both workers.
      const { email } = await story.createUser(name, { email: "one@example.com" });
      await page.goto("/");
      await expect(page.getByRole("heading")).toHaveText(name);

      await page.goto("/login");
      await page.getByRole("textbox").fill(email);
      await page.getByRole("button", { name: "Send" }).click();
      await page.getByRole("textbox").fill((await inbox.next(email)).text.trim().split(" ").at(-1));
      await page.getByRole("button", { name: "Enter" }).click();
      await expect(page).toHaveURL("/login?as=" + name + "&among=" + name);

      expect(await cached()).toEqual([name, name]);
      await story.story(async (inner) => {
        await inner.createUser("Inner");
        expect(await cached()).toEqual([name + ",Inner", name + ",Inner"]);
      });
      expect(await cached()).toEqual([name, name]);
      // Within a story it is still a cache.
      await story.createUser("Late");
      expect(await cached()).toEqual([name, name]);
      await request.get("/refresh");
      await expect.poll(cached).toEqual([name + ",Late", name + ",Late"]);
    });`,
};

test("a Next.js build with a baked address, cached data and a mailed log-in, on two workers", async () => {
  const baseURL = `http://localhost:${await freePort()}`;
  const config = { testDir: "e2e", fullyParallel: true, workers: 2, reporter: "list", use: { baseURL, launchOptions } };
  const app = await newApp({
    ...APP,
    "package.json": json({ name: "web", private: true }),
    "tsconfig.json": json({ compilerOptions: { module: "esnext", moduleResolution: "bundler" } }),
    ".env": `DATABASE_URL="file:../dev.db"\nNEXT_PUBLIC_SITE=${baseURL}\n`,
    "prisma/schema.prisma": blogSchema(),
    "playwright.config.ts": `import { withWorkerDatabases } from "prisma-mother/playwright";
      const command = (process.env.PREFIX ?? "") + " next start --hostname 127.0.0.1";
      export default withWorkerDatabases(${json(config)}, { server: { command, keepBaseURL: true, ports: ["SMTP_PORT"] } });`,
  });
  const web = [`next@${VERSION}`, "react@19", "react-dom@19", "typescript@5.9", "@types/react@19", "@types/node@20"];
  const mail = ["nodemailer", "smtp-server", "mailparser"];
  await app.install("prisma@6.19", "@prisma/client@6.19", "@playwright/test@1", ...web, ...mail, pack);
  await app.run("npx prisma generate && npx mother init && npx next build");

  const output = await app.run("npx playwright test");
  expect(output).toContain("4 passed");
  expect(output).not.toContain("prisma-mother:");
  expect([await app.users(), existsSync(join(app.folder, ".next/cache/fetch-cache"))]).toEqual([[], false]);

  const overwritten = await app.attempt("PREFIX=NODE_OPTIONS= npx playwright test --grep Ann --timeout 1");
  expect(overwritten.output).toContain("may serve what it has cached in one story in another");
});

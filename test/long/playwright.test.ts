import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium as playwrightChromium } from "@playwright/test";
import { describe, expect, onTestFinished, test } from "vitest";
import { chromium, launchOptions } from "../blog/chromium.js";
import { blog } from "../support/blog.js";
import { onEach, ownDatabase, writeFiles } from "../support/database.js";
import { run, start, until } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";
import { freePort } from "../support/servers.js";

const REPEATS = process.env.MOTHER_TEST_REPEATS ?? "1";

const playwright = (project, ...args) =>
  run(process.execPath, [BIN.playwright, "test", "--reporter=list", "--retries=0", ...args], project.options);

/** Writes long after it is asked to, and has a child that ignores SIGTERM. */
const SLOW_SERVER = `import { spawn } from "node:child_process";
import { createServer } from "node:http";
import { prisma } from "./prisma/client.js";
spawn(process.execPath, ["-e", "process.on('SIGTERM', () => {}); setInterval(() => {}, 1000)"], { stdio: "ignore" });
createServer(async (request, response) => {
  if (request.url === "/events") return response.writeHead(200, { "content-type": "text/event-stream" }).write("data: hi\\n\\n");
  if (request.url === "/loud") console.error("noise ".repeat(100));
  if (request.url === "/slow") {
    await new Promise((resolve) => setTimeout(resolve, 700));
    console.error("Saved user", (await prisma.user.create({ data: { name: "Late", email: "late" } })).name);
  }
  response.writeHead(200, { "content-type": "text/html" }).end(String(await prisma.user.count()));
}).listen(Number(process.env.PORT), "127.0.0.1");`;

const config = (expression) => `import { withWorkerDatabases } from "prisma-mother/playwright";
import { launchOptions } from "./test/blog/chromium.js";
const base = { testMatch: /own\\.spec\\.ts/, use: { launchOptions } };
const command = "node --import tsx slow-server.ts";
export default ${expression};`;

const spec = (tests, options = "{}") => `import { test as base, expect } from "@playwright/test";
import { writeFileSync } from "node:fs";
import { storyFixtures, storyMatchers } from "prisma-mother/playwright";
import { mother } from "./mothers/index.js";
const test = base.extend(storyFixtures(mother, ${options}));
const clean = (name, users = 0) => test("clean after " + name, async ({ request }) => {
  await new Promise((resolve) => setTimeout(resolve, 900));
  expect(await (await request.get("/")).text()).toBe(String(users));
});
${tests}`;

const IN_FLIGHT = `
test("leaves a page's request", async ({ page }) => {
  await page.goto("/");
  await Promise.all([page.waitForRequest("/slow"), page.evaluate(() => void [new EventSource("/events"), fetch("/slow")])]);
  await page.evaluate(() => fetch("/").then(() => {}));
});
clean("a page's request");
test("leaves an API call", async ({ request }) => {
  request.get("/slow").catch(() => {});
  await request.get("/");
});
clean("an API call");`;

const ownProject = (db, expression, tests, options) =>
  blogProject(db, {
    "slow-server.ts": SLOW_SERVER,
    "playwright.config.ts": config(expression),
    "own.spec.ts": spec(tests, options),
  });

if (!chromium) console.warn("SKIPPED: the Playwright tests (no Chromium on PATH, and no CHROMIUM_PATH)");

describe.runIf(chromium || process.env.MOTHER_TEST_NO_SKIP)("Playwright", () => {
  test("matchers wait for the server, an extra write fails with a diff, and the report has a page of the story", async () => {
    const db = await ownDatabase("blog", "sqlite", "app");
    const hostile = `<img src=x onerror="document.title='run'"></div></svg>`;
    const tests = `const expecting = expect.extend(storyMatchers);
      test("waits", async ({ story, request }) => {
        const answered = request.get("/slow");
        await expecting(story).toHaveChild("user", "Late", { email: "late" });
        await expecting(story).toHaveChanges(['created user "Late"']);
        await answered;
      });
      test("misses a write", async ({ story, request }) => {
        await story.spawnPost("Birds", { author: "Joe" });
        await story.prisma.user.updateMany({ data: { zip: ${JSON.stringify(hostile)} } });
        await story.prisma.post.deleteMany();
        await request.get("/loud");
        await request.get("/slow");
        await expecting(story).toHaveChanges(['deleted post "Post about Birds"'], { ignore: ["user.zip"], timeout: 300 });
      });`;
    const project = ownProject(db, "withWorkerDatabases(base, { server: { command } })", tests);
    const { output } = await playwright(project, "--workers=1", "--reporter=list,html");
    expect(output).toMatch(/1 failed\n.*misses a write.*\n +1 passed/);
    expect(output).toMatch(/found but not expected\):\n +\+ created user "Late"\n +and 1 change as expected/);
    expect(output).toMatch(/attachment #2: server.*\n +…[\s\S]{250,}Saved user Late\n +─/);

    const data = join(project.folder, "playwright-report/data");
    const browser = await playwrightChromium.launch(launchOptions);
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(
      pathToFileURL(
        join(
          data,
          readdirSync(data).find((file) => file.endsWith(".html")),
        ),
      ).href,
    );
    const boxes = await page.locator(".row").evaluateAll((all) => all.map((box) => `${box.className}: ${box.title}`));
    expect(boxes.sort()).toEqual([
      'row created: user "Late"',
      'row deleted: post "Post about Birds"',
      'row updated: user "Joe"',
    ]);
    expect(await page.locator("svg text").allTextContents()).toEqual(["author"]);
    expect(await page.locator("tbody.updated td").allTextContents()).toEqual([
      "updated",
      'user "Joe"',
      "zip",
      "null",
      JSON.stringify(hostile),
    ]);
    expect([await page.title(), await page.locator("img").count()]).toEqual(["misses a write", 0]);
  });

  onEach(
    (provider) => {
      test("the blog's suite passes on four workers, or as two shards at once", { timeout: 1_200_000 }, async () => {
        const db = await ownDatabase("blog", provider, "app");
        await blog(db).spawnUser("Source");
        const before = [await db.dump(), await db.structure()];
        const project = blogProject(db);
        await db.whileDisconnected(async () => {
          // Each way takes a minute, so only a run that asks for repeats tries both on both databases.
          const isWhole = "MOTHER_TEST_REPEATS" in process.env;
          if (isWhole || provider === "postgresql")
            expect((await playwright(project, "--workers=4", `--repeat-each=${REPEATS}`)).output).toContain(
              `\n  ${4 * REPEATS + 1} passed`,
            );
          const shards = await Promise.all(
            (isWhole || provider === "sqlite" ? [1, 2] : []).map((n) =>
              playwright(project, "--workers=2", `--repeat-each=${REPEATS}`, `--shard=${n}/2`, `--output=shard-${n}`),
            ),
          );
          for (const { output, code } of shards)
            expect([code, output]).toEqual([0, expect.stringContaining(`\n  ${2 * REPEATS + 1} passed`)]);
        });
        expect([await db.dump(), await db.structure()]).toEqual(before);
        expect([await project.copies(), project.processes()]).toEqual([[], []]);
      });

      test("failures, timeouts, dead workers and requests in flight leave the next test clean", async () => {
        const db = await ownDatabase("blog", provider, "app");
        const tests = `${IN_FLIGHT}
          test("leaves a browser that would ask again", async ({ browser }) => {
            const page = await browser.newPage();
            await page.goto("/");
            await page.evaluate(() => { fetch("/slow"); return fetch("/").then(() => {}); });
          });
          clean("an open browser");
          test("fails", async ({ story, request }) => { await story.spawnUser("Joe"); await request.get("/slow"); expect(1).toBe(2); });
          clean("a failure");
          test("times out", async ({ story }) => { test.setTimeout(1500); await story.spawnUser("Joe"); await new Promise(() => {}); });
          clean("a timeout");
          test("kills its worker", async ({ story }) => { await story.spawnUser("Joe"); process.kill(process.pid, "SIGKILL"); });
          clean("a dead worker");`;
        // The config sees the source's URL, which the server must not get.
        const project = ownProject(
          db,
          "withWorkerDatabases(base, { server: { command, env: { ...process.env } } })",
          tests,
        );
        const { output } = await db.whileDisconnected(() => playwright(project, "--workers=1"));
        expect(output).toMatch(/\n {2}3 failed\n.*fails.*\n.*times out.*\n.*kills its worker.*\n {2}9 passed/);
        expect(output).toMatch(/made +user "Joe"[\s\S]*created user "Late"/);
        // Earlier tests made the server print the same line.
        expect(output).toMatch(/attachment #2: server.*\n +Saved user Late\n +─/);
        expect(output).toContain("undid the story");
        await until(() => project.processes().length === 0);
        expect(await project.copies()).toEqual([]);
      });
    },
    ["sqlite", "postgresql"],
  );

  test("tests without our fixtures get the server, at the config's host and path", async () => {
    const db = await ownDatabase("blog", "sqlite", "app");
    const project = blogProject(db, {
      ".env": "AUTH_URL=http://localhost:3000/auth\nOTHER_URL=http://localhost:30001",
      "server.mjs": `import { createServer } from "node:http";
        const { PORT, AUTH_URL, OTHER_URL, PLAYWRIGHT_TEST_BASE_URL } = process.env;
        createServer(({ url }, response) => url === "/shop/away"
          ? response.writeHead(302, { location: "http://localhost:" + PORT + "/shop/there" }).end()
          : response.end(JSON.stringify({ url, AUTH_URL, OTHER_URL, PLAYWRIGHT_TEST_BASE_URL }))).listen(PORT, "127.0.0.1");`,
      "playwright.config.ts": config(
        'withWorkerDatabases({ ...base, use: { baseURL: "http://localhost:3000/shop/" } }, { server: { command: "echo Starting && node server.mjs", env: { PORT: "3000" }, stdout: "pipe" } })',
      ),
      "own.spec.ts": spec(`base("plain", async ({ request, baseURL }) => {
          expect(baseURL).toMatch(/^http:..localhost:(?!3000)\\d+.shop.$/);
          const response = await request.get("away");
          expect([response.url(), process.env.PLAYWRIGHT_TEST_BASE_URL]).toEqual([baseURL + "there", baseURL]);
          expect(await response.json()).toEqual({ url: "/shop/there", AUTH_URL: new URL("/auth", baseURL).href, PLAYWRIGHT_TEST_BASE_URL: baseURL });
        });
        test("with the fixtures", ({ serverURL, baseURL }) => expect(serverURL).toBe(baseURL));`),
    });
    const { output } = await playwright(project);
    expect(output).toContain("\n  2 passed");
    expect(output).toContain("[server 0] Starting\n");
  });

  test("what setup projects write reaches their dependents, stored state included, and no other project", async () => {
    const db = await ownDatabase("blog", "postgresql", "app");
    const project = (name, more = "") => `{ name: "${name}", grep: /@${name}/, ${more} }`;
    const projects = [
      project("setup"),
      project("smoke"),
      project("app", 'dependencies: ["setup"], use: { storageState: "state.json" }'),
      project("late", 'dependencies: ["smoke"]'),
    ];
    const tests = `const count = async (request) => Number(await (await request.get("/")).text());
      test("@setup by the story", ({ story }) => story.createUser("Ann"));
      base("@setup by the app", async ({ page }) => {
        await page.goto("/slow");
        await page.evaluate(() => localStorage.setItem("token", "secret"));
        await page.context().storageState({ path: "state.json" });
      });
      test("@smoke", async ({ story, request }) => { await story.createUser("Smoke"); expect(await count(request)).toBe(1); });
      test("@late", async ({ request }) => expect(await count(request)).toBe(0));
      for (const n of [1, 2]) test("@app " + n, async ({ page, story, request }) => {
        await story.createUser("Joe");
        await page.goto("/");
        expect([await count(request), await page.evaluate(() => localStorage.token)]).toEqual([3, "secret"]);
      });`;
    const own = ownProject(
      db,
      `withWorkerDatabases({ ...base, fullyParallel: true, projects: [${projects}] }, { server: { command } })`,
      tests,
    );
    const { output } = await db.whileDisconnected(() => playwright(own, "--workers=2"));
    expect(output).toContain("\n  6 passed");
    expect([await own.copies(), await db.counts()]).toEqual([[], {}]);
  });

  test("Ctrl-C leaves no copy and no server", async () => {
    const db = await ownDatabase("blog", "sqlite", "app");
    const project = ownProject(
      db,
      "withWorkerDatabases(base, { server: { command } })",
      'test("hangs", async ({ story }) => { await story.spawnUser("Joe"); writeFileSync("started", ""); await new Promise(() => {}); });',
    );
    const hanging = start(process.execPath, [BIN.playwright, "test"], project.options);
    await until(() => existsSync(join(project.folder, "started")));
    expect(project.processes().join()).toContain("slow-server");
    hanging.signal("SIGINT");
    await hanging.done;
    await until(() => project.processes().length === 0);
    expect([await project.copies(), await db.counts()]).toEqual([[], {}]);
  });

  test("on one webServer, workers' stories take turns", async () => {
    const db = await ownDatabase("blog", "sqlite");
    const before = await db.structure();
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const project = ownProject(
      db,
      `{ ...base, fullyParallel: true, use: { ...base.use, baseURL: "${url}" }, webServer: { command, url: "${url}", env: { PORT: "${port}" }, gracefulShutdown: { signal: "SIGTERM", timeout: 500 } } }`,
      IN_FLIGHT,
    );
    writeFiles(project.folder, { "slow-server.ts": SLOW_SERVER.replace(/^spawn.*/m, "") });
    expect((await playwright(project, "--workers=2", "--repeat-each=2")).output).toContain("\n  8 passed");
    expect([await db.counts(), await db.structure()]).toEqual([{}, before]);
  });

  test("a CommonJS project has a worker's and a group's story as its tests' outer stories", async () => {
    const db = await ownDatabase("blog", "sqlite", "app");
    const tests = `test.describe("a group", () => {
        let group;
        test.beforeAll(async () => { group = await mother.begin(); await group.spawnPost("Birds"); await group.spawnUser("Ann"); });
        test.afterAll(() => group.end());
        test("has the characters", async ({ story, shared }) => { expect(story.current.post.authorId).toBe(shared.id); await story.spawnUser("Joe"); });
        clean("a test of the group", 2);
      });
      clean("the group", 1);`;
    const project = ownProject(
      db,
      "withWorkerDatabases(base, { server: { command } })",
      tests,
      '{ shared: (story) => story.spawnUser("Shared") }',
    );
    rmSync(join(project.folder, "generated"), { recursive: true });
    await project.regenerate({ type: "commonjs", generator: 'moduleFormat = "cjs"' });
    expect(readFileSync(join(project.folder, "generated/prisma/client.ts"), "utf8")).not.toContain("import.meta");
    expect((await playwright(project, "--workers=1")).output).toContain("\n  3 passed");
  });

  test("a webServer that would stay on the source is pointed out", async () => {
    const db = await ownDatabase("blog", "sqlite", "app");
    const project = ownProject(db, "withWorkerDatabases({ ...base, webServer: { command } })", 'clean("nothing");');
    expect((await playwright(project, "--list")).output).toContain("webServer gets no copy of the database");
  });

  test("a server that fails to start has its output shown", async () => {
    const db = await ownDatabase("blog", "sqlite", "app");
    const project = ownProject(
      db,
      'withWorkerDatabases(base, { server: { command: "echo no such flag >&2; exit 3" } })',
      'clean("nothing");',
    );
    expect((await playwright(project)).output).toMatch(/exited before it was ready.*\n\s*no such flag/);
  });
});

// The options of Playwright's `server`.
import { describe, expect, test } from "vitest";
import { chromium, launchOptions } from "../blog/chromium.js";
import { ownDatabase } from "../support/database.js";
import { run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";
import { freePort } from "../support/servers.js";

/** Like a build, it has the configured address in it. It answers with the number of its worker. */
const server = (site) => `import { createHash } from "node:crypto";
  import { createServer, get } from "node:http";
  const { PORT, MOTHER_WORKER, SIDE_PORT } = process.env;
  createServer(async ({ url }, response) => {
    if (url === "/") return response.writeHead(200, { "content-type": "text/html" }).end('<script src="${site}/app.js"></script>');
    if (url === "/app.js") return response.end("document.title = 'worker " + MOTHER_WORKER + "'");
    if (url === "/away") return response.writeHead(302, { location: "http://localhost:" + PORT + "/who" }).end();
    if (url === "/fetch") return response.end(await (await fetch("${site}/who")).text());
    if (url === "/get") return get("${site}/who".replace("localhost", "127.0.0.1"), (own) => own.pipe(response));
    if (!url.startsWith("/rooms/")) response.end(MOTHER_WORKER);
  }).on("upgrade", ({ headers }, socket) => {
    const accept = createHash("sha1").update(headers["sec-websocket-key"] + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11").digest("base64");
    socket.write("HTTP/1.1 101 OK\\r\\nUpgrade: websocket\\r\\nConnection: Upgrade\\r\\nSec-WebSocket-Accept: " + accept + "\\r\\n\\r\\n");
    socket.on("error", () => {}).write(Buffer.from([0x81, 1, MOTHER_WORKER.charCodeAt(0)]));
  }).listen(PORT, "127.0.0.1");
  if (SIDE_PORT) createServer((_, response) => response.end("side " + MOTHER_WORKER)).listen(SIDE_PORT, "127.0.0.1");`;

async function playwright({ config = {}, options, tests }) {
  const site = `http://localhost:${await freePort()}`;
  const base = { fullyParallel: true, workers: 2, reporter: "list", use: { baseURL: site, launchOptions }, ...config };
  const project = blogProject(await ownDatabase("blog", "sqlite", "app"), {
    "server.mjs": server(site),
    "e2e/playwright.config.ts": `import { withWorkerDatabases } from "prisma-mother/playwright";
      export default withWorkerDatabases(${JSON.stringify(base)}, { server: ${JSON.stringify({ command: "node server.mjs", ...options })} });`,
    "e2e/a.spec.ts": `import { test as base, expect } from "@playwright/test";
      import { storyFixtures } from "prisma-mother/playwright";
      import { mother } from "../mothers/index.js";
      const test = base.extend(storyFixtures(mother));
      const [site, worker] = ["${site}", process.env.TEST_PARALLEL_INDEX];
      ${tests}`,
  });
  return (await run(process.execPath, [BIN.playwright, "test", "-c", "e2e"], project.options)).output;
}

describe.runIf(chromium || process.env.MOTHER_TEST_NO_SKIP)("a worker's server", () => {
  test("with keepBaseURL, all that asks for the configured address reaches it, and other addresses stay", async () => {
    const output = await playwright({
      config: {
        projects: [{ name: "setup" }, { name: "app", dependencies: ["setup"], use: { storageState: "state.json" } }],
      },
      options: { cwd: "..", keepBaseURL: true, ports: ["SIDE_PORT"] },
      tests: `for (const [n, own] of [base, test].entries()) own("reaches it " + n, async ({ page, request, browser, baseURL }, { project }) => {
          await page.goto("/");
          if (project.name === "setup") {
            await page.evaluate(() => localStorage.setItem("token", "secret"));
            return page.context().storageState({ path: "state.json" });
          }
          await expect(page).toHaveTitle("worker " + worker);
          expect([baseURL, await page.evaluate(() => localStorage.token)]).toEqual([site, "secret"]);
          const message = (url) => new Promise((resolve) => { new WebSocket(url).onmessage = ({ data }) => resolve(data); });
          expect(await page.evaluate(message, site.replace("http", "ws"))).toBe(worker);
          for (const client of [request, page.request])
            for (const path of ["/away", "/fetch", "/get"]) expect(await (await client.get(path)).text()).toBe(worker);
          expect(await (await fetch(site + "/who")).text()).toBe(worker);
          const other = await browser.newPage();
          expect([await (await other.goto("/away")).text(), other.url()]).toEqual([worker, site + "/who"]);
          expect(await (await other.goto("http://127.0.0.1:" + process.env.SIDE_PORT)).text()).toBe("side " + worker);
        });`,
    });
    expect(output).toContain("\n  4 passed");
  });

  test("without it, a failed test that asked for that address names the option", async () => {
    const output = await playwright({
      tests: `test("asks", async ({ page }) => { await page.goto("/"); expect(await page.title()).toBe("worker 0"); });
        test("fails for another reason", async ({ page }) => { await page.goto("/who"); expect(1).toBe(2); });`,
    });
    expect(output).toContain("\n  2 failed");
    expect(output.match(/add keepBaseURL: true/g)).toHaveLength(1);
  });

  test("a story's end doesn't wait for longRequests", async () => {
    const output = await playwright({
      options: { longRequests: ["/rooms/*/poll"] },
      tests: `test("polls", async ({ page }) => {
        await page.goto("/who");
        await page.evaluate(() => { fetch("/rooms/7/poll?since=1").catch(() => {}); return fetch("/who").then(() => {}); });
      });`,
    });
    expect(output).toContain("\n  1 passed");
    expect(output).not.toContain("unanswered");
  });

  test.each([
    [{ ports: "SMTP_PORT" }, "server.ports is a list"],
    [{ longRequests: ["poll"] }, "server.longRequests is a list of paths"],
    [{ cwd: "nowhere" }, "Correct the server's cwd"],
  ])("%j is refused", async (options, words) => {
    expect(await playwright({ options, tests: 'test("it", () => {});' })).toContain(words);
  });
});

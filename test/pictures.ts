// npm run pictures: makes the manual's pictures from the real command, a real failing test and a real run's copies.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium, expect } from "@playwright/test";
import { html } from "../src/testing/page/markup.js";
import { launchOptions } from "./blog/chromium.js";
import { freePort } from "./support/servers.js";

const [OUT, SCRATCH] = ["docs/pictures", "generated/pictures"];
rmSync(SCRATCH, { recursive: true, force: true });
mkdirSync(SCRATCH, { recursive: true });

const LINES = [
  ".begin",
  "Joe's Comment on Post about Birds",
  "await prisma.post.updateMany({ data: { published: false } })",
  ".changes",
  `.export ${SCRATCH}/scene.yml`,
  ".rollback",
];

function replSession() {
  copyFileSync("prisma/test.db", join(SCRATCH, "test.db"));
  const input = LINES.map(
    (line, index) => `console.log(${JSON.stringify(`\0mother${index ? "(1)" : ""}> ${line}`)})\n${line}`,
  ).join("\n");
  const env = { ...process.env, DATABASE_URL: `file:${SCRATCH}/test.db` };
  const lines = execFileSync(process.execPath, ["dist/cli/main.js", "repl"], { input, env, encoding: "utf8" })
    .trimEnd()
    .split("\n");
  return html`<body style="margin: 0"><pre style="margin: 0; padding: 20px; background: #0d1117; color: #adbac7; font: 14px/1.45 monospace">${lines.map(
    (line) => (line[0] === "\0" ? html`<b style="color: #7ee787">${line.slice(1)}</b>\n` : html`${line}\n`),
  )}</pre>`.text;
}

const SPEC = `import { appendFileSync } from "node:fs";
import { expect, test } from "../../test/blog/fixtures.js";
import { logIn } from "../../test/blog/log-in.js";
test.beforeEach(({ serverURL }, { parallelIndex }) => appendFileSync("${SCRATCH}/workers.txt", JSON.stringify([parallelIndex, serverURL, process.env.DATABASE_URL]) + "\\n"));
test("a comment can be upvoted", async ({ page, story }) => {
  const comment = await story.spawnComment("Joe's Comment on Post about Birds");
  await story.spawnComment("Ann's Comment on Post about Birds");
  await logIn(page, await story.spawnUser("Billy"));
  await page.goto("/posts/" + comment.postId);
  await page.getByRole("button", { name: "Upvote" }).first().click();
  await page.getByRole("button", { name: "Delete" }).last().click();
  await page.getByLabel("Title").fill("Swifts");
  await page.getByRole("button", { name: "Rename" }).click();
  await expect(page.getByRole("heading")).toHaveText("Swifts");
  await expect(story).toHaveChanges([], { timeout: 1 });
});
test("another", async ({ page }) => void (await page.goto("/")));`;

/** Gives the path of the failed test's page. */
function failingRun() {
  writeFileSync(join(SCRATCH, "upvote.spec.ts"), SPEC);
  writeFileSync(
    join(SCRATCH, "playwright.config.ts"),
    `import config from "../../playwright.config.js"; export default { ...config, testDir: ".", projects: undefined, outputDir: "results" };`,
  );
  const { stdout } = spawnSync("npx", ["playwright", "test", "-c", SCRATCH, "--workers=2"], { encoding: "utf8" });
  const page = readdirSync(SCRATCH, { recursive: true }).find((file) => file.endsWith("story.html"));
  if (!page) throw new Error(`The run left no page:\n${stdout}`);
  return join(SCRATCH, page);
}

function workersDiagram() {
  const workers = readFileSync(join(SCRATCH, "workers.txt"), "utf8")
    .trim()
    .split("\n")
    .sort()
    .map((line) => JSON.parse(line));
  const box = (x, y, width, title, detail, colour = "#57606a") =>
    html`<rect x="${x}" y="${y}" width="${width}" height="56" rx="6" fill="#f6f8fa" stroke="${colour}" stroke-width="2"/><text x="${x + width / 2}" y="${y + 23}" font-weight="bold">${title}</text><text x="${x + width / 2}" y="${y + 43}" font-size="12">${detail}</text>`;
  const arrow = (x, y, toX, toY, label) =>
    html`<path d="M${x} ${y} L${toX} ${toY}" stroke="#57606a" stroke-width="1.5" marker-end="url(#arrow)"/><text x="${(x + toX) / 2 + 8}" y="${(y + toY) / 2}" font-size="12" text-anchor="start">${label}</text>`;
  const columns = workers.map(([index, server, url]) => {
    const x = 20 + index * 430;
    const copy = /prisma-mother-copy-.*/.exec(url)[0].replace(/[0-9a-f]{12}/, "…");
    return [
      arrow(425, 76, x + 190, 138, index ? "copied for each worker" : ""),
      box(x, 140, 380, `Worker ${index}'s copy`, copy, "#0969da"),
      arrow(x + 80, 260, x + 80, 198, "spawns"),
      arrow(x + 270, 260, x + 270, 198, "writes"),
      box(x, 260, 165, "The test", "inside a story"),
      box(x + 215, 260, 165, "Your server", server.replace(/\d+\/?$/, "…")),
      arrow(x + 165, 288, x + 213, 288, ""),
      arrow(x + 190, 196, x + 190, 368, ""),
      box(
        x,
        370,
        380,
        "The journal, inside the copy",
        "triggers record every write; the story's end undoes them",
        "#1a7f37",
      ),
    ];
  });
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="850" height="446" font-family="sans-serif" font-size="14" text-anchor="middle">
<title>Each worker has its own copy of the database, with its own server and journal</title><rect width="850" height="446" fill="white"/>
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto"><polygon points="0,0 8,4 0,8" fill="#57606a"/></marker>
${box(275, 20, 300, "Your migrated database", "only read")}${columns}</svg>\n`.text;
}

/** The blog's front page beside its most discussed recent post, on the demo seed. */
async function demoPages(page) {
  copyFileSync("prisma/test.db", join(SCRATCH, "demo.db"));
  const env = { ...process.env, DATABASE_URL: `file:${SCRATCH}/demo.db`, PORT: String(await freePort()) };
  const seed = ["dist/cli/main.js", "seed", "prisma/demo/seed.yml", "--mother", "prisma/demo/mother.ts"];
  execFileSync(process.execPath, seed, { env, stdio: "inherit" });
  const server = spawn(process.execPath, ["--import", "tsx", "test/blog/app/server.ts"], { env, stdio: "inherit" });
  try {
    await page.setViewportSize({ width: 560, height: 620 });
    await expect(() => page.goto(`http://127.0.0.1:${env.PORT}`)).toPass({ timeout: 30_000 });
    const shots = [await page.screenshot()];
    await page
      .getByRole("listitem")
      .filter({ hasText: /comments: [5-9]/ })
      .first()
      .getByRole("link")
      .click();
    await page.getByLabel("Title").waitFor();
    shots.push(await page.screenshot());
    return html`<body style="margin: 0; display: flex; gap: 2px; background: #d8dee4">${shots.map(
      (shot) => html`<img src="data:image/png;base64,${shot.toString("base64")}">`,
    )}`.text;
  } finally {
    server.kill();
  }
}

const failure = failingRun();
writeFileSync(join(OUT, "workers.svg"), workersDiagram());
const browser = await chromium.launch(launchOptions);
const page = await browser.newPage({ viewport: { width: 1240, height: 300 } });
await page.goto(pathToFileURL(failure).href);
await page.screenshot({ path: join(OUT, "failure.png"), fullPage: true });
await page.setViewportSize({ width: 800, height: 100 });
await page.setContent(replSession());
await page.screenshot({ path: join(OUT, "repl.png"), fullPage: true });
const demo = await browser.newPage();
await demo.setContent(await demoPages(demo));
await demo.setViewportSize({ width: 1122, height: 620 });
await demo.screenshot({ path: join(OUT, "demo.png") });
await browser.close();

import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, inject, test } from "vitest";
import { launchOptions } from "../blog/chromium.js";
import { installed } from "../support/conda.js";
import { writeFiles } from "../support/database.js";
import { tutorialBlocks } from "../support/docs.js";
import { clientFolder } from "../support/packages.js";
import { contractConfig } from "../support/prisma8.js";
import { blogModels } from "../support/schemas.js";
import { startServers } from "../support/servers.js";
import { createDatabase, withConnection } from "../support/sql.js";
import { newApp } from "./app.js";

const { pack } = inject("packaged");
const { urls, stop } = await startServers(["postgresql"]);
afterAll(stop);

const read = (file) => readFileSync(join(clientFolder("prisma8"), file), "utf8");

async function appWith(files) {
  const { url } = await createDatabase(urls.postgresql, "dev");
  const compilerOptions = {
    strict: true,
    module: "nodenext",
    target: "es2023",
    skipLibCheck: true,
    noEmit: true,
    declaration: true,
    allowImportingTsExtensions: true,
  };
  const variables = {
    DATABASE_URL: url,
    DO_NOT_TRACK: "1",
    PRISMA_DISABLE_TELEMETRY: "1",
    NO_UPDATE_NOTIFIER: "1",
    CHECKPOINT_DISABLE: "1",
  };
  const app = await newApp(
    {
      "package.json": read("package.json"),
      "package-lock.json": read("package-lock.json"),
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      "db.ts": `import postgres from "@prisma/orm-postgres/runtime";
import { contractFromJson } from "@prisma/orm-postgres/static";
import type { Contract } from "./prisma/contract.d.ts";
import json from "./prisma/contract.json" with { type: "json" };

export const contract = contractFromJson<Contract>(json);
export const db = postgres({ contract, url: process.env.DATABASE_URL });
`,
      ...files,
    },
    { programs: [installed("nodejs", "24")], variables },
  );
  return { ...app, query: (sql) => withConnection(url, ({ query }) => query(sql)) };
}

const TYPES = `import { db } from "./db.ts";
import { define } from "./generated/mother/index.ts";
import { mother } from "./mothers/index.ts";

export const bug = define("Bug", { attributes: { severity: ({ row }) => row.title }, afterCreate: ({ id }, { prisma }) => prisma.orm.public.Task.first({ id }) });
export async function typed() {
  const vote = await mother.imagine("vote", { type: "Upvote", comment: { post: { title: "Plain text" } } }, { traits: ["downvote"] });
  const stored: "up" | "down" = vote.type;
  const severity: string = (await mother.spawnBug("Crash", { due: "3 days ago", cost: 1.5 })).severity;
  await db.orm.public.Post.create(await mother.build("post"));
  // @ts-expect-error: only a bug has it
  await mother.spawnTask("Crash", { severity });
  // @ts-expect-error: no such member
  await mother.imagine("vote", { type: "sideways" });
  // @ts-expect-error: no such relation
  await mother.find("user", "Joe", { include: { pets: true } });
  // @ts-expect-error: it wasn't included
  return [stored, (await mother.findUser("Joe")).posts];
}`;

const VITEST = {
  "vitest.config.ts": `import { workerDatabases } from "prisma-mother/vitest";
import { defineConfig } from "vitest/config";

export default defineConfig({ plugins: [workerDatabases()], test: { include: ["test/*.test.ts"] } });
`,
  "test/posts.test.ts": `import { storyFixtures, storyMatchers } from "prisma-mother/vitest";
import { test as base, expect } from "vitest";
import { db } from "../db.ts";
import { mother } from "../mothers/index.ts";

const test = base.extend(storyFixtures(mother));
expect.extend(storyMatchers);

test("a post can be hidden", async ({ story }) => {
  const { id, author } = await story.spawnPost("Joe's Post called Birds", { tags: ["Wings"] });
  await db.orm.public.Post.where({ id }).updateAll({ published: false });
  await expect(story).toHaveChanges([\`updated post "Joe's Post called Birds": published true → false\`]);

  const joe = await story.find("user", "Joe", { include: { posts: { include: { tags: true } } } });
  expect([joe.id, joe.posts[0]?.tags[0]?.name]).toEqual([author.id, "Wings"]);
});
`,
};

const BROWSER = {
  "server.ts": `import { createServer } from "node:http";
    import { db } from "./db.ts";
    createServer(async (request, response) => {
      if (request.url === "/write") await db.orm.public.Tag.create({ name: "From the server" });
      response.setHeader("content-type", "text/html").end(\`<h1>\${(await db.orm.public.Post.all()).map(({ title }) => title)}</h1>\`);
    }).listen(Number(process.env.PORT), "127.0.0.1");`,
  "playwright.config.ts": `import { defineConfig } from "@playwright/test";
    import { withWorkerDatabases } from "prisma-mother/playwright";
    export default withWorkerDatabases(
      defineConfig({ testDir: "e2e", workers: 1, use: { baseURL: "http://127.0.0.1:3000", launchOptions: ${JSON.stringify(launchOptions)} } }),
      { server: { command: "node server.ts" } },
    );`,
  "e2e/posts.spec.ts": `import { test as base, expect } from "@playwright/test";
    import { storyFixtures } from "prisma-mother/playwright";
    import { mother } from "../mothers/index.ts";
    const test = base.extend(storyFixtures(mother));
    for (const title of ["Birds", "Tea"])
      test(title, async ({ page, story }) => {
        await story.spawnPost(\`Joe's Post called \${title}\`);
        await page.goto("/write");
        await expect(page.getByRole("heading")).toHaveText(title);
        expect(String(await story.changes())).toBe('created tag "From the server"');
      });`,
};

test("Prisma 8 alone, from init to Vitest and Playwright", async () => {
  const app = await appWith({
    "prisma/contract.prisma": read("blog.prisma"),
    "prisma.config.ts": contractConfig('"./prisma/contract.prisma"'),
  });
  await app.install("--save-dev", pack, "vitest@4", "@playwright/test", "typescript@5.9");
  await app.run(
    "npx prisma contract emit && npx prisma db init && npx mother init Post && npx mother spawn --kind user Scott",
  );
  expect(app.read("package-lock.json")).not.toMatch(/"node_modules\/@prisma\/(client|generator|debug|dmmf|engines)/);

  writeFiles(app.folder, { ...VITEST, ...BROWSER, "types.ts": TYPES });
  await app.run("npx tsc");
  rmSync(join(app.folder, "generated"), { recursive: true });
  expect(await app.run("npx vitest run")).toMatch(/Tests +1 passed/);
  expect(await app.run("npx playwright test")).toContain("2 passed");
  writeFiles(app.folder, { "test/posts.test.ts": app.read("test/posts.test.ts").replace("true → false", "wrong") });
  expect((await app.attempt("MOTHER_KEEP=1 npx vitest run")).output).toContain("Its database is kept");

  const session = [
    ".begin",
    "post Ann's Post called Tea",
    "bug Crash",
    ".export seeds/tea.yml",
    ".rollback",
    "(await prisma.orm.public.Post.all()).length",
  ];
  writeFiles(app.folder, { "session.txt": session.join("\n") });
  expect(await app.run("npx mother check")).toMatch(/passed/);
  expect(await app.run(`npx mother explain "Joe's Post called Birds"`)).toContain("Joe");
  expect(await app.query('SELECT name FROM "User"')).toEqual([{ name: "Scott" }]);
  writeFiles(app.folder, {
    "mothers/index.ts": app.read("mothers/index.ts").replace("tables:", "disposable: true, tables:"),
  });
  expect(await app.run("npx mother repl < session.txt")).toMatch(/\b0\n$/);
  await app.run("npx mother seed seeds/tea.yml && npx mother clean");
  expect(await app.query('SELECT type, (SELECT title FROM "Post") FROM "Task"')).toEqual([
    { type: "bug", title: "Tea" },
  ]);
});

test("the tutorial works with its files for a contract", async () => {
  const { main, onPrisma8 } = tutorialBlocks();
  const files = Object.fromEntries(
    [...main, ...onPrisma8].flatMap(({ code }) => {
      const file = /^\/\/ ([\w./-]+)\n/.exec(code)?.[1];
      return file ? [[file, code]] : [];
    }),
  );
  const { "prisma/schema.prisma": schema, ...others } = files;
  const app = await appWith({
    ...others,
    "prisma/contract.prisma": `// use prisma-8\n${schema.slice(schema.indexOf("model ")).replace("@default(uuid", "@onCreate(uuid")}`,
  });
  rmSync(join(app.folder, "db.ts"));
  writeFiles(app.folder, {
    "chromium.config.ts": `import config from "./playwright.config.js";
      export default { ...config, use: { ...config.use, launchOptions: ${JSON.stringify(launchOptions)} } };`,
  });
  await app.install(pack, "dotenv", "tsx", "typescript@5", "@types/node", "vitest@4", "@playwright/test");
  await app.run(`${onPrisma8.at(-1).code}npx mother init Task && npx tsc`);
  expect(await app.run("npx vitest run")).toMatch(/Tests +1 passed/);
  expect(await app.run("npx playwright test -c chromium.config.ts")).toContain("1 passed");
});

test("Prisma 8 beside Prisma 7, with a mother for either", async () => {
  const app = await appWith({
    "prisma/schema.prisma": `datasource db {\n provider = "postgresql"\n}\ngenerator client {\n provider = "prisma-client"\n output = "../generated/prisma"\n}\n${blogModels()}`,
    "prisma7.config.ts":
      'export default { schema: "prisma/schema.prisma", datasource: { url: process.env.DATABASE_URL } };',
    "prisma.config.ts": contractConfig('prisma7Schema("prisma/schema.prisma")'),
  });
  await app.install(pack, "@prisma/prisma7@7.10", "@prisma/client@7.10", "@prisma/adapter-pg@7.10");
  await app.run("npx prisma7 db push && npx prisma contract emit");

  expect(await app.run("npx mother init --client prisma7")).toContain("npx prisma7 generate");
  expect(await app.run("npx prisma7 generate && npx mother spawn --kind user Scott")).toContain("(id: 1) made");
  expect(existsSync(join(app.folder, "generated/prisma8"))).toBe(false);

  const withDb = (from) =>
    `import { db } from "../db.ts"; import { createMother } from "../generated/${from}/index.js"; export const mother = createMother({ prisma: db });`;
  writeFiles(app.folder, { "mothers/index.ts": withDb("mother") });
  expect((await app.attempt("npx mother check")).output).toContain('from "../generated/prisma8/mother/index.js"');
  writeFiles(app.folder, { "mothers/index.ts": withDb("prisma8/mother") });
  expect(await app.run("npx mother spawn --kind user Scott")).toContain("(id: 1) found");

  rmSync(join(app.folder, "mothers"), { recursive: true });
  expect(await app.run("npx mother init")).toContain("The mother is for prisma8");
});

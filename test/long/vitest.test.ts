import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { blog } from "../support/blog.js";
import { onEach, ownDatabase, servers, temporaryFolder, writeFiles } from "../support/database.js";
import { run, start, until } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";
import { withConnection } from "../support/sql.js";

const CONFIG = `import { workerDatabases } from "prisma-mother/vitest";
export default { plugins: [workerDatabases()], test: { include: ["*.test.ts"], testTimeout: 60000, hookTimeout: 60000, setupFiles: ["prisma/client.ts"], server: { deps: { external: [/\\/dist\\/.*js$/] } } } };`;

const head = (options = "{}") => `import { test as base, beforeAll, describe, expect } from "vitest";
import { appendFileSync } from "node:fs";
import { storyFixtures } from "prisma-mother/vitest";
import { mother } from "./mothers/index.js";
import { prisma } from "./prisma/client.js";
const test = base.extend(storyFixtures(mother, ${options}));
const names = async () => (await prisma.user.findMany({ orderBy: { id: "asc" } })).map(({ name }) => name);`;

const SUITE = `${head('{ shared: (story) => story.spawnUser("Shared") }')}
describe("a group", () => {
  beforeAll(async () => {
    const story = await mother.begin();
    await story.spawnPost("Birds");
    return () => story.end();
  });
  for (const round of [1, 2]) test("has its outer stories, and nothing else " + round, async ({ story, shared }) => {
    appendFileSync("urls.txt", process.env.DATABASE_URL + "\\n");
    expect(await names()).toEqual(["Source", "Shared"]);
    expect(story.current.post.authorId).toBe(shared.id);
    await story.createUser("Joe");
    await prisma.post.deleteMany();
    await new Promise((resolve) => setTimeout(resolve, 200));
  });
});
test("after the group", async () => expect(await prisma.post.count()).toBe(0));`;

const vitest = (project, args = [], env = {}) =>
  run(process.execPath, [BIN.vitest, "run", ...args], { ...project.options, env: { ...project.options.env, ...env } });

/** A migrated database with a row, which isn't disposable and has nobody connected. */
async function source(provider) {
  const db = await ownDatabase("blog", provider, "app");
  await blog(db).spawnUser("Source");
  return db;
}

onEach((provider) => {
  const modes = [
    ["--pool=forks"],
    ["--pool=threads", "--no-isolate"],
    ...(provider === "sqlite" ? [["--pool=threads"], ["--pool=forks", "--no-isolate"], ["--pool=vmForks"]] : []),
  ];
  test.each(modes.map((args) => [args]))("each worker has a copy, and each test a story: %j", async (args) => {
    const db = await source(provider);
    const before = [await db.dump(), await db.structure()];
    const project = blogProject(db, {
      "vitest.config.ts": CONFIG,
      ...Object.fromEntries([1, 2, 3, 4].map((n) => [`${n}.test.ts`, SUITE])),
    });
    const { code, output } = await db.whileDisconnected(() => vitest(project, [...args, "--maxWorkers=2"]));
    expect(output).toMatch(/Tests +12 passed/);
    expect(code).toBe(0);
    const urls = new Set(readFileSync(join(project.folder, "urls.txt"), "utf8").trim().split("\n"));
    expect([urls.size, urls.has(db.url)]).toEqual([2, false]);
    expect([await db.dump(), await db.structure()]).toEqual(before);
    expect(await project.copies()).toEqual([]);
  });

  test("a test file plans with a trigger that was added after earlier files ran, and no temporary file stays", async () => {
    const db = await source(provider);
    const body = {
      sqlite: `AFTER INSERT ON "Post" BEGIN UPDATE "User" SET zip = 'wrote'; END`,
      postgresql: `AFTER INSERT ON "Post" FOR EACH ROW EXECUTE FUNCTION wrote()`,
      mysql: "AFTER INSERT ON Post FOR EACH ROW UPDATE User SET zip = 'wrote'",
    }[provider];
    if (provider === "postgresql")
      await db.sql.run(
        `CREATE FUNCTION wrote() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN UPDATE "User" SET zip = 'wrote'; RETURN NULL; END $$`,
      );
    // Whichever file runs third adds it.
    const suite = `${head()} import { readFileSync } from "node:fs";
      appendFileSync("files", "x");
      const place = readFileSync("files").length;
      beforeAll(async () => { if (place === 3) await prisma.$executeRawUnsafe(${JSON.stringify(`CREATE TRIGGER wrote ${body}`)}); });
      test("sees it", async ({ story }) =>
        expect((await story.spawnComment("Joe's Comment on Post about Birds")).author.zip === "wrote").toBe(place === 3));`;
    const project = blogProject(db, {
      "vitest.config.ts": CONFIG,
      ...Object.fromEntries([1, 2, 3, 4].map((n) => [`${n}.test.ts`, suite])),
    });
    const TMPDIR = temporaryFolder();
    const { output } = await db.whileDisconnected(() => vitest(project, ["--maxWorkers=1"], { TMPDIR }));
    expect(output).toMatch(/Tests +4 passed/);
    expect(readdirSync(TMPDIR).filter((name) => name.startsWith("prisma-mother"))).toEqual([]);
  });

  const leaving = (name) => `${head()}
    beforeAll(async () => {
      await mother.spawnUser("${name}");
      await prisma.user.updateMany({ where: { name: "Source" }, data: { name: "Source after ${name}" } });
    });
    test("starts from the seed", async ({ story }) => {
      expect(await names()).toEqual(["Source after ${name}", "Ann", "${name}"]);
      expect((await story.findPost("Birds")).authorId).toBe((await story.findUser("Ann")).id);
    });`;
  const ways = {
    sqlite: [["--no-isolate"], ["--no-isolate", "WAL"]],
    postgresql: [["--isolate"], ["--no-isolate"]],
    mysql: [["--no-isolate"]],
  };
  test.each(ways[provider].map((way) => [way]))(
    "each file starts from the seed, whatever an earlier one left: %j",
    async ([isolation, journalMode]) => {
      const db = await source(provider);
      if (journalMode === "WAL") await db.sql.run("PRAGMA journal_mode = WAL");
      const before = await db.dump();
      const project = blogProject(db, {
        "vitest.config.ts": CONFIG.replace("workerDatabases()", 'workerDatabases({ seed: ["seeds/base.yml"] })'),
        "seeds/base.yml": "posts:\n  Birds: { author: Ann }",
        ...Object.fromEntries(["Ida", "Max", "Zoe"].map((name) => [`${name}.test.ts`, leaving(name)])),
      });
      const { output } = await db.whileDisconnected(() => vitest(project, [isolation, "--maxWorkers=1"]));
      expect(output).toMatch(/Tests +3 passed/);
      expect([await db.dump(), await project.copies()]).toEqual([before, []]);
    },
  );

  if (provider !== "sqlite")
    test("a copy in which only stories wrote is kept for the next file", async () => {
      const db = await source(provider);
      const suite = `${head()} test("writes", async ({ story }) => {
        await prisma.user.updateMany({ data: { zip: "1" } });
        appendFileSync("ids", (await story.imagine("user")).id + " ");
      });`;
      const project = blogProject(db, { "vitest.config.ts": CONFIG, "a.test.ts": suite, "b.test.ts": suite });
      await db.whileDisconnected(() => vitest(project, ["--maxWorkers=1"]));
      expect(readFileSync(join(project.folder, "ids"), "utf8")).toBe("2 3 ");
    });

  if (provider === "sqlite")
    test("a seed that is wrong, or whose client isn't on the copy, stops the run and writes nothing", async () => {
      const db = await source(provider);
      const project = blogProject(db, {
        "vitest.config.ts": CONFIG.replace("workerDatabases()", 'workerDatabases({ seed: ["a.yml"], mother: "m.ts" })'),
        "m.ts": 'export { mother } from "./mothers/index.js";',
        "a.yml": "users:\n  Ann: { zap: 1 }",
        "a.test.ts": SUITE,
      });
      expect((await vitest(project)).output).toMatch(/The seed couldn't be played[\s\S]*a\.yml:2/);
      writeFiles(project.folder, {
        "a.yml": "users:\n  Ann:",
        "m.ts": `process.env.DATABASE_URL = "${db.url}"; export const { mother } = await import("./mothers/index.js");`,
      });
      expect((await vitest(project)).output).toContain("not to this worker's copy");
      expect([await db.counts(), await project.copies()]).toEqual([{ User: 1 }, []]);
    });

  if (provider === "postgresql")
    test("a test that times out while its story begins never runs, and leaves no story open", async () => {
      const db = await source(provider);
      const suite = `${head()} import pg from "pg";
        beforeAll(async () => {
          const other = new pg.Client(process.env.DATABASE_URL);
          await other.connect();
          await other.query('BEGIN; LOCK "User"');
          setTimeout(() => other.end(), 1500);
        });
        let hasRun = false;
        test("waits", { timeout: 200 }, () => { hasRun = true; });
        test("is clean", ({ story }) => story.spawnUser("Joe"));
        base("is in no story", async () => {
          expect([hasRun, await names()]).toEqual([false, ["Source"]]);
          await expect(mother.changes()).rejects.toThrow("none is open");
        });`;
      const project = blogProject(db, { "vitest.config.ts": CONFIG, "a.test.ts": suite });
      const { output } = await db.whileDisconnected(() => vitest(project));
      expect(output).toMatch(/Tests +1 failed \| 2 passed/);
      expect(output).not.toContain("Unhandled");
    });

  test("failures and timeouts leave the next test clean, carry their story, and can be kept", async () => {
    const db = await source(provider);
    const suite = `${head()}
      test("fails", async ({ story }) => { await story.spawnPost("Birds"); await prisma.user.updateMany({ data: { zip: "moved" } }); expect(1).toBe(2); });
      test("times out", { timeout: 1500 }, async ({ story }) => { await story.spawnUser("Slow"); await new Promise(() => {}); });
      test.concurrent("is concurrent", () => {});
      test("is clean", async () => expect(await prisma.user.findMany()).toMatchObject([{ name: "Source", zip: null }]));`;
    const project = blogProject(db, { "vitest.config.ts": CONFIG, "a.test.ts": suite });
    const { output } = await db.whileDisconnected(() => vitest(project, [], { MOTHER_KEEP: "1" }));
    expect(output).toMatch(/Tests +3 failed \| 1 passed/);
    expect(output).toMatch(/Children:\n.*made +post "Post about Birds"|made +post "Post about Birds"/);
    expect(output).toMatch(
      /Changes:\n.*updated user "Example User 1": zip null → "moved"\n +updated user "Source": zip null → "moved"/,
    );
    expect(output).toContain("Remove .concurrent");

    const kept = await project.copies();
    expect(kept).toHaveLength(2);
    const opened = /"fails" failed.*Open it with:\n +(?:sqlite3 "(.*)"|psql "(.*)"|mysql .* (\w+))/.exec(output);
    const url = opened[1]
      ? `file:${opened[1]}`
      : (opened[2] ?? Object.assign(new URL(db.url), { pathname: opened[3] }).href);
    expect(await withConnection(url, ({ query }) => query('SELECT title FROM "Post"'))).toEqual([
      { title: "Thoughts on Birds" },
    ]);
    await run(process.execPath, [BIN.mother, "clean"], project.options);
    expect(await project.copies()).toEqual([]);
  });

  test("what an interrupted run leaves is dropped by the next, and nothing else is", async () => {
    const db = await source(provider);
    const project = blogProject(db, {
      "vitest.config.ts": CONFIG,
      "a.test.ts": `${head()} test("hangs", { timeout: 0 }, async ({ story }) => { await story.spawnUser("Joe"); appendFileSync("started", ""); await new Promise(() => {}); });`,
    });
    const lookalike =
      provider === "sqlite"
        ? "prisma-mother-copy-0-1"
        : `${new URL(db.url).pathname.slice(1)}_test_mother_000000000000_1`;
    if (provider === "sqlite") writeFiles(project.options.env.TMPDIR, { [`${lookalike}/test.db`]: "" });
    else await withConnection(servers[provider], (server) => server.run(`CREATE DATABASE ${lookalike}`));

    await db.whileDisconnected(async () => {
      const hanging = start(process.execPath, [BIN.vitest, "run"], project.options);
      await until(() => existsSync(join(project.folder, "started")));
      expect(await project.copies()).toHaveLength(3);
      hanging.signal("SIGINT");
      await hanging.done;
      writeFiles(project.folder, {
        "a.test.ts": `${head()} test("is clean", async () => expect(await names()).toEqual(["Source"]));`,
      });
      expect((await vitest(project)).output).toMatch(/Tests +1 passed/);
    });
    expect(await project.copies()).toEqual([lookalike]);
    if (provider !== "sqlite")
      await withConnection(servers[provider], (server) => server.run(`DROP DATABASE ${lookalike}`));
  });

  if (provider === "postgresql")
    test("a source with a connection is named, and the connection is left alone", async () => {
      const db = await source(provider);
      const { code, output } = await vitest(blogProject(db, { "vitest.config.ts": CONFIG, "a.test.ts": SUITE }));
      expect([code, output]).toEqual([
        1,
        expect.stringMatching(/can't copy "app_\w+" while anyone is connected to it \(backend \d+/),
      ]);
      expect(await db.counts()).toEqual({ User: 1 });
    });

  if (provider === "sqlite")
    test("rows that are still in the WAL are copied, and the variable can have another name", async () => {
      const db = await ownDatabase("blog", provider, "app");
      await db.sql.run(
        `PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0; INSERT INTO "User" (name, email) VALUES ('Source', 's')`,
      );
      const project = blogProject(db, {
        "vitest.config.ts": CONFIG.replace("workerDatabases()", 'workerDatabases({ variable: "BLOG_URL" })'),
        ".env": `BLOG_URL="${db.url}"`,
        "a.test.ts": SUITE,
      });
      writeFiles(project.folder, {
        "prisma/client.ts": readFileSync(join(project.folder, "prisma/client.ts"), "utf8").replace(
          "DATABASE_URL",
          "BLOG_URL",
        ),
      });
      expect((await vitest(project, [], { DATABASE_URL: "" })).output).toMatch(/Tests +3 passed/);
    });

  if (provider === "mysql")
    test("views, routines and triggers are copied", async () => {
      const db = await source(provider);
      await db.sql.run(`CREATE FUNCTION shout(t TEXT) RETURNS TEXT DETERMINISTIC RETURN UPPER(t); CREATE VIEW z AS SELECT name FROM "User"; CREATE VIEW a AS SELECT * FROM z;
      CREATE TRIGGER loud BEFORE INSERT ON "User" FOR EACH ROW SET NEW.zip = shout(NEW.name)`);
      const suite = `${head()} test("sees them", async ({ story }) => { expect((await story.spawnUser("Joe")).zip).toBe("JOE"); expect(await prisma.$queryRaw\`SELECT * FROM a\`).toHaveLength(2); });`;
      expect((await vitest(blogProject(db, { "vitest.config.ts": CONFIG, "a.test.ts": suite }))).output).toMatch(
        /Tests +1 passed/,
      );
    });
});

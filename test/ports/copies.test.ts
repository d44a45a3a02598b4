import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { loadProject } from "../support/client.js";
import { onEach, ownDatabase, temporaryFolder, writeFiles } from "../support/database.js";
import { killedStory, run, start, until } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";
import { freePort } from "../support/servers.js";

// The package is linked here, and Vitest would load a linked package's files itself.
const COMMON = String.raw`testTimeout: 60000, server: { deps: { external: [/\/dist\//] } }`;
const config = (more = "") => `import { workerDatabases } from "prisma-mother/vitest";
  export default { plugins: [workerDatabases()], test: { include: ["*.test.ts"], ${COMMON}, ${more} } };`;

const suite = (body) => `import { expect, test } from "vitest";
  import { prisma } from "./prisma/client.js";
  import "./mothers/index.js";
  test("it", async () => { ${body} });`;
const EMPTYING = suite("expect(await prisma.user.deleteMany()).toEqual({ count: 1 })");

function vitest(project, env = {}) {
  return run(process.execPath, [BIN.vitest, "run"], { ...project.options, env: { ...project.options.env, ...env } });
}

/** A database with a row, whose name says that it isn't disposable. */
async function source(provider) {
  const db = await ownDatabase("blog", provider, "staging");
  await db.mother().spawnUser("Source");
  return db;
}

async function expectPasses(db, files, count = 1, env = {}) {
  const project = blogProject(db, { "vitest.config.ts": config(), ...files });
  const { code, output } = await db.whileDisconnected(() => vitest(project, env));
  expect([code, output]).toEqual([0, expect.stringMatching(`Tests +${count} passed`)]);
  expect(await project.copies()).toEqual([]);
}

onEach((provider) => {
  test("a copy has the source's settings and triggers, and none of a dead story's rows", async () => {
    const db = await source(provider);
    const name = new URL(db.url).pathname.slice(1);
    const [ddl, check] = {
      sqlite: ["", ""],
      postgresql: [
        `ALTER DATABASE ${name} SET timezone = 'Asia/Tokyo'; ALTER DATABASE ${name} SET search_path = "$user", "it's, odd", public;
         ALTER ROLE CURRENT_USER IN DATABASE ${name} SET app.tenant = 'a=b'`,
        `expect(await prisma.$queryRaw\`SELECT concat_ws('|', current_setting('timezone'), current_setting('search_path'), current_setting('app.tenant')) AS all\`)
           .toEqual([{ all: \`Asia/Tokyo|"$user", "it's, odd", public|a=b\` }]);
         expect(await prisma.$queryRaw\`SELECT 1 FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = 'postgres'\`).toEqual([]);`,
      ],
      mysql: [
        String.raw`CREATE TABLE log (line TEXT); CREATE TRIGGER ${name}.noted AFTER INSERT ON ${name}."User" FOR EACH ROW INSERT INTO ${name}.log VALUES ('can''t \\d ${name}.log')`,
        String.raw`await prisma.user.create({ data: { name: "Ann", email: "a" } });
          expect(await prisma.$queryRawUnsafe("SELECT line FROM log")).toEqual([{ line: "can't \\d ${name}.log" }]);`,
      ],
    }[provider];
    if (ddl) await db.sql.run(ddl);
    await killedStory(db, { disposable: true, tables: "all" });
    const before = await db.everything();
    const body = `expect(await prisma.user.findMany()).toMatchObject([{ name: "Source", zip: null }]); expect(await prisma.post.count()).toBe(0); ${check}`;
    await expectPasses(db, { "a.test.ts": suite(body) });
    expect(await db.everything()).toEqual(before);
  });

  test("a kept copy keeps its evidence under a story, and only its own source's clean drops it", async () => {
    const db = await source(provider);
    const project = blogProject(db, {
      "vitest.config.ts": config(),
      "a.test.ts": `import { storyFixtures } from "prisma-mother/vitest"; import { test } from "vitest"; import { mother } from "./mothers/index.js";
        test.extend(storyFixtures(mother))("fails", async ({ story }) => { await story.spawnUser("Evidence"); throw new Error("on purpose"); });`,
    });
    const { output } = await db.whileDisconnected(() => vitest(project, { MOTHER_KEEP: "1" }));
    const [kept] = await project.copies();
    expect(kept, output).toMatch(/kept$/);
    const url =
      provider === "sqlite"
        ? `file:${join(project.options.env.TMPDIR, kept, "test.db")}`
        : Object.assign(new URL(db.url), { pathname: kept }).href;
    const { prisma, createMother } = await loadProject(db.folder, url);
    const mother = createMother({ prisma, attributes: "test/support/no-attributes" });
    await mother.story((story) => story.spawnUser("Gone"));
    await mother.close();
    expect(await prisma.user.findMany({ orderBy: { id: "asc" } })).toMatchObject([
      { name: "Source" },
      { name: "Evidence" },
    ]);
    await prisma.$disconnect();

    const clean = (DATABASE_URL) =>
      run(process.execPath, [BIN.mother, "clean"], {
        ...project.options,
        env: { ...project.options.env, DATABASE_URL },
      });
    expect((await clean((await source(provider)).url)).code).toBe(0);
    expect(await project.copies()).toEqual([kept]);
    await clean(db.url);
    expect(await project.copies()).toEqual([]);
  });
});

onEach(
  (provider) => {
    test("every project's tests run on copies, with parallel setup files too", async () => {
      const db = await source(provider);
      const project = (name, more = "") =>
        `{ ${more} test: { name: "${name}", include: ["${name}.test.ts"], setupFiles: ["prisma/client.ts"], ${COMMON} } }`;
      const projects = [
        project("a"),
        project("b", "plugins: [workerDatabases()],"),
        `{ extends: true, test: { name: "c", exclude: ["[ab].test.ts"] } }`,
      ];
      const files = Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.test.ts`, EMPTYING]));
      await expectPasses(
        db,
        { ...files, "vitest.config.ts": config(`sequence: { setupFiles: "parallel" }, projects: [${projects}]`) },
        3,
      );
      expect(await db.counts()).toEqual({ User: 1 });
    });

    test.each([
      [
        "a setup file",
        { "setup.ts": `\nprocess.env.DATABASE_URL = process.env.OTHER;` },
        "setup.ts:2 overwrote DATABASE_URL",
      ],
      [
        "the client's own module",
        { "env.ts": "process.env.DATABASE_URL = process.env.OTHER;", "a.test.ts": `import "./env.js"; ${EMPTYING}` },
        "env.ts:1 overwrote DATABASE_URL",
      ],
      ["another variable", { variable: "OTHER" }, "The client doesn't take its URL from DATABASE_URL"],
    ])(
      "a client that %s leads to the source stops the run",
      async (_, { variable = "DATABASE_URL", ...files }, reason) => {
        const db = await source(provider);
        const project = blogProject(db, {
          "vitest.config.ts": config('setupFiles: ["setup.ts"]'),
          "setup.ts": "",
          "a.test.ts": EMPTYING,
          ...files,
        });
        const client = readFileSync(join(project.folder, "prisma/client.ts"), "utf8");
        writeFiles(project.folder, { "prisma/client.ts": client.replace("DATABASE_URL", variable) });
        const { code, output } = await vitest(project, { OTHER: db.url });
        expect([code, output]).toEqual([1, expect.stringContaining(reason)]);
        expect(await db.counts()).toEqual({ User: 1 });
      },
    );

    test("a file behind a link is copied with its WAL", async () => {
      const db = await ownDatabase("blog", provider, "app");
      await db.sql.run(
        `PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0; INSERT INTO "User" (name, email) VALUES ('Source', 's')`,
      );
      const link = join(temporaryFolder(), "link.db");
      symlinkSync(db.url.slice("file:".length), link);
      const project = blogProject(db, { "vitest.config.ts": config(), "a.test.ts": EMPTYING });
      expect((await vitest(project, { DATABASE_URL: `file:${link}` })).output).toMatch(/Tests +1 passed/);
    });

    test("in watch mode, each run copies the source anew", async () => {
      const db = await source(provider);
      const project = blogProject(db, { "vitest.config.ts": config(), "a.test.ts": EMPTYING });
      const watching = start(process.execPath, [BIN.vitest, "--watch"], { ...project.options, input: null });
      onTestFinished(() => void watching.signal("SIGKILL"));
      const outcomes = () => watching.result.output.match(/Tests +1 (passed|failed)/g) ?? [];
      await until(() => /Waiting for file changes|Watching for file changes/.test(watching.result.output));
      await db.sql.run("CREATE TABLE migrated (n INT)");
      writeFiles(project.folder, {
        "a.test.ts": suite(
          "expect([await prisma.$queryRaw`SELECT * FROM migrated`, await prisma.user.count()]).toEqual([[], 1])",
        ),
      });
      await until(() => outcomes().length > 1);
      expect(outcomes().join(), watching.result.output).not.toContain("failed");
    });

    test.each([
      ["postgresql://me:hun#ter2@127.0.0.1:PORT/dev", "write # as %23"],
      ["mysql://me:12/ter2@127.0.0.1:PORT/dev", "write # as %23"],
      ["postgresql://me:hunter2@127.0.0.1:PORT/dev?sslpassword=secret2", "can't be managed"],
    ])("no password is printed for %s", async (url, reason) => {
      const project = blogProject(await source(provider), { "vitest.config.ts": config(), "a.test.ts": EMPTYING });
      const { output } = await vitest(project, { DATABASE_URL: url.replace("PORT", await freePort()) });
      expect(output).toContain(reason);
      expect(output).not.toMatch(/ter2|secret2/);
    });

    test("PGlite's socket server, which has one database under any name, stops the run", async () => {
      const [{ PGlite }, { PGLiteSocketServer }] = [
        await import("@electric-sql/pglite"),
        await import("@electric-sql/pglite-socket"),
      ];
      const [pglite, port] = [await PGlite.create(), await freePort()];
      const server = new PGLiteSocketServer({ db: pglite, host: "127.0.0.1", port, maxConnections: 10 });
      await server.start();
      onTestFinished(() => server.stop().then(() => pglite.close()));
      const project = blogProject(await source(provider), { "vitest.config.ts": config(), "a.test.ts": EMPTYING });
      const { code, output } = await vitest(project, { DATABASE_URL: `postgresql://postgres@127.0.0.1:${port}/dev` });
      expect([code, output]).toEqual([1, expect.stringContaining("opens the same database whatever name a URL has")]);
    });
  },
  ["sqlite"],
);

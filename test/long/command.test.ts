import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { COMMENT } from "../support/blog.js";
import { onEach, ownDatabase, temporaryFolder, writeFiles } from "../support/database.js";
import { prisma, ROOT } from "../support/generate.js";
import { inProcess, run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";
import { freePort } from "../support/servers.js";

async function setUp(files = {}, provider = "sqlite", word = "dev") {
  const db = await ownDatabase("blog", provider, word);
  const project = blogProject(db, files);
  const mother = (args, env = {}) =>
    run(process.execPath, [BIN.mother, ...args], {
      cwd: project.folder,
      env: { ...project.options.env, NO_COLOR: "", ...env },
    });
  return { db, project, mother };
}

describe("spawn", () => {
  test("prints the tree of children, made and then found, without colour in a pipe", async () => {
    const { mother } = await setUp();
    const tree = (outcome) =>
      `comment "${COMMENT}" (id: 1) ${outcome}\n├─ author: user "Joe" (id: 1) ${outcome}\n└─ post: post "Post about Birds" (id: 1) ${outcome}\n`;
    expect(await mother(["spawn", COMMENT])).toMatchObject({
      code: 0,
      stderr: "",
      stdout: `${tree("made")}   └─ author: user "Joe" (see above)\n`,
    });
    expect((await mother(["spawn", COMMENT])).stdout).toBe(tree("found"));
    expect(JSON.parse((await mother(["spawn", "--kind", "user", "Joe", "Ann", "--json"])).stdout)).toMatchObject([
      { id: 1 },
      { name: "Ann" },
    ]);
  });

  test("loads --mother with tsconfig paths, and reads .env", async () => {
    const { db, project, mother } = await setUp({
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./*"] } } }',
      "other.ts": 'export { mother as default } from "@/mothers/index";',
    });
    writeFiles(project.folder, { ".env": `\uFEFFFILE="${db.url}"\r\nDATABASE_URL=\${FILE}\r\n` });
    expect((await mother(["spawn", "Scott", "--mother", "other.ts"], { DATABASE_URL: undefined })).code).toBe(0);
    expect(await db.counts()).toEqual({ User: 2 });
  });

  test("reads the attributes of the mother's own package from any working directory", async () => {
    const { db, project } = await setUp();
    const args = [BIN.mother, "spawn", "Scott", "--mother", join(project.folder, "mothers/index.ts")];
    await run(process.execPath, args, { ...project.options, cwd: temporaryFolder({ "package.json": "{}" }) });
    expect(await db.prisma.user.count({ where: { zip: "01234" } })).toBe(1);
  });

  test("masks a URL's password, and leaves an @ in a web address's path alone", async () => {
    const { mother } = await setUp();
    const urls = ["http://localhost:3000/@scott", "https://joe:secret@host/", "mysql://joe:se/cret@host/db"];
    expect(
      JSON.parse((await mother(["spawn", "--kind", "user", "--json", ...urls])).stdout).map(({ name }) => name),
    ).toEqual([urls[0], "https://joe:***@host/", "mysql://joe:***@host/db"]);
  });

  test("writes in production only with --force", async () => {
    const { db, mother } = await setUp();
    for (const args of [["spawn", "Joe"], ["seed"], ["repl"], ["check"], ["clean"]]) {
      expect(await mother(args, { NODE_ENV: "production" })).toMatchObject({
        code: 1,
        stderr: expect.stringContaining("Add --force"),
      });
    }
    expect((await mother(["explain", "Joe"], { NODE_ENV: "production" })).code).toBe(0);
    expect(await db.counts()).toEqual({});
    expect((await mother(["spawn", "Joe", "--force"], { NODE_ENV: "production" })).code).toBe(0);
  });
});

describe("seed", () => {
  const SCENE = `users:\n  Ann: { zip: 01234, joinedAt: 2 days ago, posts: 2 }\n  Bo:\nposts: [Tea]\ncomment: { author: Bo, post: Tea }\nvotes:\n  - Ann's Upvote for Bo's Comment on Post about Tea\n`;

  test("a file holds a scene, and seeding twice changes nothing", async () => {
    const { db, mother } = await setUp({ "scene.yml": SCENE });
    expect((await mother(["seed", "scene.yml"])).stdout).toMatch(
      /^kind +made +found\nuser +2 +0\npost +3 +0\ncomment +1 +0\nvote +1 +0\n$/,
    );
    const before = await db.dump();
    expect(before.User[0]).toContain('"01234"');
    expect((await mother(["seed", "scene.yml"])).stdout).toMatch(/user +0 +2\npost +0 +1\n/);
    expect(await db.dump()).toEqual(before);
  });

  test("a module's scenario is played", async () => {
    const { mother } = await setUp({
      "busy.ts":
        'import { scenario } from "prisma-mother"; export default scenario((story) => story.spawn({ users: ["Ann", "Bo"] }));',
    });
    expect((await mother(["seed", "busy.ts"])).stdout).toMatch(/user +2 +0/);
  });

  test("with no file it spawns every canned child, also as `prisma db seed`", async () => {
    const { db, project } = await setUp({
      "prisma.config.ts": readFileSync(join(ROOT, "prisma.config.ts")),
      "prisma/schema.prisma": readFileSync(join(ROOT, "prisma/schema.prisma")),
    });
    await prisma(project.folder, ["db", "seed"], { DATABASE_URL: db.url });
    expect(await db.counts()).toEqual({ User: 2, Post: 1, Comment: 1 });
  });

  test.each([
    ["usres: [Joe]", 'bad.yml:1:1: usres: "usres" is no kind, nor the plural of one. Did you mean "users"?'],
    ["posts:\n  - Poast about Tea", "bad.yml:2:5: posts.0:"],
    ["users:\n  Joe: { rol: admin }", 'bad.yml:2:10: users.Joe.rol: User has no field "rol". Did you mean "role"?'],
    ["users:\n  - [Joe]", "without dashes"],
    ["users:\n  DEFAULTS: { role: admin }", "bad.yml:2:3: users.DEFAULTS: a seed file has no DEFAULTS"],
  ])("the fault in %j is found before anything is written", async (text, message) => {
    const { db, mother } = await setUp({ "scene.yml": SCENE, "bad.yml": text });
    expect(await mother(["seed", "scene.yml", "bad.yml"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
    expect(await db.counts()).toEqual({});
  });
});

test("explain shows the reading, what exists, and where each value comes from", async () => {
  const { db, mother } = await setUp();
  await mother(["spawn", "Joe"]);
  const before = await db.dump();
  const { stdout } = await mother(["explain", "scott's comment on the post about Tea"]);
  for (const line of [
    /Read as: +"Scott"'s Comment on Post about "Tea"/,
    /author: user "Scott" would be made/,
    /zip +"01234" +attributes\/users\.yml:8:3/,
    /manager: user "Joe" \(id: 1\) exists/,
    /title +"Thoughts on Tea" +post builder, key/,
    /body +"Example Body 1" +invented/,
  ]) {
    expect(stdout).toMatch(line);
  }
  expect(await db.dump()).toEqual(before);
});

test("explain gives a nested object's values the line that asks for it", async () => {
  const { mother } = await setUp({ "attributes/users.yml": "Ann:\n  manager: { zip: 75001 }\n" });
  expect((await mother(["explain", "Ann"])).stdout).toMatch(/zip +"75001" +attributes\/users\.yml:2:3/);
});

onEach((provider) => {
  test("check prints a table, fails when one does, and leaves no rows", async () => {
    const { db, project, mother } = await setUp({}, provider);
    expect(await mother(["check"])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/post +trait draft +passed[\s\S]*13 passed, 0 failed/),
    });
    writeFiles(project.folder, { "attributes/votes.yml": "DEFAULTS: { type: Upvoet }" });
    expect(await mother(["check"])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/vote +imagined +failed[\s\S]*Did you mean "Upvote"/),
    });
    expect(await db.counts()).toEqual({});
  });

  test.each(["test", "dev"])("clean removes a dead story from a %s database, and leaves a live one", async (word) => {
    const { db, mother } = await setUp({}, provider, word);
    const before = await db.structure();
    const other = inProcess(db, async ({ createMother, prisma, say, hear }) => {
      await (
        await createMother({ prisma, attributes: "test/support/no-attributes", disposable: true }).begin()
      ).spawnUser("Left");
      await say("open");
      await hear();
    });
    await other.says("open");
    expect((await mother(["clean", "--force"])).stdout).toContain("is still running");
    await other.kill();
    const cleaned = await mother(["clean"]);
    if (word === "dev") {
      expect(cleaned).toMatchObject({ code: 1, stderr: expect.stringContaining("may not undo it") });
      await mother(["clean", "--force"]);
    }
    expect([await db.counts(), await db.structure()]).toEqual([word === "dev" ? { User: 1 } : {}, before]);
  });

  test("missing tables and an unreachable database each give one message, without the password", async () => {
    const { db, mother } = await setUp({}, provider);
    await db.sql.run('DROP TABLE "Vote"; DROP TABLE "Comment"');
    expect((await mother(["spawn", COMMENT])).stderr).toMatch(
      /^\w+: [^\n]*\n(.*values tried.*\n)?The database doesn't match the schema. Run `npx prisma migrate deploy`.*\n$/,
    );
    const DATABASE_URL =
      provider === "sqlite" ? "file:no/such/folder.db" : `${provider}://joe:hunter2@127.0.0.1:${await freePort()}/app`;
    const { stderr, code } = await mother(["spawn", "Joe"], { DATABASE_URL });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^\w+: [^\n]*\nThe database can't be reached\..*\n$/)]);
    expect((await mother(["clean", "--debug"], { DATABASE_URL })).output).not.toContain("hunter2");
    if (provider !== "postgresql") return;
    // Without a URL, the driver goes by these.
    const unset = { DATABASE_URL: "", PGHOST: "127.0.0.1", PGPORT: String(await freePort()) };
    expect((await mother(["spawn", "Joe"], unset)).stderr).toContain("DATABASE_URL is not set.");
  });
});

test("clean removes the journal even where it can't look for copies", async () => {
  const { db, mother } = await setUp({}, "sqlite", "test");
  const before = await db.structure();
  await db.mother().story(() => {});
  const OTHER = `postgresql://joe@127.0.0.1:${await freePort()}/app`;
  expect(await mother(["clean", "--variable", "OTHER"], { OTHER })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("can't be managed"),
  });
  expect(await db.structure()).toEqual(before);
});

describe("messages", () => {
  test("a bad sentence has no stack, unless --debug asks", async () => {
    const { mother } = await setUp();
    const { code, stdout, stderr } = await mother(["spawn", "Joe's Coment on Post about Birds"]);
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr).toContain(`Did you mean "${COMMENT}"?`);
    expect(stderr).toContain("--kind user");
    expect(stderr).not.toMatch(/^ +at /m);
    expect((await mother(["spawn", "Nobody", "--debug"])).stderr).toMatch(/^ +at /m);
  });

  test("generated code that is stale or missing says to generate", async () => {
    const { project, mother } = await setUp();
    await project.regenerate();
    const schema = readFileSync(join(project.folder, "prisma/schema.prisma"), "utf8");
    writeFiles(project.folder, { "prisma/schema.prisma": `// Only a comment\n${schema}` });
    expect((await mother(["spawn", "Joe"])).code).toBe(0);
    writeFiles(project.folder, { "prisma/schema.prisma": schema.replace("zip ", "postcode ") });
    expect((await mother(["spawn", "Joe"])).stderr).toBe(
      "Error: prisma/schema.prisma has changed since the client and the mother were generated. Run `npx prisma generate`.\n",
    );
    rmSync(join(project.folder, "generated"), { recursive: true });
    expect((await mother(["spawn", "Joe"])).stderr).toMatch(
      /^Error: The generated code is missing .*Run `npx prisma generate`.\n$/,
    );
    rmSync(join(project.folder, "mothers"), { recursive: true });
    expect((await mother(["spawn", "Joe"])).stderr).toContain("Run `npx mother init`");
  });

  test("--help has examples, --version is the package's, and bad usage exits with 2", async () => {
    const mother = (...args) => run(process.execPath, [BIN.mother, ...args]);
    expect((await mother("--help")).stdout).toMatch(/Commands:[\s\S]*Examples:\n {2}mother repl/);
    expect((await mother("spawn", "-h")).stdout).toMatch(/--kind KIND[\s\S]*Examples:/);
    expect((await mother("--version")).stdout).toBe(
      `${JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version}\n`,
    );
    expect(await mother("spwan")).toMatchObject({ code: 2, stderr: expect.stringContaining('Did you mean "spawn"?') });
    for (const args of [["seed", "--json"], ["--nope"], ["check", "all"], ["spawn"], ["explain"]])
      expect((await mother(...args)).code).toBe(2);
  });
});

describe("init", () => {
  test("scaffolds models that are named like a keyword, a global or the mother's file", async () => {
    const names = ["Process", "Break", "Index"];
    const schema =
      readFileSync(join(ROOT, "prisma/schema.prisma"), "utf8") +
      names.map((name) => `model ${name} {\n  id Int @id\n}\n`).join("");
    const { db, project, mother } = await setUp({
      "prisma/schema.prisma": schema,
      "prisma.config.ts": "export default {};",
    });
    for (const part of ["mothers", "generated", "test", "attributes", "prisma/client.ts"])
      rmSync(join(project.folder, part), { recursive: true });
    await db.sql.run(names.map((name) => `CREATE TABLE "${name}" (id INTEGER PRIMARY KEY);`).join(""));
    await mother(["init", ...names]);
    await prisma(project.folder, ["generate"]);
    expect(await mother(["check"])).toMatchObject({ code: 0, stdout: expect.stringContaining("8 passed") });
  });
  test("wires the app's own client, scaffolds builders that work, and overwrites nothing", async () => {
    const schema = readFileSync(join(ROOT, "prisma/schema.prisma"), "utf8").replace(/generator mother \{[^}]*\}/, "");
    const { db, project, mother } = await setUp({
      "prisma/schema.prisma": schema,
      "prisma.config.ts": "export default {};",
    });
    for (const part of ["mothers", "generated", "test"]) rmSync(join(project.folder, part), { recursive: true });
    const posts = readFileSync(join(project.folder, "attributes/posts.yml"), "utf8");
    expect((await mother(["init", "Coment"])).stderr).toContain('Did you mean "Comment"?');
    expect(readFileSync(join(project.folder, "prisma/schema.prisma"), "utf8")).toBe(schema);

    expect((await mother(["init", "Post", "vote"])).stdout).toMatch(
      /kept +attributes\/posts.yml[\s\S]*Next:\n {2}npx prisma generate/,
    );
    const index = readFileSync(join(project.folder, "mothers/index.ts"), "utf8");
    expect(index).toContain('import { prisma } from "../prisma/client.js";');
    expect(readFileSync(join(project.folder, "attributes/posts.yml"), "utf8")).toBe(posts);
    rmSync(join(project.folder, "attributes/posts.yml"));
    await prisma(project.folder, ["generate"]);
    expect((await mother(["spawn", "Ann's Post called Tea"])).code).toBe(0);
    expect(await db.prisma.post.findMany()).toMatchObject([{ title: "Tea" }]);

    expect((await mother(["init", "Comment"])).stdout).toContain(
      'Add to mothers/index.ts:\n  import { comment } from "./comment.js";',
    );
    expect(readFileSync(join(project.folder, "mothers/comment.ts"), "utf8")).toContain(
      `"{author}'s Comment on {post}"`,
    );
    expect(readFileSync(join(project.folder, "mothers/index.ts"), "utf8")).toBe(index);
    expect(readFileSync(join(project.folder, "prisma/schema.prisma"), "utf8")).toBe(schema);
    for (const _ of ["adds", "keeps"]) await mother(["init", "--generator"]);
    expect(readFileSync(join(project.folder, "prisma/schema.prisma"), "utf8").match(/prisma-mother/g)).toHaveLength(1);
    rmSync(join(project.folder, "generated/mother"), { recursive: true });
    await prisma(project.folder, ["generate"]);
    expect(existsSync(join(project.folder, "generated/mother/index.ts"))).toBe(true);
  });
});

test("the generated JSON Schemas accept the blog's files and refuse a typo", () => {
  const ajv = new Ajv({ strict: false });
  const read = (path) => readFileSync(join(ROOT, path), "utf8");
  for (const kind of ["user", "session", "post", "comment", "vote"])
    ajv.addSchema(JSON.parse(read(`generated/mother/schemas/${kind}.json`)), `${kind}.json`);
  for (const file of ["users", "posts", "comments"].map((name) => read(`attributes/${name}.yml`))) {
    expect(ajv.validate(/\$schema=\.\.\/generated\/mother\/schemas\/(.*)/.exec(file)[1], parse(file))).toBe(true);
  }
  expect(
    ajv.validate("user.json", {
      Joe: { postCount: 2, JOINED_AT: "now", role: "ADMIN", posts: ["Tea", { published: "no" }], comments: { add: 2 } },
    }),
  ).toBe(true);
  for (const wrong of [{ emial: "x" }, { role: "boss" }, { posts: [{ titel: "x" }] }])
    expect(ajv.validate("user.json", { Joe: wrong })).toBe(false);
});

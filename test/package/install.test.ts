import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { temporaryFolder, writeFiles } from "../support/database.js";
import { ROOT, withoutBlocks } from "../support/generate.js";
import { run } from "../support/processes.js";
import { generatedFolder, generateSchemas } from "../support/schemas.js";
import { withConnection } from "../support/sql.js";

const PROJECTS = [
  { from: "pack", node: "20", prisma: "7.10", vitest: "4", generator: "prisma-client", type: "module" },
  { from: "git", node: "24", prisma: "7.10", vitest: "5", generator: "prisma-client", type: "module" },
  { from: "pack", node: "24", prisma: "7.10", vitest: "4", generator: "prisma-client-js", type: "commonjs" },
  {
    from: "pack",
    node: "20",
    prisma: "6.19",
    vitest: "4",
    generator: "prisma-client-js",
    type: "commonjs",
    pool: true,
  },
  { from: "pack", node: "24", prisma: "6.19", vitest: "5", generator: "prisma-client", type: "module" },
];

const SUITE = `import { storyFixtures } from "prisma-mother/vitest";
import { ObjectExistsError } from "prisma-mother";
import { test as base, expect } from "vitest";
import { createMother } from "./generated/mother/index.js";
import { mother } from "./mothers/index.js";

const test = base.extend(storyFixtures(mother));
for (const round of [1, 2]) {
  test("a story rolls back " + round, async ({ story }) => {
    const comment = await story.createComment("Joe's Comment on Scott's Post called Birds");
    expect([comment.author.name, comment.post.title]).toEqual(["Joe", "Birds"]);
    expect(await story.imagineMany("comment", 3)).toHaveLength(3);
    await expect(story.createUser("Scott")).rejects.toThrow(ObjectExistsError);
    // @ts-expect-error: a user has no such field
    await expect(story.spawnUser("Joe", { nope: 1 })).rejects.toThrow("no field");
    await story.prisma.user.deleteMany();
  });
}
test("an undo doesn't cascade, and leaves foreign keys on in every connection", async ({ story }) => {
  const pragmas = () => Promise.all([1, 2, 3, 4, 5, 6].map(() => story.prisma.$queryRawUnsafe("PRAGMA foreign_keys")));
  const before = await pragmas();
  await story.spawnPost("Scott's Post called Tea");
  for (const zip of ["1", "2", "3"]) await story.story((inner) => inner.spawnUser("Scott", { zip }));
  expect([await story.prisma.post.count(), await pragmas()]).toEqual([1, before]);
});
test("so do transactions", async () => {
  await createMother({ prisma: mother.prisma, rollback: "transaction" }).story(async (story) => {
    await story.story((inner) => inner.imagine("vote"));
    await expect(story.prisma.user.create({ data: { name: "Twin", email: "scott@example.com" } })).rejects.toThrow();
    expect([await story.prisma.user.count(), await story.prisma.vote.count()]).toEqual([1, 0]);
  });
});`;

const work = mkdtempSync(join(tmpdir(), "mother-package-"));
const sources = {};
const packedFiles = [];

beforeAll(async () => {
  await generateSchemas(["sqlite"], ["blog"]);
  const [packed] = JSON.parse(execFileSync("npm", ["pack", "--json", "--pack-destination", work], { cwd: ROOT }));
  sources.pack = join(work, packed.filename);
  packedFiles.push(...packed.files);

  // A repository of the files as they are now, committed or not.
  const git = (cwd, ...args) => String(execFileSync("git", args, { cwd, stdio: "pipe" }));
  const repository = join(work, "repository");
  for (const file of git(ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0"))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  git(repository, "init");
  git(repository, "add", ".");
  git(repository, "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Test");
  sources.git = `git+file://${repository}`;
});
afterAll(() => rmSync(work, { recursive: true, force: true }));

test("the package holds the library and its manual, and nothing of the blog", () => {
  const tops = new Set(packedFiles.map(({ path }) => path.split("/")[0]));
  expect([...tops].sort()).toEqual(["LICENSE", "README.md", "dist", "docs", "package.json"]);
});

test.each([
  ["publint", "run", "--strict"],
  ["attw", "--no-definitely-typed"],
])("%s finds nothing wrong", async (tool, ...args) => {
  const { code, output } = await run(join(ROOT, "node_modules/.bin", tool), [...args, sources.pack]);
  expect(code, output).toBe(0);
});

test.each(PROJECTS)("from $from: Node $node, Prisma $prisma, $generator, Vitest $vitest, $type", async (project) => {
  const { from, node, prisma, vitest, generator, type, pool } = project;
  const isSix = prisma.startsWith("6");
  const folder = temporaryFolder({
    "package.json": JSON.stringify({ name: "app", private: true, type }),
    "tsconfig.json": JSON.stringify({
      compilerOptions: { strict: true, module: "nodenext", target: "es2023", skipLibCheck: true, noEmit: true },
    }),
    ".env": `DATABASE_URL="file:${pool ? ".." : "."}/dev.db"\n`,
    "prisma/schema.prisma": `datasource db {
        provider = "sqlite"
        ${isSix ? 'url = env("DATABASE_URL")' : ""}
      }
      generator client {
        provider = "${generator}"
        ${generator === "prisma-client" ? 'output = "../generated/prisma"' : ""}
        ${isSix && !pool ? 'engineType = "client"' : ""}
      }
      ${withoutBlocks(readFileSync(join(ROOT, "prisma/schema.prisma"), "utf8"), "generator|datasource")}`,
  });
  const users = () => withConnection(`file:${folder}/dev.db`, ({ query }) => query('SELECT name FROM "User"'));
  await withConnection(`file:${folder}/dev.db`, (sql) =>
    sql.run(readFileSync(join(generatedFolder("blog", "sqlite"), "tables.sql"), "utf8")),
  );
  const outside = process.env.PATH.split(delimiter).filter((path) => !path.startsWith(ROOT));
  const env = { PATH: [join(folder, "node_modules/.bin"), ...outside].join(delimiter), NO_COLOR: "1" };
  const succeeding = async (command, ...args) => {
    const { code, output } = await run(command, args, { cwd: folder, env });
    expect(code, output).toBe(0);
    return output;
  };

  // libSQL's driver comes built for every version of Node. Without an adapter, Prisma 6 has a pool of its own.
  const packages = ["prisma", "@prisma/client", ...(pool ? [] : ["@prisma/adapter-libsql"])].map(
    (name) => `${name}@${prisma}`,
  );
  const tools = [`node@${node}`, `@types/node@${node}`, `vitest@${vitest}`, "typescript@5.9"];
  await succeeding("npm", "install", "--no-audit", "--no-fund", ...packages, ...tools);
  await succeeding("npm", "install", "--no-audit", "--no-fund", "--save-dev", sources[from]);
  expect(await succeeding("node", "--version")).toMatch(`v${node}.`);

  await succeeding("npx", "mother", "init", "Post", "Comment");
  await succeeding("npx", "prisma", "generate");
  expect(await succeeding("npx", "mother", "spawn", "--kind", "user", "Scott")).toBe('user "Scott" (id: 1) made\n');

  writeFiles(folder, {
    "vitest.config.mts":
      'import { workerDatabases } from "prisma-mother/vitest";\nexport default { plugins: [workerDatabases()] };',
    "blog.test.mts": SUITE,
  });
  await succeeding("npx", "tsc");
  expect(await succeeding("npx", "vitest", "run")).toMatch(/Tests +4 passed/);
  expect(await users()).toEqual([{ name: "Scott" }]);
});

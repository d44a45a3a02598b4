import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { writeFiles } from "../support/database.js";
import { ROOT } from "../support/generate.js";
import { run } from "../support/processes.js";
import { blogSchema, newApp } from "./app.js";

const { pack, git, packedFiles } = inject("packaged");
const sources = { pack, git };

const PROJECTS = [
  { from: "pack", node: "20", prisma: "7.10", vitest: "4", generator: "prisma-client", type: "module" },
  {
    from: "pack",
    node: "20",
    prisma: "5.22",
    vitest: "3.0.0",
    generator: "prisma-client-js",
    type: "module",
    pool: true,
  },
  { from: "pack", node: "20", prisma: "7.0", vitest: "4.0", generator: "prisma-client", type: "module" },
  { from: "git", node: "24", prisma: "7.10", vitest: "5", generator: "prisma-client", type: "module" },
  { from: "pack", node: "24", prisma: "7.10", vitest: "4", generator: "prisma-client-js", type: "commonjs" },
  {
    from: "pack",
    node: "20",
    prisma: "6.19",
    vitest: "3.2",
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
    await expect(story.prisma.user.create({ data: { name: "Twin", email: "scott@example.com" } })).rejects.toThrow("Unique constraint");
    expect([await story.prisma.user.count(), await story.prisma.vote.count()]).toEqual([1, 0]);
  });
});`;

/** Under `declaration: true`, the compiler must be able to name the type of each. */
const EXPORTS = `import { loadBuilders, scenario, sequence } from "prisma-mother";
import { storyFixtures, workerDatabases } from "prisma-mother/vitest";
import { createMother, define } from "./generated/mother/index.js";
import { mother } from "./mothers/index.js";

export const user = define("User", { transient: { loud: false }, traits: { boss: { role: "admin" } }, decorate: ({ name }) => ({ shout: () => name }) });
export const admin = define("User", { parent: user });
export const vote = define("Vote", { identifier: "{voter}'s {type} for {comment}", siblings: { voter: "admin" } });
export const extended = mother.extend({ builders: { user, admin, vote } });
export const loaded = async () => createMother({ prisma: mother.prisma, builders: await loadBuilders("mothers") });
export const busy = scenario((story) => story.spawnUser("Joe"));
export const numbers = sequence((n) => n);
export const fixtures = storyFixtures(extended, { shared: (story) => story.spawnAdmin("Ann") });
export const plugin = workerDatabases();
export const results = async () => ({
  story: await extended.begin(),
  vote: await extended.spawnVote("Ann's Upvote for Joe's Comment on Scott's Post called Birds"),
  batch: await extended.spawn({ users: ["Joe"] }),
  stub: await extended.stub("comment"),
  built: await extended.build("post"),
  scalars: await extended.attributesFor("post"),
  checks: await extended.check(),
});`;

test("the package holds the library and its manual, and nothing of the blog", () => {
  const tops = new Set(packedFiles.map((path) => path.split("/")[0]));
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
  const app = await newApp({
    "package.json": JSON.stringify({ name: "app", private: true, type }),
    "tsconfig.json": JSON.stringify({
      compilerOptions: {
        strict: true,
        module: "nodenext",
        target: "es2023",
        skipLibCheck: true,
        noEmit: true,
        declaration: true,
      },
    }),
    ".env": `DATABASE_URL="file:${pool ? ".." : "."}/dev.db"\n`,
    "prisma/schema.prisma": blogSchema({
      generator,
      hasUrl: !prisma.startsWith("7"),
      hasEngine: pool === true,
      hasEnums: !prisma.startsWith("5"),
    }),
  });

  // libSQL's driver comes built for every version of Node. Without an adapter, Prisma 5 and 6 have a pool of their own.
  const packages = ["prisma", "@prisma/client", ...(pool ? [] : ["@prisma/adapter-libsql"])].map(
    (name) => `${name}@${prisma}`,
  );
  await app.install(...packages, `node@${node}`, `@types/node@${node}`, `vitest@${vitest}`, "typescript@5.9");
  await app.install("--save-dev", sources[from]);
  expect(await app.run("node --version")).toMatch(`v${node}.`);

  await app.run("npx mother init Post Comment");
  await app.run("npx prisma generate");
  expect(await app.run("npx mother spawn --kind user Scott")).toContain('user "Scott" (id: 1) made\n');

  writeFiles(app.folder, {
    "vitest.config.mts":
      'import { workerDatabases } from "prisma-mother/vitest";\nexport default { plugins: [workerDatabases()] };',
    "blog.test.mts": SUITE,
    "exports.mts": EXPORTS,
  });
  await app.run("npx tsc");
  expect(await app.run("npx vitest run")).toMatch(/Tests +4 passed/);
  expect(await app.users()).toEqual(["Scott"]);
});

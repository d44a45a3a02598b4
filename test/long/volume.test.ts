import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ownDatabase } from "../support/database.js";
import { ROOT } from "../support/generate.js";
import { inProcess, run, start } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";

test("an interrupted seed has shown its progress, ends with a step, and says what it wrote", async () => {
  const db = await ownDatabase("blog", "sqlite", "dev");
  const { options } = blogProject(db, { "big.yml": "users: { $many: 1000000, posts: 3 }" });
  const seed = start(process.execPath, [BIN.mother, "seed", "big.yml"], options);
  onTestFinished(() => void seed.signal("SIGKILL"));
  await expect.poll(() => seed.result.stderr, { timeout: 60_000 }).toMatch(/of about 4,000,000 rows, \d+ (s|min) left/);
  seed.signal("SIGINT");
  await expect.poll(() => seed.result.code, { timeout: 30_000 }).not.toBeNull();
  const { code, output } = seed.result;
  const { User, Post } = await db.counts();
  expect([code, Post]).toEqual([130, User * 3]);
  expect(output).toMatch(new RegExp(`interrupted.*stay:\\nkind.*\\nuser +${User} +0\\npost +${Post} +0`));
});

test("unnamed rows that the caller has dropped are freed, in a story and outside one", async () => {
  const db = await ownDatabase("blog", "sqlite");
  const [kept] = await inProcess(db, async ({ createMother, prisma, say }) => {
    process.getBuiltinModule("v8").setFlagsFromString("--expose-gc");
    const collect = process.getBuiltinModule("vm").runInNewContext("gc");
    const bytesPerRow = async (teller) => {
      const heapAfter = async (calls) => {
        for (let call = 0; call < calls; call++) await teller.imagineMany("user", 500, { posts: 1 });
        collect();
        return process.memoryUsage().heapUsed;
      };
      const before = await heapAfter(2);
      return ((await heapAfter(10)) - before) / 10_000;
    };
    const mother = createMother({ prisma, attributes: "test/support/no-attributes" });
    await say([await mother.story(bytesPerRow), await bytesPerRow(mother)]);
  }).done;
  expect(Math.max(...kept)).toBeLessThan(1000);
});

test("the demo seed fills the blog with people, and with posts that are newer than their authors", async () => {
  const db = await ownDatabase("blog", "sqlite", "dev");
  const files = ["prisma/demo/seed.yml", "prisma/demo/mother.ts"];
  const { options } = blogProject(db, Object.fromEntries(files.map((file) => [file, readFileSync(join(ROOT, file))])));
  expect(await run(process.execPath, [BIN.mother, "seed", files[0], "--mother", files[1]], options)).toMatchObject({
    code: 0,
  });
  expect(await db.counts()).toMatchObject({ User: 200, Post: 500 });
  const posts = await db.prisma.post.findMany({ include: { author: true } });
  expect(posts.filter(({ createdAt, author }) => createdAt < author.joinedAt || !author.name.includes(" "))).toEqual(
    [],
  );
  expect(new Set(posts.map(({ authorId }) => authorId)).size).toBeGreaterThan(150);
});

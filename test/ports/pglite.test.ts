import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { PGLiteSocketServer } from "@electric-sql/pglite-socket";
import { PrismaPg } from "@prisma/adapter-pg";
import { PrismaPGlite } from "pglite-prisma-adapter";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../support/database.js";
import { generatedFolder, generateSchemas } from "../support/schemas.js";
import { freePort } from "../support/servers.js";

const folder = generatedFolder("blog", "postgresql");
const pglite = new PGlite();

beforeAll(async () => {
  await generateSchemas(["postgresql"], ["blog"]);
  await pglite.exec(readFileSync(join(folder, "tables.sql"), "utf8"));
});
afterAll(() => pglite.close());

async function motherOn(adapter, options) {
  const { PrismaClient } = await import(join(folder, "prisma/client.ts"));
  const { createMother } = await import(join(folder, "mother/index.ts"));
  return createMother({ prisma: new PrismaClient({ adapter }), attributes: "test/support/no-attributes", ...options });
}

async function expectStoriesWork(mother) {
  const tell = () =>
    mother.story(async (story) => {
      const { name, email } = await story.createUser("Joe");
      await story.story((inner) => inner.imagineMany("vote", 2));
      await expect(story.prisma.user.create({ data: { name, email } })).rejects.toThrow("Unique");
      await story.prisma.$transaction((inner) => inner.user.create({ data: { name, email: "other" } }));
      expect([await story.prisma.user.count(), await story.prisma.vote.count()]).toEqual([2, 0]);
    });
  await Promise.all([tell(), tell()]);
  await mother.close();
  expect(await mother.prisma.user.count()).toBe(0);
}

test.each(["journal", "transaction"])(
  "PGlite in memory is disposable, and story.prisma works under the %s",
  async (rollback) => {
    await expectStoriesWork(await motherOn(new PrismaPGlite(pglite), { rollback }));
  },
);

test("PGlite in a folder is not disposable", async () => {
  const stored = new PGlite(temporaryFolder(), { loadDataDir: await pglite.dumpDataDir("none") });
  await expect((await motherOn(new PrismaPGlite(stored))).begin()).rejects.toThrow("is not disposable");
  await stored.close();
});

test("behind its socket server, as in `prisma dev`, it needs to be declared disposable", async () => {
  const port = await freePort();
  const server = new PGLiteSocketServer({ db: pglite, host: "127.0.0.1", port, maxConnections: 10 });
  await server.start();
  onTestFinished(() => server.stop());
  const adapter = () => new PrismaPg({ connectionString: `postgresql://postgres@127.0.0.1:${port}/postgres`, max: 1 });
  const wary = await motherOn(adapter());
  await expect(wary.begin()).rejects.toThrow("is not disposable");
  await wary.prisma.$disconnect();
  const mother = await motherOn(adapter(), { disposable: true });
  await expectStoriesWork(mother);
  await mother.prisma.$disconnect();
});

import { afterAll, afterEach, expect, test } from "vitest";
import { failure, temporaryFolder } from "../support/database.js";
import { emptyMongo, openOnPrisma6 } from "../support/prisma6.js";

const ID = 'id String @id @default(auto()) @map("_id") @db.ObjectId';
const db = await openOnPrisma6(
  "documents",
  process.env.MOTHER_TEST_MONGO_URL,
  `type Point {\n x Float\n y Float\n}
  type Address {\n street String\n zip String?\n since DateTime\n centre Point\n}
  model User {\n ${ID}\n name String\n email String @unique\n nick String? @unique\n home Address\n work Address?\n others Address[]\n data Json?\n posts Post[]\n profile Profile?\n}
  model Profile {\n ${ID}\n userId String @unique @db.ObjectId\n user User @relation(fields: [userId], references: [id])\n}
  model Post {\n ${ID}\n title String\n topic String?\n authorId String @db.ObjectId\n author User @relation(fields: [authorId], references: [id])
    tagIds String[] @db.ObjectId\n tags Tag[] @relation(fields: [tagIds], references: [id])\n}
  model Tag {\n ${ID}\n postIds String[] @db.ObjectId\n posts Post[] @relation(fields: [postIds], references: [id])\n}`,
);
const KINDS = ["user", "profile", "post", "tag"];
const counts = (client = db.prisma) => Promise.all(KINDS.map((kind) => client[kind].count()));
const inTransactions = (options) => db.mother({ rollback: "transaction", ...options });

afterEach(() => emptyMongo(db.url));
afterAll(() => db.prisma.$disconnect());

test("every model is made and named, outside a story and in one of many calls, past values that are taken", async () => {
  const makeAll = async (mother, name) => {
    for (const kind of KINDS) {
      const rows = [await mother.imagine(kind), ...(await mother.imagineMany(kind, 3))];
      expect(new Set(rows.map(({ id }) => id)).size).toBe(4);
      expect(await mother.spawn(kind, name)).toEqual(await mother.spawn(kind, name));
    }
  };
  await makeAll(db.mother(), "Ann");
  const before = await counts();
  await inTransactions().story(async (story) => {
    await makeAll(story, "Bo");
    expect(await counts()).toEqual(before);
    expect((await story.findTag("Ann")).id).toMatch(/^[\da-f]{24}$/);
  });
  expect(await counts()).toEqual(before);
  expect((await db.mother().check()).map(({ status }) => status)).toEqual(KINDS.map(() => "passed"));
});

test("composite types are invented, read from YAML, updated and set to null", async () => {
  const home = "{ street: 12, zip: 01234, since: 2026-03-04, centre: { x: 1, y: 2 } }";
  const mother = db.mother({
    attributes: temporaryFolder({ "users.yml": `Ann: { work: ${home}, others: [${home}], data: null }` }),
  });
  const work = { street: "12", zip: "01234", since: new Date("2026-03-04"), centre: { x: 1, y: 2 } };
  expect(await mother.spawnUser("Ann")).toMatchObject({
    work,
    others: [work],
    data: null,
    home: { zip: null, centre: { x: 1 } },
  });
  expect(await mother.spawnUser("Ann", { home: work, work: null })).toMatchObject({ home: work, work: null });
});

test("a many-to-many list fills the ids on both sides, once", async () => {
  const mother = db.mother();
  await mother.spawnPost("Birds", { tags: ["Wings"] });
  const { id, tagIds } = await mother.spawnPost("Birds", { tags: ["Wings"] });
  expect(await db.prisma.tag.findMany()).toEqual([{ id: tagIds[0], postIds: [id] }]);
});

test("a key that holds null finds a document that lacks the field", async () => {
  const post = db.define("Post", { key: ["title", "topic"], attributes: { topic: null } });
  const { id } = await db.mother().imagine("post", { title: "Birds" });
  expect((await db.mother({ builders: { post } }).spawnPost("Birds")).id).toBe(id);
});

test("in a story, a failed call takes its rows back, and the story goes on", async () => {
  const post = db.define("Post", { afterCreate: () => Promise.reject(new Error("No posts")) });
  await inTransactions({ builders: { post } }).story(async (story) => {
    await story.imagine("tag");
    await expect(story.imagine("post")).rejects.toThrow("No posts");
    await story.imagine("tag");
    expect(await counts(story.prisma)).toEqual([0, 0, 0, 2]);
  });
});

test("what needs a savepoint, the journal or a copy is one clear error", async () => {
  await inTransactions().story(async (story) => {
    await story.spawnUser("Ann", { email: "a" });
    await expect(story.story(() => {})).rejects.toThrow(
      "A story inside a transaction needs a savepoint: the database has none",
    );
    await expect(story.changes()).rejects.toThrow("this story is a transaction");
    await story.prisma.$transaction((tx) => tx.tag.create({ data: {} }));
    await expect(story.prisma.$transaction(() => Promise.reject(new Error("No")))).rejects.toThrow("its writes stay");
    await expect(story.imagine("user", { email: "a" })).rejects.toThrow(/email/);
    expect((await failure(story.imagine("tag"))).message).toContain(
      "A refused write has ended the story's transaction",
    );
  });
  expect(await counts()).toEqual([0, 0, 0, 0]);
  await expect(db.mother().story(() => {})).rejects.toThrow(
    'not on mongodb. Use createMother({ prisma, rollback: "transaction" })',
  );
  const { useWorkerDatabase } = await import("prisma-mother");
  expect((await failure((async () => useWorkerDatabase({ source: db.url }))())).message).toMatch("can't be copied");
});

// Prisma 6's own engine prepares every statement, and MySQL itself can't prepare a trigger or a savepoint.
import { afterAll, afterEach, expect, onTestFinished, test } from "vitest";
import { openOnPrisma6 } from "../support/prisma6.js";
import { blogModels } from "../support/schemas.js";
import { connect, createDatabase, dump } from "../support/sql.js";

const db = await openOnPrisma6("blog", process.env.MOTHER_TEST_ORACLE_URL, blogModels());
const sql = await connect(db.url);
const triggers = async () => (await sql.query("SHOW TRIGGERS")).map(({ Trigger, Statement }) => [Trigger, Statement]);

// The command is looked for where the tests run, as in a user's project.
const start = process.cwd();
process.chdir(db.folder);
afterEach(() => db.prisma.user.deleteMany());
afterAll(() => Promise.all([process.chdir(start), db.prisma.$disconnect(), sql.close()]));

test("the journal lists and undoes the app's writes, past a trigger of the app's, and leaves nothing", async () => {
  await sql.run(
    "CREATE TRIGGER shout BEFORE INSERT ON Post FOR EACH ROW BEGIN SET NEW.body = CONCAT(NEW.body, '!'); END",
  );
  onTestFinished(() => sql.run("DROP TRIGGER shout"));
  const mother = db.mother();
  await mother.spawnPost("Birds", { author: "Joe" });
  const before = [await dump("mysql", sql), await triggers()];
  await mother.story(async (story) => {
    await story.story((inner) => inner.imagine("user"));
    await db.prisma.user.deleteMany();
    expect((await story.changes()).map(String)).toEqual(['deleted post "Birds"', 'deleted user "Joe"']);
  });
  await mother.close();
  expect([await dump("mysql", sql), await triggers()]).toEqual(before);
});

test("a transaction story takes many calls, takes a failed one back, and refuses an inner story", async () => {
  const comment = db.define("Comment", { afterCreate: () => Promise.reject(new Error("No comments")) });
  await db.mother({ rollback: "transaction", builders: { comment } }).story(async (story) => {
    await story.imagineMany("user", 2);
    await story.imagine("user");
    await expect(story.imagine("comment")).rejects.toThrow("No comments");
    expect([await story.prisma.user.count(), await story.prisma.post.count()]).toEqual([3, 0]);
    await expect(story.story(() => {})).rejects.toThrow(/can't prepare SAVEPOINT.\nUse rollback: "journal"/);
  });
  expect(await db.prisma.user.count()).toBe(0);
});

test("triggers never go to another database than the client's, though its variable has changed", async () => {
  const { PrismaClient } = await import(`${db.folder}/generated/client/index.js`);
  process.env.DATABASE_URL = db.url;
  const prisma = new PrismaClient();
  onTestFinished(() => Promise.all([delete process.env.DATABASE_URL, prisma.$disconnect()]));
  await prisma.user.count();
  const other = await createDatabase(process.env.MOTHER_TEST_ORACLE_URL);
  onTestFinished(other.drop);
  process.env.DATABASE_URL = other.url;
  await expect(db.mother({ prisma }).story(() => {})).rejects.toThrow(/Subquery returns more than 1 row/);
  expect(await triggers()).toEqual([]);
});

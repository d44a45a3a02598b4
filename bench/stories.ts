import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { compare } from "./measure.js";
import { openBlog } from "./project.js";

const ROLLBACK = new Error("rollback");
const threeRows = (mother) => () => mother.story((story) => story.spawnComment("Joe's Comment on Post about Birds"));

export async function stories(provider, server) {
  // The journal has a database of its own, so that the others don't run its triggers.
  const [small, journalled, large] = [
    await openBlog(provider, server),
    await openBlog(provider, server),
    await openBlog(provider, server, 300),
  ];
  const rolledBack = (work) => () =>
    small.prisma
      .$transaction((client) => work(client).then(() => Promise.reject(ROLLBACK)))
      .catch((error) => error === ROLLBACK || Promise.reject(error));
  const inTransaction = rolledBack(small.fabbrica.threeRows);
  const byHand = rolledBack(async (client) => {
    const { id: authorId } = await client.user.create({ data: { name: "Joe", email: "joe@example.com" } });
    const { id: postId } = await client.post.create({ data: { title: "Birds", body: "Body", authorId } });
    await client.comment.create({ data: { body: "Body", authorId, postId } });
  });
  // A server's autovacuum does this between test files, and no contender should pay for another's dead rows.
  const between = async (round) =>
    provider === "postgresql" &&
    round % 100 === 0 &&
    Promise.all([small, journalled, large].map(({ sql }) => sql.run("VACUUM")));
  const transaction = threeRows(small.mother({ rollback: "transaction" }));

  const recording = journalled.mother();
  const journal = threeRows(recording);
  await compare(
    "A three-row test with its rollback",
    {
      "mother, journal": journal,
      "mother, transaction strategy": transaction,
      "by hand, in a transaction": byHand,
      "fabbrica, in a transaction": inTransaction,
      "an empty story, journal": () => recording.story(() => {}),
    },
    { rounds: 500, between },
  );
  await manyChanges(journalled);

  // A contender that didn't roll back would have done other work than its rivals.
  for (const { prisma } of [small, journalled]) assert.equal(await prisma.user.count(), 0);

  await fill(large.sql);
  const mother = large.mother();
  const start = performance.now();
  await mother.story(() => {});
  const installed = performance.now();
  await compare(
    "The same, on 300 tables that hold a million rows",
    { mother: threeRows(mother), "mother, on 5 empty tables": journal },
    { rounds: 300, between },
  );
  const closing = performance.now();
  await mother.close();
  console.log(
    `  Once per database: ${(installed - start).toFixed(0)} ms to add the triggers, ${(performance.now() - closing).toFixed(0)} ms to remove them`,
  );
  for (const blog of [small, journalled, large]) await blog.close();
}

async function manyChanges({ mother, prisma }) {
  const data = Array.from({ length: 10_000 }, (_, n) => ({ name: `Reader ${n}`, email: `${n}@readers.test` }));
  const timed = (write, read) => async () => {
    const story = await mother().begin();
    await write();
    const start = performance.now();
    await read(story);
    const milliseconds = performance.now() - start;
    await story[Symbol.asyncDispose]();
    return { milliseconds };
  };
  const list = timed(
    () => prisma.user.createMany({ data }),
    async (story) => assert.equal((await story.changes()).length, data.length),
  );
  await compare("10,000 changed rows", { "story.changes()": list }, { rounds: 5 });
  const large = { ...data[0], zip: randomBytes(5_000_000).toString("hex") };
  const undo = timed(
    () => prisma.user.create({ data: large, select: { id: true } }),
    (story) => story.end(),
  );
  await compare("A row of 10 MB", { "its undo": undo }, { rounds: 5 });
}

/** The same number in every table. The columns that children are found by get an index, as in an app of that size. */
async function fill(sql) {
  const numbers = "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 3334) SELECT";
  const insert = (table, columns, values) =>
    sql.run(`INSERT INTO "${table}" (${columns}) ${numbers} ${values} FROM numbers`);
  await insert("User", "name, email", "'Reader ' || n, n || '@readers.test'");
  await insert("Post", 'title, body, "authorId"', "'Title ' || n, 'Body', n");
  await insert("Comment", 'body, "authorId", "postId"', "'Body', n, n");
  await insert("Vote", 'type, "userId", "commentId"', "'Upvote', n, n");
  for (let index = 0; index < 295; index++) await insert(`Extra${index}`, "name", "'Name ' || n");
  await sql.run('CREATE INDEX by_name ON "User" (name); CREATE INDEX by_title ON "Post" (title); ANALYZE');
}

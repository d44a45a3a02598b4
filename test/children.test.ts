import {
  AmbiguousChildError,
  BadAttributesError,
  BadChildIdentifierError,
  MotherError,
  NotPersistedError,
  ObjectExistsError,
  ObjectNotFoundError,
} from "prisma-mother";
import { beforeEach, describe, expect, test } from "vitest";
import { blog, COMMENT } from "./support/blog.js";
import { failure, onDatabases } from "./support/database.js";

onDatabases("blog", (db) => {
  describe("spawn, create and find", () => {
    test("a sentence makes its child and its siblings, once", async () => {
      const comment = await blog(db).spawnComment(COMMENT);
      expect(comment.author).toMatchObject({ id: comment.authorId, name: "Joe", email: "joe@example.com" });
      expect(comment.post).toMatchObject({
        id: comment.postId,
        title: "Thoughts on Birds",
        authorId: comment.authorId,
      });
      expect(await blog(db).spawnComment(COMMENT)).toEqual(comment);
      expect(await db.counts()).toEqual({ User: 1, Post: 1, Comment: 1 });
    });

    test("every form of the verbs means the same child", async () => {
      const mother = blog(db);
      const scott = await mother.createUser("Scott");
      const { spawn, findUser } = mother;
      for (const again of [
        mother.user("Scott"),
        spawn("user", "Scott"),
        findUser("Scott"),
        mother.find("user", "Scott"),
      ])
        expect(await again).toEqual(scott);
      expect(scott).toEqual(await db.prisma.user.findFirst());
    });

    test("createMother({ prisma }) alone is enough", async () => {
      expect(await db.mother().spawnPost("Tea")).toMatchObject({ title: "Tea", body: "Example Body 1" });
    });

    test("create is strict about the child alone", async () => {
      const mother = blog(db);
      const joe = await mother.spawnUser("Joe");
      expect((await mother.createComment(COMMENT)).authorId).toBe(joe.id);
      const error = await failure(mother.create("comment", COMMENT));
      expect(error).toBeInstanceOf(ObjectExistsError);
      expect(error.message).toBe(
        `comment "${COMMENT}" already exists. Use spawn to get it whether or not it does, or give another name.`,
      );
    });

    test("find never writes, and says which sibling is missing", async () => {
      const error = await failure(blog(db).findComment(COMMENT));
      expect(error).toBeInstanceOf(ObjectNotFoundError);
      expect(error.message).toContain(`because user "Joe" doesn't: no row has { name: "Joe" }`);
      expect(await db.counts()).toEqual({});
    });

    test("attributes update a child that exists", async () => {
      const mother = blog(db);
      const { id } = await mother.spawnUser("Joe", { zip: "1" });
      expect(await mother.spawnUser("Joe", { zip: "2", manager: "Ann" })).toMatchObject({
        id,
        zip: "2",
        managerId: (await mother.findUser("Ann")).id,
      });
      expect((await mother.spawnUser("Joe", { manager: null })).managerId).toBeNull();
    });

    test.each([
      ["user", "Joe", { name: "Joseph" }],
      ["post", "Birds", { title: "Other" }],
      ["comment", COMMENT, { author: "Ann" }],
      ["comment", COMMENT, { postId: 987 }],
      ["vote", `Joe's Upvote for ${COMMENT}`, { type: "Downvote" }],
    ])("attributes that would change the key of %s %s are refused, new or not", async (kind, id, attributes) => {
      const mother = blog(db);
      await expect(mother.spawn(kind, id, attributes)).rejects.toThrow(BadAttributesError);
      expect(await db.counts()).toEqual({});
      await mother.spawn(kind, id);
      const before = await db.dump();
      await expect(mother.spawn(kind, id, attributes)).rejects.toThrow(/would change \w+, by which/);
      expect(await db.dump()).toEqual(before);
    });

    test("the refusal points to the slot that holds the value", async () => {
      await expect(blog(db).spawnComment(COMMENT, { postId: 987 })).rejects.toThrow("in the identifier's {post} slot");
      await expect(blog(db).spawnVote(`Joe's Upvote for ${COMMENT}`, { user: "Ann" })).rejects.toThrow("{voter} slot");
    });

    test.each(["autor", "Author", "auhtor"])("the misspelt slot {%s} is refused", async (slot) => {
      const comment = db.define("Comment", { identifier: `{${slot}}'s Comment on {post}` });
      await expect(async () => blog(db, { builders: { comment } }).spawnComment(COMMENT)).rejects.toThrow(
        `{${slot}} is no field of Comment, and no function of the builder names it. Did you mean {author}?`,
      );
    });

    test("a slot that a function names may be close to a field", async () => {
      const post = db.define("Post", {
        identifier: "Post about {titles}",
        attributes: { title: ({ slots }) => slots.titles },
      });
      expect(await blog(db, { builders: { post } }).spawnPost("Dukes")).toMatchObject({ title: "Dukes" });
    });

    test("attributes may repeat the key", async () => {
      const mother = blog(db);
      const joe = await mother.spawnUser("Joe", { name: "Joe" });
      expect((await mother.spawnComment(COMMENT, { author: joe })).authorId).toBe(joe.id);
      expect((await mother.spawnComment(COMMENT, { author: "Joe", body: "Hi" })).body).toBe("Hi");
    });

    test("the object form takes names, bare values, rows and slots", async () => {
      const mother = blog(db);
      const comment = await mother.spawnComment({ author: "Joe", post: "Birds" });
      const plainJoe = await db.prisma.user.findFirst();
      for (const id of [
        COMMENT,
        { author: comment.author, post: "Post about Birds" },
        { author: plainJoe, post: { subject: "Birds" } },
      ]) {
        expect((await mother.spawnComment(id)).id).toBe(comment.id);
      }
      await expect(mother.spawnComment({ author: "Joe", psot: "Birds" })).rejects.toThrow(
        'has no slot "psot". Did you mean "post"?',
      );
      await expect(mother.spawnComment({ author: comment.post, post: "Birds" })).rejects.toThrow(
        "A user is needed here",
      );
    });

    test("the result is the row as the database has it now", async () => {
      const mother = blog(db);
      await mother.spawnComment(COMMENT);
      await db.prisma.user.updateMany({ data: { zip: "9" } });
      await db.prisma.comment.updateMany({ data: { body: "Edited" } });
      expect(await mother.spawnComment(COMMENT)).toMatchObject({ body: "Edited", author: { zip: "9" } });
    });

    test("include fetches relations", async () => {
      const mother = blog(db);
      const post = await mother.spawnPost("Birds", { comments: 2 }, { include: { comments: true } });
      expect(post.comments).toHaveLength(2);
      expect((await mother.findPost("Birds", { include: { _count: true } }))._count).toEqual({ comments: 2 });
      await expect(mother.spawnUser("Ann", {}, { include: { nothing: true } })).rejects.toThrow(NotPersistedError);
      await expect(mother.findUser("Ann")).rejects.toThrow(ObjectNotFoundError);
    });

    test("a wrong kind, field or option gets the nearest right one", async () => {
      const mother = blog(db);
      await expect(mother.spawn("usr", "Joe")).rejects.toThrow('There is no kind "usr". Did you mean "user"?');
      await expect(mother.spawnUser("Joe", { emial: "x" })).rejects.toThrow(
        'User has no field "emial". Did you mean "email"?',
      );
      await expect(mother.spawnUser("Joe", {}, { trait: ["x"] })).rejects.toThrow('Did you mean "traits"?');
      await expect(mother.spawnUser()).rejects.toThrow('use imagine("user")');
      expect(() => db.mother({ builder: {} })).toThrow('Did you mean "builders"?');
      expect(() => db.createMother({})).toThrow("must be your Prisma client");
    });
  });

  describe("the batch form", () => {
    test("returns the shape it was given", async () => {
      const { users, comment, posts } = await blog(db).spawn({
        users: ["Joe", "Scott"],
        comment: COMMENT,
        posts: { Tea: { body: "Green" } },
      });
      expect(users.map(({ name }) => name)).toEqual(["Joe", "Scott"]);
      expect(comment.authorId).toBe(users[0].id);
      expect(posts).toMatchObject({ Tea: { title: "Thoughts on Tea", body: "Green" } });
    });

    test("two names of one child make one row", async () => {
      const mother = blog(db, { files: { "users.yml": "Scott: { name: Scott Pilgrim }" } });
      const { users, admin, comments } = await mother.spawn({
        users: ["Scott", "Scott Pilgrim"],
        admin: "Scott",
        comments: ["Scott's Comment on Post about Tea", "Scott Pilgrim's Comment on Post about Tea"],
      });
      expect([users[1].id, admin.id, comments[1].id]).toEqual([users[0].id, users[0].id, comments[0].id]);
      expect(await db.counts()).toEqual({ User: 1, Post: 1, Comment: 1 });
    });

    test("a child is an earlier one's unnamed row that holds its key, and the rest stay batched", async () => {
      const others = Array.from({ length: 50 }, (_, n) => `Post about ${n}`);
      const queries = await db.queriesOf(() =>
        blog(db).spawn({ users: { Ann: { posts: [{ title: "Thoughts on Tea" }] } }, posts: [...others, "Tea"] }),
      );
      expect(await db.counts()).toEqual({ User: 1, Post: 51 });
      expect(queries.length).toBeLessThanOrEqual(12);
    });

    test("refuses keys that are no kinds", async () => {
      await expect(blog(db).spawn({ usres: ["Joe"] })).rejects.toThrow('Did you mean "users"?');
      await expect(blog(db).spawn({ user: ["Joe"] })).rejects.toThrow('For a list, write "users".');
    });
  });

  describe("kind inference", () => {
    test("goes by templates, canned names and the story's names", async () => {
      const mother = blog(db, { files: { "users.yml": "Scott:" } });
      expect(await mother.spawn(`Billy's Upvote for ${COMMENT}`)).toMatchObject({
        type: "Upvote",
        voter: { name: "Billy" },
      });
      expect(await mother.find(COMMENT)).toHaveProperty("postId");
      expect(await mother.spawn("scott")).toMatchObject({ name: "Scott" });
      expect(await mother.find("Billy")).toMatchObject({ name: "Billy" });
    });

    test("lists the candidates when none fits, or several", async () => {
      const mother = blog(db, { files: { "users.yml": "Birds:", "posts.yml": "Birds:" } });
      const error = await failure(mother.spawn("Nobody's Comment"));
      expect(error).toBeInstanceOf(BadChildIdentifierError);
      expect(error.message).toContain("comment: {author}'s Comment on {post}");
      await expect(mother.spawn("Birds")).rejects.toThrow('"Birds" fits several kinds: user, post.');
    });
  });

  describe("all or nothing", () => {
    test("a spawn that fails at its last row leaves none, and names the chain", async () => {
      const mother = blog(db);
      const error = await failure(mother.spawnVote(`Billy's Upvote for ${COMMENT}`, { id: "seven" }));
      expect(error).toBeInstanceOf(NotPersistedError);
      expect(error.cause).toBeInstanceOf(db.Prisma.PrismaClientValidationError);
      expect(await db.counts()).toEqual({});
      expect(mother.current.user).toBeUndefined();

      await mother.spawnUser("Ann", { email: "taken@example.com" });
      const refused = await failure(
        blog(db, { files: { "users.yml": "Joe: { email: taken@example.com }" } }).spawnComment(COMMENT),
      );
      expect(refused.message).toContain(`needed by: comment "${COMMENT}" → user "Joe"`);
      expect(refused.cause.code).toBe("P2002");
      // Runners print every property of an error, inherited getters included.
      expect([refused, Object.getPrototypeOf(refused)].flatMap(Object.getOwnPropertyNames).sort()).toEqual([
        "cause",
        "constructor",
        "message",
        "name",
        "stack",
      ]);
    });

    test("a hook that fails takes back what the call had made and changed", async () => {
      const post = db.define("Post", {
        afterCreate: async (_, { story }) => story.spawnUser("Late").then(() => Promise.reject(new Error("given up"))),
      });
      const mother = blog(db, { builders: { post } });
      await mother.spawnUser("Joe");
      const before = await db.dump();
      await expect(mother.spawn({ users: { Joe: { zip: "1" }, Ann: {} }, post: "Tea" })).rejects.toThrow("given up");
      expect(await db.dump()).toEqual(before);
    });

    test("twenty simultaneous spawns that share an author make one", async () => {
      const mothers = [blog(db), blog(db)];
      await Promise.all(
        Array.from({ length: 20 }, (_, n) => mothers[n % 2].spawnComment(`Joe's Comment on Post about Topic ${n}`)),
      );
      expect(await db.counts()).toEqual({ User: 1, Post: 20, Comment: 20 });
    });

    test("an error is a MotherError whose stack reaches the user's line", async () => {
      const error = await failure(blog(db).findUser("Nobody"));
      expect(error).toBeInstanceOf(MotherError);
      expect(error.name).toBe("ObjectNotFoundError");
      expect(error.stack.split("\n")[1]).toContain("children.test.ts");
    });
  });

  describe("remembering", () => {
    test("a renamed child is still itself, and a deleted one is made anew", async () => {
      const mother = blog(db);
      const joe = await mother.spawnUser("Joe");
      await db.prisma.user.updateMany({ data: { name: "Joseph" } });
      expect(await mother.spawnUser("Joe")).toMatchObject({ id: joe.id, name: "Joseph" });
      await db.prisma.user.deleteMany();
      expect(await mother.spawnUser("Joe")).toMatchObject({ name: "Joe" });
    });

    test("several matching rows are an error", async () => {
      await db.prisma.user.createMany({ data: ["a", "b"].map((email) => ({ name: "Joe", email })) });
      const error = await failure(blog(db).spawnUser("Joe"));
      expect(error).toBeInstanceOf(AmbiguousChildError);
      expect(error.message).toContain('user "Joe" matches 2 rows by { name: "Joe" }');
    });
  });

  describe("query counts", () => {
    // A client's first call also looks for a dead story.
    beforeEach(() => blog(db).imagineMany("user", 0));
    const statements = (queries) => queries.filter((query) => !/^(BEGIN|COMMIT)/.test(query));

    test("a sentence whose children exist takes three", async () => {
      const mother = blog(db, { sql: false });
      await mother.spawnComment(COMMENT);
      expect(await db.queriesOf(() => mother.spawnComment(COMMENT))).toHaveLength(3);
      expect(await db.queriesOf(() => blog(db, { sql: false }).spawnComment(COMMENT))).toHaveLength(3);
    });

    if (db.provider !== "mysql")
      test("a new sentence takes two reads and three writes, which the SQL store joins", async () => {
        const count = async (sql, sentence) =>
          statements(await db.queriesOf(() => blog(db, { sql }).spawnComment(sentence))).length;
        expect(await count(false, COMMENT)).toBe(5);
        await blog(db, { sql: true }).spawnUser("Joe");
        expect(await count(true, "Ann's Comment on Post about Tea")).toBe(db.provider === "sqlite" ? 4 : 2);
      });

    test("a thousand children take at most twelve", async () => {
      const comments = Array.from(
        { length: 900 },
        (_, n) => `User ${n % 50}'s Comment on Post about Topic ${(Math.floor(n / 50) + n) % 50}`,
      );
      let result: unknown;
      const queries = await db.queriesOf(async () => {
        result = await blog(db).spawn({ comments });
      });
      expect(queries.length).toBeLessThanOrEqual(12);
      expect(await db.counts()).toEqual({ User: 50, Post: 50, Comment: 900 });
      expect(
        result.comments.map(({ author, post }) => `${author.name}'s Comment on Post about ${post.title.slice(12)}`),
      ).toEqual(comments);
      expect(
        result.comments.every(({ author, authorId, post, postId }) => author.id === authorId && post.id === postId),
      ).toBe(true);
    });

    test("no limit on bind parameters is met, even where the statistics say that the table is empty", {
      tags: "slow",
    }, async () => {
      const users = Array.from({ length: 35_000 }, (_, n) => `User ${n}`);
      if (db.provider === "postgresql") {
        await blog(db).spawn({ users: users.slice(0, 5000) });
        await db.sql.run(`DELETE FROM "User" WHERE name <> 'User 4999'; ANALYZE; DELETE FROM "User"; ANALYZE`);
      }
      await blog(db).story(async (story) => {
        await story.spawn({ users });
        expect((await blog(db).spawn({ users })).users.at(-1).name).toBe("User 34999");
        expect(await db.prisma.user.count()).toBe(35_000);
      });
      expect(await db.counts()).toEqual({});
    });
  });
});

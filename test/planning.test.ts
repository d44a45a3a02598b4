// Results that depend on the order in which a call does things.
import { BadAttributesError, BadBuilderError, NotPersistedError, sequence } from "prisma-mother";
import { describe, expect, test } from "vitest";
import { blog, COMMENT } from "./support/blog.js";
import { failure, notices, onDatabases } from "./support/database.js";

onDatabases("blog", (db) => {
  describe("a batch", () => {
    test("keeps an invented value clear of one that an earlier child was given", async () => {
      const { users } = await blog(db).spawn({ users: { Annabel: { email: "ann@example.com" }, Ann: {} } });
      expect(users.Ann.email).toBe("ann.2@example.com");
    });

    test("finds a child that a function made, through the mother or by itself", async () => {
      const mother = blog(db);
      const zip = async () => (await mother.spawnUser("Bo")).name;
      await mother.spawn({ users: { Ann: { zip }, Bo: {} } });
      const byHand = async () => (await db.prisma.user.create({ data: { name: "Di", email: "d" } })).name;
      const { users } = await mother.spawn({ users: { Cy: { zip: byHand }, Di: {} } });
      expect([users.Di.email, await db.counts()]).toEqual(["d", { User: 4 }]);
    });

    test("counts a shared sequence child by child", async () => {
      const next = sequence(String);
      const user = db.define("User", { attributes: { zip: next } });
      const comment = db.define("Comment", { identifier: "{author}'s Comment on {post}", attributes: { body: next } });
      const { comments } = await blog(db, { builders: { user, comment } }).spawn({
        comments: [COMMENT, "Al's Comment on Post about Tea"],
      });
      expect(comments.flatMap(({ author, body }) => [author.zip, body])).toEqual(["1", "2", "3", "4"]);
    });

    test("in a filled table asks about its unique values in a few queries", async () => {
      await blog(db).imagineMany("user", 100);
      expect((await db.queriesOf(() => blog(db).imagineMany("user", 100))).length).toBeLessThan(20);
      expect(await db.counts()).toEqual({ User: 200 });
    });
  });

  describe("attribute functions", () => {
    test("an async one that gives undefined leaves the value to be invented", async () => {
      expect((await blog(db).imagine("post", { body: async () => {} })).body).toBe("Example Body 1");
    });

    test.each([
      ["an async neighbour", ({ row }) => row.title, "Late"],
      ["a parent that isn't saved", ({ row }) => typeof row.authorId, "number"],
    ])("try/catch doesn't hide %s", async (_, read, expected) => {
      const caught = (given) => {
        try {
          return read(given);
        } catch {
          return "caught";
        }
      };
      for (const body of [caught, async (given) => caught(await given)])
        expect((await blog(db).imagine("post", { body, title: async () => "Late" })).body).toBe(expected);
    });

    test("try/catch doesn't hide a refusal of the call's own rows", async () => {
      const mother = blog(db);
      const zip = () => mother.findUser("Nobody").catch(() => "caught");
      await expect(mother.spawn({ users: { Ann: { id: "bad" }, Bo: { zip } } })).rejects.toThrow(NotPersistedError);
      expect(await db.counts()).toEqual({});
    });

    test("one that has to run again draws from a sequence once", async () => {
      const next = sequence(String);
      const attributes = { body: (given) => next(given) + given.row.title, title: async () => "!" };
      expect((await blog(db).imagineMany("post", 2, attributes)).map(({ body }) => body)).toEqual(["1!", "2!"]);
    });

    const wrapped =
      (inner) =>
      (...args) =>
        inner(...args);
    test.each([
      ["destructured", ({ slots }) => slots.topic, ({ row }) => `On ${row.title}`],
      ["whole", (given) => given.slots.topic, (given) => `On ${given.row.title}`],
      ["wrapped", wrapped(({ slots }) => slots.topic), wrapped(({ row }) => `On ${row.title}`)],
    ])("with the argument %s, the key is the same", async (_, title, body) => {
      const mother = () =>
        blog(db, {
          builders: { post: db.define("Post", { identifier: "Post about {topic}", attributes: { title, body } }) },
        });
      const post = await mother().spawnPost("Tea", { body: "Mine" });
      expect(post).toMatchObject({ title: "Tea", body: "Mine" });
      expect(await mother().findPost("Tea")).toEqual(post);
      await expect(mother().spawnPost("Tea", { title: "Mine" })).rejects.toThrow(BadAttributesError);
    });

    test("beside a key from a slot, each runs once, and one that is overridden never", async () => {
      const runs = [];
      const attributes = {
        title: ({ slots }) => runs.push("title") && slots.topic,
        body: () => String(runs.push("body")),
      };
      const mother = blog(db, {
        builders: { post: db.define("Post", { identifier: "Post about {topic}", attributes }) },
      });
      await mother.spawnPost("Tea", { body: "Mine" });
      await mother.spawnPost("Birds");
      // The first time, a key's function runs again to show that it is steady.
      expect(runs).toEqual(["title", "title", "title", "body"]);
    });
  });

  describe("hooks", () => {
    test.each([
      ["invented", undefined],
      ["counted", ({ n }) => `user${n}@example.com`],
    ])("beforeSave runs once when the %s email is taken", async (_, email) => {
      await db.prisma.user.create({ data: { name: "Other", email: "user1@example.com" } });
      const seen = [];
      const user = db.define("User", { attributes: { email }, beforeSave: (row) => void seen.push(row.email) });
      expect([(await blog(db, { builders: { user } }).imagine("user")).email]).toEqual(seen);
    });

    test("beforeSave runs once in a call that is refused", async () => {
      let runs = 0;
      const mother = blog(db, { builders: { user: db.define("User", { beforeSave: () => void runs++ }) } });
      await expect(mother.imagineMany("user", 2, { email: "same" })).rejects.toThrow(NotPersistedError);
      expect([runs, await db.counts()]).toEqual([2, {}]);
    });

    test("what a hook writes by itself outlives a failed call, but not its story", async () => {
      const afterCreate = (_, { prisma }) =>
        prisma.user.create({ data: { name: "Own", email: "own" } }).then(() => Promise.reject(new Error("given up")));
      await blog(db, { builders: { user: db.define("User", { afterCreate }) } }).story(async (story) => {
        await expect(story.spawnUser("Ann")).rejects.toThrow("given up");
        expect(await db.prisma.user.findMany()).toMatchObject([{ name: "Own" }]);
      });
      expect(await db.counts()).toEqual({});
    });
  });

  describe("relations", () => {
    test.each([
      ["a named parent", "comments", [{ author: "Ann" }], [{ author: "Bo" }]],
      ["a parent's attributes", "comments", [{ author: { zip: "1" } }], [{ author: { zip: "2" } }]],
      ["a list", "comments", [{ votes: [{ type: "Upvote" }] }], [{ votes: [{ type: "Downvote" }] }]],
    ])(
      "list items that differ only in %s are two rows, however often they are spawned",
      async (_, field, one, other) => {
        const mother = blog(db);
        for (const items of [one, other, one, [...other, ...one]]) await mother.spawnPost("Birds", { [field]: items });
        expect(await db.prisma.comment.count()).toBe(2);
      },
    );

    test("a child may be its own parent under another name", async () => {
      const mother = blog(db, { files: { "users.yml": "Scott: { name: Scott Pilgrim, manager: Joe }" } });
      const { id, managerId } = await mother.spawnUser("Scott Pilgrim", { manager: "Scott" });
      expect([managerId, await db.counts()]).toEqual([id, { User: 1 }]);
    });

    test("a function in a call sees the parents of a child that exists", async () => {
      await blog(db).spawnPost("Birds", { author: "Joe" });
      expect((await blog(db).spawnPost("Birds", { body: ({ siblings }) => siblings.author.name })).body).toBe("Joe");
    });

    test("a plain row as the parent of many is looked up once", async () => {
      const author = await db.prisma.user.create({ data: { name: "Joe", email: "joe" } });
      const queries = await db.queriesOf(() => blog(db).imagineMany("post", 50, { author }));
      expect(queries.filter((query) => /^SELECT.* FROM \S*User/.test(query))).toHaveLength(1);
    });
  });

  test("current gives a deleted row until a call has looked, and get never does", async () => {
    const mother = blog(db);
    const joe = await mother.spawnUser("Joe");
    await db.prisma.user.deleteMany();
    expect(mother.current.user).toEqual(joe);
    expect([(await mother.get("user")).name, mother.current.user.name]).toEqual(["Example User 2", "Example User 2"]);
  });

  describe("nothing is dropped in silence", () => {
    test("attributes beside an id are applied, and a whole row that differs gets a notice", async () => {
      const [mother, printed] = [blog(db), notices()];
      const joe = await mother.spawnUser("Joe");
      await mother.imagine("post", { author: { id: joe.id, zip: "9" } });
      await mother.imagine("post", { author: { ...joe } });
      expect((await mother.findUser("Joe")).zip).toBe("9");
      expect(printed()).toEqual([expect.stringContaining("the row given as author differs from the database in zip")]);
      await expect(mother.imagine("post", { author: { id: joe.id, zpi: "9" } })).rejects.toThrow('Did you mean "zip"?');
    });

    test("a transient input for a child that exists is used, or gets a notice", async () => {
      const user = db.define("User", {
        transient: { area: "0" },
        traits: { local: { zip: ({ transient }) => transient.area } },
      });
      const [mother, printed] = [blog(db, { builders: { user } }), notices()];
      await mother.spawnUser("Ann", { area: "1" });
      expect((await mother.spawnUser("Ann", { area: "2" }, { traits: ["local"] })).zip).toBe("2");
      expect(printed()).toEqual([]);
      await mother.spawnUser("Ann", { area: "3" });
      expect(printed()).toEqual([expect.stringContaining("its transient input area had no effect")]);
    });

    test("arguments that a call has no use for are named", async () => {
      const [mother, printed] = [blog(db), notices()];
      await mother.spawn({ user: "Ann" }, { traits: ["admin"] });
      await mother.get("user", { zip: "1" });
      await mother.findUser("Ann", {}, { include: { posts: true } });
      await mother.stub("user", {}, { include: { posts: true } });
      expect(printed()).toEqual(Array(4).fill(expect.stringContaining("had no effect")));
      expect(() => mother.extend({ builders: Promise.resolve({}) })).toThrow(BadBuilderError);
    });

    test("a name that is far from all others gets no suggestion", async () => {
      expect((await failure(blog(db).spawn("invoice", "X"))).message).toBe('There is no kind "invoice".');
    });
  });
});

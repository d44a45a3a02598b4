import { setTimeout as sleep } from "node:timers/promises";
import { StoryError } from "prisma-mother";
import { describe, expect, test, vi } from "vitest";
import { blog, COMMENT } from "./support/blog.js";
import { onDatabases } from "./support/database.js";

onDatabases("blog", (db) => {
  describe.each(["journal", "transaction"])("under the %s", (rollback) => {
    const make = (options) => blog(db, { rollback, ...options });

    test("a story gives its callback's result and rolls back, also when it throws", async () => {
      const mother = make();
      expect(
        await mother.story(async (story) => (await story.spawnComment(COMMENT)) && story.prisma.comment.count()),
      ).toBe(1);
      await expect(
        mother.story((story) => story.spawnUser("Joe").then(() => Promise.reject(new Error("mine")))),
      ).rejects.toThrow("mine");
      expect(await db.counts()).toEqual({});
    });

    test("calls on the mother join the story, in a callback and after begin", async () => {
      const mother = make();
      await mother.story(async (story) => {
        await sleep(1);
        expect(await mother.spawnUser("Joe")).toEqual(story.current.user);
        expect(await mother.prisma.user.count()).toBe(1);
      });
      const story = await mother.begin();
      await mother.spawnUser("Ann");
      expect(story.current.user.name).toBe("Ann");
      await story.end();
      {
        await using disposed = await mother.begin();
        await disposed.spawnUser("Bo");
      }
      expect(await db.counts()).toEqual({});
      expect(mother.current.user).toBeUndefined();
    });

    test("an outer story's row and current character are back after an inner one", async () => {
      await make().story(async (story) => {
        const joe = await story.spawnUser("Joe", { zip: "1" });
        await story.story(async (inner) => {
          expect(inner.current.user).toEqual(joe);
          await inner.spawnUser("Joe", { zip: "2" });
          await story.spawnUser("Ann");
          await inner.prisma.user.deleteMany({ where: { id: joe.id } });
        });
        expect(story.current.user).toEqual(joe);
        expect(await story.prisma.user.findMany()).toEqual([joe]);
        expect((await story.imagine("post")).authorId).toBe(joe.id);
      });
    });

    test("rollback: false keeps rows until an outer story rolls back", async () => {
      const mother = make();
      await mother.story(async (story) => {
        await story.story((inner) => inner.spawnUser("Joe"), { rollback: false });
        expect(await story.prisma.user.count()).toBe(1);
      });
      expect(await db.counts()).toEqual({});
      await mother.story(
        (story) => story.spawnUser("Kept").then(() => story.story((inner) => inner.spawnUser("Gone"))),
        { rollback: false },
      );
      await mother.story((story) => story.spawnUser("Gone too"));
      expect(await db.prisma.user.findMany()).toMatchObject([{ name: "Kept" }]);
    });

    test("an ended story takes no calls, and stories end in order", async () => {
      const mother = make();
      const outer = await mother.begin();
      const inner = await mother.begin();
      await expect(outer.end()).rejects.toThrow(/can't end before its inner story "test.stories\.test\.ts:\d+"/);
      await inner.end();
      await expect(inner.spawnUser("Joe")).rejects.toThrow(StoryError);
      await expect(inner.end()).rejects.toThrow("has ended");
      await outer.end();
      await expect(mother.story(async (story) => (await story.begin()).spawnUser("Joe"))).rejects.toThrow(
        "can't end before",
      );
      expect(await db.counts()).toEqual({});
    });

    test("work that outlives its story can't commit through the mother", async () => {
      const mother = make();
      let release = () => {};
      const { late } = await mother.story(async (story) => {
        story.spawnComment(COMMENT);
        return { late: new Promise((resolve) => (release = resolve)).then(() => mother.spawnUser("Late")) };
      });
      release();
      await expect(late).rejects.toThrow("has ended");
      expect(await db.counts()).toEqual({});
    });

    test("concurrent stories see nothing of each other, outer or inner", async () => {
      const mother = make();
      const alone = (parent, name) =>
        parent.story(async () => {
          await mother.spawnUser(name);
          await sleep(10);
          return [mother.current.user.name, await mother.prisma.user.count()];
        });
      const expected = ["Ann", "Bo", "Cy"].map((name) => [name, 1]);
      expect(await Promise.all(expected.map(([name]) => alone(mother, name)))).toEqual(expected);
      expect(await mother.story((story) => Promise.all(expected.map(([name]) => alone(story, name))))).toEqual(
        expected,
      );
    });

    test("a first call that the database refuses leaves no row, and takes no earlier one", async () => {
      await blog(db).spawnUser("Ann", { email: "taken" });
      const signUp = function (name) {
        return db.Prisma.getExtensionContext(this).create({ data: { name, email: name } });
      };
      const mother = make({ prisma: db.prisma.$extends({ model: { user: { signUp } } }) });
      const refused = (story) =>
        expect(story.spawnUser("Twin", { email: "taken", manager: "Boss" })).rejects.toThrow("refused");
      const names = async (story) =>
        (await story.prisma.user.findMany({ orderBy: { name: "asc" } })).map(({ name }) => name);
      await mother.story(async (story) => {
        await refused(story);
        await story.spawnUser("Joe");
        await refused(story);
        expect(await names(story)).toEqual(["Ann", "Joe"]);
      });
      await mother.story(async (story) => {
        await story.prisma.user.signUp("Kim");
        await refused(story);
        expect(await names(story)).toEqual(["Ann", "Kim"]);
      });
      expect(await db.counts()).toEqual({ User: 1 });
    });

    test("a story lasts past six seconds and survives caught errors", { tags: "slow" }, async () => {
      await make().story(async (story) => {
        const { email } = await story.spawnUser("Joe");
        await expect(story.prisma.user.create({ data: { name: "Twin", email } })).rejects.toMatchObject({
          code: "P2002",
        });
        await expect(story.prisma.$queryRaw`SELECT nonsense FROM nowhere`).rejects.toMatchObject({
          code: "P2010",
          message: expect.stringContaining("nowhere"),
        });
        await expect(story.spawnUser("Twin", { email })).rejects.toThrow("refused");
        await sleep(6100);
        await story.spawnUser("Ann");
        expect(await story.prisma.user.count()).toBe(2);
      });
      expect(await db.counts()).toEqual({});
    });

    test("the app's transactions and fluent calls work through story.prisma", async () => {
      await make().story(async ({ prisma, spawnComment }) => {
        const user = (email) => ({ data: { name: email, email } });
        await prisma.$transaction([prisma.user.create(user("a")), prisma.user.create(user("b"))]);
        await expect(
          prisma.$transaction([prisma.user.create(user("c")), prisma.user.create(user("a"))]),
        ).rejects.toMatchObject({ code: "P2002" });
        await prisma.$transaction((tx) => tx.user.create(user("d")));
        await expect(
          prisma.$transaction((tx) => tx.user.create(user("e")).then(() => Promise.reject(new Error("given up")))),
        ).rejects.toThrow("given up");
        expect((await prisma.user.findMany({ orderBy: { email: "asc" } })).map(({ email }) => email)).toEqual([
          "a",
          "b",
          "d",
        ]);
        const { postId } = await spawnComment(COMMENT);
        expect(await prisma.post.findUnique({ where: { id: postId } }).comments()).toHaveLength(1);
      });
      expect(await db.counts()).toEqual({});
    });

    test("fake timers neither stall a story nor lose their clock", async () => {
      vi.useFakeTimers({
        now: new Date("2001-02-03"),
        toFake: ["Date", "setTimeout", "setInterval", "clearTimeout", "clearInterval", "performance"],
      });
      try {
        const mother = make({ files: { "users.yml": "Joe: { joinedAt: 1 day ago }" } });
        const joined = await Promise.all(
          [1, 2].map(() => mother.story(async (story) => (await story.spawnUser("Joe")).joinedAt)),
        );
        expect(joined).toEqual([new Date("2001-02-02"), new Date("2001-02-02")]);
      } finally {
        vi.useRealTimers();
      }
    });

    test("close ends what is open", async () => {
      const mother = make();
      await (await (await mother.begin()).begin()).spawnUser("Joe");
      await mother.close();
      expect(await db.counts()).toEqual({});
    });
  });

  test("a call that hangs doesn't keep its story from ending", { tags: "slow" }, async () => {
    const mother = blog(db);
    let release = () => {};
    const story = await mother.begin();
    const hung = story.spawnComment(COMMENT, { body: () => new Promise((resolve) => (release = resolve)) });
    await story.end();
    await mother.story((next) => next.spawnUser("Joe"));
    release("late");
    await expect(hung).rejects.toThrow("has ended, so it takes no more calls");
    expect(await db.counts()).toEqual({});
  });

  test("a client extension's writes are undone too", async () => {
    const audited = db.prisma.$extends({
      query: {
        post: {
          create: ({ args, query }) =>
            db.prisma.user
              .update({ where: { id: args.data.authorId }, data: { zip: "posted" } })
              .then(() => query(args)),
        },
      },
    });
    const mother = blog(db, { prisma: audited });
    const joe = await mother.spawnUser("Joe");
    await mother.story(async (story) => {
      await story.story(async (inner) => {
        await inner.prisma.post.create({ data: { title: "T", body: "B", authorId: joe.id } });
        expect((await inner.findUser("Joe")).zip).toBe("posted");
      });
      expect((await story.findUser("Joe")).zip).toBeNull();
      await story.spawnPost("Birds");
      expect((await story.findUser("Joe")).zip).toBe("posted");
    });
    expect(await db.prisma.user.findMany()).toEqual([joe]);
  });

  describe("characters", () => {
    test("get gives the current character, or imagines one; a deleted one is forgotten", async () => {
      const mother = blog(db);
      const first = await mother.get("user");
      expect(await mother.get("user")).toEqual(first);
      await db.prisma.user.deleteMany();
      expect((await mother.imagine("post")).authorId).toBe(mother.current.user.id);
      expect(mother.current.user.name).toBe("Example User 2");
    });

    test("an admin is also the current user, and find sets one too", async () => {
      const mother = blog(db);
      await mother.spawnUser("Joe");
      const ann = await mother.spawnAdmin("Ann");
      expect([mother.current.user, mother.current.admin]).toEqual([ann, ann]);
      await mother.findUser("Joe");
      expect([mother.current.user.name, mother.current.admin.name]).toEqual(["Joe", "Ann"]);
    });

    test("with lends characters for the length of its function", async () => {
      await blog(db).story(async (story) => {
        const { users } = await story.spawn({ users: ["Joe", "Ann", "Bo"] });
        const authors = await Promise.all(
          users.map((user) => story.with({ user }, () => sleep(2).then(() => story.imagine("post")))),
        );
        expect(authors.map(({ authorId }) => authorId)).toEqual(users.map(({ id }) => id));
        await story.with({ user: users[0] }, () => story.spawnPost("Tea"));
        expect([story.current.user.name, story.current.post.title]).toEqual(["Bo", "Thoughts on Tea"]);
      });
    });

    test("fills, hooks and counters are inherited, and an inner story's end with it", async () => {
      await blog(db).story(async (story) => {
        const imagined = [];
        story.fill("user", { role: "admin" });
        story.afterImagine("user", ({ name }) => imagined.push(name));
        await story.imagine("post");
        await story.story(async (inner) => {
          inner.fill("user", ["zip", "manager"]);
          inner.afterImagine("user", () => imagined.push("inner"));
          expect(await inner.imagine("user")).toMatchObject({
            name: "Example User 2",
            role: "admin",
            zip: "Example Zip 2",
            managerId: expect.any(Number),
          });
        });
        expect(await story.imagine("user")).toMatchObject({ name: "Example User 2", zip: null });
        await story.spawnUser("Named");
        expect(imagined).toEqual(["Example User 1", "Example User 2", "inner", "Example User 2"]);
      });
    });

    test("filling an optional self relation ends, even with no current character", async () => {
      await blog(db).story(async (story) => {
        story.fill("user", ["manager"]);
        const user = await story.imagine("user");
        expect(user.managerId).toEqual(expect.any(Number));
        expect(await db.prisma.user.count()).toBeLessThanOrEqual(2);
      });
    });
  });

  describe("the log", () => {
    test("tells what was found, made, reused and undone, and why", async () => {
      const lines = [];
      const mother = blog(db, { log: ({ message }) => lines.push(message.replace(/ \(id: \d+\)|test\/.*:\d+/g, "")) });
      await mother.spawnUser("Joe");
      await mother.story((story) => story.spawnComment(COMMENT));
      expect(lines).toEqual([
        'made user "Joe": asked for',
        `found user "Joe": the author of comment "${COMMENT}"`,
        `made post "Post about Birds": the post of comment "${COMMENT}"`,
        `made comment "${COMMENT}": asked for`,
        'reused user "Joe": the current one, as the author of post "Post about Birds"',
        `undone comment "${COMMENT}": the story "" ended`,
        'undone post "Post about Birds": the story "" ended',
      ]);
    });

    test("filters by kind and event", async () => {
      const entries = [];
      await blog(db, { log: { kinds: ["user"], events: ["made"], to: (entry) => entries.push(entry) } }).story(
        (story) => story.imagine("comment"),
      );
      expect(entries).toMatchObject([
        {
          event: "made",
          kind: "user",
          identifier: undefined,
          why: "the author of an unnamed comment, as there is no current one",
        },
      ]);
      expect(() => blog(db, { log: { events: ["mad"] } })).toThrow('Did you mean "made"?');
    });

    test("a profile counts what was asked for against what came with it", async () => {
      const mother = blog(db, { log: "profile" });
      await mother.imagineMany("comment", 2);
      const written = vi.spyOn(process.stderr, "write").mockReturnValue(true);
      await mother.close();
      const [[text]] = written.mock.calls;
      written.mockRestore();
      expect(text).toMatch(
        /kind +asked for +others it made +made on the way +reused +ms\ncomment +2 +2 +0 +0 +\d+\nuser +0 +0 +1 +2 +0\npost +0 +0 +1 +1 +0/,
      );
    });
  });
});

import { BadBuilderError, loadBuilders, scenario, sequence } from "prisma-mother";
import { describe, expect, test } from "vitest";
import { blog, COMMENT } from "./support/blog.js";
import { onDatabases, temporaryFolder } from "./support/database.js";

onDatabases("blog", (db) => {
  describe("builders", () => {
    test("precedence: invented, parent, builder, fill, canned, traits, the call; and slots above all", async () => {
      const levels = ["parent", "builder", "fill", "defaults", "canned", "first trait", "last trait", "call"];
      for (const strongest of ["invented", ...levels]) {
        const isOn = (level) => levels.indexOf(level) <= levels.indexOf(strongest);
        // A value that is overridden is never computed.
        const at = (level) =>
          isOn(level)
            ? { body: () => (level === strongest ? level : expect.unreachable(`computed ${level}`)), title: level }
            : {};
        const parent = db.define("Post", { identifier: "Post called {title}", attributes: at("parent") });
        const post = db.define("Post", {
          parent,
          attributes: at("builder"),
          traits: { first: { body: at("first trait").body }, last: { body: at("last trait").body } },
        });
        const yaml = `DEFAULTS: ${isOn("defaults") ? "{ body: defaults }" : ""}\nMine: ${isOn("canned") ? "{ body: canned, title: canned }" : ""}`;
        await blog(db, { builders: { post }, files: { "posts.yml": yaml } }).story(async (story) => {
          story.fill("post", at("fill"));
          const made = await story.spawnPost("Mine", { body: at("call").body }, { traits: ["first", "last"] });
          expect([made.title, made.body]).toEqual(["Mine", strongest === "invented" ? "Example Body 1" : strongest]);
        });
      }
    });

    test("parents go to any depth, and their hooks run first", async () => {
      const ran = [];
      const hooks = (name) => ({
        beforeSave: () => void ran.push(`before ${name}`),
        afterCreate: () => void ran.push(`after ${name}`),
      });
      const user = db.define("User", { attributes: { zip: "1" }, ...hooks("user") });
      const admin = db.define("User", { parent: user, attributes: { role: "admin" } });
      const owner = db.define("User", { parent: admin, ...hooks("owner"), traits: { loud: hooks("trait") } });
      const mother = blog(db, { builders: { user, admin, owner } });
      expect(await mother.spawnOwner("Ann", {}, { traits: ["loud"] })).toMatchObject({ zip: "1", role: "admin" });
      await mother.spawnOwner("Ann");
      expect(ran).toEqual(["before user", "before owner", "before trait", "after user", "after owner", "after trait"]);
      expect([mother.current.user.name, mother.current.admin.name]).toEqual(["Ann", "Ann"]);
    });

    test("beforeSave changes values, and what afterCreate writes is in the result", async () => {
      const user = db.define("User", {
        transient: { posts_wanted: 1 },
        beforeSave: (row) => ({ email: row.email.toUpperCase() }),
        async afterCreate(made, { prisma, story, transient }) {
          await prisma.user.update({ where: { id: made.id }, data: { zip: "set later" } });
          await story.imagineMany("post", transient.posts_wanted, { author: made });
        },
      });
      expect(await blog(db, { builders: { user } }).spawnUser("Joe", { posts_wanted: 2 })).toMatchObject({
        email: "JOE@EXAMPLE.COM",
        zip: "set later",
      });
      expect(await db.counts()).toEqual({ User: 1, Post: 2 });
    });

    test("a child that a hook makes is not made twice", async () => {
      const user = db.define("User", { afterCreate: (_, { story }) => story.spawnPost("Birds") });
      await blog(db, { builders: { user } }).spawnComment(COMMENT);
      expect(await db.counts()).toEqual({ User: 1, Post: 1, Comment: 1 });
    });

    test("traits use transient inputs, include traits, and add to or replace a list", async () => {
      const user = db.define("User", {
        transient: { extra: 2 },
        attributes: { posts: 1 },
        traits: {
          prolific: { posts: { add: ({ transient }) => transient.extra } },
          silent: { posts: [] },
          star: { traits: ["prolific", "admin"], zip: "star" },
        },
      });
      const mother = blog(db, { builders: { user } });
      const posts = async (traits, attributes) =>
        (await mother.imagine("user", attributes, { traits, include: { posts: true } })).posts.length;
      expect([
        await posts([]),
        await posts(["prolific"]),
        await posts(["prolific", "silent"]),
        await posts(["star"], { extra: 4 }),
      ]).toEqual([1, 3, 0, 5]);
      expect(mother.current.user).toMatchObject({ role: "admin", zip: "star" });
      await expect(posts(["prolifc"])).rejects.toThrow('Did you mean "prolific"?');
    });

    test("each enum value is a trait", async () => {
      expect((await blog(db).imagine("vote", {}, { traits: ["downvote"] })).type).toBe("Downvote");
    });

    test("attributes may be lazy, async and depend on each other, but not in a circle", async () => {
      const mother = blog(db);
      expect(
        await mother.imagine("user", {
          email: ({ row }) => `${row.zip}@${row.role}`,
          zip: async ({ row, n }) => `${row.name}-${n}`,
          name: async () => "Ann",
        }),
      ).toMatchObject({ email: "Ann-1@member" });
      const circular = mother.imagine("user", { email: ({ row }) => row.zip, zip: async ({ row }) => row.email });
      await expect(circular).rejects.toThrow(BadBuilderError);
      await expect(circular).rejects.toThrow(/depend on each other: (email → zip → email|zip → email → zip)/);
    });

    test("an attribute function may call the mother", async () => {
      const mother = blog(db);
      const comment = await mother.spawnComment(COMMENT, {
        body: async () => `Hello, ${(await mother.spawnUser("Ann")).name}`,
      });
      expect(comment.body).toBe("Hello, Ann");
      expect((await mother.imagine("post", { author: () => mother.findUser("Joe") })).authorId).toBe(comment.authorId);
    });

    test("a builder that asks for objects without end is stopped", async () => {
      await expect(
        blog(db, { builders: { user: db.define("User", { attributes: { manager: {} } }) } }).imagine("user"),
      ).rejects.toThrow("without end: user.manager → user.manager");
    });

    test("cast and extend", async () => {
      const mother = blog(db);
      await mother.story(async (story) => {
        story.cast("user", "admin");
        expect((await story.imagine("post", {}, { include: { author: true } })).author.role).toBe("admin");
        expect((await story.spawnComment(COMMENT)).author.role).toBe("admin");
        expect(() => story.cast("user", "post")).toThrow("isn't one");
      });
      const extended = mother.extend({
        builders: { user: db.define("User", { attributes: { zip: "new" } }), guest: db.define("User") },
      });
      await mother.story(async () =>
        expect([(await extended.spawnUser("Ann")).zip, (await mother.spawnUser("Bo")).zip]).toEqual(["new", null]),
      );
      expect([typeof extended.spawnGuest, typeof mother.spawnGuest]).toEqual(["function", "undefined"]);
      expect(await db.counts()).toEqual({});
    });

    test("loadBuilders takes kinds from file names", { tags: "slow" }, async () => {
      const head = `import { define } from ${JSON.stringify(`${db.folder}/mother/index.ts`)};`;
      const folder = temporaryFolder({
        "user.ts": `${head} export const user = define("User", { attributes: { zip: "1" as string } });`,
        "chief-editor.ts": `${head} import { user } from "./user.js"; export default define("User", { parent: user });`,
        "index.ts": "throw new Error('not a builder');",
      });
      const mother = db.mother({ builders: await loadBuilders(folder) });
      expect((await mother.spawnChiefEditor("Ann")).zip).toBe("1");
    });
  });

  describe("relations", () => {
    test("a to-one relation takes a row, an identifier, attributes or its foreign key", async () => {
      const mother = blog(db);
      const joe = await mother.spawnUser("Joe");
      for (const attributes of [
        { author: joe },
        { author: { ...joe } },
        { author: { id: joe.id } },
        { author: "Joe" },
        { authorId: joe.id },
      ]) {
        expect((await blog(db).imagine("post", attributes)).authorId).toBe(joe.id);
      }
      expect(await db.prisma.user.count()).toBe(1);
      expect((await mother.imagine("post", { author: { zip: "9" } }, { include: { author: true } })).author.zip).toBe(
        "9",
      );
      await expect(mother.imagine("post", { author: 7 })).rejects.toThrow("For a foreign key, set authorId");
    });

    test("a to-many relation takes a count or a list, and spawning again adds nothing", async () => {
      const mother = blog(db);
      const old = await mother.spawnPost("Old");
      const spawn = (posts) => mother.spawnUser("Joe", { posts }, { include: { posts: true } });
      const list = ["Birds", old, { title: "Own" }, { subject: "Tea" }];
      expect((await spawn(list)).posts.map(({ title }) => title).sort()).toEqual([
        "Own",
        "Thoughts on Birds",
        "Thoughts on Old",
        "Thoughts on Tea",
      ]);
      expect([(await spawn(list)).posts.length, (await spawn(2)).posts.length, (await spawn(6)).posts.length]).toEqual([
        4, 4, 6,
      ]);
    });

    test("a related object sees the one that asked for it", async () => {
      const mother = blog(db);
      const joe = await mother.spawnUser(
        "Joe",
        { posts: [{ title: ({ askedBy }) => `By ${askedBy.name}` }] },
        { include: { posts: true } },
      );
      expect(joe.posts[0].title).toBe("By Joe");
      const post = await mother.imagine(
        "post",
        { title: "Tea", author: { name: ({ askedBy }) => `Author of ${askedBy.title}` } },
        { include: { author: true } },
      );
      expect(post.author.name).toBe("Author of Tea");
    });

    test.each(["Joe", "Post about Birds", COMMENT])(
      "children who name each other give one of each, starting from %s",
      async (id) => {
        const files = {
          "users.yml": `Joe: { posts: [Birds], comments: ["${COMMENT}"] }`,
          "posts.yml": "Birds: { author: Joe }",
        };
        await blog(db, { files }).spawn(id);
        expect(await db.counts()).toEqual({ User: 1, Post: 1, Comment: 1 });
      },
    );
  });

  describe("unsaved objects", () => {
    test("build gives input for create, with required parents saved", async () => {
      const mother = blog(db);
      const data = await mother.build("post", { comments: 2 });
      expect(await db.counts()).toEqual({ User: 1 });
      await db.prisma.post.create({ data });
      await db.prisma.user.createMany({ data: await mother.buildMany("user", 3) });
      expect(await db.counts()).toEqual({ User: 4, Post: 1, Comment: 2 });
    });

    test("attributesFor and stub never touch the database", async () => {
      const mother = blog(db);
      const queries = await db.queriesOf(async () => {
        expect(await mother.attributesFor("comment", { body: ({ siblings }) => `By ${siblings.author.name}` })).toEqual(
          { body: "By Example User 1" },
        );
        expect(await mother.attributesForMany("post", 2, { authorId: 5 })).toMatchObject([
          { authorId: 5 },
          { authorId: 5 },
        ]);
        const stub = await mother.stub("comment", { author: "Joe" });
        expect(stub).toMatchObject({
          id: expect.any(Number),
          authorId: stub.author.id,
          author: { name: "Joe", role: "member", zip: null },
          post: { published: true, createdAt: expect.any(Date) },
        });
        expect(stub.post.author.name).toBe("Joe");
        expect(new Set((await mother.stubMany("user", 3)).map(({ id }) => id)).size).toBe(3);
      });
      expect(queries).toEqual([]);
      expect(mother.current.user).toBeUndefined();
    });
  });

  test("a sequence is shared, counts per value, and rewinds with its story", async () => {
    const ticket = sequence((n, previous) => `${previous ?? ""}${n}`, { start: 7 });
    const builders = {
      user: db.define("User", { attributes: { zip: ticket } }),
      post: db.define("Post", { attributes: { body: ticket, title: sequence((n) => `#${n}`, { per: "author" }) } }),
    };
    const mother = db.mother({ builders });
    for (let round = 0; round < 2; round++) {
      await mother.story(async (story) => {
        const posts = [];
        for (const author of ["Joe", "Joe", "Ann"]) posts.push(await story.imagine("post", { author }));
        expect(posts.map(({ title, body }) => [title, body])).toEqual([
          ["#1", "78"],
          ["#2", "789"],
          ["#1", "7891011"],
        ]);
      });
    }
  });

  describe("scenarios", () => {
    const author = scenario(async (story, { name }) => ({ user: await story.imagine("user", { name }) }), {
      name: "Joe",
    });
    const posted = scenario(async (story) => ({
      post: await story.imagine("post", { author: (await story.play(author)).user }),
    }));
    const managed = scenario(async (story) => ({
      report: await story.imagine("user", { manager: (await story.play(author, { name: "Joe" })).user }),
    }));

    test("play once per story for the same options, in any diamond", async () => {
      const mother = blog(db);
      await mother.story(async (story) => {
        const [{ post }, { report }] = await story.play(
          scenario((own) => Promise.all([own.play(posted), own.play(managed)])),
        );
        expect(report.managerId).toBe(post.authorId);
        await story.story(async (inner) => {
          expect((await inner.play(posted)).post).toBe(post);
          await inner.play(author, { name: "Ann" });
        });
        await story.play(author, { name: "Ann" });
        expect(await db.counts()).toEqual({ User: 3, Post: 1 });
      });
      await mother.story((story) =>
        story.play(posted).then(async () => expect(await db.counts()).toEqual({ User: 1, Post: 1 })),
      );
    });

    test("a cycle is an error, also when both ends start at once", async () => {
      const hen = scenario(async function hen(story) {
        await story.get("user");
        return story.play(eggs);
      });
      const eggs = scenario(async function egg(story) {
        await story.get("user");
        return story.play(hens);
      });
      const hens = hen;
      const mother = blog(db);
      await expect(mother.play(hens)).rejects.toThrow(/Scenarios play each other: hen\d* → egg → hen/);
      await expect(Promise.all([mother.play(hens), mother.play(eggs)])).rejects.toThrow("play each other");
    });
  });
});

onDatabases("shapes", (db) => {
  test("an implicit many-to-many relation takes a count or a list, from either side", async () => {
    const mother = db.mother();
    const spawn = (tags) => mother.spawnProduct("Kettle", { tags }, { include: { tags: true } });
    expect((await spawn(["Red", { label: "Steel" }])).tags.map(({ label }) => label).sort()).toEqual(["Red", "Steel"]);
    expect([(await spawn(["Red", { label: "Steel" }])).tags.length, (await spawn(3)).tags.length]).toEqual([2, 3]);
    expect(
      (await mother.spawnTag("Red", { products: ["Pan"] }, { include: { products: true } })).products,
    ).toHaveLength(2);
    expect(
      (
        await db.prisma.product.create({
          data: await mother.build("product", { tags: ["Red", "Blue"] }),
          include: { tags: true },
        })
      ).tags,
    ).toHaveLength(2);
  });

  test("the far side of a one-to-one takes attributes", async () => {
    const spawn = () => db.mother().spawnPerson("Ann", { profile: { bio: "Hello" } }, { include: { profile: true } });
    expect((await spawn()).profile.bio).toBe("Hello");
    expect(await spawn()).toHaveProperty("profile.bio", "Hello");
  });

  test("other attributes for a one-to-one update its row", async () => {
    for (const bio of ["Hello", "Goodbye"]) await db.mother().spawnPerson("Ann", { profile: { bio } });
    expect(await db.prisma.profile.findMany()).toMatchObject([{ bio: "Goodbye" }]);
  });

  test("a one-to-one that both ends ask for is one row", async () => {
    const person = db.define("Person", { attributes: { profile: { bio: "Hello" } } });
    const mother = db.mother({
      builders: { person, profile: db.define("Profile", { identifier: "{person}'s Profile" }) },
    });
    expect((await mother.spawnProfile("Ann's Profile")).bio).toBe("Hello");
    expect((await mother.spawn({ person: "Bo", profile: "Bo's Profile" })).profile.bio).toBe("Hello");
    expect((await mother.imagine("profile", { bio: "Own" })).bio).toBe("Own");
    expect(await db.counts()).toEqual({ Person: 3, Profile: 3 });
  });

  test("habits from elsewhere get errors that name them", async () => {
    const mother = db.mother();
    await expect(mother.imagine("profile", { person: { connect: { id: "1" } } })).rejects.toThrow(
      "without Prisma's nested operations",
    );
    await expect(mother.imagine("person", { include: { profile: true } })).rejects.toThrow("an option of a call");
    await expect(mother.imagine("profile", { person: Promise.resolve({}) })).rejects.toThrow(
      "a promise (await it first)",
    );
    expect(() => db.mother({ builders: { Person: db.define("Person") } })).toThrow('Give it the key "person"');
  });
});

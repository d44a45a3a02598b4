import { AmbiguousChildError, BadBuilderError, NotPersistedError, ObjectNotFoundError } from "prisma-mother";
import { expect, test } from "vitest";
import { blog, COMMENT } from "./support/blog.js";
import { failure, onDatabases } from "./support/database.js";
import { inProcess } from "./support/processes.js";

onDatabases("blog", (db) => {
  test("YAML may override the very column that a child is found by", async () => {
    const files = { "users.yml": "Scott: { name: Scott Pilgrim }", "posts.yml": "Birds: { title: Avian Notes }" };
    const first = await blog(db, { files }).spawnComment("Scott's Comment on Post about Birds");
    expect([first.author.name, first.post.title]).toEqual(["Scott Pilgrim", "Avian Notes"]);
    expect(await blog(db, { files }).spawnComment("Scott's Comment on Post about Birds")).toEqual(first);
  });

  test("a key lists the fields that a child is found by", async () => {
    const user = db.define("User", { key: ["email"], attributes: { email: ({ name }) => `${name}@blog.test` } });
    const { id } = await db.prisma.user.create({ data: { name: "Somebody", email: "Joe@blog.test" } });
    expect((await blog(db, { builders: { user } }).spawnUser("Joe")).id).toBe(id);
    expect(await blog(db, { builders: { user } }).spawnUser("Ann")).toMatchObject({
      name: "Ann",
      email: "Ann@blog.test",
    });
  });

  test("a parent that the story supplied is no part of the key", async () => {
    const post = await blog(db).spawnPost("Birds");
    const mother = blog(db);
    await mother.spawnUser("Ann");
    expect(await mother.spawnPost("Birds")).toEqual(post);
  });

  test("names that differ only in case are two children, whatever the collation", async () => {
    for (const name of ["joe", "Joe", "JOÉ"]) await blog(db).spawnUser(name);
    for (const name of ["joe", "Joe", "JOÉ"]) expect((await blog(db).findUser(name)).name).toBe(name);
    expect(await db.counts()).toEqual({ User: 3 });
  });

  test("two names that a builder slugs into one key are refused", async () => {
    const post = db.define("Post", {
      identifier: "Post about {subject}",
      attributes: { title: ({ slots }) => slots.subject.replace(/\W/g, "") },
    });
    const mother = blog(db, { builders: { post } });
    await mother.spawnPost("C");
    await expect(mother.spawnPost("C++")).rejects.toThrow(AmbiguousChildError);
  });

  test("processes that race for a unique key make one row", { tags: "slow" }, async () => {
    const spawn = async ({ createMother, define, prisma }) => {
      const mother = createMother({
        prisma,
        attributes: "test/support/no-attributes",
        builders: { user: define("User", { key: ["email"] }) },
      });
      for (let n = 0; n < 60; n++) await mother.spawnUser(`User ${n}`);
    };
    await Promise.all([inProcess(db, spawn).done, inProcess(db, spawn).done]);
    expect(await db.counts()).toEqual({ User: 60 });
  });

  test("find and save are the builder's own persistence", async () => {
    const saved = [];
    const user = db.define("User", {
      find: ({ name }) => db.prisma.user.findFirst({ where: { zip: `of ${name}` } }),
      save: (row, { name }) => saved.push(row) && db.prisma.user.create({ data: { ...row, zip: `of ${name}` } }),
    });
    const comment = await blog(db, { builders: { user } }).spawnComment(COMMENT);
    expect(comment.author).toMatchObject({ name: "Joe", zip: "of Joe" });
    expect(await blog(db, { builders: { user } }).spawnComment(COMMENT)).toEqual(comment);
    expect(saved).toEqual([{ name: "Joe", email: "joe@example.com" }]);
  });

  test("a save that its find misses is an error", async () => {
    const error = await failure(
      blog(db, { builders: { post: db.define("Post", { find: () => null, save: () => {} }) } }).spawnPost("Birds"),
    );
    expect(error).toBeInstanceOf(NotPersistedError);
    expect(error.message).toContain("find doesn't find it");
    expect(await db.counts()).toEqual({});
  });

  test("a kind outside Prisma can be a sibling, and is destroyed newest first", async () => {
    const mailboxes = new Map();
    const destroyed = [];
    const mailbox = db.define({
      attributes: { address: ({ name }) => `${name}@mail.test` },
      find: ({ name }) => mailboxes.get(name),
      save: (values, { name }) => void mailboxes.set(name, values),
      destroy: (_, { name }) => destroyed.push(name) && mailboxes.delete(name),
    });
    const reader = db.define("User", {
      identifier: "Reader of {inbox}",
      siblings: { inbox: "mailbox" },
      attributes: { email: ({ siblings }) => siblings.inbox.address },
    });
    const mother = blog(db, { builders: { mailbox, reader } });
    await mother.story(async (story) => {
      const made = await story.spawnReader("Reader of sales");
      expect(made).toMatchObject({ email: "sales@mail.test", inbox: { address: "sales@mail.test" } });
      expect((await story.findReader("sales")).id).toBe(made.id);
      await story.spawnMailbox("support");
    });
    expect(destroyed).toEqual(["support", "sales"]);
    await expect(mother.findMailbox("sales")).rejects.toThrow(ObjectNotFoundError);
    await expect(mother.spawnReader("lost", { id: "bad" })).rejects.toThrow(NotPersistedError);
    expect(mailboxes.size).toBe(0);
  });

  test("decorate adds helpers to found and made objects, siblings too", async () => {
    const user = db.define("User", { decorate: ({ name }) => ({ greet: () => `Hi, ${name}` }) });
    const mother = blog(db, { builders: { user } });
    expect((await mother.spawnComment(COMMENT)).author.greet()).toBe("Hi, Joe");
    expect((await mother.findUser("Joe")).greet()).toBe("Hi, Joe");
    expect(await mother.findUser("Joe")).toEqual(await db.prisma.user.findFirst());
  });

  test("an extended client's fields and omissions hold", async () => {
    const prisma = db.prisma.$extends({
      result: { user: { shout: { needs: { name: true }, compute: ({ name }) => name.toUpperCase() } } },
    });
    const { users, comment } = await blog(db, { prisma }).spawn({ users: ["Ann", "Bo"], comment: COMMENT });
    expect([...users, comment.author].map(({ shout }) => shout)).toEqual(["ANN", "BO", "JOE"]);
  });
});

onDatabases("shapes", (db) => {
  test("the naming column is the first of the documented order", async () => {
    const mother = db.mother();
    expect(await mother.spawnPerson("Scott")).toMatchObject({ fullName: "Scott", handle: "scott" });
    expect(await mother.spawnAccount("Scott")).toMatchObject({ email: "scott@example.com" });
    expect(await mother.spawn("audit_entry", "Scott")).toMatchObject({ username: "Scott" });
  });

  test.each([
    ["package", "A very long package name, one", "A very long package name, two"],
    ["account", "Mary Jane", "Mary-Jane"],
    ["account", "李雷", "韩梅梅"],
    ["token", "Reset", "reset"],
  ])("a %s named %s is not %s", async (kind, one, other) => {
    const made = [await db.mother().spawn(kind, one), await db.mother().spawn(kind, other)];
    expect(made[0].id).not.toBe(made[1].id);
    expect([await db.mother().find(kind, one), await db.mother().find(kind, other)]).toEqual(made);
  });

  test("where no key can be chosen, the error shows the one to add, and that one works", async () => {
    const person = db.define("Person", { identifier: "{fullName} of {town}" });
    const error = await failure(db.mother({ builders: { person } }).spawnMembership("Scott's"));
    expect(error).toBeInstanceOf(BadBuilderError);
    const options = { identifier: "Membership of {person} and {team}", key: ["person", "team"] };
    expect(error.message).toContain(
      `define("Membership", { identifier: "${options.identifier}", key: ["person", "team"] })`,
    );
    const spawn = () =>
      db
        .mother({ builders: { membership: db.define("Membership", options) } })
        .spawnMembership("Membership of Scott and Red");
    expect(await spawn()).toEqual(await spawn());
  });

  test("a model that has only foreign keys is named through its parents", async () => {
    const spawn = () => db.mother().spawn({ memberships: ["Scott", "Ann"] });
    const { memberships } = await spawn();
    expect([memberships[0].personId, await spawn()]).toEqual([
      (await db.mother().findPerson("Scott")).id,
      { memberships },
    ]);
    expect(await db.counts()).toEqual({ Person: 2, Team: 2, Membership: 2 });
  });

  test("a model named like a member loses only its bare shorthand", async () => {
    const mother = db.mother();
    await mother.story(async (story) => {
      expect((await story.spawnStory("Once")).title).toBe("Once");
      expect((await story.spawnThen("Later")).name).toBe("Later");
      expect((await story.package("Box")).name).toBe("Box");
    });
    expect(mother.then).toBeUndefined();
  });

  test("irregular and unchanging plurals are batch keys", async () => {
    const { people, sheep } = await db.mother().spawn({ people: ["Ann"], sheep: ["Dolly"] });
    expect([people[0].fullName, sheep[0].name]).toEqual(["Ann", "Dolly"]);
    expect((await db.mother().spawn({ sheep: "Dolly" })).sheep).toEqual(sheep[0]);
  });
});

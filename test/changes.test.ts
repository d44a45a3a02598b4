import { StoryError } from "prisma-mother";
import { storyMatchers } from "prisma-mother/vitest";
import { describe, expect, test } from "vitest";
import { blog, COMMENT } from "./support/blog.js";
import { failure, onDatabases, onEach, ownDatabase } from "./support/database.js";

expect.extend(storyMatchers);

const lines = async (story, ...args) => (await story.changes(...args)).map(String);

onDatabases("blog", (db) => {
  test("the app's writes are sentences, and the mother's are left out", async () => {
    const story = await blog(db, { files: { "users.yml": "Scott: { name: Scott Pilgrim }" } }).begin();
    const comment = await story.spawnComment(COMMENT);
    const admin = await story.spawnAdmin("Ann");
    expect(await story.changes()).toEqual([]);

    const scott = await db.prisma.user.create({ data: { name: "Scott Pilgrim", email: "s" } });
    const vote = await db.prisma.vote.create({ data: { type: "Upvote", userId: scott.id, commentId: comment.id } });
    const post = await db.prisma.post.update({
      where: { id: comment.postId },
      data: { title: "Swifts", authorId: admin.id },
    });
    await db.prisma.session.create({ data: { userId: scott.id } });
    await db.prisma.post.create({ data: { title: "No template", body: "Hi", authorId: admin.id } });
    await db.prisma.user.delete({ where: await db.prisma.user.create({ data: { name: "Brief", email: "b" } }) });
    await story.spawnUser("Joe", { zip: "1" });
    const changes = await story.changes();
    expect(String(changes).split("\n")).toEqual([
      'created post (title "No template", body "Hi", author "Ann")',
      'created session (user "Scott")',
      'created user "Scott"',
      `created vote "Scott's Upvote for ${COMMENT}"`,
      'updated post "Post about Birds": title "Thoughts on Birds" → "Swifts", author "Joe" → "Ann"',
    ]);
    expect(changes.slice(3)).toEqual([
      {
        event: "created",
        kind: "vote",
        identifier: `Scott's Upvote for ${COMMENT}`,
        row: vote,
        before: undefined,
        fields: [],
      },
      {
        event: "updated",
        kind: "post",
        identifier: "Post about Birds",
        row: post,
        before: { ...post, title: "Thoughts on Birds", authorId: comment.authorId },
        fields: ["title", "authorId"],
      },
    ]);
    expect(await lines(story, { kinds: ["post"], ignore: ["post.author", "post.body"] })).toEqual([
      'created post (title "No template")',
      'updated post "Post about Birds": title "Thoughts on Birds" → "Swifts"',
    ]);
    expect(await story.changes({ ignore: ["user", "vote", "session", "post"] })).toEqual([]);
  });

  test("the app's and the mother's writes to one row are told apart, in any order", async () => {
    const user = db.define("User", {
      afterCreate: async ({ id }, { story }) => {
        await db.prisma.user.update({ where: { id }, data: { zip: "hooked" } });
        await story.imagine("session");
      },
    });
    const story = await db.mother({ builders: { user } }).begin();
    const where = { id: (await story.spawnUser("Joe")).id };
    await db.prisma.user.update({ where, data: { role: "admin" } });
    await story.spawnUser("Joe", { email: "new" });
    expect(await lines(story)).toEqual(['updated user "Joe": role member → admin']);
    await db.prisma.user.update({ where, data: { email: "joe@example.com", role: "member" } });
    await story.story((inner) => inner.spawnUser("Joe", { zip: "undone" }));
    await db.prisma.user.update({ where, data: { zip: "9" } });
    expect(await lines(story)).toEqual(['updated user "Joe": email "new" → "joe@example.com", zip "hooked" → "9"']);
    await db.prisma.user.delete({ where });
    expect(await lines(story)).toEqual(['deleted session (user "Joe")', 'deleted user "Joe"']);
  });

  test("changes(fn) and an inner story count from their own beginning, and rows from before any story have names", async () => {
    await blog(db).spawnVote(`Ann's Downvote for ${COMMENT}`);
    const story = await blog(db).begin();
    await db.prisma.user.updateMany({ data: { zip: "1" } });
    const deleted = [
      `deleted comment "${COMMENT}"`,
      'deleted post "Post about Birds"',
      `deleted vote "Ann's Downvote for ${COMMENT}"`,
    ];
    await story.story(async (inner) => {
      await db.prisma.post.deleteMany();
      expect([await lines(inner), (await story.changes()).length]).toEqual([deleted, 5]);
    });
    expect(await lines(story, () => story.spawnUser("Billy").then(() => db.prisma.post.deleteMany()))).toEqual(deleted);
  });

  test("a write that the app makes while a plain call runs is still its own", async () => {
    const story = await blog(db).begin();
    const zip = async () => (await db.prisma.user.create({ data: { name: "Meanwhile", email: "m" } })).email;
    await story.spawnUser("Joe", { zip });
    expect(await lines(story)).toEqual(['created user "Meanwhile"']);
  });

  test("what can't be listed says why", async () => {
    const inTransaction = await failure(blog(db, { rollback: "transaction" }).story((story) => story.changes()));
    expect([inTransaction instanceof StoryError, inTransaction.message]).toEqual([
      true,
      expect.stringContaining("is a transaction"),
    ]);
    await expect(blog(db).changes()).rejects.toThrow("none is open");
    const story = await blog(db).begin();
    await expect(story.changes({ kinds: ["usr"] })).rejects.toThrow('Did you mean "user"?');
    await expect(story.changes({ ignore: ["user.zipp"] })).rejects.toThrow('Did you mean "zip"?');
    await story.end();
    await expect(story.changes()).rejects.toThrow("has ended");
  });
});

onDatabases("tenants", (db) => {
  test("many-to-many links are changes to both lists, also within one model", async () => {
    const story = await db.mother({ tenant: "org" }).begin();
    const task = await story.spawnTask("Fix", { labels: ["Idea"] });
    const [bug, idea, plan] = [
      await story.spawnLabel("Bug"),
      await story.findLabel("Idea"),
      await story.spawnTask("Plan"),
    ];
    const only = ({ id }) => ({ id });
    await db.prisma.task.update({
      where: only(task),
      data: { labels: { set: only(bug) }, waitsFor: { connect: only(plan) } },
    });
    expect(await lines(story)).toEqual([
      'updated label "Bug": tasks +"Fix"',
      'updated label "Idea": tasks -"Fix"',
      'updated task "Fix": labels +"Bug" -"Idea", waitsFor +"Plan"',
      'updated task "Plan": blocks +"Fix"',
    ]);
    const [{ fields, links }] = await story.changes({ kinds: ["task"], ignore: ["task.waitsFor", "task.blocks"] });
    expect([fields, links]).toEqual([["labels"], { labels: { added: [bug], removed: [idea] } }]);
  });
});

onEach(
  (provider) =>
    test("every native type comes back as Prisma gives it", async () => {
      const db = await ownDatabase("native", provider);
      if (provider === "postgresql")
        await db.sql.run(`ALTER DATABASE ${new URL(db.url).pathname.slice(1)} SET TimeZone = 'Asia/Kolkata'`);
      const mother = db.mother();
      const [kept, data] = [await mother.imagine("everything"), await mother.build("everything", ["json"])];
      const story = await mother.begin();
      await db.prisma.everything.deleteMany();
      const row = await db.prisma.everything.create({ data: { ...data, mood: "GLAD" } });
      expect((await story.changes()).map(({ row }) => row)).toEqual([row, kept]);
      expect(await story.changes(() => story.imagine("everything"))).toEqual([]);
    }),
  ["postgresql", "mysql"],
);

onEach((provider) => {
  test("what triggers do for the mother's calls is left out, and for the app's is listed", async () => {
    const db = await ownDatabase("migrated", provider);
    const body = `UPDATE "Member" SET "loanCount" = "loanCount" + 1 WHERE id = NEW."memberId"`;
    await db.sql.run(
      provider === "postgresql"
        ? `CREATE FUNCTION tally() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NULL; END $$;
           CREATE TRIGGER tally AFTER INSERT ON "Loan" FOR EACH ROW EXECUTE FUNCTION tally();`
        : `CREATE TRIGGER tally AFTER INSERT ON "Loan" FOR EACH ROW BEGIN ${body}; END;`,
    );
    const story = await db.mother().begin();
    await story.spawnMember("Ann", { loans: 2 });
    await db.prisma.loan.create({ data: await story.build("loan") });
    expect(await lines(story, { kinds: ["member"] })).toEqual(['updated member "Ann": loanCount 2 → 3']);
  });
});

onDatabases(
  "blog",
  (db) => {
    test("lines hold nothing that differs from run to run", async () => {
      const story = await blog(db).begin();
      const where = { id: (await story.spawnUser("Joe", { joinedAt: "2026-03-04" })).id };
      await db.prisma.user.update({
        where,
        data: { joinedAt: new Date(1_800_000_000_123), zip: `ref ${crypto.randomUUID()}` },
      });
      expect(await lines(story)).toEqual(['updated user "Joe": zip null → "ref <id>", joinedAt 2026-03-04 → <time>']);
    });

    test("names come back through slugs, emails, keys and a special kind's own template", async () => {
      const builders = {
        user: db.define("User", { key: ["email"] }),
        post: db.define("Post", {
          identifier: "{topic} Guide, Part {part}",
          attributes: { title: ({ slots }) => `${slots.topic.toLowerCase().replaceAll(" ", "-")}/${slots.part}` },
        }),
        review: db.define("Comment", { identifier: "{author}'s Review of {post}" }),
      };
      const story = await db.mother({ builders }).begin();
      const post = {
        create: { title: "garden-birds/2", body: "", author: { connect: { email: "ann.lee@example.com" } } },
      };
      await db.prisma.user.create({ data: { name: "x", email: "ann.lee@example.com" } });
      await db.prisma.comment.create({ data: { body: "", post, author: post.create.author } });
      expect(await lines(story)).toEqual([
        'created post "Garden Birds Guide, Part 2"',
        `created review "Ann Lee's Review of Garden Birds Guide, Part 2"`,
        'created user "Ann Lee"',
      ]);
    });

    describe("the matchers", () => {
      test("toHaveChild compares attributes, shows what differs, and changes nothing", async () => {
        const story = await blog(db).begin();
        await story.spawnComment(COMMENT, { body: "Hi" });
        await story.spawnUser("Ann");
        const before = await db.dump();
        await expect(story).toHaveChild(COMMENT, { body: expect.stringContaining("H"), votes: 0 });
        await expect(story).toHaveChild("user", "Joe", { role: "Member", posts: ["Birds"], manager: null });
        await expect(story).not.toHaveChild("Post about Tea");
        await expect(
          expect(story).toHaveChild("Post about Birds", { published: false, author: "Ann" }),
        ).rejects.toThrow(
          'post "Post about Birds" has other attributes (- expected, + stored):\n- published: false\n+ published: true\n- author: "Ann"\n+ author: "Joe"',
        );
        await expect(expect(story).toHaveChild("Bo's Comment on Post about Birds")).rejects.toThrow(
          'because user "Bo" doesn\'t',
        );
        await expect(expect(story).not.toHaveChild("user", "Bo", { zipp: "1" })).rejects.toThrow('Did you mean "zip"?');
        await expect(expect(story).not.toHaveChild("Joe's Coment on Post about Birds")).rejects.toThrow(
          "fits no template",
        );
        expect([await db.dump(), story.current.user.name]).toEqual([before, "Ann"]);
      });

      test("toHaveChanges takes a typed arrow, and says when a row was the mother's", async () => {
        const story = await blog(db).begin();
        await story.spawnUser("Joe");
        await db.prisma.user.updateMany({ data: { zip: "a -> b" } });
        await expect(story).toHaveChanges(['updated user "Joe": zip null -> "a -> b"']);
        await expect(expect(story).toHaveChanges(['created user "Joe"'])).rejects.toThrow('The mother made user "Joe"');
      });

      test("toHaveChanges takes lines and patterns in any order, and its diff stays short", async () => {
        const story = await blog(db).begin();
        const users = (...names) => db.prisma.user.createMany({ data: names.map((name) => ({ name, email: name })) });
        await expect(story).toHaveChanges([]);
        await users("Ann", "Bo", "Cy");
        await expect(story).toHaveChanges([/user/, 'created user "Cy"', /Ann/]);
        await expect(expect(story).toHaveChanges(['created user "Ann"', 'created user "Ann"', /Bo/])).rejects.toThrow(
          '\n- created user "Ann"\n+ created user "Cy"\n  and 2 changes as expected',
        );
        await users(...Array.from({ length: 2000 }, (_, index) => `User ${index}`));
        const { message } = await failure(expect(story).toHaveChanges([]));
        expect([message.split("\n").length, message]).toEqual([12, expect.stringContaining("+ … and 1993 more")]);
      });
    });
  },
  ["sqlite"],
);

onDatabases(
  "migrated",
  (db) => {
    test("secrets are masked", async () => {
      const story = await db.mother().begin();
      await story.spawnAccount("Joe");
      await db.prisma.account.updateMany({ data: { refreshToken: "hunter2" } });
      expect(await lines(story)).toEqual(['updated account "Joe": refreshToken *** → ***']);
    });
  },
  ["sqlite"],
);

onDatabases("ledger", (db) => {
  const item = async (story, attributes) => {
    const row = await story.imagine("item", attributes);
    const save = (data) => db.prisma.item.updateMany({ where: { rank: row.rank }, data });
    return { row, save, differences: async () => (await lines(story)).map((line) => line.replace(/^.*?\): /, "")) };
  };

  test("a value that the test changed in place is a change once the app saves it, and not before", async () => {
    const { row, save, differences } = await item(await db.mother().begin(), {
      data: { theme: "dark" },
      at: "2026-03-04",
    });
    row.data.theme = "light";
    row.at.setUTCFullYear(2027);
    expect(await differences()).toEqual([]);
    await save({ data: row.data, at: row.at });
    expect(await differences()).toEqual(['data {"theme":"dark"} → {"theme":"light"}, at 2026-03-04 → 2027-03-04']);
  });

  test("what Prisma's values don't show is a change too, and another spelling of the same value is not", async () => {
    const story = await db.mother().begin();
    const { save, differences } = await item(story, { at: "2026-03-04" });
    await save({ data: db.Prisma.JsonNull });
    await db.sql.run(`UPDATE "Item" SET at = '2026-03-04 00:00:00.000001'`);
    expect(await differences()).toEqual(["data null → JSON null, at 2026-03-04 → <time>"]);
    const set = (json) => () => db.sql.run(`UPDATE "Item" SET data = '${json}'`);
    await set('{"a": 1, "id": 12345678901234567890}')();
    expect(await story.changes(set('{"id":12345678901234567890,"a":1}'))).toEqual([]);
    expect(await story.changes(set('{"id":12345678901234567891,"a":1}'))).toMatchObject([{ fields: ["data"] }]);
  });

  test("a key that the app and the mother both inserted is compared with the mother's row", async () => {
    const story = await db.mother().begin();
    await db.sql.run(`INSERT INTO "Audit" VALUES (7, 'first'); DELETE FROM "Audit"`);
    await story.imagine("audit", { id: 7, what: "given" });
    expect(await story.changes()).toEqual([]);
    await db.sql.run(`DELETE FROM "Audit"; INSERT INTO "Audit" VALUES (7, 'last')`);
    expect(await story.changes()).toMatchObject([
      { event: "updated", before: { what: "given" }, row: { what: "last" } },
    ]);
  });

  test("secrets are masked at any depth and in any spelling, and their like is not", async () => {
    const story = await db.mother().begin();
    const { save, differences } = await item(story, {});
    const secrets = [
      { tokens: { github: ["hunter2"] } },
      { APIKEY: "hunter2", passwordhash: "hunter2", pass_word: "hunter2" },
      { headers: [{ name: "Authorization", value: "hunter2" }] },
      { database: "postgres://joe:hunter2@localhost/app", inner: '{"clientSecret":"hunter2"}' },
    ];
    for (const data of secrets) {
      await save({ data, text: JSON.stringify(data) });
      expect(await differences()).toEqual([
        expect.stringMatching(/^(?!.*hunter2)text null → .*\*\*\*.*data null → .*\*\*\*/),
      ]);
    }
    await save({ data: { passenger: "Joe", secretary: "Ann", tokens: 12 }, text: null });
    expect(await differences()).toEqual(['data null → {"passenger":"Joe","secretary":"Ann","tokens":12}']);
  });
});

onEach(
  (provider) =>
    test("values that the database keeps otherwise than Prisma gives them are no changes, and keys differ by a microsecond", async () => {
      const db = await ownDatabase("fine", provider);
      if (provider === "postgresql")
        await db.sql.run(`ALTER DATABASE ${new URL(db.url).pathname.slice(1)} SET TimeZone = 'Asia/Tokyo'`);
      const story = await db.mother().begin();
      const times = provider === "postgresql" ? { times: [new Date("2020-01-01T12:00Z")] } : {};
      await story.imagine("reading", { at: "2026-03-04", level: 52.520008, ...times });
      expect(await story.changes()).toEqual([]);
      await db.sql.run(`UPDATE "Reading" SET level = 52.52001`);
      expect(await story.changes()).toMatchObject([{ fields: ["level"], row: times }]);
      expect(String(await story.changes())).toMatch(/: level 52.520008 → 52.52001$/);
      const insert = `INSERT INTO "Reading" (at, level) VALUES ('2026-03-04 00:00:00.0001', 1), ('2026-03-04 00:00:00.0002', 1)`;
      await db.sql.run(insert);
      expect((await story.changes()).map(({ event }) => event)).toEqual(["created", "created", "updated"]);
    }),
  ["postgresql", "mysql"],
);

import { BadBuilderError, NotPersistedError } from "prisma-mother";
import { expect, test } from "vitest";
import { blog } from "./support/blog.js";
import { failure, onDatabases, onEach, ownDatabase } from "./support/database.js";
import { inProcess } from "./support/processes.js";

const IMPOSSIBLE = ["Hen", "Egg", "Shape", "Toggle", "Headcount"];
const kindsOf = ({ Prisma }) =>
  Object.keys(Prisma.ModelName)
    .filter((model) => !IMPOSSIBLE.includes(model))
    .map((model) => model[0].toLowerCase() + model.slice(1));

function everyModel(db) {
  test("every model gives three new rows, singly and at once, and all roll back", async () => {
    const mother = db.mother();
    for (const kind of kindsOf(db)) {
      await mother.story(async (story) => {
        for (let made = 0; made < 3; made++) await story.imagine(kind);
        await story.imagineMany(kind, 3);
        expect([kind, await db.prisma[kind].count()]).toEqual([kind, 6]);
      });
    }
    expect(await db.counts()).toEqual({});
  });
}

onDatabases("spaces", everyModel, ["postgresql"]);
onDatabases("emulated", everyModel, ["sqlite"]);
onDatabases("ledger", everyModel);

onDatabases(
  "native",
  (db) => {
    everyModel(db);

    test("values fit every native type and stay unique, also on top of an earlier run's rows", async () => {
      await db.mother().imagineMany("everything", 110);
      const later = db.mother();
      for (let made = 0; made < 3; made++) await later.imagine("everything");
      await db.mother().imagineMany("everything", 100);
      expect(await db.prisma.everything.count()).toBe(213);
    });

    if (db.provider === "postgresql")
      test.each([{ char: "EURO" }, { decimal: 1e12 }, { id: "Acme" }, { smallInt: 40_000 }, { text: null }])(
        "a refusal of %j points at that field",
        async (attributes) => {
          await expect(db.mother().imagine("everything", attributes)).rejects.toThrow(
            `{ attributes: { ${Object.keys(attributes)}: … } }`,
          );
        },
      );
  },
  ["postgresql", "mysql"],
);

onDatabases("shapes", (db) => {
  everyModel(db);

  test("only required fields without a default are invented, and readably", async () => {
    const mother = db.mother();
    expect(await mother.imagine("specimen")).toMatchObject({
      name: "Example Specimen 1",
      text: null,
      big: null,
      notes: null,
      updatedAt: expect.any(Date),
    });
    expect(await mother.imagineMany("person", 2)).toEqual(
      [1, 2].map((n) => ({ id: `person-${n}`, fullName: null, handle: `person-${n}` })),
    );
  });

  test("an empty database gets the same values on every run, and a filled one no collision", {
    tags: "slow",
  }, async () => {
    const fill = async ({ createMother, prisma, say }, kinds) => {
      const mother = createMother({ prisma, attributes: "test/support/no-attributes" });
      for (const kind of kinds) await say((await mother.imagineMany(kind, 3)).map(({ id: _, ...row }) => row));
    };
    const first = await inProcess(db, fill, ["person", "country", "account"]).done;
    await db.reset();
    expect(await inProcess(db, fill, ["person", "country", "account"]).done).toEqual(first);
    const kinds = kindsOf(db).filter((kind) => kind !== "specimen");
    await inProcess(db, fill, kinds).done;
    await inProcess(db, fill, kinds).done;
    expect(await db.counts()).toMatchObject({ Country: 9, Account: 9, Profile: 6, Follow: 6, Task: 6 });
  });

  test("a builder's counter goes on past an earlier run's rows", async () => {
    const builders = { account: db.define("Account", { attributes: { email: ({ n }) => `user${n}@a.test` } }) };
    await db.mother({ builders }).imagineMany("account", 2);
    expect((await db.mother({ builders }).imagine("account")).email).toBe("user3@a.test");
  });

  test("a unique column that runs out is named", async () => {
    await db.mother().imagineMany("toggle", 2);
    await expect(db.mother().imagine("toggle")).rejects.toThrow(
      "Toggle.on (Boolean) is unique and has run out of values",
    );
  });

  test("an explicit id doesn't make the app's next insert collide", async () => {
    const { id } = await db.mother().imagine("reading");
    await db.mother().imagine("reading", { id: id + 1 });
    expect((await db.prisma.reading.create({ data: { value: 1 } })).id).toBeGreaterThan(id + 1);
  });

  test("parents are reused, unless that would break a unique constraint", async () => {
    const mother = db.mother();
    await mother.imagine("product");
    await mother.imagine("employee");
    expect(await db.counts()).toEqual({ Company: 1, Location: 1, Building: 1, Product: 1, Employee: 1 });
    await db.reset();
    await mother.imagineMany("channel", 2);
    expect(await db.prisma.person.count()).toBe(1);
    await mother.imagine("channel");
    expect(await db.prisma.person.count()).toBe(2);
    await mother.imagineMany("membership", 2);
    expect(await db.counts()).toMatchObject({ Person: 2, Team: 2 });
  });

  test("two relations to one model get two parents", async () => {
    const { followerId, followedId } = await db.mother().imagine("follow", { followed: "Ann" });
    expect(followerId).not.toBe(followedId);
  });

  test("a parent gets the optional column that a foreign key refers to", async () => {
    const mother = db.mother();
    expect((await mother.spawnVoucher("Blank")).serial).toBeNull();
    expect((await mother.imagine("redemption")).serial).toBe("Example Serial 2");
    await expect(mother.imagine("redemption", { voucher: "Blank" })).rejects.toThrow('voucher "Blank" has none');
  });

  test("a dbgenerated() column is invented once the database turns out not to fill it", async () => {
    expect((await db.mother().imagine("voucher")).sortAt).toEqual(new Date("2020-01-01"));
  });

  test("a foreign key's default is used when its row exists", async () => {
    const mother = db.mother();
    await mother.imagine("plan", { code: "free" });
    await mother.imagine("plan", { code: "gold" });
    expect((await mother.imagine("subscription")).planCode).toBe("free");
  });

  test("relations that share a column agree on it", async () => {
    const mother = db.mother({ builders: { task: db.define("Task", { identifier: "{worker}'s Task in {project}" }) } });
    const { tenantId } = await mother.spawnProject("Apollo", { tenant: "Acme" });
    await mother.spawnWorker("Stranger", { tenant: "Other" });
    expect((await mother.imagine("task", { project: "Apollo" })).tenantId).toBe(tenantId);
    await mother.findTenant("Other");
    expect((await mother.spawnTask("Joe's Task in Apollo")).worker.tenantId).toBe(tenantId);
    await mother.findWorker("Stranger");
    expect((await mother.imagine("task", { tenantId })).tenantId).toBe(tenantId);
    await expect(mother.spawnTask("Stranger's Task in Apollo")).rejects.toThrow("disagree on tenantId");
  });

  test("a cycle with an optional side is closed, and one without is printed", async () => {
    const company = await db.mother().imagine("company", { ceo: {} }, { include: { ceo: true } });
    expect(company.ceo.companyId).toBe(company.id);
    expect(await db.counts()).toEqual({ Company: 1, Employee: 1 });
    const error = await failure(db.mother().imagine("hen"));
    expect(error).toBeInstanceOf(BadBuilderError);
    expect(error.message).toContain("Hen.egg → Egg.hen → Hen.egg");
  });

  test("views and ignored models are no kinds, and an Unsupported column fails only its model", async () => {
    await expect(db.mother().imagine("headcount")).rejects.toThrow('There is no kind "headcount"');
    await expect(db.mother().imagine("legacy")).rejects.toThrow('There is no kind "legacy"');
    await expect(db.mother().imagine("shape")).rejects.toThrow(
      "Prisma can't write the required column outline of Shape",
    );
  });

  test("check reports all failures together, and leaves nothing", async () => {
    const builders = { team: db.define("Team", { traits: { fine: {}, broken: { id: "x" } } }) };
    const error = await failure(
      db
        .mother({
          builders,
          files: { "tags.yml": "Red: { id: a }\nBad: { products: [{ buildingId: 0 }] }", "taggs.yml": "" },
        })
        .check(),
    );
    expect(error.cause.map(({ kind, subject }) => `${kind} ${subject}`).sort()).toEqual([
      " taggs.yml",
      "egg imagined",
      "hen imagined",
      "shape imagined",
      'tag "Bad"',
      "team trait broken",
    ]);
    expect(error.message).toMatch(/^6 of \d+ checks failed/);
    expect(await db.counts()).toEqual({});
  });
});

onEach((provider) => {
  test("a rule that lives only in a migration is named, with the values tried and the fix", async () => {
    const db = await ownDatabase("blog", provider);
    await db.sql.run(
      provider === "sqlite"
        ? `CREATE TRIGGER rule BEFORE INSERT ON "Post" WHEN NEW.body NOT LIKE '#%' BEGIN SELECT RAISE(ABORT, 'body_is_markdown'); END`
        : `ALTER TABLE "Post" ADD CONSTRAINT body_is_markdown CHECK (body LIKE '#%')`,
    );
    const error = await failure(blog(db).spawnComment("Joe's Comment on Post about Birds"));
    expect(error).toBeInstanceOf(NotPersistedError);
    for (const part of [
      'refused post "Post about Birds"',
      "body_is_markdown",
      'body: "Example Body 1"',
      'define("Post", { attributes: { body: … } })',
    ])
      expect(error.message).toContain(part);
    await expect(blog(db).spawn({ posts: { Tea: { body: "# Tea" }, Birds: {} } })).rejects.toThrow(
      'refused post "Post about Birds"',
    );
  });

  if (provider !== "mysql")
    test("so is a partial unique index", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(`CREATE UNIQUE INDEX one_draft ON "Post" ("authorId") WHERE NOT published`);
      await expect(blog(db).imagineMany("post", 2, { published: false, author: "Joe" })).rejects.toThrow(
        /refused an unnamed post: .*(one_draft|Post\.authorId)[\s\S]*define\("Post"/,
      );
    });

  test("check passes on a database that isn't disposable, and skips what it couldn't undo", async () => {
    const db = await ownDatabase("blog", provider, "dev");
    const signup = db.define("User", { save: (data) => db.prisma.user.create({ data }) });
    const results = await blog(db, { builders: { signup } }).check();
    expect(results.filter(({ status }) => status !== "passed")).toMatchObject([{ kind: "signup", status: "skipped" }]);
    expect(await db.counts()).toEqual({});
  });
});

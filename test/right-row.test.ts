// A name gives the row that it describes, or an error. None of this needs the tenant option.
import {
  AmbiguousChildError,
  BadAttributesError,
  BadBuilderError,
  BadChildIdentifierError,
  loadBuilders,
  ObjectNotFoundError,
  sequence,
} from "prisma-mother";
import { describe, expect, test } from "vitest";
import { blog, COMMENT } from "./support/blog.js";
import { failure, onDatabases, temporaryFolder } from "./support/database.js";

onDatabases("tenants", (db) => {
  const membership = (more) => db.define("Membership", { identifier: "{user} in {org} as {role}", ...more });

  describe("two canned entries with one key", () => {
    test("are told apart by a unique value", async () => {
      const files = {
        "users.yml": "Acme Joe: { name: Joe, email: a }\nGlobex Joe: { name: Joe, email: g }",
        "labels.yml": "Acme Bug: { name: Bug, org: Acme }\nGlobex Bug: { name: Bug, org: Globex }",
      };
      const spawn = () =>
        db.mother({ files }).spawn({ users: ["Globex Joe", "Acme Joe"], labels: ["Acme Bug", "Globex Bug"] });
      const { users, labels } = await spawn();
      expect(users.map(({ email }) => email)).toEqual(["g", "a"]);
      expect(await spawn()).toEqual({ users, labels });
      expect(await db.counts()).toEqual({ User: 2, Org: 2, Label: 2 });
    });

    test.each([
      "Big Acme: { name: Acme }\nSmall Acme: { name: Acme }",
      "Big Acme: { name: Acme }\nAcme: { plan: PRO }",
    ])("are refused, with both lines, where none differs: %j", async (text) => {
      const error = await failure(db.mother({ files: { "orgs.yml": text } }).spawnOrg("Big Acme"));
      expect(error).toBeInstanceOf(BadAttributesError);
      expect(error.message).toMatch(/orgs.yml:1.*\n.*orgs.yml:2/);
    });
  });

  test("a slot outside the key is applied by spawn and checked by find", async () => {
    const mother = db.mother({ builders: { membership: membership({ key: ["user", "org"] }) } });
    const { id } = await mother.spawnMembership("Joe in Acme as Admin");
    await expect(mother.findMembership("Joe in Acme as Owner")).rejects.toThrow('its role is "ADMIN", not "OWNER"');
    expect(await mother.spawnMembership("Joe in Acme as Owner")).toMatchObject({ id, role: "OWNER" });
    await expect(mother.findMembership("Joe in Acme as Admin")).rejects.toThrow(ObjectNotFoundError);
  });

  test("attached siblings are the row's real parents", async () => {
    const mother = db.mother({
      builders: {
        membership: membership(),
        task: db.define("Task", { identifier: "{title} on {project}", key: ["title"] }),
      },
    });
    await mother.spawnTask("Fix on Website");
    expect((await mother.spawnTask("Fix on Shop")).projectId).toBe((await mother.findProject("Shop")).id);
    await mother.spawnMembership("Joe in Acme as Admin");
    await db.prisma.membership.updateMany({ data: { orgId: (await mother.spawnOrg("Globex")).id } });
    for (const verb of ["find", "spawn"])
      expect((await mother[verb]("membership", "Joe in Acme as Admin")).org.name).toBe("Globex");
  });

  test("a special kind gives a plain row its constants and lists, once per story", async () => {
    const paying = db.define("Org", { attributes: { plan: "PRO", labels: ["Priority"], name: ({ name }) => name } });
    const mother = db.mother({ builders: { paying } });
    const { id } = await mother.spawnOrg("Acme");
    await expect(mother.findPaying("Acme")).rejects.toThrow(/its plan is "FREE", not "PRO", and it lacks labels/);
    expect(await mother.spawnPaying("Acme", {}, { include: { labels: true } })).toMatchObject({
      id,
      plan: "PRO",
      labels: [{ name: "Priority" }],
    });
    await db.prisma.org.updateMany({ data: { plan: "FREE" } });
    expect([(await mother.spawnPaying("Acme")).plan, (await mother.findPaying("Acme")).plan]).toEqual(["FREE", "FREE"]);
    expect((await mother.spawn({ org: "Globex", paying: "Globex" })).paying.plan).toBe("PRO");
  });

  describe("a key is steady", () => {
    const DAY = 86_400_000;
    test.each([
      ["the clock", ({ slots }) => new Date(Date.now() + slots.days * DAY)],
      ["the day", ({ slots }) => new Date(new Date().setUTCHours(0, 0, 0, 0) + slots.days * DAY)],
      ["chance", ({ slots }) => new Date((Math.round(Math.random()) + Number(slots.days)) * DAY)],
    ])("a value that follows %s is left out of it", async (_, dueAt) => {
      const builders = {
        invoice: db.define("Invoice", { identifier: "{org}'s Invoice due in {days} days", attributes: { dueAt } }),
      };
      const { id } = await db.mother({ builders }).spawnInvoice("Acme's Invoice due in 3 days");
      await db.prisma.invoice.updateMany({ data: { dueAt: new Date(0) } });
      expect((await db.mother({ builders }).findInvoice("Acme's Invoice due in 3 days")).id).toBe(id);
    });

    test("one that is listed and varies, or that an extension rewrites, is refused and leaves no row", async () => {
      const user = db.define("User", { key: ["email"], attributes: { email: () => crypto.randomUUID() } });
      await expect(db.mother({ builders: { user } }).spawnUser("Joe")).rejects.toThrow(
        "email changes with the clock or by chance",
      );
      const create = ({ args, query }) =>
        query({ ...args, data: { ...args.data, name: args.data.name.toLowerCase() } });
      const error = await failure(
        db.mother({ prisma: db.prisma.$extends({ query: { org: { create } } }) }).spawnOrg("Acme"),
      );
      expect(error).toBeInstanceOf(BadBuilderError);
      expect(error.message).toContain('saved with name: "acme" in place of "Acme"');
      expect(await db.counts()).toEqual({});
    });
  });

  describe("a function that reads its slot", () => {
    test.each([
      ["a transient", ({ slots, transient }) => `${slots.size} ${transient.noun}`, "Big job"],
      ["n", ({ n, slots }) => `${slots.size} ${n}`, "Big 1"],
      ["row", (given) => `${typeof given.row.projectId} ${given.slots.size}`, "number Big"],
    ])("together with %s is used, and the child is found again", async (_, title, expected) => {
      const builders = {
        task: db.define("Task", { identifier: "{size} task", transient: { noun: "job" }, attributes: { title } }),
      };
      const task = await db.mother({ builders }).spawnTask("Big task");
      expect([task.title, await db.mother({ builders }).findTask("Big task")]).toEqual([expected, task]);
      const { id } = await db.prisma.task.create({ data: { title: "Old task", projectId: task.projectId } });
      expect((await db.mother({ builders }).findTask("Old task")).id).toBe(id);
    });

    test("on one branch only gives the same child on both", async () => {
      const role = ({ siblings, slots }) => (siblings.user.name === "Intern" ? "MEMBER" : slots.rank.toUpperCase());
      const builders = {
        membership: db.define("Membership", { identifier: "{user} in {org} as {rank}", attributes: { role } }),
      };
      const spawn = () =>
        db.mother({ builders }).spawn({ memberships: ["Intern in Acme as Admin", "Joe in Acme as Admin"] });
      const { memberships } = await spawn();
      expect([memberships.map((row) => row.role), await spawn()]).toEqual([["MEMBER", "ADMIN"], { memberships }]);
    });
  });

  describe("without a naming column", () => {
    test("an auto-increment id is derived from the name", async () => {
      const { id } = await db.mother().spawnInvoice("Overdue");
      expect([id, (await db.mother().findInvoice("Overdue")).id]).toEqual([926_738_110, id]);
      await db.mother().imagine("invoice", { id: 500 });
      if (db.provider === "postgresql") expect((await db.mother().imagine("invoice")).id).toBe(501);
    });

    test("two names with one id are refused", async () => {
      await db.mother().spawnInvoice("Invoice 24438");
      await expect(db.mother().spawnInvoice("Invoice 38879")).rejects.toThrow(AmbiguousChildError);
    });

    test("a short column, or a unique one in place of a primary key, takes the name", async () => {
      const spawn = () => db.mother().spawn({ countries: ["DE", "Germany"], settings: ["Theme", "Language"] });
      const first = await spawn();
      expect([await spawn(), await db.counts()]).toEqual([first, { Country: 2, Setting: 2 }]);
      if (db.provider !== "sqlite") expect(first.countries[0].code).toBe("DE");
    });
  });

  test("articles stand before any sibling or enum, unless a sibling exists with one", async () => {
    const project = db.define("Project", { identifier: "{name} project in {org}" });
    const mother = db.mother({
      builders: {
        project,
        membership: membership(),
        task: db.define("Task", { identifier: "{title} task on {project}" }),
      },
    });
    expect((await mother.spawnTask("Fix task on the Website project in Acme")).project.name).toBe("Website");
    expect(await mother.spawnMembership("the Intern in Acme as an Admin")).toMatchObject({
      role: "ADMIN",
      user: { name: "Intern" },
    });
    await db.prisma.org.create({ data: { name: "the Beatles" } });
    for (const [written, name] of [
      ["the Beatles", "the Beatles"],
      ['"the Who"', "the Who"],
      ["The Kinks", "The Kinks"],
    ])
      expect((await mother.spawnMembership(`Joe in ${written} as Owner`)).org.name).toBe(name);
  });

  test("a sequence passes over values that names took, and a clash between names says who is in the way", async () => {
    const invoice = db.define("Invoice", {
      identifier: "{org}'s Invoice #{number}",
      attributes: { number: sequence((n) => n, { per: "org" }) },
    });
    const mother = db.mother({ builders: { invoice, membership: membership() } });
    await mother.spawn({ invoices: ["Acme's Invoice #1", "Acme's Invoice #3"] });
    expect((await mother.imagineMany("invoice", 2)).map(({ number }) => number)).toEqual([2, 4]);
    await mother.spawnMembership("Joe in Acme as Admin");
    await expect(mother.spawnMembership("Joe in Acme as Owner")).rejects.toThrow(
      'in the way: membership "Joe in Acme as ADMIN"',
    );
  });

  test("text for a field that isn't text is read as in YAML", async () => {
    const mother = db.mother();
    const invoice = await mother.spawnInvoice(
      "Late",
      { number: "1_000", isPaid: "yes", dueAt: "in 30 days", org: { plan: "Pro" } },
      { include: { org: true } },
    );
    expect([invoice.number, invoice.isPaid, invoice.dueAt > new Date(), invoice.org.plan]).toEqual([
      1000,
      true,
      true,
      "PRO",
    ]);
    expect((await mother.spawnInvoice("Late", { dueAt: "yesterday" })).dueAt < new Date()).toBe(true);
    expect(
      (await mother.imagine("task", { assigneeId: "", labels: "2" }, { include: { labels: true } })).labels,
    ).toHaveLength(2);
    await expect(mother.imagine("invoice", { dueAt: "1/2/2026" })).rejects.toThrow('dueAt: "1/2/2026" is ambiguous');
  });
});

onDatabases(
  "blog",
  (db) => {
    test("imagine attaches its required parents, made, reused or given by id, without changing what it equals", async () => {
      const mother = db.mother();
      const comment = await mother.imagine("comment");
      expect([comment.post.id, comment.author.id]).toEqual([comment.postId, comment.authorId]);
      expect(comment).toEqual(await db.prisma.comment.findFirst());
      expect((await db.mother().imagine("post", { authorId: comment.authorId })).author).toEqual(comment.author);
    });

    test("a model's name is its kind, and a list asks for optional fields", async () => {
      const mother = db.mother();
      mother.fill("Post", ["comments"]);
      mother.fill("user", ["reports"]);
      expect((await mother.imagine("User", ["zip"])).zip).toBe("Example Zip 1");
      await mother.imagine("Post");
      await db.mother().imagine("post", ["comments"]);
      expect(await db.counts()).toEqual({ User: 3, Post: 2, Comment: 2 });
    });

    test("imagineMany takes a list of attributes, or a function of the index", async () => {
      const mother = db.mother();
      const list = [{ zip: "0" }, { zip: "1" }];
      for (const args of [[list], [2, list], [2, (index) => ({ zip: `${index}` })]])
        expect(await mother.imagineMany("user", ...args)).toMatchObject(list);
      await expect(mother.imagineMany("user", 3, list)).rejects.toThrow("the list has attributes for 2");
    });

    test("the object form takes relations' names and { name }, inside a relation and in YAML too", async () => {
      const mother = blog(db, {
        files: { "users.yml": "Al: { votes: [{ voter: Al, type: Upvote, comment: { author: Joe, post: Birds } }] }" },
      });
      const { id } = await mother.spawnComment({ author: { name: "Joe" }, post: "Birds" });
      expect((await mother.spawnVote({ user: "Bo", type: "Upvote", comment: COMMENT })).voter.name).toBe("Bo");
      expect((await mother.imagine("vote", { user: {}, comment: { author: "Joe", post: "Birds" } })).commentId).toBe(
        id,
      );
      await mother.spawnUser({ name: "Al" });
      expect(await db.counts()).toEqual({ User: 4, Post: 1, Comment: 1, Vote: 3 });
    });

    test("a bare name needs no kind where one builder takes any name, unless it nearly fits a template", async () => {
      expect((await blog(db).spawn("Joe Schmoe")).name).toBe("Joe Schmoe");
      expect((await blog(db).find("Joe Schmoe")).name).toBe("Joe Schmoe");
      for (const text of ["Poast about Birds", "Joe's Comment on Birds"])
        await expect(blog(db).spawn(text)).rejects.toThrow(BadChildIdentifierError);
      await expect(blog(db, { builders: { session: db.define("Session") } }).spawn("Ann")).rejects.toThrow(
        BadChildIdentifierError,
      );
    });

    test("loadBuilders drops a builder suffix from a file's name", { tags: "slow" }, async () => {
      const file = (model) =>
        `import { define } from ${JSON.stringify(`${db.folder}/mother/index.ts`)}; export default define("${model}");`;
      const builders = await loadBuilders(
        temporaryFolder({
          "post_builder.ts": file("Post"),
          "user.builder.ts": file("User"),
          "chief_editor_builder.ts": file("User"),
        }),
      );
      expect(Object.keys(builders)).toEqual(["chiefEditor", "post", "user"]);
      expect((await db.mother({ builders }).spawn("post_builder", "Tea")).title).toBe("Tea");
    });
  },
  ["sqlite"],
);

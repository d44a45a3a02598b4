import fc from "fast-check";
import { AmbiguousChildError, BadAttributesError, NotPersistedError, ObjectNotFoundError } from "prisma-mother";
import { describe, expect, test } from "vitest";
import { failure, onDatabases } from "./support/database.js";

onDatabases("tenants", (db) => {
  const membership = () => db.define("Membership", { identifier: "{user} in {org} as {role}" });
  const project = () => db.define("Project", { identifier: "{name} project in {org}" });
  const tenanted = ({ builders, ...options } = {}) =>
    db.mother({ tenant: "org", builders: { membership: membership(), ...builders }, ...options });
  const orgOf = async ({ id }) => (await db.prisma.task.findUnique({ where: { id } }).project().org()).name;

  describe("an object's tenant", () => {
    test("is the one that any related row gives, and else the current one", async () => {
      const mother = tenanted({ files: { "tasks.yml": "Canned: { assignee: Joe in Acme as Admin }" } });
      const joe = await mother.spawnMembership("Joe in Acme as Admin");
      const [website, bug] = [await mother.spawnProject("Website"), await mother.spawnLabel("Bug")];
      for (const attributes of [
        { project: website },
        { project: { ...website } },
        { project: () => website },
        { projectId: website.id },
        { project: { org: "Acme" } },
        { assignee: "Joe in Acme as Admin", project: "Website" },
        { assigneeId: joe.id },
        { labels: [bug] },
      ]) {
        await mother.spawnOrg("Globex");
        const task = await mother.imagine(
          "task",
          { notes: 1, ...attributes },
          { include: { notes: { include: { author: true } } } },
        );
        expect([await orgOf(task), task.notes[0].author.orgId, mother.current.org.name]).toEqual([
          "Acme",
          joe.orgId,
          "Acme",
        ]);
      }
      await mother.spawnOrg("Globex");
      expect([await orgOf(await mother.imagine("task")), await orgOf(await mother.spawnTask("Canned"))]).toEqual([
        "Globex",
        "Acme",
      ]);
      expect(await db.prisma.org.count()).toBe(2);
    });

    test("may be a new one, from attributes", async () => {
      const mother = tenanted();
      await mother.spawnProject("Website", { org: "Acme" });
      const task = await mother.imagine(
        "task",
        { labels: 1, project: { org: { name: "New" } } },
        { include: { labels: true } },
      );
      expect([await orgOf(task), task.labels[0].orgId]).toEqual(["New", task.project.orgId]);
      await mother.spawnProject("Website", { org: { name: "Newer" } });
      expect(await db.counts()).toMatchObject({ Org: 3, Project: 3 });
    });

    test("wins over the one in a related object's builder", async () => {
      const mother = tenanted({ builders: { label: db.define("Label", { attributes: { org: "Default" } }) } });
      const task = await mother.imagine(
        "task",
        { project: { org: "Acme" }, labels: ["Bug"] },
        { include: { labels: true } },
      );
      expect([task.labels[0].orgId, (await mother.imagine("label")).org.name]).toEqual([task.project.orgId, "Default"]);
    });

    test("is crossed by naming both sides", async () => {
      const mother = tenanted({ builders: { project: project() } });
      const task = await mother.imagine(
        "task",
        { assignee: "Joe in Globex as Admin", project: "Website project in Acme" },
        { include: { assignee: { include: { org: true } } } },
      );
      expect([await orgOf(task), task.assignee.org.name]).toEqual(["Acme", "Globex"]);
    });
  });

  test("each tenant has its own current characters, and with() takes names and rows", async () => {
    const mother = tenanted();
    const acme = await mother.spawnProject("Website", { org: "Acme" });
    await mother.spawnOrg("Globex");
    expect(mother.current.project).toBeUndefined();
    const globex = await mother.spawnProject("Shop");
    for (const characters of [{ org: "Acme" }, { project: acme }, { project: "Website", org: "Acme" }])
      expect((await mother.with(characters, () => mother.imagine("task"))).projectId).toBe(acme.id);
    expect([mother.current.org.name, (await mother.get("project")).id]).toEqual(["Globex", globex.id]);
  });

  describe("a name", () => {
    test.each([
      ["project", "Website"],
      ["task", "Fix login"],
      ["sprint", "First"],
      ["invoice", "Overdue"],
    ])("is one %s in each tenant, for every process", async (kind, name) => {
      const inEach = async (verb) => {
        const mother = tenanted();
        const ids = [];
        for (const org of ["Acme", "Globex"]) ids.push((await mother.with({ org }, () => mother[verb](kind, name))).id);
        return ids;
      };
      const made = await inEach("spawn");
      expect([new Set(made).size, await inEach("find"), await inEach("spawn")]).toEqual([2, made, made]);
    });

    test("with no current tenant means the only such child", async () => {
      const { id } = await tenanted().spawnProject("Website", { org: "Acme" });
      const mother = tenanted();
      expect([(await mother.findProject("Website")).id, mother.current.org.name]).toEqual([id, "Acme"]);
      await mother.spawnOrg("Globex");
      await expect(mother.findProject("Website")).rejects.toThrow('no row in org "Globex" has { name: "Website" }');
      await mother.spawnProject("Website");
      await expect(tenanted().findProject("Website")).rejects.toThrow(AmbiguousChildError);
    });

    test("that was stored without the option is found in its tenant", async () => {
      const before = await db.mother().spawn({ org: "Acme", task: "Fix login", sprint: "First" });
      expect(await tenanted().spawn({ org: "Acme", task: "Fix login", sprint: "First" })).toEqual(before);
    });

    test("is never moved", async () => {
      const mother = tenanted();
      const website = await mother.spawnProject("Website", { org: "Acme" });
      await expect(mother.spawnOrg("Globex", { projects: [website] })).rejects.toThrow(BadAttributesError);
      expect(await db.counts()).toEqual({ Org: 1, Project: 1 });
    });

    test("in DEFAULTS gives each tenant its own, in few queries", async () => {
      const mother = tenanted({ files: { "orgs.yml": "DEFAULTS: { labels: [Bug, Idea] }" } });
      const labels = Array.from({ length: 100 }, (_, n) => `Label ${n}`);
      await mother.spawn({ orgs: ["Acme", "Globex"] });
      expect((await db.queriesOf(() => mother.spawn({ labels }))).length).toBeLessThan(12);
      expect(await db.counts()).toEqual({ Org: 2, Label: 104 });
    });

    test("may leave out its tenant's slot", async () => {
      const builders = { project: project(), task: db.define("Task", { identifier: "{title} task on {project}" }) };
      const mother = tenanted({ builders, files: { "projects.yml": "Website: { sprints: 1 }" } });
      await expect(mother.findProject("Website")).rejects.toThrow(ObjectNotFoundError);
      await mother.spawn({ orgs: { Globex: { projects: ["Website"] }, Acme: {} } });
      const { id } = await mother.spawnProject("Website");
      for (const name of ["Website project in Acme", "Website project", { name: "Website" }])
        expect(await mother.findProject(name)).toMatchObject({ id, org: { name: "Acme" } });
      for (const name of ["Fix task on the Website project", "Fix task on Website"])
        expect((await mother.spawnTask(name)).projectId).toBe(id);
      expect(await db.counts()).toEqual({ Org: 2, Project: 2, Sprint: 2, Task: 1 });
    });
  });

  describe("a unique clash", () => {
    test("makes another parent, and never a tenant", async () => {
      const mother = tenanted();
      await mother.spawnMembership("Joe in Acme as Admin");
      await mother.imagineMany("membership", 2);
      expect(await db.counts()).toEqual({ Org: 1, User: 3, Membership: 3 });
    });

    test("with attributes that hold the whole key means that row", async () => {
      const mother = tenanted();
      const joe = await mother.spawnMembership("Joe in Acme as Admin");
      expect((await mother.imagine("task", { assignee: { user: "Joe", role: "OWNER" } })).assigneeId).toBe(joe.id);
      expect(await db.prisma.membership.findMany()).toMatchObject([{ role: "OWNER" }]);
    });

    test("otherwise names the row in the way", async () => {
      const mother = tenanted();
      const { id } = await mother.imagine("billing");
      const error = await failure(mother.imagine("billing"));
      expect(error).toBeInstanceOf(NotPersistedError);
      expect(error.message).toContain(`in the way: billing (id: ${id}), which has the same orgId`);
      expect(await db.counts()).toEqual({ Org: 1, Billing: 1 });
    });
  });

  test("of two levels, the inner one has the names", async () => {
    const mother = tenanted({ tenant: ["org", "project"] });
    await mother.spawnOrg("Acme", { projects: [{ name: "Shop", tasks: ["Fix"] }, "Website"] });
    const task = await mother.spawnTask("Fix", { labels: ["Bug"] });
    expect((await mother.with({ project: "Shop" }, () => mother.spawnTask("Fix", { labels: ["Bug"] }))).id).not.toBe(
      task.id,
    );
    expect(await db.counts()).toMatchObject({ Org: 1, Project: 2, Task: 2, Label: 1 });
  });

  test("a wrong option is refused", () => {
    expect(() => db.mother({ tenant: "orgs" })).toThrow('Did you mean "org"?');
    expect(() => db.mother({ tenant: ["project", "org"] })).toThrow("the outermost first");
    expect(() => db.mother({ tenant: true })).toThrow("tenant is a kind");
  });

  test("random calls and batches never mix tenants, and make none that nobody asked for", {
    tags: "slow",
  }, async () => {
    const one = fc.constantFrom;
    const some = (fields) => fc.record(fields, { requiredKeys: [] });
    const [org, inProject] = [one("Acme", "Globex"), one("Website", "Shop")];
    const assignee = fc.oneof(fc.constant({}), some({ user: one("Joe", "Ann") }));
    const task = some({
      project: inProject,
      assignee,
      sprint: fc.oneof(one("First", "Second"), fc.constant({})),
      labels: fc.oneof(fc.nat(2), fc.subarray(["Bug", "Idea"])),
      notes: fc.nat(2),
    });
    const asked = fc.oneof(
      fc.tuple(one("org"), org, some({ projects: fc.subarray(["Website", "Shop"]), memberships: fc.nat(2) })),
      fc.tuple(one("project"), inProject, some({ org, tasks: fc.oneof(fc.nat(2), fc.subarray(["Fix", "Ship"])) })),
      fc.tuple(one("task"), one("Fix", "Ship", undefined), task),
      fc.tuple(
        one("membership"),
        fc.tuple(one("Joe", "Ann"), org).map(([user, of]) => `${user} in ${of} as Admin`),
        some({ tasks: fc.nat(1) }),
      ),
      fc.tuple(one("note", "sprint", "invoice", "membership"), one(undefined), fc.constant({})),
      fc.tuple(one("note"), one("Hello", undefined), some({ task: one("Fix", "Ship") })),
    );
    const rows = async () => {
      const [orderBy, parents] = [
        { id: "asc" },
        { project: { include: { org: true } }, sprint: true, assignee: true, labels: true },
      ];
      const tasks = await db.prisma.task.findMany({
        orderBy,
        include: { ...parents, notes: { include: { author: true } } },
      });
      for (const {
        project: { id, orgId },
        sprint,
        assignee: member,
        labels,
        notes,
      } of tasks) {
        const orgIds = [member, ...labels, ...notes.map(({ author }) => author)]
          .filter(Boolean)
          .map((row) => row.orgId);
        expect([new Set([orgId, ...orgIds]).size, sprint?.projectId ?? id]).toEqual([1, id]);
      }
      const tenants = await db.prisma.org.findMany({ orderBy, include: { projects: true } });
      expect(tenants.map(({ name }) => name).sort()).toEqual(["Acme", "Globex"]);
      for (const { projects } of tenants)
        expect(["Website", "Shop"]).toEqual(expect.arrayContaining(projects.map(({ name }) => name)));
      return [
        await db.counts(),
        tasks.map(({ title, project: its, labels }) => [title, its.name, its.org.name, labels.length]),
      ];
    };
    const keyed = db.define("Membership", { parent: membership(), key: ["user", "org"] });
    const mother = tenanted({ tenant: ["org", "project"], builders: { membership: keyed } });
    const outcome = (calls, isBatch) =>
      mother.story(async (story) => {
        await story.spawn({ orgs: { Acme: { projects: ["Website"] }, Globex: { projects: ["Shop"] } } });
        for (const group of calls) {
          const named = [...new Map(group.filter(([, id]) => id).map((call) => [call[0], call])).values()];
          if (isBatch)
            await story.spawn(Object.fromEntries(named.map(([kind, id, given]) => [`${kind}s`, { [id]: given }])));
          else for (const call of named) await story.spawn(...call);
          for (const [kind, id, given] of group) if (!id) await story.imagineMany(kind, 2, given);
        }
        return rows();
      });
    await fc.assert(
      fc.asyncProperty(fc.array(fc.array(asked, { maxLength: 4 }), { maxLength: 4 }), async (calls) => {
        expect(await outcome(calls, true)).toEqual(await outcome(calls, false));
      }),
      { seed: 15, numRuns: Number(process.env.MOTHER_TEST_RUNS ?? (db.provider === "sqlite" ? 60 : 15)) },
    );
  });
});

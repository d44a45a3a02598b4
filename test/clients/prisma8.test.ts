// What only Prisma 8 has, through its own client and on a database that its own command has made.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { failure, servers, temporaryFolder } from "../support/database.js";
import { commandIn } from "../support/packages.js";
import { contractFolder, loadContract, prisma8 } from "../support/prisma8.js";
import { connect, createDatabase, dump } from "../support/sql.js";

const folder = contractFolder("features");
const { open, createMother, define, lints, budgets } = await loadContract(folder);
const { url, drop } = await createDatabase(servers.postgresql);
const [db, sql] = [open(url), await connect(url)];
const { User, Task, Group, Membership, Event, Sample } = db.orm.public;
const mothers = [];

function motherWith({ files, ...options } = {}) {
  const attributes = files ? temporaryFolder(files) : "test/support/no-attributes";
  mothers.push(createMother({ prisma: db, attributes, ...options }));
  return mothers.at(-1);
}

const lines = async (story, ...args) => (await story.changes(...args)).map(String);
const KINDS = "user authUser profile group membership task bug feature note event sample".split(" ");

beforeAll(() => void prisma8(folder, ["db", "init"], url));
afterEach(async () => {
  for (const mother of mothers.splice(0)) await mother.close();
  await sql.run('TRUNCATE auth."User", "Group", "Event", "Sample", people CASCADE');
});
afterAll(() => Promise.all([db.close(), sql.close()]).then(drop));

describe.each(["journal", "transaction"])("under the %s", (rollback) => {
  test("every kind is made singly, at once and by name, with the contract's checks, and rolls back", async () => {
    const before = await dump("postgresql", sql);
    await motherWith({ rollback }).story(async (story) => {
      for (const kind of KINDS) {
        const rows = [await story.imagine(kind), ...(await story.imagineMany(kind, 3))];
        expect(new Set(rows.map((row) => row.id ?? `${row.userId} ${row.groupId}`)).size, kind).toBe(4);
        expect(await story.spawn(kind, `A ${kind}`)).toEqual(await story.spawn(kind, `A ${kind}`));
      }
      expect((await story.current.group).seats).toBeGreaterThan(10);
    });
    expect(await dump("postgresql", sql)).toEqual(before);
  });

  test("story.prisma survives a refusal, nests transactions, and stays good across an inner story", async () => {
    await motherWith({ rollback }).story(async (story) => {
      const { Group: groups } = story.prisma.orm.public;
      const names = async () => (await groups.orderBy((one) => one.name.asc()).all()).map(({ name }) => name);
      await story.spawnGroup("Birds");
      expect(await failure(groups.create({ name: "Birds", seats: 11 }))).toMatchObject({ sqlState: "23505" });
      const undone = story.prisma.transaction(async (tx) => {
        await tx.orm.public.Group.create({ name: "Cats", seats: 11 });
        throw new Error("No cats");
      });
      await expect(undone).rejects.toThrow("No cats");
      await story.story(async (inner) => {
        await Promise.all([groups.create({ name: "Dogs", seats: 11 }), inner.spawnGroup("Eels")]);
        expect(await names()).toEqual(["Birds", "Dogs", "Eels"]);
      });
      const streamed = [];
      for await (const { name } of groups.all()) streamed.push(name);
      const plan = story.prisma.sql.public.Group.select("name").build();
      expect([streamed, await story.prisma.query(plan)]).toEqual([["Birds"], [{ name: "Birds" }]]);
    });
    expect(await Group.all()).toEqual([]);
  });
});

describe("variants", () => {
  test("each is a kind with only its own fields, inherits its model's builder, and is a current character of it", async () => {
    const task = define("Task", { identifier: "{owner}'s Task called {title}" });
    const mother = motherWith({ builders: { task, blocker: define("Bug", { attributes: { severity: "high" } }) } });
    const bug = await mother.spawnBlocker("Ann's Task called Crash");
    expect((await mother.imagine("note")).taskId).toBe(bug.id);
    const feature = await mother.spawnFeature("Ann's Task called Search", { priority: 2 });
    expect(await Task.orderBy((one) => one.id.asc()).all()).toEqual([
      { id: bug.id, ownerId: bug.owner.id, title: "Crash", type: "bug", severity: "high" },
      { id: feature.id, ownerId: bug.owner.id, title: "Search", type: "feature", priority: 2 },
    ]);
    expect((await motherWith().findTask("Search")).priority).toBe(2);
    expect((await mother.imagine("task", { priority: 5 })).type).toBe("feature");
  });

  test("a namesake of another variant is another row, and a row never changes its variant", async () => {
    const mother = motherWith();
    const [bug, feature] = [await mother.spawnBug("Search"), await mother.spawnFeature("Search")];
    expect(feature.id).not.toBe(bug.id);
    await expect(motherWith().findTask("Search")).rejects.toThrow(/2 .*"Search"|"Search".* 2 /s);
    await expect(mother.imagine("bug", { priority: 1 })).rejects.toThrow("no Bug has priority");
    await expect(mother.imagine("bug", { type: "feature" })).rejects.toThrow('type must be "bug"');
    await expect(mother.spawnBug("Search", { priority: 1 })).rejects.toThrow("it is a Bug for good");
  });

  test("their own fields are updated, are keys, and are listed as changes of one row", async () => {
    const ranked = define("Feature", { identifier: "Feature number {priority}" });
    await motherWith({ builders: { ranked } }).story(async (story) => {
      const { id, ownerId } = await story.spawnFeature("Search", { priority: 1 });
      expect(await story.spawnFeature("Search", { priority: 2 })).toMatchObject({ id, priority: 2 });
      expect((await story.findRanked("Feature number 2")).id).toBe(id);
      await story.spawnBug("Crash");
      expect((await story.spawnBug("Crash", { severity: "low" })).severity).toBe("low");
      expect(await lines(story)).toEqual([]);
      await sql.run("UPDATE features SET priority = 7; DELETE FROM tasks WHERE type = 'bug'");
      await Task.variant("feature").create({ title: "Export", ownerId, priority: 9 });
      const changes = await story.changes();
      expect(changes.map(String)).toEqual([
        'created feature "Export"',
        'deleted bug "Crash"',
        'updated ranked "Feature number 2": priority 2 → 7',
      ]);
      expect([changes[0].row.priority, changes[2].row.title]).toEqual([9, "Search"]);
    });
  });
});

test("value objects are invented, read from YAML by their members' types, and compared as values", async () => {
  const home =
    "{ street: 12, zip: 01234, size: Large, since: 2026-03-04, visits: 3, centre: { x: 1, y: 2 }, tags: [7] }";
  const files = { "users.yml": `Ann:\n  home: ${home}\n  others: [${home}]` };
  await motherWith({ files }).story(async (story) => {
    const { home: read, others, id } = await story.spawnUser("Ann");
    const centre = { x: 1, y: 2 };
    expect(read).toEqual({
      street: "12",
      zip: "01234",
      size: "l",
      since: "2026-03-04T00:00:00Z",
      visits: 3,
      centre,
      tags: ["7"],
    });
    expect(others).toEqual([read]);
    await User.where({ id }).update({ others: [] });
    expect(await lines(story)).toEqual([
      expect.stringMatching(/^updated user "Ann": others \[\{"centre":.*\] → \[\]$/),
    ]);
  });
  await expect(motherWith({ files: { "users.yml": "Ann:\n  home: { stret: A }" } }).spawnUser("Ann")).rejects.toThrow(
    'home has no member "stret". Did you mean "street"?',
  );
});

test("a many-to-many list makes rows of its join model by that model's builder, once", async () => {
  const joinedAt = new Date("2026-03-04");
  const mother = motherWith({ builders: { membership: define("Membership", { attributes: { joinedAt } }) } });
  await mother.spawnUser("Ann", { groups: ["Birds", "Cats"] });
  await mother.spawnGroup("Birds", { users: ["Ann", "Bo"] });
  expect((await Membership.all()).map((row) => row.joinedAt)).toEqual([joinedAt, joinedAt, joinedAt]);
  const include = { groups: { include: { users: true } }, profile: true };
  const ann = await mother.find("user", "Ann", { include });
  expect([ann.profile, ann.groups.map(({ name, users }) => [name, users.length]).sort()]).toEqual([
    null,
    [
      ["Birds", 2],
      ["Cats", 1],
    ],
  ]);
  await expect(mother.find("user", "Ann", { include: { groups: { take: 1 } } })).rejects.toThrow(
    "include takes true or",
  );
});

test("times are as the client gives them: in rows, stubs, functions, hooks and changes, and as keys", async () => {
  const seen = [];
  const event = define("Event", {
    identifier: "Event on {day}",
    attributes: { name: ({ row }) => `Of ${row.day.year}` },
    beforeSave: (row) => void seen.push(row.at),
  });
  const files = { "events.yml": "DEFAULTS: { at: 2026-03-04 10:30, dayText: 5 March 2026, time: 10:30, lasts: PT2H }" };
  const mother = motherWith({ builders: { event }, files });
  await mother.story(async (story) => {
    const made = await story.spawnEvent("Event on 2026-03-04", { naive: new Date("2026-03-04T01:02:03Z") });
    const at = Temporal.Instant.from("2026-03-04T10:30Z");
    expect(made).toMatchObject({ name: "Of 2026", dayText: "2026-03-05", lasts: "PT2H", naive: "2026-03-04T01:02:03" });
    expect([made.at.equals(at), seen[0].equals(at), String(made.time)]).toEqual([true, true, "10:30:00"]);
    expect((await motherWith({ builders: { event } }).findEvent("Event on 4 March 2026")).id).toBe(made.id);
    const sorts = (row) =>
      Object.entries(row)
        .map(([field, value]) => [field, value.constructor.name])
        .sort();
    expect(sorts(await story.stub("event"))).toEqual(sorts(made));
    await Event.where({ id: made.id }).update({ at: at.add({ hours: 1 }) });
    const [change] = await story.changes();
    expect([String(change), change.before.at.equals(at)]).toEqual([
      'updated event "Event on 2026-03-04": at 2026-03-04T10:30:00Z → 2026-03-04T11:30:00Z',
      true,
    ]);
    for (const field of ["at", "atText", "dayText"])
      await expect(story.imagine("event", { [field]: "1/2/2026" })).rejects.toThrow(/"1\/2\/2026" is ambiguous/);
  });
});

test("an enum goes by its members' names in sentences, YAML and traits, and rows hold the stored value", async () => {
  const builders = { sample: define("Sample", { identifier: "{level} Sample" }) };
  const mother = motherWith({ builders, files: { "users.yml": "Ann: { size: small }" } });
  expect((await mother.spawnUser("Ann")).size).toBe("s");
  expect((await mother.imagine("user", {}, { traits: ["small"] })).size).toBe("s");
  await mother.story(async (story) => {
    const { id, ...made } = await story.spawnSample("High Sample", { sizes: ["Large", "s"], mood: "very angry" });
    expect(made).toMatchObject({
      level: 9,
      sizes: ["l", "s"],
      mood: "very angry",
      big: 5n,
      count: 1,
      price: "1.00",
      more: { a: 1 },
    });
    await Sample.where({ id }).update({ price: "2.50" });
    expect(await lines(story)).toEqual(['updated sample "High Sample": price 1 → 2.5']);
  });
});

test("a model that shares its name with one of the default namespace has its namespace in front", async () => {
  const mother = motherWith();
  const ann = await mother.spawnUser("Ann", { login: "ann-login" });
  expect(await db.orm.auth.User.all()).toEqual([{ id: ann.loginId, handle: "ann-login" }]);
  expect((await mother.findAuthUser("ann-login")).id).toBe(ann.loginId);
});

test("the client fills in its own defaults, and build gives input for its create", async () => {
  const mother = motherWith();
  expect([(await mother.imagine("profile")).id, (await mother.imagine("group")).id[14]]).toEqual([
    expect.stringMatching(/^.{12}$/),
    "7",
  ]);
  const input = await mother.build("user", { profile: {}, groups: ["Birds"] });
  expect(await User.include("profile").include("groups").create(input)).toMatchObject({
    profile: {},
    groups: [{ name: "Birds" }],
  });
  expect((await Task.variant("feature").create(await mother.build("feature"))).priority).toBe(1);
  expect(String((await Event.create(await mother.build("event"))).day)).toBe("2020-01-01");
});

test("middleware sees the mother's writes, and neither the journal's SQL nor a failed call's take-back", async () => {
  const seen = [];
  const watch = ({ sql: text }) => {
    if (/_mother|pg_class|^DELETE/.test(text)) throw new Error(`Not allowed: ${text}`);
    seen.push(text.split(" ", 3).join(" "));
  };
  const prisma = open(url, {
    middleware: [
      { name: "watch", beforeEncode: watch },
      lints({ severities: { noLimit: "error" } }),
      budgets({ maxRows: 1 }),
    ],
    transactionOptions: { timeout: 1 },
  });
  onTestFinished(() => prisma.close());
  const group = define("Group", { afterCreate: () => Promise.reject(new Error("No groups")) });
  const mother = motherWith({ prisma, builders: { group } });
  await mother.story(async (story) => {
    await story.spawnBug("Crash");
    await expect(story.imagine("group")).rejects.toThrow("No groups");
    expect([await lines(story), await Group.all()]).toEqual([[], []]);
  });
  expect([...new Set(seen)].filter((text) => text.startsWith("INSERT"))).toEqual(
    ["people", "tasks", "Group"].map((table) => `INSERT INTO "public"."${table}"`),
  );
  expect(await User.all()).toEqual([]);
  await expect(prisma.orm.public.User.all().toArray()).rejects.toThrow("Unbounded SELECT");
});

test("Prisma's own tables are never undone, and it verifies a database that has the journal", async () => {
  const signed = () => sql.query("SELECT app_tag FROM prisma_contract.marker");
  await sql.run("CREATE SCHEMA _prisma; CREATE TABLE _prisma.signatures (id int PRIMARY KEY)");
  await motherWith({ tables: "all" }).story(() =>
    sql.run("UPDATE prisma_contract.marker SET app_tag = 'new'; INSERT INTO _prisma.signatures VALUES (1)"),
  );
  expect([await signed(), await sql.query("TABLE _prisma.signatures")]).toEqual([[{ app_tag: "new" }], [{ id: "1" }]]);
  expect(await sql.query("SELECT 1 FROM pg_trigger WHERE tgname = '_mother_record' LIMIT 1")).toHaveLength(1);
  expect(prisma8(folder, ["db", "verify", "--strict", "--json"], url)).toContain('"ok":true');
});

test("a fault of the set-up names Prisma 8's own fix", async () => {
  const [empty, closed] = [await createDatabase(servers.postgresql), open("postgresql://nobody@127.0.0.1:1/none")];
  const unmigrated = open(empty.url);
  onTestFinished(() => Promise.all([unmigrated.close(), closed.close()]).then(empty.drop));
  await expect(motherWith({ prisma: unmigrated }).spawnUser("Ann")).rejects.toThrow("npx prisma db migrate");
  await expect(motherWith({ prisma: closed }).spawnUser("Ann")).rejects.toThrow(/check that .*is running/i);
  expect(() => motherWith({ prisma: {} })).toThrow("createMother({ prisma: db })");
});

describe("mother generate", () => {
  const contract = readFileSync(join(folder, "prisma/contract.json"), "utf8");
  const generate = (text, config = readFileSync(join(folder, "prisma.config.ts"), "utf8")) => {
    const project = temporaryFolder({
      "package.json": "{}",
      "prisma.config.ts": config,
      ...(text && { "prisma/contract.json": text }),
    });
    commandIn("prisma8", project, "mother", ["generate"]);
    return readFileSync(join(project, "generated/mother/index.ts"), "utf8");
  };

  test.each(["__unbound__", "unbound"])("takes either spelling of the version, and the namespace %s", (unbound) => {
    const text = contract.replaceAll('"public"', `"${unbound}"`).replace("schemaVersion", "formatVersion");
    expect(generate(text)).toContain(
      `user: { name: "User"; plural: "users"; row: Row<Contract.FieldOutputTypes["${unbound}"]["User"]>`,
    );
  });

  test.each([
    ["The contract has format version 2,", contract.replace(/"schemaVersion": "1"/, '"formatVersion": 2')],
    [
      "PostgreSQL only, and this contract is for sqlite",
      contract.replace('"target": "postgres"', '"target": "sqlite"'),
    ],
    ["There is no prisma/contract.json. Run `npx prisma contract emit`", undefined],
    ["prisma/contract.json is no contract", "<<<<<<< HEAD"],
  ])("says: %s", (message, text) => expect(() => generate(text)).toThrow(message));
});

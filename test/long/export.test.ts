import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { COMMENT } from "../support/blog.js";
import { onEach, ownDatabase, writeFiles } from "../support/database.js";
import { run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";

const SCENES = Math.ceil(Number(process.env.MOTHER_TEST_RUNS ?? 60) / 5);

const command = (project, args, lines = []) =>
  run(process.execPath, [BIN.mother, ...args], { ...project.options, input: lines.join("\n") });

// A scene is a list of rows to create through Prisma, as an app would. `{ pick }` stands for the id of an earlier row.
const pick = (kind) => fc.nat(20).map((index) => ({ pick: [kind, index] }));
const maybe = (value) => fc.option(value, { nil: undefined });
const several = (kind) =>
  fc
    .array(
      pick(kind).map((id) => ({ id })),
      { maxLength: 2 },
    )
    .map((connect) => ({ connect }));
const word = fc.constantFrom(
  "Joe",
  "joe",
  "Ann",
  "Scott Pilgrim",
  "Scott",
  "42",
  "null",
  "a: #b",
  " x ",
  "$NAME",
  "O'Neil on tour",
  "DEFAULTS",
  "李雷",
  "",
);
const text = fc.oneof(
  word,
  fc.constantFrom("two\nlines", "$$COUNT", '"quoted"', "1e3", "- item", "tab\there", "“curly”"),
);
const unique = fc.uuid();
const date = fc.date({ min: new Date(0), max: new Date("2020-01-01"), noInvalidDate: true });

const SCHEMAS = {
  blog: {
    user: {
      name: word,
      email: unique,
      role: fc.constantFrom("member", "admin"),
      zip: maybe(text),
      managerId: maybe(pick("user")),
      joinedAt: maybe(date),
    },
    post: {
      title: fc.oneof(
        text,
        word.map((one) => `Thoughts on ${one}`),
      ),
      body: text,
      published: fc.boolean(),
      authorId: pick("user"),
    },
    comment: { body: text, authorId: pick("user"), postId: pick("post") },
    vote: { type: fc.constantFrom("Upvote", "Downvote"), userId: pick("user"), commentId: pick("comment") },
    session: { userId: pick("user") },
  },
  tenants: {
    org: { name: fc.constantFrom("Acme", "Globex", "Initech"), plan: fc.constantFrom("FREE", "PRO") },
    user: { name: word, email: unique },
    membership: { role: fc.constantFrom("OWNER", "MEMBER"), userId: pick("user"), orgId: pick("org") },
    billing: { iban: maybe(text), orgId: pick("org") },
    invoice: { number: fc.nat(3), dueAt: date, orgId: pick("org") },
    label: { name: fc.constantFrom("Bug", "Idea"), orgId: pick("org") },
    project: { name: fc.constantFrom("Website", "App"), orgId: pick("org") },
    sprint: { projectId: pick("project") },
    task: {
      title: word,
      projectId: pick("project"),
      sprintId: maybe(pick("sprint")),
      assigneeId: maybe(pick("membership")),
      labels: several("label"),
      waitsFor: several("task"),
    },
    note: { text, taskId: pick("task"), authorId: pick("membership") },
  },
};

/** Runs in the REPL. A row that breaks a unique constraint is passed over, and at last rows refer to later ones. */
const clickTogether = async (prisma, rows) => {
  const made = {};
  const filled = (data) =>
    JSON.parse(JSON.stringify(data), (_, value) =>
      value?.pick ? made[value.pick[0]]?.[value.pick[1] % made[value.pick[0]].length].id : value,
    );
  for (const [kind, data] of rows)
    await prisma[kind].create({ data: filled(data) }).then(
      (row) => Object.assign(made, { [kind]: [...(made[kind] ?? []), row] }),
      () => {},
    );
  const [user, task] = [made.user[0], made.task?.[0]];
  if ("managerId" in user)
    await prisma.user.update({ where: { id: user.id }, data: { managerId: made.user.at(-1).id } });
  if (task)
    await prisma.task.update({
      where: { id: task.id },
      data: { waitsFor: { connect: [{ id: task.id }, { id: made.task.at(-1).id }] } },
    });
};

/** Runs in the REPL. Describes each row by its values and, in three rounds, by those of the rows that it refers to. */
const describeAll = async (prisma, kinds, hash) => {
  const TARGETS = {
    manager: "user",
    author: "task" in kinds ? "membership" : "user",
    assignee: "membership",
    labels: "label",
    waitsFor: "task",
  };
  const rows = [];
  for (const kind in kinds)
    for (const row of await prisma[kind].findMany(kind === "task" ? { include: { labels: true, waitsFor: true } } : {}))
      rows.push([kind, row]);
  let known = {};
  const words = ([kind, row]) => {
    const values = Object.entries(row).map(([field, value]) => {
      if (field === "id" || (value instanceof Date && value > new Date("2021-01-01"))) return "";
      if (Array.isArray(value)) return value.map(({ id }) => known[TARGETS[field] + id]).sort();
      const relation = field.replace(/Id$/, "");
      return relation === field ? value : known[(TARGETS[relation] ?? relation) + value];
    });
    return JSON.stringify([kind, ...values]);
  };
  for (const _ of [1, 2, 3]) known = Object.fromEntries(rows.map((one) => [one[0] + one[1].id, hash(words(one))]));
  console.log(`ROWS ${JSON.stringify(rows.map(words).sort())}`);
};

const TENANTED = `import { createMother, define } from "../generated/mother/index.js";
import { prisma } from "../prisma/client.js";
export const mother = createMother({ prisma, tenant: "org", attributes: "mothers", builders: {
  membership: define("Membership", { identifier: "{user} in {org} as {role}" }),
  org: define("Org", { attributes: { labels: ["Default"], plan: "PRO" }, afterCreate: (_, { story }) => story.imagine("invoice") }),
} });`;

onEach((provider) => {
  test.each(Object.keys(SCHEMAS))(
    "%s: .export, then seed on an empty database, gives the same rows",
    async (schema) => {
      const kinds = SCHEMAS[schema];
      const db = await ownDatabase(schema, provider);
      const project = blogProject(db, schema === "tenants" ? { "mothers/index.ts": TENANTED } : {});
      const rowsOf = ([kind, fields]) =>
        fc.array(fc.tuple(fc.constant(kind), fc.record(fields)), { minLength: 2, maxLength: 6 });
      const scenes = fc.sample(fc.tuple(...Object.entries(kinds).map(rowsOf)), { seed: 20_261_221, numRuns: SCENES });
      const oneLine = (work) => String(work).replaceAll("\n", " ");
      const describe = `await (${oneLine(describeAll)})(prisma, ${JSON.stringify(Object.fromEntries(Object.keys(kinds).map((kind) => [kind, 1])))}, (text) => require("node:crypto").hash("md5", text).slice(0, 8))`;
      const described = ({ code, output }) => {
        expect(code, output).toBe(0);
        return [...output.matchAll(/^ROWS (.*)/gm)].map(([, rows]) => JSON.parse(rows));
      };
      const lines = scenes.flatMap((scene, index) => [
        ".begin",
        `await (${oneLine(clickTogether)})(prisma, ${JSON.stringify(scene.flat())})`,
        describe,
        `.export scenes/${index}.yml`,
        ".rollback",
      ]);
      const clicked = described(await command(project, ["repl"], lines));
      expect(clicked.flat().length).toBeGreaterThan(SCENES * 10);

      // Each scene is followed by a scenario that describes the database and empties it.
      const emptying = Object.keys(kinds)
        .reverse()
        .map((kind) => `await prisma.${kind}.deleteMany();`);
      const after = `import { createRequire } from "node:module"; import { scenario } from "prisma-mother";
      const require = createRequire(import.meta.url);
      export default scenario(async ({ prisma }) => { ${describe}; ${emptying.join(" ")} });`;
      writeFiles(project.folder, Object.fromEntries(scenes.map((_, index) => [`scenes/${index}.ts`, after])));
      const files = scenes.flatMap((_, index) => [`scenes/${index}.yml`, `scenes/${index}.ts`]);
      expect(described(await command(project, ["seed", ...files]))).toEqual(clicked);
    },
  );

  test("values of every type survive an export, as new rows and as updates", async () => {
    const db = await ownDatabase("ledger", provider);
    const project = blogProject(db, { "mothers/index.ts": TENANTED.replace(/, tenant: .*/s, " });") });
    const literal = (value) =>
      inspect(value, { depth: null, breakLength: Number.POSITIVE_INFINITY, maxStringLength: null });
    const hard = fc.oneof(
      text,
      fc.string({ unit: "grapheme", maxLength: 8 }).filter((one) => !one.includes("\0")),
      fc.constantFrom("\ufeffid", "<%= a %>", ":b", "$LABEL", "a\u2028b\u0085", "~", "#", "a\r\n", "\\n", "y"),
    );
    const json = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 2 },
        hard,
        fc.constantFrom(null, true, 1e300, -0.5),
        fc.array(tie("value"), { maxLength: 2 }),
        fc.dictionary(fc.oneof(hard, fc.constantFrom("<<", "$stored", "$ref")), tie("value"), {
          maxKeys: 2,
          noNullPrototype: true,
        }),
      ),
    })).value;
    const floats = [
      1e-200,
      0.1,
      ...(provider === "postgresql" ? [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY] : []),
    ];
    const orNull = (values, write = literal) => fc.option(values.map(write), { nil: "null", freq: 4 });
    const data = fc
      .record({
        text: orNull(hard),
        bytes: orNull(fc.uint8Array({ maxLength: 4 }), (bytes) => `new Uint8Array([${bytes}])`),
        big: orNull(fc.bigInt(-(2n ** 62n), 2n ** 62n)),
        amount: orNull(fc.constantFrom("0.0000001", "-12.5", "100")),
        ratio: orNull(fc.constantFrom(...floats)),
        flag: orNull(fc.boolean()),
        data: fc.oneof(
          fc.constantFrom("Prisma.DbNull", "Prisma.JsonNull"),
          json.filter((one) => one !== null).map(literal),
        ),
        colour: orNull(fc.constantFrom("red", "green")),
        at: orNull(date, (one) => `new Date(${+one})`),
        ...(provider === "postgresql" && {
          list: fc.option(fc.array(hard, { maxLength: 2 }).map(literal), { nil: "undefined" }),
        }),
      })
      .map((fields) =>
        Object.entries(fields)
          .map(([field, value]) => `${field}: ${value}`)
          .join(", "),
      );
    const samples = fc.sample(data, { seed: 20_261_225, numRuns: SCENES * 12 });
    const [old, updates, made] = [0, 1, 2].map((part) => samples.filter((_, index) => index % 3 === part));
    const create = (fields, slot) =>
      `void (await prisma.item.create({ data: { ownerId: 7, slot: ${slot}, rank: ${slot}, ${fields} } }))`;
    const fine = provider === "sqlite" ? "2020-01-02T03:04:05.678901+00:00" : "2020-01-02 03:04:05.678901";
    const sql = `UPDATE Item SET at = '${fine}', data = '[12345678901234567890123]' WHERE slot IN (0, 1000)`;
    const setUp = [
      `const Prisma = require("@prisma/client/runtime/client")`,
      'void (await prisma.owner.create({ data: { id: 7, code: "007" } }))',
      ...old.map(create),
    ];
    const story = [
      ...updates.map(
        (fields, slot) => `void (await prisma.item.updateMany({ where: { slot: ${slot} }, data: { ${fields} } }))`,
      ),
      ...made.map((fields, index) => create(fields, 1000 + index)),
      `void (await prisma.$executeRawUnsafe(${JSON.stringify(provider === "postgresql" ? sql.replace("Item", '"Item"') : sql)}))`,
      "void (await prisma.owner.create({ data: { id: 8, code: '8', staff: { connect: { id: 7 } }, bossId: 7, labels: { create: { id: 1 } } } }))",
      "void (await prisma.part.create({ data: { ownerId: 7, slot: 1 } }))",
    ];
    const play = async (lines) =>
      expect(await command(project, ["repl"], [setUp[0], ...lines])).toMatchObject({ stderr: "", code: 0 });
    await play([...setUp.slice(1), ".begin", ...story, ".export scene.yml", ".rollback"]);
    expect(await command(project, ["seed", "scene.yml"])).toMatchObject({ stderr: "", code: 0 });
    const seeded = await db.dump();
    expect((await command(project, ["seed", "scene.yml"])).stdout).toMatch(/^kind +made +found\n(\w+ +0 +\d+\n)+$/);
    expect(await db.dump()).toEqual(seeded);

    // The same story again, kept this time.
    await db.prisma.owner.updateMany({ data: { bossId: null } });
    for (const kind of ["owner", "label"]) await db.prisma[kind].deleteMany();
    await play([
      ...setUp.slice(1),
      ...story.slice(0, -1),
      "void (await prisma.part.create({ data: { id: 1, ownerId: 7, slot: 1 } }))",
    ]);
    expect(seeded).toEqual(await db.dump());
  });

  test("an export changes no namesake, nor a row that has got its id since", async () => {
    const db = await ownDatabase("blog", provider);
    const project = blogProject(db);
    const write = (email, body) =>
      `void (await prisma.user.create({ data: { id: 1, name: "Sam", email: "${email}", posts: { create: { id: 1, title: "Tea", body: "${body}" } } } }))`;
    await command(project, ["repl"], [".begin", write("new", "Mine"), ".export scene.yml", ".rollback"]);
    const old = await db.prisma.user.create({
      data: { id: 1, name: "Sam", email: "old", posts: { create: { id: 1, title: "Tea", body: "Theirs" } } },
    });
    for (const _ of ["makes", "finds"]) {
      expect(await command(project, ["seed", "scene.yml"])).toMatchObject({ stderr: "", code: 0 });
      const posts = await db.prisma.post.findMany({ include: { author: true }, orderBy: { id: "asc" } });
      expect([old.id, ...posts.map(({ body, author }) => [body, author.email])]).toEqual([
        1,
        ["Theirs", "old"],
        ["Mine", "new"],
      ]);
    }
  });
});

test(".changes lists everyone's writes, and .export writes whole rows and overwrites nothing", async () => {
  const db = await ownDatabase("blog", "sqlite");
  const project = blogProject(db, {
    "attributes/users.yml": "",
    "attributes/posts.yml": "",
    "attributes/comments.yml": "",
  });
  const { stdout, stderr } = await command(
    project,
    ["repl"],
    [
      ".changes",
      "user Joe",
      ".begin",
      ".changes",
      COMMENT,
      `void (await prisma.user.update({ where: { id: 1 }, data: { zip: "9", sessions: { create: {} } } }))`,
      ".changes",
      ".export my scene.yml",
      ".export my scene.yml",
    ],
  );
  expect(stdout).toContain("Nothing has changed.");
  expect(stdout).toContain(
    `created comment "${COMMENT}"\ncreated post "Post about Birds"\ncreated session (user "Joe")\nupdated user "Joe": zip null → "9"\nWrote 4 rows to my scene.yml.`,
  );
  expect(stderr).toMatch(/No story is open.*\n.*my scene.yml exists, and is left as it is/);
  const written = readFileSync(join(project.folder, "my scene.yml"), "utf8");
  expect(written.replace(/"20[^"]*Z"/g, "TIME").split("sessions:")[0]).toBe(`$exact: rows
users:
  - id: 1
    name: Joe
    email: joe@example.com
    role: member
    zip: 9
    joinedAt: TIME
    managerId: null
    $was: { zip: null }
`);
});

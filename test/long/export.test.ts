import { readFileSync } from "node:fs";
import { join } from "node:path";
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

  test("values of every type survive an export", async () => {
    const db = await ownDatabase("ledger", provider);
    const project = blogProject(db, { "mothers/index.ts": TENANTED.replace(/, tenant: .*/s, " });") });
    const data = `{ slot: 1, rank: 2, text: "a\\n$NAME", bytes: new Uint8Array([0, 255]), big: -(2n ** 62n), amount: "0.0000001", ratio: 1e-200, flag: false,
      data: { a: ["1", 1e300, null, "true", { $ref: "$COUNT" }] }, colour: "green", at: new Date(5), owner: { create: { id: 7, code: "007" } } }`;
    const lines = [".begin", `void (await prisma.item.create({ data: ${data} }))`, ".export scene.yml", ".commit"];
    expect(await command(project, ["repl"], lines)).toMatchObject({ stderr: "", code: 0 });
    const before = await db.dump();
    await db.prisma.owner.deleteMany();
    expect(await command(project, ["seed", "scene.yml"])).toMatchObject({ stderr: "", code: 0 });
    expect(await db.dump()).toEqual(before);
  });
});

test(".changes lists everyone's writes, and .export writes identifiers and overwrites nothing", async () => {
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
  expect(readFileSync(join(project.folder, "my scene.yml"), "utf8")).toBe(`$exact: true
users:
  Joe:
    email: joe@example.com
    zip: "9"
sessions:
  - user: Joe
posts:
  Post about Birds:
    author: Joe
    body: Example Body 1
comments:
  ${COMMENT}:
    body: Example Body 1
`);
});

// `mother export`, and the commands around a seed.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { onEach, ownDatabase } from "../support/database.js";
import { run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";

const MOTHER = `import { createMother } from "../generated/mother/index.js";
import { prisma } from "../prisma/client.js";
export const mother = createMother({ prisma, attributes: "mothers" });`;

const commandOn = (db, files = { "mothers/index.ts": MOTHER }) => {
  const project = blogProject(db, files);
  const mother = (args, input = "") => run(process.execPath, [BIN.mother, ...args], { ...project.options, input });
  return { mother, path: (file) => join(project.folder, file) };
};

/** Ann is in both organisations. All of Acme's text holds "acme", and all of Globex's "globex". */
async function twoTenants({ prisma }) {
  const ann = await prisma.user.create({ data: { name: "Ann Secret", email: "secret@real.test" } });
  for (const name of ["acme", "globex"]) {
    const org = await prisma.org.create({ data: { name, plan: "PRO" } });
    const orgId = org.id;
    const own = await prisma.user.create({ data: { name: `${name} user`, email: `${name}@real.test` } });
    const [author] = await Promise.all(
      [ann, own].map(({ id }) => prisma.membership.create({ data: { role: "MEMBER", userId: id, orgId } })),
    );
    await prisma.billing.create({ data: { orgId, iban: `DE${name}4400` } });
    const project = await prisma.project.create({ data: { name: `${name} site`, orgId } });
    const labels = { create: { name: `${name} bug`, orgId } };
    const task = await prisma.task.create({ data: { title: `${name} site`, projectId: project.id, labels } });
    await prisma.note.create({ data: { text: `${name} note`, taskId: task.id, authorId: author.id } });
  }
}

onEach((provider) => {
  test("one tenant is exported, masked, within its checks, and seeds into an empty database", async () => {
    const [source, target] = [await ownDatabase("tenants", provider, "live"), await ownDatabase("tenants", provider)];
    await twoTenants(source);
    for (const db of provider === "sqlite" ? [] : [source, target])
      await db.sql.run(`ALTER TABLE "Billing" ADD CONSTRAINT iban CHECK (iban LIKE 'DE%' AND char_length(iban) < 13)`);
    const before = [await source.dump(), await source.structure()];
    const { mother, path } = commandOn(source);
    const { stdout, stderr } = await mother(["export", "org", "acme", "--out", "seeds/a.yml"]);
    expect([stderr, stdout]).toEqual([
      "",
      expect.stringMatching(/\norg +1 +id, .*plan[\s\S]*Wrote 10 rows to seeds.a.yml/),
    ]);
    expect(readFileSync(path("seeds/a.yml"), "utf8")).not.toMatch(/acme|globex|secret|real\.test/i);
    expect([await source.dump(), await source.structure()]).toEqual(before);

    expect(await commandOn(target).mother(["seed", path("seeds/a.yml")])).toMatchObject({ stderr: "", code: 0 });
    const task = await target.prisma.task.findFirst({ include: { project: true, labels: true, notes: true } });
    expect([task.title, task.labels.length, task.notes.length]).toEqual([task.project.name, 1, 1]);
    expect(await target.counts()).toMatchObject({ Org: 1, User: 2, Membership: 2 });
  });
});

test("an export keeps what it is told to, stops at its limit, and overwrites nothing", async () => {
  const db = await ownDatabase("tenants", "sqlite", "live");
  await twoTenants(db);
  const { mother, path } = commandOn(db);
  await mother(["export", "org", "--id", "1", "--keep", "project,org.name", "--mask", "org.plan"]);
  const texts = readFileSync(path("org.yml"), "utf8").match(/.*(acme|plan).*/g);
  expect(texts.map((line) => line.trim())).toEqual(["name: acme", "plan: FREE", "name: acme site"]);
  expect((await mother(["export", "org", "acme"])).stderr).toContain("org.yml exists, and is left as it is");

  await mother(["export", "user", "Ann Secret", "--no-mask"]);
  expect(readFileSync(path("user.yml"), "utf8")).toContain("Ann Secret");
  expect(readFileSync(path("user.yml"), "utf8")).not.toMatch(/acme user|globex user/);

  for (const [args, words] of [
    [["--limit", "3"], "more than 3 rows"],
    [["--keep", "org.nam"], 'Did you mean "name"'],
    [["--id", "9"], "No org has id: 9"],
  ])
    expect((await mother(["export", "org", "acme", "--out", "b.yml", ...args])).stderr).toContain(words);
  expect(existsSync(path("b.yml"))).toBe(false);
});

test("a dry run counts, finds a key that leads nowhere, and writes nothing", async () => {
  const db = await ownDatabase("blog", "sqlite");
  const { mother } = commandOn(db, {
    "seeds/users.csv": "id,name\n1,Ann\n2,Bo",
    "posts.csv": "title,authorId\nA,1\nB,3",
  });
  expect((await mother(["seed", "seeds", "--dry-run"])).stdout).toBe(
    "kind  listed\nuser       2\n\nNothing was written.\n",
  );
  expect((await mother(["seed", "seeds", "posts.csv", "--dry-run"])).stderr).toMatch(
    /^\w+: posts.csv:3: no user has id: 3,.*\n$/,
  );
  expect(await db.counts()).toEqual({});
});

test("the REPL reads attributes, refuses what only looks like them, and lists, describes and plays", async () => {
  const db = await ownDatabase("blog", "sqlite");
  const { mother } = commandOn(db, { "users.csv": "name\nKim" });
  const lines = [
    'user Zed { zip: "3000" }',
    "Post about Tea { published: false }",
    'user { name: "Amy" }',
    "user Bo zip: 1",
    "user Bo { zip: Bern }",
    'user "Cy {x}"',
    ".play users.csv",
    ".list posts",
    ".describe post",
  ];
  const { stdout, stderr } = await mother(["repl"], lines.join("\n"));
  const users = await db.prisma.user.findMany({ orderBy: { id: "asc" } });
  expect([users.map(({ name }) => name), users[0].zip]).toEqual([["Zed", "Amy", "Cy {x}", "Kim"], "3000"]);
  expect(stderr).toMatch(/"zip:" would become part of the name.*\n.*is no JavaScript object.*\n$/);
  expect(stdout).toMatch(/\nidentifier +id +title.*author\nPost about Tea +1 +"Thoughts on Tea" .*false .*"Zed"\n/);
  expect(stdout).toMatch(
    /\n +published +Boolean +default true\n[\s\S]*\n +author +user +by authorId\n[\s\S]*\ntraits: draft/,
  );
});

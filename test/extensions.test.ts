// The client extensions that apps use, as their packages ship them.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fieldEncryptionExtension } from "prisma-field-encryption";
import { expect, onTestFinished, test, vi } from "vitest";
import { loadProject } from "./support/client.js";
import { failure, notices, onDatabases, onEach, ownDatabase, ownedDatabase } from "./support/database.js";

const require = createRequire(import.meta.url);

onDatabases("migrated", (db) => {
  const dmmf = () => JSON.parse(readFileSync(join(db.folder, "dmmf.json"), "utf8"));

  test("under soft delete, a deleted child is made anew, with values that no hidden row has", async () => {
    // The package takes the schema from the client in node_modules, where an app on Prisma 6 generates it.
    require.cache[require.resolve("@prisma/client")] = {
      loaded: true,
      exports: { Prisma: { ...db.Prisma, dmmf: dmmf() } },
    };
    const { createSoftDeleteExtension } = require("prisma-extension-soft-delete");
    const Member = { field: "deletedAt", createValue: (isDeleted) => (isDeleted ? new Date() : null) };
    const prisma = db.prisma.$extends(createSoftDeleteExtension({ models: { Member } }));
    for (let round = 0; round < 4; round++) {
      const mother = db.mother({ prisma });
      await mother.spawn({ members: ["Ann", "Bo"] });
      await mother.imagineMany("member", 5);
      await prisma.member.deleteMany();
    }
    expect([await prisma.member.count(), await db.prisma.member.count()]).toEqual([0, 28]);
  });

  test("under field encryption, a batch finds what single calls find", async () => {
    const encryptionKey = `k1.aesgcm256.${"A".repeat(43)}=`;
    const prisma = db.prisma.$extends(fieldEncryptionExtension({ encryptionKey, dmmf: dmmf() }));
    const ann = await db.mother({ prisma }).spawnPatron("Ann");
    const { patrons } = await db.mother({ prisma }).spawn({ patrons: ["Ann", "Bo", "Cy"] });
    expect([patrons[0], await db.mother({ prisma }).findPatron("Cy")]).toEqual([ann, patrons[2]]);
    expect(await db.mother({ prisma }).spawn({ patrons: ["Ann", "Bo", "Cy"] })).toEqual({ patrons });
    expect((await db.prisma.patron.findMany()).map(({ name }) => name.slice(0, 3))).toEqual(["v1.", "v1.", "v1."]);
  });

  test("a key that the client omits still finds and links rows, and stays out of results", async () => {
    const { prisma } = await loadProject(db.folder, db.url, { omit: { member: { id: true, name: true } } });
    onTestFinished(() => prisma.$disconnect());
    const mother = db.mother({ prisma });
    const { members } = await mother.spawn({ members: { Ann: { loans: 1 }, Bo: {} } });
    expect(await db.mother({ prisma }).findMember("Ann")).toEqual(
      await prisma.member.findFirst({ where: { name: "Ann" } }),
    );
    await mother.imagine("loan", { member: members.Ann });
    await mother.with({ member: members.Ann }, () => mother.imagine("loan"));
    expect(["id" in members.Ann, await db.prisma.loan.count({ where: { member: { name: "Ann" } } })]).toEqual([
      false,
      3,
    ]);
  });
});

onDatabases("blog", (db) => {
  const failing = (model) => db.define(model, { afterCreate: () => Promise.reject(new Error("mail is down")) });

  test("an extension sees the mother's rows, and none of the journal's or the catalog's statements", async () => {
    const seen = new Set();
    const prisma = db.prisma.$extends({
      query: { $allOperations: ({ operation, args, query }) => seen.add(operation) && query(args) },
    });
    for (const rollback of ["journal", "transaction"])
      await db.mother({ prisma, rollback }).story((story) => story.story((inner) => inner.spawnUser("Ann", { id: 7 })));
    expect([...seen].sort()).toEqual(["create", "findMany"]);
  });

  test("a failed call is taken back beneath an extension that keeps rows and rewrites values", async () => {
    const rewriting = ({ args, query }) => query({ ...args, data: { ...args.data, zip: `hashed ${args.data.zip}` } });
    const prisma = db.prisma.$extends({
      query: { user: { deleteMany: async () => ({ count: 1 }), update: rewriting } },
    });
    await db.prisma.user.create({ data: { name: "Joe", email: "j", zip: "hashed 1" } });
    const before = await db.dump();
    const mother = db.mother({ prisma, builders: { post: failing("Post") } });
    await expect(mother.spawn({ users: { Joe: { zip: "2" }, Ann: {} }, post: "Birds" })).rejects.toThrow(
      "mail is down",
    );
    expect(await db.dump()).toEqual(before);
  });

  test("a wrapper around the client, or a function in the place of a model call, sees the insert", async () => {
    const stamping =
      (user) =>
      ({ data }) =>
        user.create({ data: { ...data, zip: "stamped" } });
    const wrapped = new Proxy(db.prisma, {
      get: (client, key) => (key === "user" ? { ...client.user, create: stamping(client.user) } : client[key]),
    });
    expect((await db.mother({ prisma: wrapped }).imagine("user")).zip).toBe("stamped");

    const { prisma } = await loadProject(db.folder, db.url);
    onTestFinished(() => prisma.$disconnect());
    const mother = db.mother({ prisma });
    await mother.spawnUser("Ann");
    prisma.user.create = vi.fn(stamping(db.prisma.user));
    expect((await mother.spawnUser("Bo")).zip).toBe("stamped");
  });
});

onEach((provider) => {
  test("calls take turns with those of another client on the same database, and not with those on another", async () => {
    const [db, other] = [await ownDatabase("blog", provider), await ownDatabase("blog", provider)];
    const { prisma } = await loadProject(db.folder, db.url);
    onTestFinished(() => prisma.$disconnect());
    const elsewhereIsDone = sleep(20).then(() => other.mother().spawnUser("Bo"));
    const mother = db.mother({
      builders: { post: db.define("Post", { beforeSave: () => elsewhereIsDone.then(() => {}) }) },
    });
    const calls = [
      mother.spawnPost("Birds", { author: "Ann" }),
      db.mother({ prisma }).spawnPost("Birds", { author: "Ann" }),
    ];
    await Promise.all(calls);
    expect(await db.counts()).toEqual({ User: 1, Post: 1 });
  });
});

onEach(() => {
  test("rules that can't be read are a notice, and are named by the refusal that follows", async () => {
    const db = await ownedDatabase("blog", `ALTER TABLE "User" ADD CHECK (name = 'Only')`);
    await db.sql.run("REVOKE SELECT ON pg_index FROM PUBLIC");
    const heard = notices();
    expect((await failure(db.mother().imagine("user"))).message).toMatch(/rules couldn't be read: .*pg_index/);
    expect(heard()).toEqual([expect.stringContaining("the database's rules can't be read")]);
  });
}, ["postgresql"]);

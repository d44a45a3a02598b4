// The client extensions that apps use, as their packages ship them.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fieldEncryptionExtension } from "prisma-field-encryption";
import { expect, onTestFinished, test } from "vitest";
import { loadProject } from "./support/client.js";
import { onDatabases } from "./support/database.js";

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

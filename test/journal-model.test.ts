import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { loadProject } from "./support/client.js";
import { onEach, ownDatabase, servers } from "./support/database.js";
import { migrationOnlyParts, step } from "./support/ledger.js";
import { inProcess } from "./support/processes.js";
import { withConnection } from "./support/sql.js";

const RUNS = Number(process.env.MOTHER_TEST_RUNS ?? 200);

const writer = async ({ prisma, say, hear }, provider) => {
  // The pg adapter drops its connection after each refused statement, which would be most of the test's time.
  const quiet = (sql) =>
    `DO $quiet$ BEGIN ${sql}; EXCEPTION WHEN integrity_constraint_violation THEN NULL; END $quiet$`;
  const execute = (sql) => prisma.$executeRawUnsafe(provider === "postgresql" ? quiet(sql) : sql);
  for (;;) {
    const outcomes = [];
    for (const sql of await hear()) outcomes.push(await execute(sql).catch((error) => error.message));
    await say(outcomes);
  }
};

async function checkModel(db, prisma, numRuns = RUNS) {
  const other = inProcess(db, writer, db.provider);
  const mother = db.mother({ prisma });
  const structure = await db.structure();
  const tally = { stories: 0, changed: 0, refusals: new Set() };
  const play = async (steps) => {
    for (const { statements, inner, keep } of steps) {
      if (statements) {
        for (const outcome of await other.ask(statements)) if (typeof outcome === "string") tally.refusals.add(outcome);
        continue;
      }
      const before = await db.dump();
      const during = await mother.story(() => play(inner).then(db.dump), { rollback: !keep });
      expect(await db.dump()).toEqual(keep ? during : before);
      tally.stories++;
      if (JSON.stringify(during) !== JSON.stringify(before)) tally.changed++;
    }
  };
  const { steps, writes } = step(db.provider);
  // What is written between the stories stays, so each begins on other rows.
  await fc.assert(
    fc.asyncProperty(writes, steps, (outside, inner) => play([outside, { inner }])),
    { seed: 20_261_220, numRuns, endOnFailure: true },
  );
  await mother.close();
  expect(await db.structure()).toEqual(structure);
  expect(tally.changed).toBeGreaterThan(tally.stories / 2);
  // A statement may break a constraint, but one that is never valid would test nothing.
  expect([...tally.refusals].filter((message) => !/constraint|duplicate/i.test(message))).toEqual([]);
}

onEach((provider) => {
  test("after every story, the database is as it was at that story's beginning", { timeout: RUNS * 2000 }, async () => {
    const db = await ownDatabase("ledger", provider);
    await db.sql.run(migrationOnlyParts(provider));
    await checkModel(db, db.prisma);
  });

  if (provider === "mysql")
    test("also through the text protocol, which MySQL itself needs", async () => {
      const db = await ownDatabase("ledger", provider);
      await db.sql.run(migrationOnlyParts(provider));
      const { prisma } = await loadProject(db.folder, db.url, { adapter: { useTextProtocol: true } });
      onTestFinished(() => prisma.$disconnect());
      await checkModel(db, prisma, 40);
    });

  if (provider === "postgresql")
    test("also for an owner who is no superuser, and may not create schemas", { timeout: RUNS * 2000 }, async () => {
      const role = `owner_${randomBytes(4).toString("hex")}`;
      onTestFinished(() => withConnection(servers.postgresql, ({ run }) => run(`DROP ROLE ${role}`)));
      const db = await ownDatabase("ledger", provider);
      await db.sql.run(
        `CREATE ROLE ${role} LOGIN PASSWORD 'owner'; DROP SCHEMA public CASCADE; CREATE SCHEMA public AUTHORIZATION ${role}`,
      );
      const url = Object.assign(new URL(db.url), { username: role, password: "owner" }).href;
      const tables = readFileSync(join(db.folder, "tables.sql"), "utf8").replace(/CREATE SCHEMA.*/, "");
      await withConnection(url, ({ run }) =>
        run(
          `${tables}; ${migrationOnlyParts(provider)}; ALTER TABLE "Note" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY`,
        ),
      );
      const { prisma } = await loadProject(db.folder, url);
      onTestFinished(() => prisma.$disconnect());
      await checkModel(db, prisma);
    });
});

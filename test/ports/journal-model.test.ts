import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { loadProject } from "../support/client.js";
import { onEach, ownDatabase, ownedDatabase } from "../support/database.js";
import { migrationOnlyParts, REFRESH, step, writer } from "../support/ledger.js";
import { inProcess } from "../support/processes.js";

const RUNS = Number(process.env.MOTHER_TEST_RUNS ?? 100);

async function checkModel(db, prisma, numRuns = RUNS) {
  const other = inProcess(db, writer, db.provider);
  const mother = db.mother({ prisma, tables: ["loo*"] });
  const structure = await db.structure();
  const tally = { stories: 0, changed: 0, refusals: new Set() };
  const play = async (steps) => {
    for (const { statements, inner, keep } of steps) {
      if (statements) {
        for (const outcome of await other.ask(statements)) if (typeof outcome === "string") tally.refusals.add(outcome);
        continue;
      }
      // A materialized view can only return to a state in which it was up to date.
      if (db.provider === "postgresql") await other.ask([REFRESH]);
      const before = await db.everything();
      const during = await mother.story(() => play(inner).then(db.everything), { rollback: !keep });
      expect(await db.everything()).toEqual(keep ? during : before);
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
      await checkModel(db, prisma, RUNS / 5);
    });

  if (provider === "postgresql")
    test("also for an owner who is no superuser, and may not create schemas", { timeout: RUNS * 2000 }, async () => {
      const more = `${migrationOnlyParts(provider)}; ALTER TABLE "Note" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
        ALTER TABLE "Part" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY`;
      const db = await ownedDatabase("ledger", more, { createsSchemas: false });
      await checkModel(db, db.prisma);
    });
});

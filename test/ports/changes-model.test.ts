import fc from "fast-check";
import { expect, test } from "vitest";
import { CLIENT, onEach, ownDatabase } from "../support/database.js";
import { migrationOnlyParts, step, writer } from "../support/ledger.js";
import { contents, difference, listed } from "../support/ledger-changes.js";
import { inProcess } from "../support/processes.js";

const RUNS = Number(process.env.MOTHER_TEST_RUNS ?? 40);

onEach((provider) => {
  test("changes() is the difference between two dumps, whatever another process writes", {
    timeout: RUNS * 4000,
  }, async () => {
    const db = await ownDatabase("ledger", provider);
    await db.sql.run(migrationOnlyParts(provider));
    const other = inProcess(db, writer, provider);
    const mother = db.mother({ tables: ["loo*"] });
    // Prisma can't read a list with a null in it.
    const write = ({ statements }) => other.ask(statements.filter((sql) => !/REFRESH|"a,b",NULL/.test(sql)));
    const { writes, mixed } = step(provider);
    const events = new Set();
    const property = fc.asyncProperty(writes, mixed, mixed, async (outside, first, second) => {
      await write(outside);
      await mother.story(async (story) => {
        const start = await contents(db);
        await write(first);
        const middle = await contents(db);
        const latest = await story.changes(() => write(second));
        const [all, end] = [await story.changes(), await contents(db)];
        expect(listed(latest)).toEqual(difference(middle, end));
        expect(listed(all)).toEqual(difference(start, end));
        for (const { event, kind } of all) events.add(`${event} ${kind}`);
      });
    });
    await fc.assert(property, { seed: 20_261_221, numRuns: RUNS, endOnFailure: true });
    expect([...events]).toEqual(
      expect.arrayContaining([
        "created item",
        "updated item",
        "deleted item",
        CLIENT ? "created labelToOwner" : "updated label",
      ]),
    );
  });
});

import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { onEach, ownDatabase } from "./support/database.js";
import { migrationOnlyParts, step, writer } from "./support/ledger.js";
import { inProcess } from "./support/processes.js";

const RUNS = Number(process.env.MOTHER_TEST_RUNS ?? 40);
const KEYS = { owner: ["id"], item: ["ownerId", "slot"], part: ["id"], note: ["id"], label: ["id"], audit: ["id"] };
const keyOf = (kind, row) => `${kind} ${JSON.stringify(KEYS[kind].map((field) => row[field]))}`;

/** Every row as Prisma gives it, and every link. */
async function contents(db) {
  const rows = new Map();
  for (const kind in KEYS) for (const row of await db.prisma[kind].findMany()) rows.set(keyOf(kind, row), row);
  const links = (await db.sql.query('SELECT "A", "B" FROM "_LabelToOwner"')).map(({ A, B }) => `${A} ${B}`);
  return { rows, links };
}

function difference(before, after) {
  const keys = [...new Set([...before.rows.keys(), ...after.rows.keys()])];
  const states = keys.map((key) => [key, [before.rows.get(key), after.rows.get(key)]]);
  const only = (one, other, sign) => one.links.filter((link) => !other.links.includes(link)).map((link) => sign + link);
  return {
    rows: Object.fromEntries(states.filter(([, [one, other]]) => !isDeepStrictEqual(one, other))),
    links: [...only(after, before, "+"), ...only(before, after, "-")].sort(),
  };
}

function listed(changes) {
  const states = changes.map(({ kind, event, row, before }) => [
    keyOf(kind, row),
    [before, event === "deleted" ? undefined : row],
  ]);
  const links = changes.flatMap(({ row, links: { owners: { added = [], removed = [] } = {} } = {} }) => [
    ...added.map(({ id }) => `+${row.id} ${id}`),
    ...removed.map(({ id }) => `-${row.id} ${id}`),
  ]);
  return {
    rows: Object.fromEntries(states.filter(([, [one, other]]) => !isDeepStrictEqual(one, other))),
    links: links.sort(),
  };
}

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
      expect.arrayContaining(["created item", "updated item", "deleted item", "updated label"]),
    );
  });
});

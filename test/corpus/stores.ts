import assert from "node:assert/strict";

const RANDOM = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|\bc[a-z\d]{24}\b|\b[a-z][a-z\d]{23}\b|\b[\dA-Z]{26}\b/g;

/** Masks what differs between any two runs: generated ids, and today's times but for their format. */
function steady(value) {
  const today = new Date().toISOString().slice(0, 10);
  const text = JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}n` : part));
  return text.replace(RANDOM, (id) => `<${id.length}>`).replace(new RegExp(`${today}([T ])[\\d:.]+`, "g"), "<today$1>");
}

/** Makes the same rows through each mother, and fails unless the results and the databases are equal. */
export async function compareStores(mothers, kind, dump) {
  const outcomes = [];
  for (const mother of mothers) {
    await mother.story(async (story) => {
      const rows = [await story.imagine(kind), ...(await story.imagineMany(kind, 2))];
      const tables = Object.entries(await dump()).filter(([, stored]) => stored.length > 0);
      outcomes.push({
        rows: rows.map(steady),
        tables: tables.map(([table, stored]) => [table, stored.map(steady).sort()]),
      });
    });
  }
  assert.deepEqual(...outcomes);
}

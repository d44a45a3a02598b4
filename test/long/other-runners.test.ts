import { expect, test } from "vitest";
import { ownDatabase } from "../support/database.js";
import { run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";

const LEAVES_A_ROW = `const { Client } = require("pg");
  test("has the set-up and the seed, and nothing from another file", async () => {
    const client = new Client(process.env.DATABASE_URL);
    await client.connect();
    const { rows } = await client.query('SELECT name FROM "User"');
    await client.query("UPDATE \\"User\\" SET name = 'Left'");
    await client.end();
    expect([process.env.SET_UP, rows]).toEqual(["by the preset", [{ name: "Ann" }]]);
  });`;

test.each([
  ["a function", "async () => config"],
  ["a promise", "Promise.resolve(config)"],
])("a Jest config that is %s keeps its settings and its preset's set-up", async (_, expression) => {
  const db = await ownDatabase("blog", "postgresql", "app");
  const project = blogProject(db, {
    "jest.config.cjs": `const config = { preset: "./preset/jest-preset", transform: {}, testMatch: ["**/*.own.cjs"], moduleFileExtensions: ["js", "cjs", "json"] };
      module.exports = require("prisma-mother/jest").withWorkerDatabases(${expression}, { seed: ["seed.yml"] });`,
    "preset/jest-preset.cjs": 'module.exports = { globalSetup: "<rootDir>/up.cjs" };',
    "up.cjs": 'module.exports = () => { process.env.SET_UP = "by the preset"; };',
    "seed.yml": "users:\n  Ann:",
    "a.own.cjs": LEAVES_A_ROW,
    "b.own.cjs": LEAVES_A_ROW,
  });
  const { output } = await db.whileDisconnected(() => run(process.execPath, [BIN.jest, "-i"], project.options));
  expect(output).toMatch(/Tests: +2 passed/);
  expect([await db.counts(), await project.copies()]).toEqual([{}, []]);
});

test("a process that the app forks shares the test's copy, and a runner's worker gets its own", async () => {
  const db = await ownDatabase("blog", "sqlite", "app");
  const project = blogProject(db, {
    "database.mjs": 'import { useWorkerDatabase } from "prisma-mother"; await useWorkerDatabase();',
    "job.mjs": "process.send(process.env.DATABASE_URL);",
    "a.mjs": `import { fork } from "node:child_process";
      import { once } from "node:events";
      import { existsSync } from "node:fs";
      for (const more of [{}, { CUCUMBER_WORKER_ID: "0" }]) {
        const child = fork("job.mjs", { env: { ...process.env, ...more } });
        const [[url]] = await Promise.all([once(child, "message"), once(child, "exit")]);
        console.log(url === process.env.DATABASE_URL, existsSync(url.slice(5)));
      }`,
  });
  const { output } = await run(process.execPath, ["--import", "./database.mjs", "a.mjs"], project.options);
  expect([output, await project.copies()]).toEqual(["true true\nfalse false\n", []]);
});

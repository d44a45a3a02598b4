import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../test/support/generate.js";
import { createDatabase, withConnection } from "../test/support/sql.js";
import { compare } from "./measure.js";
import { generateBlog } from "./project.js";

const [FILES, TESTS] = [30, 10];

const CLIENT = `import { adapterFor } from "${ROOT}/test/support/client.js";
  import { PrismaClient } from "./prisma/client.js";
  export const prisma = new PrismaClient({ adapter: await adapterFor(process.env.DATABASE_URL) });`;

const inTransaction = (imports, rows) => `import { prisma } from "./db.js"; ${imports}
  export { test } from "vitest";
  export const body = () => prisma.$transaction(async (tx) => {
    ${rows}
    if ((await tx.comment.count()) !== 1) throw new Error("leak");
    throw "undo";
  }).catch((error) => { if (error !== "undo") throw error; });`;

export const motherSide = (check) => `import { storyFixtures } from "prisma-mother/vitest";
  import { test as base } from "vitest";
  import { blogBuilders } from "${ROOT}/test/support/blog.js";
  import { prisma } from "./db.js";
  import { createMother, define } from "./mother/index.js";
  export const test = base.extend(storyFixtures(createMother({ prisma, builders: blogBuilders(define) })));
  export const body = async ({ story }) => {
    await story.spawnComment("Joe's Comment on Post about Birds");
    ${check}
  };`;

const SIDES = {
  mother: motherSide('if ((await prisma.comment.count()) !== 1) throw new Error("leak");'),
  "by hand, in a transaction": inTransaction(
    "",
    `const { id: authorId } = await tx.user.create({ data: { name: "Joe", email: crypto.randomUUID() } });
     const { id: postId } = await tx.post.create({ data: { title: "Birds", body: "", authorId } });
     await tx.comment.create({ data: { body: "", authorId, postId } });`,
  ),
  "fabbrica, in a transaction": inTransaction(
    `import { defineCommentFactory, definePostFactory, defineUserFactory, initialize } from "./fabbrica/index.js";
     const user = defineUserFactory();
     const post = definePostFactory({ defaultData: { author: user } });
     const comment = defineCommentFactory({ defaultData: { author: user, post } });`,
    `initialize({ prisma: tx });
     const author = { connect: { id: (await user.create()).id } };
     await comment.create({ author, post: { connect: { id: (await post.create({ author })).id } } });`,
  ),
};

/** Writes a suite whose tests all run the `body` that `source` exports, and gives the function that runs it. */
export function vitestRun(folder, name, source, { url = "", files = FILES, hasCopies = false }) {
  writeFileSync(join(folder, "db.ts"), CLIENT);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  mkdirSync(join(folder, name), { recursive: true });
  writeFileSync(join(folder, `${name}.ts`), source);
  for (let file = 0; file < files; file++)
    writeFileSync(
      join(folder, `${name}/${file}.test.ts`),
      `import { body, test } from "../${name}.js";\nfor (let n = 0; n < ${TESTS}; n++) test(String(n), body);`,
    );
  writeFileSync(
    join(folder, `${name}.config.ts`),
    `${hasCopies ? 'import { workerDatabases } from "prisma-mother/vitest";' : ""}
     export default { plugins: [${hasCopies ? "workerDatabases()" : ""}], test: { include: ["${name}/*"], maxWorkers: 2, testTimeout: 60000, server: { deps: { external: [/\\/dist\\//] } } } };`,
  );
  return () => {
    const args = [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "-c", `${name}.config.ts`];
    const env = { ...process.env, NO_COLOR: "1", DATABASE_URL: url };
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, env, encoding: "utf8" });
    assert.ok(stdout.includes(`${files * TESTS} passed`), stdout.slice(-1000) + stderr.slice(-1000));
  };
}

/** Whole Vitest runs, as a user waits for them. */
export async function suite(provider, server, { tables, rounds }) {
  const folder = await generateBlog(provider, tables, { hasPeer: true });
  const { url, drop } = await createDatabase(server);
  await withConnection(url, ({ run }) => run(readFileSync(join(folder, "tables.sql"), "utf8")));
  const contenders = Object.entries(SIDES).map(([name, source], side) => [
    name,
    // SQLite has one writer, so the others need a copy for each worker too.
    vitestRun(folder, `side-${side}`, source, { url, hasCopies: side === 0 || provider === "sqlite" }),
  ]);
  await compare(`Vitest, ${FILES} files of ${TESTS} tests, on ${tables} tables`, Object.fromEntries(contenders), {
    rounds,
    warmUp: 0,
  });
  await drop();
}

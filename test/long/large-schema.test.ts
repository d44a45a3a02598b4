import { join } from "node:path";
import { expect, test } from "vitest";
import { writeFiles } from "../support/database.js";
import { generateProject, header, ROOT } from "../support/generate.js";
import { run } from "../support/processes.js";
import { BIN } from "../support/project.js";
import { blogModels, generatedFolder } from "../support/schemas.js";

const CALLS = `import { createMother, define } from "./mother/index.ts";
import type { PrismaClient } from "./prisma/client.ts";
declare const base: PrismaClient;
const prisma = base.$extends({ result: { user: { shout: { needs: { name: true }, compute: ({ name }) => name } } } });
const mother = createMother({ prisma, builders: { post: define("Post", { identifier: "Post about {subject}" }) } });
export const imagined: object = { ...(await mother.imagine("extra200")) };
export const inferred: string = (await mother.spawn("Post about Birds")).title;
export const batched: string = (await mother.spawn({ users: ["Joe"] })).users[0].shout;
export const included: number = (await mother.spawn("user", "Joe", {}, { include: { posts: true } })).posts.length;
await prisma.post.create({ data: await mother.build("post") });`;

// The count is the same on every machine. A type that goes through all the models multiplies it.
test("the compiler's work stays small on a schema of 300 models", async () => {
  const cwd = generatedFolder("large", "sqlite");
  await generateProject(cwd, { "schema.prisma": header("sqlite") + blogModels(300) }, "sqlite");
  writeFiles(cwd, {
    "calls.ts": CALLS,
    "tsconfig.json": JSON.stringify({
      extends: join(ROOT, "test/types/tsconfig.json"),
      compilerOptions: { allowImportingTsExtensions: true, extendedDiagnostics: true },
      include: ["calls.ts"],
    }),
  });
  const { code, output } = await run(process.execPath, [BIN.tsc], { cwd });
  expect(code, output).toBe(0);
  expect(Number(/Instantiations: +(\d+)/.exec(output)[1])).toBeLessThan(500_000);
});

import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ownDatabase, temporaryFolder, writeFiles } from "../support/database.js";
import { ROOT, withoutBlocks } from "../support/generate.js";
import { run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";

const SCHEMA = readFileSync(join(ROOT, "prisma/schema.prisma"), "utf8").replace(/generator mother \{[^}]*\}/, "");
const read = (folder, file) => readFileSync(join(folder, file), "utf8");

const command = ({ options }, args, env = {}) =>
  run(process.execPath, [BIN.mother, ...args], { ...options, env: { ...options.env, ...env } });

/** Inside this checkout, so that it has its packages. */
async function initialised(files, args = []) {
  const cwd = temporaryFolder(
    { "package.json": "{}", "prisma/schema.prisma": SCHEMA, ...files },
    join(ROOT, "generated/projects"),
  );
  return { cwd, ...(await run(process.execPath, [BIN.mother, "init", ...args], { cwd })) };
}

describe("generate", () => {
  test("writes what a block would, and the command and Vitest run it again when it is missing or stale", async () => {
    const db = await ownDatabase("blog", "sqlite");
    const project = blogProject(db, {
      "prisma/schema.prisma": SCHEMA,
      "vitest.config.ts": `import { workerDatabases } from "prisma-mother/vitest";
        export default { plugins: [workerDatabases()], test: { include: ["a.test.ts"], server: { deps: { external: [/\\/dist\\//] } } } };`,
      "a.test.ts": `import "server-only"; import { test } from "vitest"; import { mother } from "./mothers/index.js"; test("it", () => mother.spawnUser("Joe"));`,
    });
    const index = () => read(project.folder, "generated/mother/index.ts");
    const description = (text) => /bindSchema<Schema>\('(.*),"source"/.exec(text)[1];
    const byBlock = index();
    expect((await command(project, ["generate"])).stdout).toBe("Generated generated/mother.\n");
    expect(description(index())).toBe(description(byBlock));

    writeFiles(project.folder, { "prisma/schema.prisma": SCHEMA.replace("admin", "admin\n  editor") });
    expect(await command(project, ["spawn", "Joe"])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("generated generated/mother again"),
    });
    expect(index()).toContain("editor");
    expect((await command(project, ["spawn", "Joe"])).stderr).toBe("");

    rmSync(join(project.folder, "generated/mother"), { recursive: true });
    expect((await run(process.execPath, [BIN.vitest, "run"], project.options)).output).toMatch(/Tests +1 passed/);
  });

  test("a schema in several files, with a preview feature and a broken generator of its own, needs neither URL nor config", async () => {
    const { cwd, code } = await initialised({
      "prisma.config.ts": 'throw new Error("never loaded"); export default { schema: "db" };',
      "db/main.prisma": `datasource db {\r\n provider = "postgresql"\r\n}\r\ngenerator client {\r\n provider = "prisma-client-js"\r\n previewFeatures = [\r\n"views",\r\n]\r\n}\r\ngenerator erd {\r\n provider = "not-installed"\r\n}`,
      "db/models/a.prisma": `\uFEFFmodel Link {\n id String @id @default("https://a//b") @db.VarChar(9) // }\n}\nview Tally {\n n Int\n}`,
    });
    expect(code).toBe(0);
    expect(read(cwd, "generated/mother/index.ts")).toContain('"native":"VarChar","size":[9],"default":"https://a//b"');
  });

  test.each([
    [
      { "prisma/schema.prisma": SCHEMA.replace("Int ", "Integer ") },
      /can't be generated from prisma.schema.prisma[\s\S]*Type "Integer"/,
    ],
    [
      { "node_modules/@prisma/client/package.json": '{ "version": "8.0.1" }' },
      /Prisma 8.0.1 has no command for this schema. Install @prisma\/prisma7/,
    ],
    [
      { "node_modules/@prisma/client/package.json": '{ "version": "5.3.0" }' },
      /works with Prisma 5.20 and later.*Upgrade/,
    ],
  ])("what can't work is named, and nothing is written: %#", async (files, reason) => {
    const { cwd, code, stderr } = await initialised(files);
    expect([code, stderr, existsSync(join(cwd, "mothers"))]).toEqual([1, expect.stringMatching(reason), false]);
  });
});

describe("a schema in a folder", () => {
  const [head, models] = [withoutBlocks(SCHEMA, "model|enum"), withoutBlocks(SCHEMA, "generator|datasource")];
  const split = { "prisma/schema.prisma": head, "prisma/models/blog.prisma": models };
  test.each([
    {
      "prisma7.config.ts": 'export default { /* schema: "old" */ schema: "prisma" };',
      "prisma.config.ts": 'export default { schema: "old" };',
    },
    { "prisma.config.cjs": 'module.exports = { schema: path.join(__dirname, "prisma") };' },
    { "prisma.config.cts": "export = { 'schema': './prisma' };" },
    { ".config/prisma.mts": 'export default { schema: "../prisma" };' },
    { "package.json": '{ "scripts": { "build": "prisma generate --schema ./prisma && tsc" } }' },
    {
      "package.json": '{ "scripts": { "db": "prisma generate --config=db.ts" } }',
      "db.ts": 'export default { schema: "prisma" };',
    },
  ])("is read whole by %j", async (files) => {
    const { cwd, code } = await initialised({ ...split, ...files });
    expect([code, read(cwd, "generated/mother/index.ts")]).toEqual([0, expect.stringContaining('name: "Vote"')]);
  });

  test("that nothing names is an error, and nothing is written", async () => {
    const { cwd, code, stderr } = await initialised(split);
    expect([code, stderr]).toEqual([1, expect.stringContaining("prisma/schema.prisma has no model")]);
    expect(["mothers", "generated"].filter((folder) => existsSync(join(cwd, folder)))).toEqual([]);
  });
});

describe("init", () => {
  const NEW = 'import { PrismaClient } from "@prisma/client";\n';
  test.each([
    [
      {
        "lib/prisma.ts": `${NEW}const make = () => {\n  return new PrismaClient().$extends(sealed);\n};\nconst shared = globalThis.db ?? make();\nexport default shared;`,
        "a.ts": 'import x from "@/lib/x";',
      },
      'import prisma from "../lib/prisma";',
      "your extended client",
    ],
    [
      {
        "db/base.ts": `${NEW}export const prisma = new PrismaClient();`,
        "db/index.ts": 'import { prisma } from "./base.ts";\nexport const db = prisma.$extends(sealed);',
      },
      'import { db as prisma } from "../db/index.ts";',
      "your extended client",
    ],
    [
      {
        "src/db.ts": `${NEW}let client: PrismaClient;\nif (dev) {\n  client = new PrismaClient();\n}\nconst auth = betterAuth(client);\nexport { auth, client as database };`,
        "src/a.ts": 'import { database } from "./db.js";\ndatabase.$extends(log);',
      },
      'import { database as prisma } from "../src/db.js";',
      "It doesn't have what src/a.ts adds",
    ],
    [
      {
        "src/prisma.service.ts": `${NEW}export class PrismaService extends PrismaClient {\n  sealed = this.$extends(sealed);\n}`,
      },
      "const prisma = new PrismaClient(",
      "makes a plain one.\nIt doesn't have what src/prisma.service.ts adds",
    ],
  ])("wires the client that the app uses, in its style of imports, and says so: %#", async (files, line, said) => {
    const { cwd, stdout } = await initialised(files);
    expect([read(cwd, "mothers/index.ts"), stdout]).toEqual([
      expect.stringContaining(line),
      expect.stringContaining(said),
    ]);
  });

  test("from a monorepo's root, it sets up the package with the schema, and keeps the mother out of its build", async () => {
    const cwd = temporaryFolder(
      {
        "package.json": '{ "workspaces": ["apps/*"], "packageManager": "yarn@4.0.0" }',
        "apps/web/package.json": "{}",
        "apps/api/package.json": "{}",
        "apps/api/tsconfig.json": '{\n\t"compilerOptions": { "outDir": "dist" }, // why\n}',
        "apps/api/src/data/app.prisma": SCHEMA,
      },
      join(ROOT, "generated/projects"),
    );
    const init = () => run(process.execPath, [BIN.mother, "init"], { cwd });
    expect((await init()).stdout).toMatch(
      /Next:\n {2}cd apps.api\n.*[\s\S]*yarn prisma generate\n {2}yarn mother spawn/,
    );
    const config = read(cwd, "apps/api/tsconfig.json");
    expect([config.includes("// why"), config.replace(/\s/g, "")]).toEqual([
      true,
      expect.stringContaining('"exclude":["node_modules","dist","mothers","generated/mother"]'),
    ]);
    expect(read(cwd, "apps/api/mothers/index.ts")).toContain('tables: "all"');

    writeFiles(cwd, { "apps/web/db.prisma": withoutBlocks(SCHEMA, "generator") });
    expect((await init()).stderr).toContain("Several packages have a Prisma schema (apps/api, apps/web)");
  });
});

test("init sets the tenant where one is evident, and says so", async () => {
  const models = readFileSync(join(ROOT, "test/schemas/tenants/models.prisma"), "utf8").replace(
    /model (Country|Setting) [^}]*}/g,
    "",
  );
  const { cwd, stdout } = await initialised({ "prisma/schema.prisma": withoutBlocks(SCHEMA, "model|enum") + models });
  expect(stdout).toContain('so the mother has tenant: "org"');
  expect(read(cwd, "mothers/index.ts")).toContain('createMother({ prisma, tenant: "org", ');
  expect(read((await initialised({})).cwd, "mothers/index.ts")).not.toContain("tenant");
});

test("init takes a space for the tenant only if people are its members", async () => {
  const owned = (name, more = "") => `model ${name} {
    id Int @id
    spaceId Int
    space Space @relation(fields: [spaceId], references: [id])
    ${more}
  }\n`;
  const tenantWith = async (joiner) => {
    const models = `model User {\n id Int @id\n places ${joiner}[]\n}
      model Space {\n id Int @id\n polls Poll[]\n people ${joiner}[]\n}
      ${owned("Poll")}${owned(joiner, "userId Int\n user User @relation(fields: [userId], references: [id])")}`;
    const { cwd } = await initialised({ "prisma/schema.prisma": withoutBlocks(SCHEMA, "model|enum") + models });
    return /tenant: "(\w+)"/.exec(read(cwd, "mothers/index.ts"))?.[1];
  };
  expect([await tenantWith("SpaceMember"), await tenantWith("Booking")]).toEqual(["space", undefined]);
});

describe("env files", () => {
  test("the command takes .env.test only under NODE_ENV=test, expands defaults, keeps a $, and loads server-only", async () => {
    const [dev, tests] = [await ownDatabase("blog", "sqlite", "dev"), await ownDatabase("blog", "sqlite", "pa$word")];
    const project = blogProject(dev, {
      ".env": `DATABASE_URL=\${SCHEME:-file}:\${FILE}\nFILE=${dev.url.slice(5)}`,
      ".env.test": `FILE=unused\n  \nDATABASE_URL="${tests.url}"`,
    });
    writeFiles(project.folder, {
      "prisma/client.ts": `import "server-only";\n${read(project.folder, "prisma/client.ts")}`,
    });
    await command(project, ["spawn", "Joe"], { DATABASE_URL: undefined });
    await command(project, ["spawn", "--kind=user", "Ann", "Bo"], { DATABASE_URL: undefined, NODE_ENV: "test" });
    expect([await dev.counts(), await tests.counts()]).toEqual([{ User: 1 }, { User: 2 }]);
  });
});

describe("useWorkerDatabase", () => {
  const DATABASE = 'import { useWorkerDatabase } from "prisma-mother";\nawait useWorkerDatabase();';
  const nodeTest = (project, env, ...files) =>
    run(process.execPath, ["--import=tsx", "--import=./database.ts", "--test", "--test-concurrency=2", ...files], {
      ...project.options,
      env: { ...project.options.env, ...env },
    });

  test("gives each process a copy of the test database, even after dotenv has loaded the development one", async () => {
    const [dev, source] = [await ownDatabase("blog", "sqlite", "dev"), await ownDatabase("blog", "sqlite", "app")];
    await source.mother().spawnUser("Source");
    const file = (
      name,
    ) => `import assert from "node:assert/strict"; import { test } from "node:test"; import { mother } from "./mothers/index.js";
      test("it", async () => {
        await mother.createUser("${name}");
        await mother.story(() => new Promise((resolve) => setTimeout(resolve, 300)));
        assert.deepEqual((await mother.prisma.user.findMany()).map(({ name }) => name), ["Source", "${name}"]);
      });`;
    const project = blogProject(dev, {
      ".env": `DATABASE_URL=${dev.url}`,
      ".env.test": `DATABASE_URL=${source.url}`,
      "database.ts": DATABASE,
      "a.ts": file("Ann"),
      "b.ts": file("Bo"),
    });
    expect((await nodeTest(project, {}, "a.ts", "b.ts")).output).toMatch(/pass 2/);
    expect([await project.copies(), await dev.counts(), await source.counts()]).toEqual([[], {}, { User: 1 }]);
  });

  test("a client that was made before it is refused", async () => {
    const db = await ownDatabase("blog", "sqlite");
    const project = blogProject(db, {
      "database.ts": `import "./prisma/client.js";\n${DATABASE}`,
      "a.ts": 'import { mother } from "./mothers/index.js"; await mother.spawnUser("Ann");',
    });
    expect((await nodeTest(project, {}, "a.ts")).output).toContain("was made before the worker got its copy");
    expect(await db.counts()).toEqual({});
  });
});

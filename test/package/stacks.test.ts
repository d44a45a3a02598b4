import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { launchOptions } from "../blog/chromium.js";
import { writeFiles } from "../support/database.js";
import { blogSchema, newApp } from "./app.js";

const { pack } = inject("packaged");
const PRISMA = ["prisma@6.19", "@prisma/client@6.19"];
const ENV = 'DATABASE_URL="file:../dev.db"\n';
const json = JSON.stringify;

test("a pnpm workspace, set up from its root, with an extended client and the root's env files", async () => {
  const app = await newApp({
    "package.json": json({ name: "root", private: true }),
    "pnpm-workspace.yaml":
      "packages: [packages/*]\nonlyBuiltDependencies: [prisma, '@prisma/engines', '@prisma/client', esbuild]\n",
    ".env": 'DATABASE_URL="file:no/such.db"\n',
    "packages/db/package.json": json({
      name: "db",
      type: "module",
      exports: { ".": "./src/index.ts", "./mothers": "./mothers/index.ts" },
      dependencies: { "@prisma/client": "6.19" },
      devDependencies: { prisma: "6.19", "prisma-mother": `file:${pack}`, typescript: "5.9" },
    }),
    "packages/db/tsconfig.json": json({
      compilerOptions: {
        strict: true,
        module: "esnext",
        moduleResolution: "bundler",
        target: "es2023",
        skipLibCheck: true,
        noEmit: true,
        declaration: true,
      },
      include: ["mothers"],
    }),
    "packages/db/prisma/schema.prisma": blogSchema().replace(
      '"prisma-client-js"',
      '$&\noutput = "../generated/client"',
    ),
    "packages/db/src/base.ts":
      'import { PrismaClient } from "../generated/client";\nexport const base = new PrismaClient();',
    "packages/db/src/index.ts": `import { base } from "./base";
export default base.$extends({ query: { user: { create: ({ args, query }) => query({ data: { ...args.data, zip: "sealed" } }) } } });`,
    "packages/web/package.json": json({
      name: "web",
      type: "module",
      devDependencies: { db: "workspace:*", "prisma-mother": `file:${pack}`, vitest: "4" },
    }),
    "packages/web/vitest.config.ts":
      'import { workerDatabases } from "prisma-mother/vitest";\nexport default { plugins: [workerDatabases()] };',
    "packages/web/a.test.ts": `import { mother } from "db/mothers";
      import { storyFixtures } from "prisma-mother/vitest";
      import { expect, test } from "vitest";
      test.extend(storyFixtures(mother))("is sealed", async ({ story }) => expect((await story.createUser("Joe")).zip).toBe("sealed"));`,
  });
  writeFiles(app.folder, { ".env.test": `DATABASE_URL="file:\${FOLDER:-${app.folder}}/dev.db"\n` });
  const pnpm = "npx --yes pnpm@10";
  await app.run(`${pnpm} install && ${pnpm} add -w -D ${pack} && ${pnpm} -C packages/db exec prisma generate`);

  const said = await app.run(`${pnpm} exec mother init Post`);
  expect(said).toContain("uses your extended client from packages/db/src/index.ts");
  expect(said).toContain("Next:\n  cd packages/db\n  pnpm exec prisma generate");
  expect(app.read("packages/db/mothers/index.ts")).toContain('import prisma from "../src/index";');
  await app.run(`${pnpm} -C packages/db exec tsc`);
  await app.run(`NODE_ENV=test ${pnpm} exec mother spawn --kind user Scott`);

  // As in a fresh clone, where the ignored folder is missing.
  expect(app.read("packages/db/.gitignore")).toBe("/generated/mother/\n");
  rmSync(join(app.folder, "packages/db/generated/mother"), { recursive: true });
  expect(await app.run(`${pnpm} -C packages/web exec vitest run`)).toMatch(/Tests +1 passed/);
  expect(await app.users()).toEqual(["Scott"]);
});

test("a NestJS-shaped build stays in place, with parallel Jest, and a production install builds it", async () => {
  const spec = (n) => `import { appendFileSync } from "node:fs";
    import { mother } from "../mothers";
    import { prisma } from "./prisma";
    afterAll(() => prisma.$disconnect());
    test("has its own rows", async () => {
      appendFileSync("urls.txt", process.env.DATABASE_URL + "\\n");
      const work = async () => {
        await mother.createUser("User ${n}");
        await new Promise((resolve) => setTimeout(resolve, 500));
        expect(await prisma.user.count({ where: { name: { in: ["Migrated", "User ${n}"] } } })).toBe(2);
      };
      await ${n % 2 ? "mother.story(work)" : "work()"};
    }, 60000);`;
  const app = await newApp({
    "package.json": json({ name: "nest", private: true }),
    ".env": ENV,
    "tsconfig.json": json({
      compilerOptions: {
        module: "commonjs",
        target: "es2022",
        declaration: true,
        outDir: "./dist",
        skipLibCheck: true,
        isolatedModules: true,
        types: [],
      },
    }),
    "tsconfig.build.json":
      '{\n  // As `nest new` writes it.\n  "extends": "./tsconfig.json",\n  "exclude": ["node_modules", "test", "dist", "**/*spec.ts"]\n}\n',
    "prisma/schema.prisma": blogSchema(),
    "src/prisma.ts": 'import { PrismaClient } from "@prisma/client";\nexport const prisma = new PrismaClient();',
    "src/main.ts": 'import { prisma } from "./prisma";\nprisma.user.count().then(console.log);',
    "test/migrate.ts": `import { PrismaClient } from "@prisma/client";
      export default async () => { const prisma = new PrismaClient(); await prisma.user.create({ data: { name: "Migrated", email: "m" } }); await prisma.$disconnect(); };`,
    "jest.config.js": `const { withWorkerDatabases } = require("prisma-mother/jest");
      module.exports = withWorkerDatabases({ rootDir: "src", testRegex: "spec.ts$", transform: { ".ts$": "ts-jest" }, globalSetup: "<rootDir>/../test/migrate.ts" });`,
    ...Object.fromEntries([1, 2, 3, 4].map((n) => [`src/${n}.spec.ts`, spec(n)])),
  });
  await app.install(...PRISMA, "typescript@5.9");
  await app.install("--save-dev", "jest@29", "ts-jest@29", pack);
  await app.run("npx prisma generate && npx mother init User");
  expect(app.read("prisma/schema.prisma")).toBe(blogSchema());
  expect(app.read("tsconfig.build.json")).toContain("// As `nest new` writes it.");

  expect(await app.run("npx jest --maxWorkers=2 --no-cache")).toMatch(/Tests: +4 passed/);
  expect(new Set(app.read("urls.txt").trim().split("\n")).size).toBe(2);
  expect(await app.users()).toEqual(["Migrated"]);

  await app.run(
    "rm -r generated && npm ci --omit=dev --prefer-offline && npx prisma generate && npx tsc -p tsconfig.build.json",
  );
  expect(existsSync(join(app.folder, "node_modules/prisma-mother"))).toBe(false);
  expect(await app.run("node dist/main.js")).toBe("1\n");
});

const PLAYWRIGHT_SPEC = `import { test as base, expect } from "@playwright/test";
  import { storyFixtures } from "prisma-mother/playwright";
  import { mother } from "../mothers/index";
  const test = base.extend(storyFixtures(mother));`;

test.each(["1.22.0", "1.48.0", "1.49.0"])(
  "Playwright %s, with a global set-up of the project's own",
  async (version) => {
    const app = await newApp({
      "package.json": json({ name: "app", private: true }),
      "tsconfig.json": json({ compilerOptions: { module: "commonjs" } }),
      ".env": ENV,
      "prisma/schema.prisma": blogSchema(),
      "server.js": `const prisma = new (require("@prisma/client").PrismaClient)();
      require("node:http").createServer(async (_, response) => response.end(String(await prisma.user.count()))).listen(process.env.PORT, "127.0.0.1");`,
      "setup.ts": 'export default async () => () => console.log("Torn down");',
      "playwright.config.ts": `import { withWorkerDatabases } from "prisma-mother/playwright";
      export default withWorkerDatabases({ testDir: "e2e", globalSetup: "./setup.ts" }, { server: { command: "node server.js" } });`,
      "e2e/a.spec.ts": `${PLAYWRIGHT_SPEC}
      for (const name of ["Ann", "Bo"]) test(name, async ({ story, request }) => { await story.createUser(name); expect(await (await request.get("/")).text()).toBe("1"); });`,
    });
    await app.run(
      `PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD=1 npm install --prefer-offline ${PRISMA.join(" ")} @playwright/test@${version} ${pack}`,
    );
    await app.run("npx prisma generate && npx mother init");
    const output = await app.run("npx playwright test --reporter=list");
    expect([output.includes("2 passed"), output.includes("Torn down"), await app.users()], output).toEqual([
      true,
      true,
      [],
    ]);
  },
);

test("Next.js on two workers, under next dev and next start", { timeout: 900_000 }, async () => {
  const app = await newApp({
    "package.json": json({ name: "web", private: true }),
    ".env": ENV,
    "tsconfig.json": json({
      compilerOptions: {
        strict: true,
        noEmit: true,
        skipLibCheck: true,
        module: "esnext",
        moduleResolution: "bundler",
        target: "es2022",
        paths: { "@/*": ["./*"] },
      },
      include: ["**/*.ts", "**/*.tsx"],
      exclude: ["node_modules", "e2e", "playwright.config.ts"],
    }),
    "prisma/schema.prisma": blogSchema(),
    "lib/db.ts": `import "server-only";\nimport { PrismaClient } from "@prisma/client";\nconst make = () => new PrismaClient();
const cache = globalThis as { prisma?: PrismaClient };\nconst prisma = cache.prisma ?? make();\ncache.prisma = prisma;\nexport default prisma;`,
    "app/layout.tsx":
      "export default function Layout({ children }: { children: React.ReactNode }) { return <html lang='en'><body>{children}</body></html>; }",
    "app/add.tsx": `"use client";
      import { useEffect, useState } from "react";
      export function Add({ add }: { add: () => Promise<void> }) {
        const [isHydrated, setHydrated] = useState(false);
        useEffect(() => setHydrated(true), []);
        return <button disabled={!isHydrated} onClick={() => add()}>Add</button>;
      }`,
    "app/page.tsx": `import { revalidatePath } from "next/cache";
      import prisma from "@/lib/db";
      import { Add } from "./add";
      export const dynamic = "force-dynamic";
      export default async function Page() {
        async function add() { "use server"; await prisma.user.create({ data: { name: "Added", email: "added" } }); revalidatePath("/"); }
        return <main><ul>{(await prisma.user.findMany()).map(({ id, name }) => <li key={id}>{name}</li>)}</ul><Add add={add} /></main>;
      }`,
    "playwright.config.ts": `import { withWorkerDatabases } from "prisma-mother/playwright";
      export default withWorkerDatabases(
        { testDir: "e2e", fullyParallel: true, workers: 2, reporter: "list", timeout: 120000, expect: { timeout: 30000 }, use: { baseURL: "http://localhost:3000", launchOptions: ${json(launchOptions)} } },
        { server: { command: "npx next " + process.env.MODE + " --hostname 127.0.0.1", timeout: 180000 } });`,
    "e2e/a.spec.ts": `${PLAYWRIGHT_SPEC}
      for (const name of ["Ann", "Bo", "Cy", "Di"]) test(name, async ({ story, page }) => {
        await story.createUser(name);
        await page.goto("/");
        await page.getByRole("button", { name: "Add" }).click();
        await expect(page.getByRole("main").getByRole("listitem")).toHaveText([name, "Added"]);
      });`,
  });
  await app.install(
    ...PRISMA,
    "next@16",
    "react@19",
    "react-dom@19",
    "typescript@5.9",
    "@types/react@19",
    "@types/node@20",
    "@playwright/test@1",
    pack,
  );
  expect(await app.run("npx prisma generate && npx mother init")).toContain("uses your client from lib/db.ts");
  await app.run("npx mother check");

  const { output } = await app.attempt("MODE=dev npx playwright test --max-failures=1");
  const line = /^ *(distDir: .*)/m.exec(output)?.[1];
  expect(line, output).toBeDefined();
  writeFiles(app.folder, { "next.config.js": `module.exports = (phase) => ({ ${line} });` });
  for (const NODE_ENV of ["development", "test"])
    expect(await app.run(`NODE_ENV=${NODE_ENV} MODE=dev npx playwright test`)).toContain("4 passed");

  await app.run("rm -r generated && npx next build");
  expect(await app.run("MODE=start npx playwright test")).toContain("4 passed");
  expect(await app.users()).toEqual([]);
});

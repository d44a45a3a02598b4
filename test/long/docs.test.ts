import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { scenario } from "prisma-mother";
import { expect, test } from "vitest";
import { chromium } from "../blog/chromium.js";
import { blog, COMMENT } from "../support/blog.js";
import { ownDatabase } from "../support/database.js";
import { examplesOf, FOR_CONTRIBUTORS, PAGES, snippetSuite, TUTORIAL, textOf } from "../support/docs.js";
import { ROOT } from "../support/generate.js";
import { run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";
import { referencePage, storyMembers } from "../support/reference.js";

// The package is linked here, and Vitest would load a linked package's files itself.
const VITEST = `import { mergeConfig } from "vitest/config";
  import own from "./vitest.config.js";
  export default mergeConfig(own, { test: { include: ["**/*.test.ts"], testTimeout: 60000, hookTimeout: 60000, server: { deps: { external: [/\\/dist\\//] } } } });`;

const PLAYWRIGHT = `import config from "./playwright.config.js";
  import { launchOptions } from "./test/blog/chromium.js";
  export default { ...config, use: { ...config.use, launchOptions } };`;

const RUNNERS = [
  { files: /\.test\.ts$/, args: () => [BIN.vitest, "run", "-c", "docs-vitest.config.ts"], passed: /Tests +\d+ passed/ },
  {
    files: /\.spec\.ts$/,
    args: () => [BIN.playwright, "test", "-c", "docs-playwright.config.ts"],
    passed: /\d passed/,
  },
  {
    files: /\.node\.ts$/,
    args: (files) => ["--import", "tsx", "--import", "./test/database.ts", "--test", ...files],
    passed: /pass [1-9]/,
  },
  { files: /\.jest\.ts$/, args: () => [BIN.jest], passed: /Tests: +\d passed/, isCommonJs: true },
];

for (const page of PAGES.filter((page) => page !== TUTORIAL)) {
  const { files, snippets, commands } = examplesOf(page);
  if (snippets.length > 0) files["snippets.test.ts"] = snippetSuite(snippets);
  const names = Object.keys(files);
  if (names.length + commands.length === 0) continue;
  const canRun = chromium || process.env.MOTHER_TEST_NO_SKIP || !names.some((name) => name.endsWith(".spec.ts"));

  test.runIf(canRun)(`the examples of ${page} compile and run`, async () => {
    const db = await ownDatabase("blog", "sqlite");
    const project = blogProject(db, {
      "package.json": JSON.stringify({
        type: "module",
        scripts: { serve: "node --import tsx test/blog/app/server.ts" },
      }),
      "vitest.config.ts": "export default {};",
      "docs-vitest.config.ts": VITEST,
      "docs-playwright.config.ts": PLAYWRIGHT,
      "docs-tsconfig.json": JSON.stringify({
        extends: join(ROOT, "test/types/tsconfig.json"),
        compilerOptions: { allowImportingTsExtensions: true },
        include: ["mothers", ...names.filter((name) => name.endsWith(".ts"))],
      }),
      ...files,
    });
    const node = (args) => run(process.execPath, args, project.options);
    expect(await node([BIN.tsc, "-p", "docs-tsconfig.json"])).toMatchObject({ output: "", code: 0 });

    for (const { command, output } of commands) {
      const shell = command.replace("npx mother", '"$0" "$1"');
      expect((await run("sh", ["-c", shell, process.execPath, BIN.mother], project.options)).output).toBe(output);
    }
    for (const runner of RUNNERS) {
      const own = names.filter((name) => runner.files.test(name));
      if (own.length === 0) continue;
      if (runner.isCommonJs) await project.regenerate({ type: "commonjs", generator: 'moduleFormat = "cjs"' });
      const { code, output } = await node(runner.args(own));
      expect(code, output).toBe(0);
      expect(output).toMatch(runner.passed);
    }
  });
}

test("every link between pages leads to a page and a heading", () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = [...PAGES, ...FOR_CONTRIBUTORS].flatMap((page) =>
    [...textOf(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  expect(links.filter(isBroken)).toEqual([]);
  expect(links.filter(({ page }) => page === "README.md").map(({ target }) => target)).toEqual(
    expect.arrayContaining(PAGES.slice(1)),
  );
});

test("the API reference is up to date, with an entry for every export and every member of a story", async () => {
  expect(textOf("docs/api.md"), "Run: npm run reference").toBe(referencePage());
  const db = await ownDatabase("blog", "sqlite");
  const generated = await import(join(db.folder, "mother/index.ts"));
  const members = await db.mother().story(Object.getOwnPropertyNames);
  const wanted = { "`generated/mother`": Object.keys(generated), "A mother or a story": members };
  const require = createRequire(import.meta.url);
  for (const entry of Object.keys(require("../../package.json").exports)) {
    const name = `prisma-mother${entry.slice(1)}`;
    if (!["./runtime", "./package.json"].includes(entry)) wanted[`\`${name}\``] = Object.keys(require(name));
  }

  const sections = textOf("docs/api.md").split(/^## /m);
  const missing = Object.entries(wanted).flatMap(([title, names]) => {
    expect(names, title).not.toEqual([]);
    const entries = sections.find((text) => text.startsWith(`${title}\n`))?.match(/(?<=^- \*\*`)\w+/gm) ?? [];
    return names.filter((name) => !entries.includes(name)).map((name) => `${title}: ${name}`);
  });
  expect(missing).toEqual([]);
});

test("the reference's examples for a story's members run", async () => {
  const db = await ownDatabase("blog", "sqlite");
  const mother = blog(db);
  const AsyncFunction = (async () => {}).constructor;
  const crowd = scenario((story, { size }) => story.imagineMany("user", size));
  const later = [];
  for (const { example } of storyMembers().filter(({ example }) => !example.includes("seeds/"))) {
    const story = await mother.begin();
    const comment = await story.spawnComment(COMMENT);
    const upvote = () =>
      db.prisma.vote.create({ data: { type: "Upvote", userId: comment.authorId, commentId: comment.id } });
    const defer = (...args) => later.push(args.at(-1));
    const given = {
      mother,
      story,
      prisma: db.prisma,
      define: db.define,
      expect,
      crowd,
      comment,
      upvote,
      test: defer,
      afterEach: defer,
      afterAll: defer,
    };
    await new AsyncFunction(...Object.keys(given), `{ ${example}\n }`)(...Object.values(given));
    for (const hook of later.splice(0)) await hook();
    await mother.close();
    expect(await db.counts(), example).toEqual({});
  }
});

test("the errors that the manual cures are quoted in their own words", () => {
  const source = readdirSync(join(ROOT, "src"), { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => readFileSync(join(ROOT, "src", file), "utf8"))
    .join("");
  const phrases = [...textOf("docs/how-do-i.md").matchAll(/^### (.*)/gm)].flatMap(([, heading]) =>
    heading.split("…").map((phrase) => phrase.trim()),
  );
  expect(phrases).not.toEqual([]);
  expect(phrases.filter((phrase) => !source.includes(phrase))).toEqual([]);
});

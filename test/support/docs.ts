import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./generate.js";

const MANUAL = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));

export const PAGES = ["README.md", ...MANUAL.map((name) => `docs/${name}`)];

/** Its examples make a project of their own, which tutorial.test.ts runs. */
export const TUTORIAL = "docs/tutorial.md";

export const FOR_CONTRIBUTORS = ["CONTRIBUTING.md", "ARCHITECTURE.md", "FORMATS.md", "bench/README.md"];

/** The tutorial's blocks for Prisma 7, and those that replace its first step on Prisma 8. */
export function tutorialBlocks() {
  const turn = textOf(TUTORIAL).split("\n").indexOf("## The same on Prisma 8");
  const blocks = blocksOf(TUTORIAL);
  return { main: blocks.filter(({ line }) => line < turn), onPrisma8: blocks.filter(({ line }) => line > turn) };
}

export function textOf(page) {
  return readFileSync(join(ROOT, page), "utf8");
}

/** A page's fenced blocks, in order. */
function blocksOf(page) {
  const text = textOf(page);
  return [...text.matchAll(/^```(\w+)\n([\s\S]*?)^```/gm)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    line: text.slice(0, index).split("\n").length,
  }));
}

/** A page's code: whole files by name, snippets by line, and commands with their output. */
export function examplesOf(page) {
  const examples = { files: {}, snippets: [], commands: [] };
  for (const { language, code, line } of blocksOf(page)) {
    const file = /^(?:\/\/|#) ([\w./-]+\.\w+)\n/.exec(code)?.[1];
    if (file) examples.files[file] = code;
    else if (language === "ts") examples.snippets.push({ line, code });
    else if (language === "console") {
      for (const [, command, output] of code.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm))
        examples.commands.push({ command, output });
    }
  }
  return examples;
}

/** A Vitest file that runs each snippet on an empty blog, with a mother that has met nobody. */
export function snippetSuite(snippets) {
  const IMPORT = /^import .*\n/gm;
  return `import { afterEach, beforeEach, expect, test, vi } from "vitest";
    import { createMother, define } from "./generated/mother/index.js";
    import { prisma } from "./prisma/client.js";
    ${[...new Set(snippets.flatMap(({ code }) => code.match(IMPORT) ?? []))].join("")}
    let mother: typeof import("./mothers/index.js").mother;
    beforeEach(async () => {
      vi.resetModules();
      ({ mother } = await import("./mothers/index.js"));
    });
    afterEach(async () => {
      await mother.close();
      await prisma.user.deleteMany();
    });
    ${snippets.map(({ line, code }) => `test("line ${line}", async () => {\n${code.replace(IMPORT, "")}});`).join("\n")}`;
}

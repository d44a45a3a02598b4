import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Block } from "../../schema/blocks.js";
import { versionOf } from "../../support/workspace.js";
import { checkPrismaVersion } from "./versions.js";

/** `mother generate` runs the generator on a stand-in schema, and names the real schema and output in this variable. */
export const TARGET_VARIABLE = "MOTHER_GENERATOR_TARGET";

export interface Target {
  readonly schema: string;
  readonly output: string;
}

/** Has Prisma's command, in the folder `prisma`, run only the script `generator`. Gives what it said if it failed. */
export function runGenerator(
  prisma: string,
  root: string,
  blocks: readonly Block[],
  generator: string,
  target: Target,
): string | undefined {
  for (const name of ["prisma", "@prisma/client"]) checkPrismaVersion(versionOf(name, root));

  // The project's own version of Prisma reads the schema. In a folder of its own, it loads no config and needs no URL.
  const folder = mkdtempSync(join(tmpdir(), "prisma-mother-schema-"));
  try {
    writeFileSync(join(folder, "package.json"), "{}");
    writeFileSync(join(folder, "schema.prisma"), withOnlyOurGenerator(blocks));
    const env = {
      ...process.env,
      CHECKPOINT_DISABLE: "1",
      MOTHER_GENERATOR: `"${process.execPath}" "${generator}"`,
      [TARGET_VARIABLE]: JSON.stringify(target),
    };
    const args = [join(prisma, "build/index.js"), "generate", "--schema=schema.prisma"];
    const { status, stderr, error } = spawnSync(process.execPath, args, {
      cwd: folder,
      env,
      encoding: "utf8",
      timeout: 300_000,
    });
    return status === 0 ? undefined : stripVTControlCharacters(error?.message ?? stderr).trim();
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function withOnlyOurGenerator(blocks: readonly Block[]): string {
  const generators = blocks.filter(({ keyword }) => keyword === "generator");
  // Any generator's preview features decide what the whole schema may say.
  const previews = generators.flatMap(
    ({ lines }) => /previewFeatures\s*=\s*\[([^\]]*)/.exec(lines.join(" "))?.[1]?.match(/"\w+"/g) ?? [],
  );
  const ours = {
    keyword: "generator",
    name: "prismaMother",
    lines: ['provider = env("MOTHER_GENERATOR")', 'output = "."', `previewFeatures = [${[...new Set(previews)]}]`],
  };
  return [...blocks.filter((block) => !generators.includes(block)), ours]
    .map(({ keyword, name, lines }) => `${keyword} ${name} {\n${lines.join("\n")}\n}\n`)
    .join("");
}

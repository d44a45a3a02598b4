import type { Block } from "../../schema/blocks.js";
import { runCommand } from "./command.js";

/** `mother generate` runs the generator on a stand-in schema, and names the real schema and output in this variable. */
export const TARGET_VARIABLE = "MOTHER_GENERATOR_TARGET";

export interface Target {
  readonly schema: string;
  readonly output: string;
}

/** Has the project's own version of Prisma read the schema, and run only the script `generator`. */
export function runGenerator(command: string, blocks: readonly Block[], generator: string, target: Target) {
  return runCommand(
    command,
    ["generate", "--schema=schema.prisma"],
    { "schema.prisma": withOnlyOurGenerator(blocks) },
    { MOTHER_GENERATOR: `"${process.execPath}" "${generator}"`, [TARGET_VARIABLE]: JSON.stringify(target) },
  );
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

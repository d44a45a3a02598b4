import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { BadBuilderError } from "../errors.js";
import { HEADER_START, stampLine } from "../generator/index-file.js";
import { TARGET_VARIABLE, type Target } from "../generator/target.js";
import { findClientGenerator } from "../schema/client-generator.js";
import { pathInPackage, schemaFiles } from "../schema/source.js";
import { checkPrismaVersion } from "../schema/versions.js";
import { notice } from "../support/words.js";
import { installedAt, readIfThere, versionOf } from "../support/workspace.js";
import { packageManagerOf } from "./package-manager.js";
import {
  blocksIn,
  generatorBlock,
  type Located,
  motherFileIn,
  outputOf,
  type Project,
  projectsNear,
  shown,
} from "./project.js";

/** Writes the generated mother, and gives its folder. The user's schema needs no block for it, and their own generators don't run. */
export function generateMother(project: Project, motherFile?: string): string {
  const blocks = blocksIn(project);
  const target: Target = { schema: project.schema, output: outputOf(project, blocks, motherFile) };
  const prisma = installedAt("prisma", project.root) ?? installedAt("prisma", process.cwd());
  if (!prisma)
    throw new BadBuilderError(
      `Generating the mother needs Prisma's command. Run \`${packageManagerOf(project.root).add} -D prisma\`.`,
    );
  for (const name of ["prisma", "@prisma/client"]) checkPrismaVersion(versionOf(name, project.root));

  // The project's own version of Prisma reads the schema. In a folder of its own, it loads no config and needs no URL.
  const folder = mkdtempSync(join(tmpdir(), "prisma-mother-schema-"));
  try {
    writeFileSync(join(folder, "package.json"), "{}");
    writeFileSync(join(folder, "schema.prisma"), withOnlyOurGenerator(blocks));
    const env = {
      ...process.env,
      CHECKPOINT_DISABLE: "1",
      MOTHER_GENERATOR: `"${process.execPath}" "${join(__dirname, "../generator/main.js")}"`,
      [TARGET_VARIABLE]: JSON.stringify(target),
    };
    const args = [join(prisma, "build/index.js"), "generate", "--schema=schema.prisma"];
    const { status, stderr, error } = spawnSync(process.execPath, args, {
      cwd: folder,
      env,
      encoding: "utf8",
      timeout: 300_000,
    });
    if (status === 0) return target.output;
    throw new BadBuilderError(
      `The mother can't be generated from ${shown(project.schema)}. \`prisma validate\` shows a fault of the schema with its own line numbers.\n${stripVTControlCharacters(error?.message ?? stderr).trim()}`,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Generates each mother near a folder that is missing or out of date. One that has a block is left to `prisma generate`. */
export function refreshMothers(folder = process.cwd(), motherFile?: string): void {
  const projects = projectsNear(folder);
  for (const project of projects) {
    const blocks = blocksIn(project);
    const client = findClientGenerator(schemaFiles(project.schema));
    if (!client || generatorBlock(blocks)) continue;
    const importer = (projects.length === 1 && motherFile) || motherFileIn(project.root);
    const output = outputOf(project, blocks, importer);
    const text = readIfThere(join(output, "index.ts"));
    const isMissing = text === "" && /\/mother(\/index[.\w]*)?["']/.test(readIfThere(importer ?? ""));
    // The file may have come from the block of another schema.
    const isOwn =
      text.startsWith(HEADER_START) && text.includes(`"path":"${pathInPackage(project.schema, project.schema)}"`);
    const isStale = isOwn && !text.includes(stampLine(project.schema, client));
    if (isMissing || isStale) generateMother(project, importer);
    if (isStale)
      notice(`generated ${shown(output)} again. If the schema has changed, your client needs \`prisma generate\` too.`);
  }
}

function withOnlyOurGenerator(blocks: readonly Located[]): string {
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

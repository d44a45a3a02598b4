import { join } from "node:path";
import { BadBuilderError } from "../errors.js";
import { findClientGenerator } from "../orm/prisma7/client-generator.js";
import { runGenerator, type Target } from "../orm/prisma7/target.js";
import { pathInPackage, schemaFiles } from "../schema/source.js";
import { notice } from "../support/words.js";
import { installedAt, readIfThere } from "../support/workspace.js";
import { HEADER_START, stampLine } from "./index-file.js";
import { packageManagerOf } from "./package-manager.js";
import { blocksIn, generatorBlock, motherFileIn, outputOf, type Project, projectsNear, shown } from "./project.js";

/** Writes the generated mother, and gives its folder. The user's schema needs no block for it, and their own generators don't run. */
export function generateMother(project: Project, motherFile?: string): string {
  const blocks = blocksIn(project);
  const target: Target = { schema: project.schema, output: outputOf(project, blocks, motherFile) };
  const prisma = installedAt("prisma", project.root) ?? installedAt("prisma", process.cwd());
  if (!prisma)
    throw new BadBuilderError(
      `Generating the mother needs Prisma's command. Run \`${packageManagerOf(project.root).add} -D prisma\`.`,
    );
  const fault = runGenerator(prisma, project.root, blocks, join(__dirname, "main.js"), target);
  if (fault === undefined) return target.output;
  throw new BadBuilderError(
    `The mother can't be generated from ${shown(project.schema)}. \`prisma validate\` shows a fault of the schema with its own line numbers.\n${fault}`,
  );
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

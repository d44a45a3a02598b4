import { join } from "node:path";
import { BadBuilderError } from "../errors.js";
import type { Project, Reading } from "../ports/project.js";
import { pathInPackage } from "../schema/source.js";
import { notice } from "../support/words.js";
import { readIfThere, shown } from "../support/workspace.js";
import { HEADER_START, stampLine } from "./index-file.js";
import { motherFileIn, outputOf, projectsNear, rootsOf } from "./project.js";
import { writeMother } from "./write.js";

/** Reads a project's schema, and writes nothing. */
export function readProject(project: Project, output: string): Reading {
  const reading = project.read(output, join(__dirname, "main.js"));
  if (reading.description.models.length > 0) return reading;
  throw new BadBuilderError(
    `${shown(project.schema)} has no model. If your models are in other files, name their folder as a plain text in Prisma's config, as in schema: "prisma". Else add a model.`,
  );
}

/** Generates each mother near a folder that is missing or out of date, unless Prisma's own command writes it. */
export function refreshMothers(folder = process.cwd(), motherFile?: string): void {
  const projects = projectsNear(folder);
  for (const project of projects) {
    const { root, schema, signature, command } = project;
    if (signature === undefined || project.ownOutput) continue;
    const importer = (rootsOf(projects).length === 1 && motherFile) || motherFileIn(root);
    const { output, isImported } = outputOf(project, projects, importer);
    const text = readIfThere(join(output, "index.ts"));
    // The file may have come from the block of another schema. One for a client that has gone is ours to replace.
    const source = /"source":\{"path":"([^"]*)"/.exec(text)?.[1];
    const isOwn =
      source === pathInPackage(schema, schema) ||
      (isImported && source?.endsWith(".json") !== schema.endsWith(".json"));
    const isStale = text.startsWith(HEADER_START) && isOwn && !text.includes(stampLine(schema, signature));
    if ((text === "" && isImported) || isStale) writeMother(readProject(project, output));
    if (isStale)
      notice(`generated ${shown(output)} again. If the schema has changed, your client needs \`${command}\` too.`);
  }
}

import { dirname } from "node:path";
import { outputOf, theProjects } from "../codegen/project.js";
import { readProject } from "../codegen/refresh.js";
import { writeMother } from "../codegen/write.js";
import { shown } from "../support/workspace.js";
import { print } from "./output.js";
import { motherFile } from "./project.js";

export function generate(option: string | undefined): void {
  const file = option === undefined ? undefined : motherFile(option);
  const projects = theProjects(file && dirname(file));
  const targets = projects.map((project) => ({ project, ...outputOf(project, projects, file) }));
  const used = targets.filter(({ isImported }) => isImported);
  for (const { project, output } of used.length > 0 ? used : targets) {
    writeMother(readProject(project, output));
    print(`Generated ${shown(output)}.`);
  }
}

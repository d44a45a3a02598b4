import { dirname } from "node:path";
import { shown, theProject } from "../codegen/project.js";
import { generateMother } from "../codegen/refresh.js";
import { print } from "./output.js";
import { motherFile } from "./project.js";

export function generate(option: string | undefined): void {
  const file = option === undefined ? undefined : motherFile(option);
  print(`Generated ${shown(generateMother(theProject(file && dirname(file)), file))}.`);
}

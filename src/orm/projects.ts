import type { FindProject, Project } from "../ports/project.js";
import { findPrisma7 } from "./prisma7/project.js";
import { findPrisma8 } from "./prisma8/project.js";

export { serveGenerator } from "./prisma7/generator.js";
export { DRIVER_HOSTS } from "./prisma7/packages.js";

/** Oldest first, so that a project which adds a client keeps its mother. */
const FINDERS: readonly FindProject[] = [findPrisma7, findPrisma8];

export function projectsIn(root: string, searches = false): Project[] {
  return FINDERS.flatMap((find) => find(root, searches) ?? []);
}

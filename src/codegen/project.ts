import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { BadBuilderError } from "../errors.js";
import { projectsIn } from "../orm/projects.js";
import type { Project } from "../ports/project.js";
import { nearestPackage, packagesIn, readIfThere, shown, workspaceRoot } from "../support/workspace.js";

const EXTENSIONS = ["ts", "mts", "cts", "js", "mjs", "cjs"];

/** Those of the package around a folder if it has any, and else those of every package of its workspace. */
export function projectsNear(folder: string): Project[] {
  const own = nearestPackage(folder);
  const found = (roots: readonly string[], searches = false) => [
    ...new Map(roots.flatMap((root) => projectsIn(root, searches)).map((one) => [one.schema, one])).values(),
  ];
  const here = found([own]);
  if (here.length > 0 || !existsSync(join(own, "package.json"))) return here;
  const packages = packagesIn(workspaceRoot(folder));
  const configured = found(packages);
  return configured.length > 0 ? configured : found(packages, true);
}

export function rootsOf(projects: readonly Project[]): string[] {
  return [...new Set(projects.map(({ root }) => root))];
}

/** Those of one package. It has several while it moves from one client to another. */
export function theProjects(folder = process.cwd()): [Project, ...Project[]] {
  const [project, ...others] = projectsNear(folder);
  if (!project)
    throw new BadBuilderError(
      "There is no Prisma schema here. Run this in your project's folder, or start one with `npx prisma init`.",
    );
  const roots = rootsOf([project, ...others]);
  if (roots.length === 1) return [project, ...others];
  throw new BadBuilderError(
    `Several packages have a Prisma schema (${roots.map(shown).join(", ")}). Run this in the folder of the one that you mean.`,
  );
}

export function motherFileIn(root: string): string | undefined {
  return EXTENSIONS.map((extension) => join(root, "mothers", `index.${extension}`)).find((path) => existsSync(path));
}

/**
 * Where a generated mother belongs: where the schema says, or where the mother's file imports it from, or by default.
 * Of several clients in one package, all but the first have theirs in a folder of the client's name.
 */
export function outputOf(project: Project, all: readonly Project[], motherFile = motherFileIn(project.root)) {
  const [first, ...later] = all.filter(({ root }) => root === project.root);
  const ownerOf = (path: string) => later.find(({ client }) => path.endsWith(`/${client}/mother`)) ?? first;
  const imports = readIfThere(motherFile ?? "").matchAll(
    /\bcreateMother\b[^;"']*["'](\.[^"']*\/mother)(?:\/index[.\w]*)?["']/g,
  );
  const imported = [...imports].map(([, path = ""]) => path).find((path) => ownerOf(path) === project);
  const usual = join(project.root, "generated", project === first ? "" : project.client, "mother");
  return {
    output: project.ownOutput ?? (imported ? resolve(dirname(motherFile ?? ""), imported) : usual),
    isImported:
      imported !== undefined ||
      (later.length === 0 && /\/mother(\/index[.\w]*)?["']/.test(readIfThere(motherFile ?? ""))),
  };
}

import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { BadBuilderError } from "../errors.js";
import { type Block, blocksOf, textAfter } from "../schema/blocks.js";
import { schemaFiles } from "../schema/source.js";
import { filesOf, manifestOf, nearestPackage, packagesIn, readIfThere, workspaceRoot } from "../support/workspace.js";

const CONFIGS = ["prisma.config.ts", "prisma.config.mts", "prisma.config.js", "prisma.config.mjs", ".config/prisma.ts"];
const EXTENSIONS = ["ts", "mts", "cts", "js", "mjs", "cjs"];

/** A package that has a Prisma schema. */
export interface Project {
  readonly root: string;
  /** A file, or a folder of them. */
  readonly schema: string;
}

export type Located = Block & { readonly file: string };

export function shown(path: string): string {
  return relative(process.cwd(), path) || ".";
}

export function prismaConfig(root: string): string {
  return CONFIGS.map((file) => readIfThere(join(root, file))).find(Boolean) ?? "";
}

/** The package around a folder if it has a schema, and else every package of its workspace that has one. */
export function projectsNear(folder: string): Project[] {
  const own = nearestPackage(folder);
  const found = (roots: readonly string[], find: (root: string) => string | undefined) =>
    [...new Set(roots.flatMap((root) => find(root) ?? []))].map((schema) => ({ root: packageOf(schema, own), schema }));
  const here = found([own], configuredSchema);
  if (here.length > 0 || !existsSync(join(own, "package.json"))) return here;
  const packages = packagesIn(workspaceRoot(folder));
  const configured = found(packages, configuredSchema);
  return configured.length > 0 ? configured : found(packages, anySchema);
}

/** A monorepo's root may name the schema of one of its packages. */
function packageOf(schema: string, otherwise: string): string {
  const root = nearestPackage(dirname(schema));
  return existsSync(join(root, "package.json")) ? root : otherwise;
}

export function theProject(folder = process.cwd()): Project {
  const [project, ...others] = projectsNear(folder);
  if (!project)
    throw new BadBuilderError(
      "There is no Prisma schema here. Run this in your project's folder, or start one with `npx prisma init`.",
    );
  if (others.length === 0) return project;
  const listed = [project, ...others].map(({ root }) => shown(root)).join(", ");
  throw new BadBuilderError(
    `Several packages have a Prisma schema (${listed}). Run this in the folder of the one that you mean.`,
  );
}

function configuredSchema(root: string): string | undefined {
  const written =
    /\bschema\s*:\s*(["'`][^"'`]+["'`]|(?:path\.)?(?:join|resolve)\([^)]*\))/.exec(prismaConfig(root))?.[1] ?? "";
  const { prisma, scripts = {} } = manifestOf(root);
  const candidates = [
    [...written.matchAll(/["'`]([^"'`]+)["'`]/g)].map(([, part]) => part).join("/"),
    prisma?.schema,
    "prisma/schema.prisma",
    "schema.prisma",
    "prisma/schema",
    /\bprisma\b[^\n&|;]*--schema[= ]["']?([^\s"']+)/.exec(Object.values(scripts).join("\n"))?.[1],
  ];
  return candidates.flatMap((path) => (path ? resolve(root, path) : [])).find((path) => existsSync(path));
}

function anySchema(root: string): string | undefined {
  const found = filesOf(root).filter((file) => file.endsWith(".prisma") && /^\s*datasource\s/m.test(readIfThere(file)));
  return found.length === 1 ? found[0] : undefined;
}

export function blocksIn({ schema }: Project): Located[] {
  return schemaFiles(schema).flatMap((file) =>
    blocksOf(readFileSync(file, "utf8")).map((block) => ({ ...block, file })),
  );
}

/** The schema's own block for our generator, if it has one. */
export function generatorBlock(blocks: readonly Located[]): Located | undefined {
  return blocks.find(
    (block) => block.keyword === "generator" && textAfter(block, "provider")?.includes("prisma-mother"),
  );
}

export function motherFileIn(root: string): string | undefined {
  return EXTENSIONS.map((extension) => join(root, "mothers", `index.${extension}`)).find((path) => existsSync(path));
}

/** Where the generated mother belongs: where a block says, or where the mother's file imports it from, or by default. */
export function outputOf({ root }: Project, blocks: readonly Located[], motherFile = motherFileIn(root)): string {
  const block = generatorBlock(blocks);
  if (block) return resolve(dirname(block.file), textAfter(block, "output") ?? "../generated/mother");
  const imported = /\bcreateMother\b[^;"']*["'](\.[^"']*\/mother)(?:\/index[.\w]*)?["']/.exec(
    readIfThere(motherFile ?? ""),
  )?.[1];
  return imported && motherFile ? resolve(dirname(motherFile), imported) : join(root, "generated/mother");
}

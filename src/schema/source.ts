import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { stableHash } from "../support/hash.js";
import { nearestPackage } from "../support/workspace.js";
import { blocksOf } from "./blocks.js";

/** The files of a schema, which is one file or a folder of them. */
export function schemaFiles(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { withFileTypes: true })
    .filter((entry) =>
      entry.isDirectory() ? !/^(node_modules$|generated$|\.)/.test(entry.name) : entry.name.endsWith(".prisma"),
    )
    .flatMap((entry) => schemaFiles(join(path, entry.name)))
    .sort();
}

/** A path from the package that holds the schema, which is the same on every machine. */
export function pathInPackage(path: string, schema: string): string {
  return relative(nearestPackage(dirname(schema)), path)
    .split(sep)
    .join("/");
}

/** Changes with the models and enums, but not with comments or layout, which a compiled schema has lost already. */
export function schemaHash(path: string): string {
  if (path.endsWith(".json")) return stableHash(readFileSync(path, "utf8")).slice(0, 16);
  const blocks = schemaFiles(path).flatMap((file) => blocksOf(readFileSync(file, "utf8")));
  const texts = blocks
    .filter(({ keyword }) => keyword !== "generator")
    .map(({ name, lines }) => [name, ...lines].join("").replace(/\s/g, ""));
  return stableHash(...texts.sort()).slice(0, 16);
}

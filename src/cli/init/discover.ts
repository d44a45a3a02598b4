import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { CommandError } from "../output.js";

const CONFIGS = ["prisma.config.ts", "prisma.config.mts", "prisma.config.js", "prisma.config.mjs", ".config/prisma.ts"];
const NOT_SOURCE = /^(\.|node_modules$|generated$|dist$|build$|coverage$|tests?$|__\w+__$|e2e$|mothers$)/;

export function readIfThere(path: string): string {
  return existsSync(path) ? readFileSync(path, "utf8") : "";
}

export function prismaConfig(root: string): string {
  return CONFIGS.map((file) => readIfThere(join(root, file))).find(Boolean) ?? "";
}

export function manifestOf(root: string): {
  prisma?: { schema?: string };
  dependencies?: object;
  devDependencies?: object;
} {
  return JSON.parse(readIfThere(join(root, "package.json")).replace(/^\uFEFF/, "") || "{}");
}

export function findSchema(root: string): string {
  const written =
    /\bschema\s*:\s*(["'`][^"'`]+["'`]|(?:path\.)?(?:join|resolve)\([^)]*\))/.exec(prismaConfig(root))?.[1] ?? "";
  const configured = [...written.matchAll(/["'`]([^"'`]+)["'`]/g)].map(([, part]) => part).join("/");
  const candidates = [
    configured,
    manifestOf(root).prisma?.schema,
    "prisma/schema.prisma",
    "schema.prisma",
    "prisma/schema",
  ];
  const found = candidates.flatMap((path) => (path ? resolve(root, path) : [])).find((path) => existsSync(path));
  if (found) return found;
  throw new CommandError(
    "There is no Prisma schema here. Run this in your project's folder, or start one with `npx prisma init`.",
  );
}

/** The module in which the app makes and exports its client, nearest the root first. */
export function findAppClient(root: string): { file: string; name: string } | undefined {
  const folders = [root];
  for (const folder of folders) {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (entry.isDirectory() && !NOT_SOURCE.test(entry.name) && !existsSync(join(path, "package.json")))
        folders.push(path);
      const name =
        entry.isFile() &&
        /^(?!seed|.*\.(d|test|spec)\.).*\.[cm]?[jt]s$/.test(entry.name) &&
        exportedClient(readFileSync(path, "utf8"));
      if (name) return { file: path, name };
    }
  }
  return undefined;
}

function exportedClient(source: string): string | undefined {
  // Such a module throws outside its framework, or starts the app when it is imported.
  if (
    !/new PrismaClient\b/.test(source) ||
    /["'](server-only|\$env\/|astro:|cloudflare:)|\.listen\(|^\s*\*.*new PrismaClient/m.test(source)
  )
    return undefined;
  const named =
    /export\s+(?:const|let)\s+(\w+)[^=]*=[^;=]*new PrismaClient\b/.exec(source) ??
    /export\s+(?:(?:const|let)\s+|\{[^}]*?\b)(prisma|db|client)\b(?!\s+as\b)/.exec(source);
  return (
    named?.[1] ?? (/export\s+default\s+(prisma|db|client|new PrismaClient)\b/.test(source) ? "default" : undefined)
  );
}

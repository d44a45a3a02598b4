import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative, sep } from "node:path";

interface Manifest {
  readonly version?: string;
  readonly type?: string;
  readonly packageManager?: string;
  readonly workspaces?: unknown;
  readonly scripts?: Readonly<Record<string, string>>;
  readonly prisma?: { readonly schema?: string };
  readonly dependencies?: object;
  readonly devDependencies?: object;
}

const NOT_SOURCE = /^(\.|(node_modules|generated|dist|build|coverage)$)/;
const MAX_PACKAGE_DEPTH = 4;

export function shown(path: string): string {
  return relative(process.cwd(), path) || ".";
}

/** How a file in `folder` imports another. */
export function specifier(folder: string, file: string): string {
  const path = relative(folder, file).split(sep).join("/");
  return path.startsWith("../") ? path : `./${path}`;
}

export function readIfThere(path: string): string {
  if (!existsSync(path) || !statSync(path).isFile()) return "";
  const bytes = readFileSync(path);
  // PowerShell's `>` writes UTF-16.
  return bytes.toString(bytes[0] === 0xff ? "utf16le" : "utf8").replace(/^\uFEFF/, "");
}

export function manifestOf(folder: string): Manifest {
  try {
    return JSON.parse(readIfThere(join(folder, "package.json"))) ?? {};
  } catch {
    // Missing, or a template or a fixture that is no JSON.
    return {};
  }
}

export function dependsOn(folder: string, name: string): boolean {
  const { dependencies, devDependencies } = manifestOf(folder);
  return name in { ...dependencies, ...devDependencies };
}

function foldersUp(start: string): string[] {
  return start === dirname(start) ? [start] : [start, ...foldersUp(dirname(start))];
}

export function nearestPackage(start: string): string {
  return foldersUp(start).find((folder) => existsSync(join(folder, "package.json"))) ?? start;
}

/** The root of the monorepo that holds a folder, or else the folder's own package. */
export function workspaceRoot(start: string): string {
  const isRoot = (folder: string) => existsSync(join(folder, "pnpm-workspace.yaml")) || manifestOf(folder).workspaces;
  return foldersUp(start).find(isRoot) ?? nearestPackage(start);
}

export function packagesIn(folder: string, depth = 0): string[] {
  const inner = depth === MAX_PACKAGE_DEPTH ? [] : readdirSync(folder, { withFileTypes: true });
  return [
    ...(existsSync(join(folder, "package.json")) ? [folder] : []),
    ...inner.flatMap((entry) =>
      entry.isDirectory() && !NOT_SOURCE.test(entry.name) ? packagesIn(join(folder, entry.name), depth + 1) : [],
    ),
  ];
}

/** A package's own files, nearest its root first, without what was built or installed. */
export function filesOf(root: string, skipsFolder = /^$/): string[] {
  const folders = [root];
  const files: string[] = [];
  for (const folder of folders) {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      const isSkipped = NOT_SOURCE.test(entry.name) || skipsFolder.test(entry.name);
      if (entry.isFile()) files.push(path);
      else if (entry.isDirectory() && !isSkipped && !existsSync(join(path, "package.json"))) folders.push(path);
    }
  }
  return files;
}

/** Where a package is installed, as seen from a folder. */
export function installedAt(name: string, folder: string): string | undefined {
  const own = join(folder, "node_modules", name);
  if (existsSync(own)) return realpathSync(own);
  try {
    return dirname(createRequire(join(folder, "package.json")).resolve(`${name}/package.json`));
  } catch {
    // Its exports may hide its package.json.
    return foldersUp(folder)
      .map((above) => join(above, "node_modules", name))
      .find((path) => existsSync(path));
  }
}

/** Whether an installed package is older than a version such as "3.2". One that can't be found is not. */
export function isOlderThan(name: string, version: string, folder = process.cwd()): boolean {
  // Not by localeCompare, whose first call takes 15 ms.
  const padded = (text: string) => text.replace(/\d+/g, (digits) => digits.padStart(8, "0"));
  const installed = versionOf(name, folder);
  return installed !== undefined && padded(installed) < padded(version);
}

export function versionOf(name: string, folder: string): string | undefined {
  const path = installedAt(name, folder);
  return path && manifestOf(path).version;
}

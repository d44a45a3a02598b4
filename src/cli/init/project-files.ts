import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { applyEdits, modify, parse } from "jsonc-parser";
import { dependsOn, readIfThere, shown } from "../../support/workspace.js";
import { paint, print } from "../output.js";

// The three files of the user's that `init` adds to.

interface TsConfig {
  readonly extends?: unknown;
  readonly compilerOptions?: { readonly outDir?: string; readonly noEmit?: boolean };
  readonly files?: readonly string[];
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
}

export function ignoreInGit(root: string, output: string): void {
  const file = join(root, ".gitignore");
  const line = `/${pathFrom(root, output)}/`;
  const isIgnored = spawnSync("git", ["check-ignore", "-q", join(output, "index.ts")], { cwd: root }).status === 0;
  if (!isIgnored && !line.startsWith("/../") && !readIfThere(file).includes(line)) append(file, `${line}\n`, line);
}

/**
 * A build that takes in every file would compile the mother too. Its output then moves, as from dist/main.js
 * to dist/src/main.js, and it fails where dev dependencies aren't installed.
 */
export function keepOutOfBuild(root: string, folders: readonly string[]): void {
  const file = ["tsconfig.build.json", "tsconfig.json"]
    .map((name) => join(root, name))
    .find((path) => existsSync(path));
  if (!file) return;
  const {
    compilerOptions: { outDir, noEmit } = {},
    files,
    include = files ? [] : ["**/*"],
    exclude,
  } = settingsIn(file);
  const isBuilt = (outDir && !noEmit) || file.endsWith(".build.json") || dependsOn(root, "next");
  const takesAll = include.some((pattern) => /^(\.\/)?\*\*|^\.\/?$/.test(pattern));
  const missing = folders.map((folder) => pathFrom(root, folder)).filter((path) => !exclude?.includes(path));
  if (!isBuilt || !takesAll || missing.length === 0) return;
  let text = readIfThere(file);
  const formattingOptions = {
    insertSpaces: !/^\t/m.test(text),
    tabSize: 2,
    eol: text.includes("\r\n") ? "\r\n" : "\n",
  };
  const edit = (path: (string | number)[], value: unknown) => {
    text = applyEdits(text, modify(text, path, value, { formattingOptions }));
  };
  if (parse(text)?.exclude) for (const path of missing) edit(["exclude", -1], path);
  // A list of its own replaces the inherited or the default one.
  else edit(["exclude"], [...(exclude ?? ["node_modules", ...(outDir ? [outDir] : [])]), ...missing]);
  writeFileSync(file, text);
  print(
    `${paint("green", "added")}  ${missing.join(" and ")} to "exclude" in ${shown(file)}, to keep them out of your build`,
  );
}

/** With what it inherits from a config beside it, whose paths mean the same. */
function settingsIn(file: string): TsConfig {
  const own: TsConfig = parse(readIfThere(file)) ?? {};
  const base = typeof own.extends === "string" && /^\.\/[^/]+$/.test(own.extends) ? own.extends : undefined;
  const inherited = base ? settingsIn(resolve(dirname(file), base.replace(/(\.json)?$/, ".json"))) : {};
  return { ...inherited, ...own, compilerOptions: { ...inherited.compilerOptions, ...own.compilerOptions } };
}

function pathFrom(root: string, path: string): string {
  return relative(root, path).split(sep).join("/");
}

export function append(file: string, addition: string, what: string): void {
  const text = readIfThere(file);
  const start = text === "" || text.endsWith("\n") ? "" : "\n";
  appendFileSync(file, (start + addition).replaceAll("\n", text.includes("\r\n") ? "\r\n" : "\n"));
  print(`${paint("green", "added")}  ${what} to ${shown(file)}`);
}

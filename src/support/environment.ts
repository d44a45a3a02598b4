import { join } from "node:path";
import { nearestPackage, readIfThere, workspaceRoot } from "./workspace.js";

type Variables = Record<string, string>;

/**
 * What the env files add to the environment. They are read in the working directory's package, in
 * `others`, and at the workspace's root, and the first that has a variable gives it.
 */
export function readEnvFiles(isTest: boolean, others: readonly string[] = []): Variables {
  // Node's own parseEnv loses the variable after a line of spaces. Loaded on demand, since no worker needs it.
  const { parse }: typeof import("dotenv") = require("dotenv");
  const cwd = process.cwd();
  const folders = [...new Set([nearestPackage(cwd), ...others, workspaceRoot(cwd)])];
  const read = (...names: string[]): Variables =>
    Object.assign(
      {},
      ...names.flatMap((name) => folders.map((folder) => parse(readIfThere(join(folder, name))))).reverse(),
    );
  // Prisma's own commands never read .env.local, so it doesn't outrank the files that they do.
  const ordinary = read(".env", "prisma/.env", ...(isTest ? [] : [".env.local"]));
  const forTests = isTest ? read(".env.test.local", ".env.test") : {};
  const environment = { ...process.env } as Variables;
  // A config that imports dotenv has already put .env into the environment, where it would hide .env.test.
  if (Object.keys(forTests).length > 0)
    for (const [name, value] of Object.entries(expanded(ordinary, {})))
      if (environment[name] === value || environment[name] === ordinary[name]) delete environment[name];
  const values = expanded({ ...ordinary, ...forTests }, environment);
  return Object.fromEntries(Object.entries(values).filter(([name]) => !(name in environment)));
}

function expanded(values: Variables, environment: Variables): Variables {
  // A `$` that names no variable is part of a password.
  const guarded = (text: string) =>
    text.replace(/(?<!\\)\$(?=([A-Za-z_]\w*))/g, (sign, name) =>
      name in values || name in environment ? sign : "\\$",
    );
  // dotenv-expand works from the top down, and a variable may use one from further down, or from another file.
  const parsed: Variables = {};
  const seen = new Set<string>();
  const add = (name: string) => {
    const value = values[name];
    if (typeof value !== "string" || seen.size === seen.add(name).size) return;
    for (const [, used = ""] of value.matchAll(/\$\{?(\w+)/g)) add(used);
    parsed[name] = guarded(value);
  };
  for (const name of Object.keys(values)) add(name);
  const { expand }: typeof import("dotenv-expand") = require("dotenv-expand");
  return expand({ parsed, processEnv: { ...environment } }).parsed ?? {};
}

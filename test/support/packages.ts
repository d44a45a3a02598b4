import { execFileSync } from "node:child_process";
import { existsSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./generate.js";

/** Two versions of Prisma can't share a package.json, so each other one has a folder of test/clients. */
export function clientFolder(name) {
  return join(ROOT, "test/clients", name);
}

export function installClient(name, env = process.env) {
  const folder = clientFolder(name);
  const changedAt = (file) => statSync(join(folder, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json"))
    execFileSync("npm", ["ci", "--no-audit", "--no-fund", "--loglevel=error"], { cwd: folder, env, stdio: "inherit" });
  const link = join(folder, "node_modules/prisma-mother");
  if (!existsSync(link)) symlinkSync(ROOT, link, "junction");
}

/** Runs the command of that folder's Prisma, or of ours. */
export function commandIn(name, folder, command, args, env = {}) {
  const path =
    command === "mother" ? join(ROOT, "dist/cli/main.js") : join(clientFolder(name), "node_modules/.bin", command);
  const quiet = { CHECKPOINT_DISABLE: "1", DO_NOT_TRACK: "1", PRISMA_DISABLE_TELEMETRY: "1", NO_UPDATE_NOTIFIER: "1" };
  return execFileSync(process.execPath, [path, ...args], {
    cwd: folder,
    env: { ...process.env, ...quiet, ...env },
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 2 ** 28,
  });
}

import { execSync, spawnSync } from "node:child_process";
import { existsSync, symlinkSync } from "node:fs";

// prisma-fabbrica declares Prisma 6, but runs on 7.
if (!existsSync("bench/node_modules"))
  execSync("npm ci --legacy-peer-deps --no-audit --no-fund", { cwd: "bench", stdio: "inherit" });
// The generated code imports the package by name, and this folder is a package of its own.
if (!existsSync("bench/node_modules/prisma-mother"))
  symlinkSync(process.cwd(), "bench/node_modules/prisma-mother", "junction");
process.exitCode = spawnSync(process.execPath, ["--import", "tsx", "bench/main.ts", ...process.argv.slice(2)], {
  stdio: "inherit",
}).status;

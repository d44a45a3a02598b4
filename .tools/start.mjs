import { execFileSync, spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const env = { ...process.env, DATABASE_URL: "file:./prisma/dev.db" };
if (changedAt("prisma/dev.db") < changedAt("prisma/schema.prisma")) {
  execFileSync(process.execPath, ["node_modules/prisma/build/index.js", "db", "push"], { env, stdio: "pipe" });
}
const sentences =
  process.argv.length > 2 ? process.argv.slice(2) : ["Billy's Upvote for Joe's Comment on Post about Birds"];
process.exitCode = spawnSync(process.execPath, ["dist/cli/main.js", "spawn", ...sentences], {
  env,
  stdio: "inherit",
}).status;

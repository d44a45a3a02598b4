// Runs the suites of the clients that the checkout's own Prisma isn't: Prisma 8, and Prisma 6 on MongoDB and on MySQL itself.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter, join } from "node:path";
import { installed, startMongo, startMysql } from "../support/conda.js";
import { ROOT } from "../support/generate.js";
import { installClient } from "../support/packages.js";

const node = installed("nodejs", "24");
const env = { ...process.env, PATH: node + delimiter + process.env.PATH };
for (const name of ["prisma6", "prisma8"]) installClient(name, env);

const stops = [];
try {
  Object.assign(env, {
    MOTHER_TEST_PROVIDERS: "postgresql",
    MOTHER_TEST_MONGO_URL: env.MOTHER_TEST_MONGO_URL ?? (await startMongo(stops)),
    MOTHER_TEST_ORACLE_URL: env.MOTHER_TEST_ORACLE_URL ?? (await startMysql(stops)),
  });
  const args = [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "--project=clients", ...process.argv.slice(2)];
  [process.exitCode] = await once(spawn(join(node, "node"), args, { cwd: ROOT, env, stdio: "inherit" }), "exit");
} finally {
  await Promise.all(stops.map((stop) => stop()));
}

// Runs the suites of rollback and constraints on the servers that the other commands don't need: PostgreSQL 18, MySQL itself, and pgbouncer.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { installed, MYSQL, startMysql } from "../support/conda.js";
import { ROOT } from "../support/generate.js";
import { dataFolder, freePort, locate, serve, startPostgres } from "../support/servers.js";

const SUITES = ["test/ports/", "test/stories", "test/changes", "test/migrated"];

async function startPooler(stops, url) {
  if (!locate("pgbouncer")) throw new Error("pgbouncer is not installed. On Debian: apt-get install pgbouncer");
  const { folder, options } = dataFolder();
  const port = await freePort();
  const settings = [
    "[databases]",
    `* = host=127.0.0.1 port=${new URL(url).port} auth_user=postgres`,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    `listen_port = ${port}`,
    "unix_socket_dir =",
    "pool_mode = transaction",
    "auth_type = trust",
    "auth_file = users.txt",
    // A database can be copied only once the pooler has let go of it.
    "server_idle_timeout = 1",
  ];
  writeFileSync(join(folder, "pgbouncer.ini"), settings.join("\n"));
  writeFileSync(join(folder, "users.txt"), '"postgres" ""\n');
  const pooler = spawn(locate("pgbouncer"), ["pgbouncer.ini"], { ...options, stdio: "ignore" });
  return serve(pooler, "SIGKILL", folder, Object.assign(new URL(url), { port }).href, stops);
}

async function passes(title, variables) {
  console.log(`\n== ${title}`);
  const env = { MOTHER_TEST_RUNS: "30", ...process.env, ...variables };
  const args = [
    join(ROOT, "node_modules/vitest/vitest.mjs"),
    "run",
    "--project=ports",
    "--project=databases",
    ...(process.argv.length > 2 ? process.argv.slice(2) : SUITES),
  ];
  const [code] = await once(spawn(process.execPath, args, { cwd: ROOT, env, stdio: "inherit" }), "exit");
  return code === 0;
}

const stops = [];
try {
  const postgres = installed("postgresql", "18");
  const direct = await startPostgres(stops, false, (binary) => join(postgres, binary));
  const pooled = await startPooler(stops, direct);
  const outcomes = [
    await passes(`PostgreSQL 18 and MySQL ${MYSQL}`, {
      MOTHER_TEST_PROVIDERS: "postgresql mysql",
      MOTHER_TEST_POSTGRES_URL: direct,
      MOTHER_TEST_MYSQL_URL: await startMysql(stops),
      MOTHER_TEST_TEXT_PROTOCOL: "1",
    }),
    await passes("pgbouncer in transaction mode", {
      MOTHER_TEST_PROVIDERS: "postgresql",
      MOTHER_TEST_POSTGRES_URL: pooled,
    }),
  ];
  process.exitCode = outcomes.includes(false) ? 1 : 0;
} finally {
  await Promise.all(stops.map((stop) => stop()));
}

// Runs the suites of rollback and constraints on the servers that the other commands don't need: PostgreSQL 18, MySQL itself, and pgbouncer.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "../support/generate.js";
import { dataFolder, freePort, locate, serve, startPostgres } from "../support/servers.js";

const MYSQL = process.env.MOTHER_TEST_MYSQL_VERSION ?? "8.4";
const IS_OLD_MYSQL = MYSQL.startsWith("5");
const SUITES = ["test/ports/", "test/stories", "test/changes", "test/migrated"];

/**
 * Installs a conda-forge package, and gives its folder of programs. It goes among the temporary files, because the
 * servers don't run as root and may not be able to read the checkout.
 */
function installed(name, version) {
  const folder = join(tmpdir(), `mother-${name}-${version}`);
  if (!existsSync(join(folder, "done"))) {
    if (!locate("micromamba"))
      throw new Error(`micromamba is needed to install ${name} ${version}. Install it, and put it on your PATH.`);
    const channel = ["--override-channels", "--channel", "conda-forge"];
    const args = ["create", "--yes", "--quiet", "--prefix", folder, ...channel, `${name}=${version}`];
    execFileSync(locate("micromamba"), args, { stdio: "inherit" });
    writeFileSync(join(folder, "done"), "");
  }
  return join(folder, "bin");
}

async function startMysql(stops) {
  const mysqld = join(installed(IS_OLD_MYSQL ? "mysql" : "mysql-server", MYSQL), "mysqld");
  const { folder, options } = dataFolder();
  const port = await freePort();
  const common = [
    "--no-defaults",
    `--datadir=${folder}/data`,
    "--secure-file-priv=NULL",
    "--innodb-flush-log-at-trx-commit=0",
    "--innodb-flush-method=nosync",
    "--skip-innodb-doublewrite",
    ...(IS_OLD_MYSQL
      ? ["--skip-sync-frm", `--lc-messages-dir=${join(mysqld, "../../share/mysql")}`]
      : ["--mysqlx=OFF"]),
  ];
  execFileSync(mysqld, [...common, "--initialize-insecure"], options);
  const args = [
    ...common,
    `--port=${port}`,
    "--bind-address=127.0.0.1",
    `--socket=${folder}/socket`,
    "--character-set-server=utf8mb4",
    "--max-connections=300",
    "--log-bin=binlog",
    "--sync-binlog=0",
    "--server-id=1",
    "--local-infile",
  ];
  const server = spawn(mysqld, args, { ...options, stdio: "ignore" });
  return serve(server, "SIGKILL", folder, `mysql://root@127.0.0.1:${port}/mysql`, stops);
}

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

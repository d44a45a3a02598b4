import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "./sql.js";

const SERVERS = {
  postgresql: { variable: "MOTHER_TEST_POSTGRES_URL", binary: "initdb", start: startPostgres },
  mysql: { variable: "MOTHER_TEST_MYSQL_URL", binary: "mariadbd", start: startMariaDb },
};

/** MOTHER_TEST_PROVIDERS narrows a run to the providers that it lists. */
export function isWanted(provider) {
  return process.env.MOTHER_TEST_PROVIDERS?.includes(provider) ?? true;
}

/** Takes each server's URL from the environment, or else starts a throwaway one on loopback if it is installed. */
export async function startServers(wanted = Object.keys(SERVERS).filter(isWanted), { fsync = false } = {}) {
  const urls = {};
  const stops = [];
  const skipped = [];
  const stop = () => Promise.all(stops.map((one) => one()));
  try {
    for (const provider of wanted) {
      const { variable, binary, start } = SERVERS[provider];
      if (process.env[variable]) urls[provider] = process.env[variable];
      else if (locate(binary)) urls[provider] = await start(stops, fsync);
      else skipped.push(`${provider} (no ${binary} installed, and no ${variable})`);
    }
    if (skipped.length > 0 && process.env.MOTHER_TEST_NO_SKIP)
      throw new Error(`No skips are allowed: ${skipped.join("; ")}`);
  } catch (error) {
    await stop();
    throw error;
  }
  return { urls, skipped, stop };
}

export function locate(binary) {
  const versions = existsSync("/usr/lib/postgresql") ? readdirSync("/usr/lib/postgresql").reverse() : [];
  const folders = [
    ...(process.env.PATH ?? "").split(delimiter),
    "/usr/sbin",
    ...versions.map((version) => `/usr/lib/postgresql/${version}/bin`),
  ];
  return folders.map((folder) => join(folder, binary)).find((path) => existsSync(path));
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Neither server runs as root. */
export function dataFolder() {
  const folder = mkdtempSync(join(tmpdir(), "mother-server-"));
  const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  return { folder, options: { ...user, cwd: folder, stdio: "pipe" } };
}

export async function startPostgres(stops, fsync, find = locate) {
  const { folder, options } = dataFolder();
  const port = await freePort();
  execFileSync(
    find("initdb"),
    ["-D", "data", "-A", "trust", "-U", "postgres", "-E", "UTF8", "--no-locale", "--no-sync"],
    options,
  );
  const args = [
    "-D",
    "data",
    "-p",
    port,
    "-h",
    "127.0.0.1",
    "-k",
    folder,
    "-c",
    `fsync=${fsync}`,
    "-c",
    "max_connections=300",
    "-c",
    "max_locks_per_transaction=256",
  ];
  return serve(
    spawn(find("postgres"), args, { ...options, stdio: "ignore" }),
    "SIGQUIT",
    folder,
    `postgresql://postgres@127.0.0.1:${port}/postgres`,
    stops,
  );
}

async function startMariaDb(stops) {
  const { folder, options } = dataFolder();
  const port = await freePort();
  const common = [
    "--no-defaults",
    `--datadir=${folder}/data`,
    // A server that starts deletes the temporary tables in this folder, whoever made them.
    `--tmpdir=${folder}`,
    "--innodb-flush-log-at-trx-commit=0",
    "--innodb-flush-method=nosync",
    "--skip-sync-frm",
  ];
  execFileSync(
    locate("mariadb-install-db"),
    [...common, "--auth-root-authentication-method=normal", "--skip-test-db"],
    options,
  );
  const args = [
    ...common,
    `--port=${port}`,
    "--bind-address=127.0.0.1",
    `--socket=${folder}/socket`,
    "--character-set-server=utf8mb4",
    "--max-connections=300",
    // As on most hosted servers, and by default in MySQL 8.
    "--log-bin=binlog",
    "--sync-binlog=0",
  ];
  return serve(
    spawn(locate("mariadbd"), args, { ...options, stdio: "ignore" }),
    "SIGKILL",
    folder,
    `mysql://root@127.0.0.1:${port}/mysql`,
    stops,
  );
}

export async function serve(server, signal, folder, url, stops, open = connect) {
  const exited = once(server, "exit");
  process.once("exit", () => server.kill(signal));
  stops.push(async () => {
    server.kill(signal);
    await exited;
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  for (let attempt = 0; ; attempt++) {
    try {
      await (await open(url)).close();
      return url;
    } catch (error) {
      if (attempt > 300 || server.exitCode !== null) throw error;
      await sleep(100);
    }
  }
}

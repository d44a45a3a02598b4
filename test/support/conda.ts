// The programs that come from conda-forge.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { mongoDriver } from "./prisma6.js";
import { dataFolder, freePort, locate, serve } from "./servers.js";

export const MYSQL = process.env.MOTHER_TEST_MYSQL_VERSION ?? "8.4";
const IS_OLD_MYSQL = MYSQL.startsWith("5");

/**
 * Installs a conda-forge package, and gives its folder of programs. It goes among the temporary files, because the
 * servers don't run as root and may not be able to read the checkout.
 */
export function installed(name, version) {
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

export async function startMysql(stops) {
  const mysqld = join(installed(IS_OLD_MYSQL ? "mysql" : "mysql-server", MYSQL), "mysqld");
  const { folder, options } = dataFolder();
  const port = await freePort();
  const common = [
    "--no-defaults",
    `--datadir=${folder}/data`,
    `--tmpdir=${folder}`,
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

/** A replica set of one node, because Prisma needs transactions. */
export async function startMongo(stops) {
  const { folder, options } = dataFolder();
  const port = await freePort();
  const args = [
    "--dbpath=.",
    `--port=${port}`,
    "--bind_ip=127.0.0.1",
    "--replSet=rs",
    "--nounixsocket",
    "--wiredTigerCacheSizeGB=0.25",
  ];
  const server = spawn(join(installed("mongodb", "7"), "mongod"), args, { ...options, stdio: "ignore" });
  const elect = async (url) => {
    const client = await mongoDriver().MongoClient.connect(url);
    const admin = client.db("admin");
    await admin.command({ replSetInitiate: { _id: "rs", members: [{ _id: 0, host: `127.0.0.1:${port}` }] } });
    while (!(await admin.command({ hello: 1 })).isWritablePrimary) await sleep(100);
    return client;
  };
  return serve(server, "SIGKILL", folder, `mongodb://127.0.0.1:${port}/admin?directConnection=true`, stops, elect);
}

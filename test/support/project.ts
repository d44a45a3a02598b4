import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { MYSQL_OPTIONS } from "./client.js";
import { servers, temporaryFolder, writeFiles } from "./database.js";
import { prisma, ROOT } from "./generate.js";
import { withConnection } from "./sql.js";

const CACHE = join(ROOT, "generated/cache");

const ADAPTERS = {
  sqlite: ["PrismaBetterSqlite3", "better-sqlite3", "{ url }"],
  postgresql: ["PrismaPg", "pg", "{ connectionString: url }"],
  // By default the driver tries an unreachable server for ten seconds.
  mysql: ["PrismaMariaDb", "mariadb", `url + "?acquireTimeout=3000", ${JSON.stringify(MYSQL_OPTIONS)}`],
};

/** The blog as a user's project on a database's provider. It borrows this checkout's packages. */
export function blogProject(db, files = {}) {
  const folder = temporaryFolder({}, join(ROOT, "generated/projects"));
  for (const part of ["mothers", "attributes", "test/blog", "playwright.config.ts"])
    cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  cpSync(join(db.folder, "mother"), join(folder, "generated/mother"), { recursive: true });
  // Linked, because loaders cache by path, and compiling the client is most of a command's time.
  symlinkSync(join(db.folder, "prisma"), join(folder, "generated/prisma"));
  mkdirSync(join(folder, "node_modules"));
  mkdirSync(join(folder, "tmp"));
  symlinkSync(ROOT, join(folder, "node_modules/prisma-mother"));
  const [name, adapter, options] = ADAPTERS[db.provider];
  writeFiles(folder, {
    "package.json": '{ "name": "blog", "type": "module" }',
    "tsconfig.json": "{}",
    "prisma/client.ts": `import { ${name} } from "@prisma/adapter-${adapter}";
      import { PrismaClient } from "../generated/prisma/client.js";
      const url = process.env.DATABASE_URL;
      export const prisma = new PrismaClient({ adapter: new ${name}(${options}) });`,
    ...files,
  });
  // Its own folder of temporary files shows which SQLite copies are its own.
  const env = {
    DATABASE_URL: db.url,
    TMPDIR: temporaryFolder(),
    NO_COLOR: "1",
    BLOG_PROJECT: folder,
    PWTEST_CACHE_DIR: join(CACHE, "playwright"),
  };
  mkdirSync(join(CACHE, "jiti"), { recursive: true });
  symlinkSync(join(CACHE, "jiti"), join(env.TMPDIR, "jiti"));
  const regenerate = ({ type = "module", generator = "" } = {}) => {
    const schema = readFileSync(join(ROOT, "prisma/schema.prisma"), "utf8").replace(
      '"prisma-client"',
      `$&\n${generator}`,
    );
    rmSync(join(folder, "generated/prisma"), { force: true, recursive: true });
    writeFiles(folder, {
      "package.json": JSON.stringify({ name: "blog", type }),
      "prisma/schema.prisma": schema,
      "prisma.config.ts": "export default {};",
    });
    return prisma(folder, ["generate"]);
  };
  return {
    folder,
    regenerate,
    options: { cwd: folder, env },
    copies: () => copiesOf(db, env.TMPDIR),
    processes: () => processesOf(folder),
  };
}

async function copiesOf({ provider, url }, temporary) {
  if (provider === "sqlite") return readdirSync(temporary).filter((name) => name.startsWith("prisma-mother-copy"));
  const query =
    provider === "mysql"
      ? "SELECT SCHEMA_NAME AS name FROM information_schema.SCHEMATA"
      : "SELECT datname AS name FROM pg_database";
  const names = await withConnection(servers[provider], (server) => server.query(query));
  return names.map(({ name }) => name).filter((name) => name.startsWith(`${new URL(url).pathname.slice(1)}_`));
}

/** The commands of the processes that the project's runs have left. Only Linux shows them. */
function processesOf(folder) {
  const read = (pid, part) => {
    try {
      return readFileSync(`/proc/${pid}/${part}`, "utf8");
    } catch {
      return "";
    }
  };
  const pids = process.platform === "linux" ? readdirSync("/proc").filter((name) => /^\d+$/.test(name)) : [];
  return pids
    .filter((pid) => read(pid, "environ").includes(`BLOG_PROJECT=${folder}\0`))
    .map((pid) => read(pid, "cmdline"));
}

export const BIN = {
  mother: join(ROOT, "dist/cli/main.js"),
  vitest: join(ROOT, "node_modules/vitest/vitest.mjs"),
  playwright: join(ROOT, "node_modules/@playwright/test/cli.js"),
  jest: join(ROOT, "node_modules/jest/bin/jest.js"),
  tsc: join(ROOT, "node_modules/typescript/bin/tsc"),
};

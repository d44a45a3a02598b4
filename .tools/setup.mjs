// Brings a checkout to where the blog can run, and skips each step that is up to date.
import { execSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative, resolve } from "node:path";

function run(command) {
  try {
    // A quicker build of SQLite is fast enough for tests.
    execSync(command, { env: { CFLAGS: "-O1", JOBS: "max", ...process.env }, stdio: ["ignore", "pipe", "pipe"] });
  } catch (error) {
    console.error(`${command} failed:\n${error.stdout}${error.stderr}`);
    process.exit(1);
  }
}

function changedAt(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => changedAt(join(path, name))));
}

function step(message, product, sources, work) {
  if (existsSync(product) && sources.every((source) => changedAt(source) <= changedAt(product))) return;
  console.error(message);
  work();
}

function linkCommands(folder) {
  const { name, bin = {} } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  for (const [command, file] of Object.entries(typeof bin === "string" ? { [name]: bin } : bin)) {
    const place = join("node_modules", ".bin", command);
    if (process.platform === "win32") writeFileSync(`${place}.cmd`, `@node "${resolve(folder, file)}" %*\r\n`);
    else link(join(folder, file), place);
  }
}

function link(target, place) {
  if (existsSync(place)) return;
  rmSync(place, { force: true });
  mkdirSync(dirname(place), { recursive: true });
  symlinkSync(relative(dirname(place), target), place, "junction");
}

step("Installing dependencies…", "node_modules/.package-lock.json", ["package-lock.json"], () =>
  run("npm ci --ignore-scripts=false --include=dev --no-audit --no-fund"),
);
if (!process.argv.includes("--blog-only")) {
  // Their peers are the root's packages.
  step("Installing the checks' tools…", ".tools/node_modules/.package-lock.json", [".tools/package-lock.json"], () =>
    run("npm ci --prefix .tools --legacy-peer-deps --include=dev --no-audit --no-fund"),
  );
  for (const name of Object.keys(JSON.parse(readFileSync(".tools/package.json", "utf8")).devDependencies)) {
    link(join(".tools/node_modules", name), join("node_modules", name));
    linkCommands(join(".tools/node_modules", name));
  }
}
if (process.argv.includes("--lint-only")) process.exit();

// Only the tests need better-sqlite3, which may have to be compiled, so package.json keeps npm from doing that.
if (!process.argv.includes("--blog-only"))
  step(
    "Building better-sqlite3, which may take a few minutes…",
    "node_modules/better-sqlite3/build/Release/better_sqlite3.node",
    [],
    () => run("npm run install --prefix node_modules/better-sqlite3"),
  );

if (process.argv.includes("--no-build")) process.exit();

// It does nothing if the package is up to date.
run("node .tools/build.mjs");

// npm links the commands of dependencies only, and the blog uses ours as any user would.
linkCommands(".");

step(
  "Generating the blog's client and mother…",
  "generated/mother/index.ts",
  ["prisma/schema.prisma", "src/codegen", "src/orm"],
  () => run("npx prisma generate"),
);
step("Making the blog's database…", "prisma/test.db", ["prisma/schema.prisma"], () =>
  run("npx prisma db push --url file:./prisma/test.db"),
);

// npm run corpus -- FOLDER [NAME...]: tries every model of every schema in a folder, with no builders.

import { cpSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { BadBuilderError, MotherError } from "prisma-mother";
import { proposeTenants } from "../../src/cli/init/tenants.js";
import { loadProject } from "../support/client.js";
import { generateProject, generators, prisma as prismaCommand, ROOT, withoutBlocks } from "../support/generate.js";
import { installClient } from "../support/packages.js";
import { generateContract, loadContract } from "../support/prisma8.js";
import { descriptionIn } from "../support/schemas.js";
import { startServers } from "../support/servers.js";
import { connect, createDatabase, dump } from "../support/sql.js";
import { guessedPairs, keepsAgreement } from "./agreement.js";
import { read } from "./read.js";
import { compareStores } from "./stores.js";
import { keepsTenantsApart } from "./tenants.js";

const KEPT_PREVIEWS = ["views", "postgresqlExtensions", "partialIndexes", "relationJoins", "nativeDistinct"];

const isOnContract = process.argv.includes("--prisma8");
const [argument, ...only] = process.argv.slice(2).filter((word) => !word.startsWith("--"));
if (!argument) {
  console.error(
    "Usage: npm run corpus -- FOLDER [NAME...] [--prisma8] [--pairs]\nFOLDER holds .prisma files, or a folder of them for each schema.\nWhere that has a migrations folder, the database is built from it, after its before.sql if there is one.",
  );
  process.exit(2);
}
const corpus = resolve(process.env.INIT_CWD ?? ".", argument);
const schemas = readdirSync(corpus)
  .map((entry) => ({
    name: basename(entry, ".prisma"),
    path: join(corpus, entry),
    texts: schemaTexts(join(corpus, entry)),
  }))
  .filter(({ name, texts }) => texts.length > 0 && (only.length === 0 || only.includes(name)));

const servers = await startServers();
const total = { models: 0, passed: 0, keyless: 0, unusable: 0 };
try {
  for (const { name, path, texts } of schemas) {
    try {
      await trySchema(name, path, texts.join("\n"));
    } catch (error) {
      total.unusable++;
      console.log(`${name}: could not be set up: ${error.stderr || error.message}`);
    }
  }
} finally {
  await servers.stop();
}
console.log(
  `\n${total.passed} of ${total.models} models, of which ${total.passed - total.keyless} can be named with no builder${total.unusable ? `; ${total.unusable} schemas not tried` : ""}`,
);
process.exitCode = total.passed === total.models && total.unusable === 0 ? 0 : 1;

function schemaTexts(path) {
  if (statSync(path).isDirectory()) return readdirSync(path).flatMap((entry) => schemaTexts(join(path, entry)));
  return path.endsWith(".prisma") ? [readFileSync(path, "utf8")] : [];
}

async function trySchema(name, path, original) {
  const provider = /datasource\s[^}]*?provider\s*=\s*"(\w+)"/
    .exec(original.replace(/^\s*\/\/.*/gm, ""))[1]
    .replace(/^postgres$/, "postgresql");
  if (provider !== "sqlite" && !servers.urls[provider]) throw new Error(`no ${provider} server`);
  const previews = KEPT_PREVIEWS.filter((feature) => original.includes(`"${feature}"`));
  // A schema's own generators name commands, which must not run here.
  const text = withoutBlocks(original, "generator").replace(/^\s*(url|directUrl|shadowDatabaseUrl)\s*=.*/gm, "");
  const folder = join(ROOT, "generated/corpus", name);
  await generateProject(folder, { "schema.prisma": generators(previews) + text }, provider);

  const contract = isOnContract && (await loadContract(converted(name, text)));
  const { url, drop } = await createDatabase(servers.urls[provider]);
  const sql = await connect(url);
  const earlier = await loadProject(folder, url);
  const { prisma, createMother } = contract ? { ...contract, prisma: contract.open(url) } : earlier;
  const mother = createMother({ prisma, attributes: "test/support/no-attributes", tables: "all" });
  const tenant = proposeTenants(descriptionIn(folder).models);
  const tenanted = createMother({ prisma, attributes: "test/support/no-attributes", tables: "all", tenant });
  const stores = [true, false].map((usesSql) =>
    createMother({ prisma, attributes: "test/support/no-attributes", tables: "all", rewindIds: true, sql: usesSql }),
  );
  try {
    const isMigrated = existsSync(join(path, "migrations"));
    if (isMigrated) {
      if (existsSync(join(path, "before.sql"))) await sql.run(readFileSync(join(path, "before.sql"), "utf8"));
      cpSync(join(path, "migrations"), join(folder, "schema/migrations"), { recursive: true });
    } else if (provider === "postgresql")
      await sql.run(
        'CREATE EXTENSION citext; CREATE EXTENSION pgcrypto; CREATE EXTENSION pg_trgm; CREATE EXTENSION "uuid-ossp"',
      );
    await prismaCommand(folder, isMigrated ? ["migrate", "deploy"] : ["db", "push"], { DATABASE_URL: url });
    const models = Object.keys(earlier.Prisma.ModelName).filter((model) =>
      new RegExp(`^\\s*model\\s+${model}\\b`, "m").test(text),
    );
    const before = await dump(provider, sql);
    const failures = [];
    const pairs = [];
    let [keyless, agreeing] = [0, 0];
    for (const model of models) {
      try {
        const kind = model[0].toLowerCase() + model.slice(1);
        await mother.story((story) => imagineThree(story, kind, isMigrated));
        if (!(await mother.story((story) => spawnTwice(story, kind, isMigrated)))) keyless++;
        if (provider !== "mysql" && !isMigrated && !isOnContract)
          await compareStores(stores, kind, () => dump(provider, sql));
        if (tenant.length > 0 && !isMigrated) await tenanted.story((story) => keepsTenantsApart(story, kind, tenant));
        pairs.push(...guessedPairs(mother, kind).map((pair) => `  ${pair}`));
        agreeing += await keepsAgreement(mother, kind);
        if (!isDeepStrictEqual(await dump(provider, sql), before)) throw new Error("rollback left a table changed");
      } catch (error) {
        failures.push(`  ${model}: ${error.message.replaceAll("\n", "\n    ")}`);
      }
    }
    total.models += models.length;
    total.passed += models.length - failures.length;
    total.keyless += keyless;
    console.log(
      [
        `${name} (${provider}): ${models.length - failures.length} of ${models.length}; ${keyless} need a key to be named; ${agreeing} parents agreed${tenant.length > 0 && !isMigrated ? `; tenants kept apart: ${tenant.join(", ")}` : ""}`,
        ...(process.argv.includes("--pairs") ? pairs : []),
        ...failures,
      ].join("\n"),
    );
  } finally {
    for (const one of [mother, tenanted, ...stores]) await one.close();
    await (isOnContract ? prisma.close() : prisma.$disconnect());
    await sql.close();
    await drop();
  }
}

/** Prisma 8 turns a schema into a contract, once that is rid of what it refuses. None of that bears on a row. */
function converted(name, text) {
  installClient("prisma8");
  const plain = withoutBlocks(text, "view")
    .replace(/^\s*(@@index\(|relationMode\b).*/gm, "")
    .replace(/\(sort: \w+\)/g, "")
    .replace(/(Decimal.*@default\()"([\d.]+)"/g, "$1$2");
  return generateContract(`corpus-${name}`, plain);
}

async function imagineThree(story, kind, mayBeFull) {
  const count = () => read(story, kind, { counts: true });
  const rows = [];
  for (let made = 0; made < 3; made++) {
    const before = await count();
    rows.push(await story.imagine(kind));
    // A table that migrations have filled may have room for no more.
    if (
      mayBeFull &&
      before > 0 &&
      (await count()) === before &&
      (await read(story, kind)).some((row) => isDeepStrictEqual(row, rows.at(-1)))
    )
      continue;
    if ((await count()) <= before || rows.slice(0, -1).some((row) => isDeepStrictEqual(row, rows.at(-1))))
      throw new Error("imagine gave no new row");
  }
}

/** False for a model whose children can't be named without a `key`. */
async function spawnTwice(story, kind, mayRefuseName) {
  const count = () => read(story, kind, { counts: true });
  const before = await count();
  let first: unknown;
  try {
    first = await story.spawn(kind, "Scott");
  } catch (error) {
    if (error instanceof BadBuilderError && /key: \[/.test(error.message)) return false;
    // The database's own rules may have no room for such a name.
    if (mayRefuseName && error instanceof MotherError) return false;
    throw error;
  }
  const between = await count();
  const second = await story.spawn(kind, "Scott");
  if (between <= before || (await count()) !== between || !isDeepStrictEqual(first, second))
    throw new Error("spawning twice didn't give one row");
  return true;
}

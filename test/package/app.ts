import { readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "vitest";
import { temporaryFolder } from "../support/database.js";
import { ROOT, withoutBlocks } from "../support/generate.js";
import { run } from "../support/processes.js";
import { generatedFolder } from "../support/schemas.js";
import { withConnection } from "../support/sql.js";

const ENGINES = join(ROOT, "node_modules/@prisma/engines");

/** The blog's models, with no block for our generator. `hasUrl` is for Prisma 5 and 6, and `hasEngine` for their native engine. */
export function blogSchema({ generator = "prisma-client-js", hasUrl = true, hasEngine = true, hasEnums = true } = {}) {
  const models = withoutBlocks(readFileSync(join(ROOT, "prisma/schema.prisma"), "utf8"), "generator|datasource");
  const withoutEnums = withoutBlocks(models, "enum")
    .replace(/ (Role|VoteType)\b/g, " String")
    .replace("(member)", '("member")');
  return `datasource db {
    provider = "sqlite"
    ${hasUrl ? 'url = env("DATABASE_URL")' : ""}
  }
  generator client {
    provider = "${generator}"
    ${generator === "prisma-client" ? 'output = "../generated/prisma"' : ""}
    ${hasUrl && !hasEngine ? 'engineType = "client"' : ""}
  }
  ${hasEnums ? models : withoutEnums}`;
}

/** A project outside this checkout, with the blog's tables in dev.db. */
export async function newApp(files, { programs = [], variables = {} } = {}) {
  const folder = temporaryFolder(files);
  const url = `file:${folder}/dev.db`;
  await withConnection(url, (sql) =>
    sql.run(readFileSync(join(generatedFolder("blog", "sqlite"), "tables.sql"), "utf8")),
  );
  const outside = process.env.PATH.split(delimiter).filter((path) => !path.startsWith(ROOT));
  const env = {
    PATH: [join(folder, "node_modules/.bin"), ...programs, ...outside].join(delimiter),
    ...variables,
    NO_COLOR: "1",
    NEXT_TELEMETRY_DISABLED: "1",
    // Nothing here migrates, so each version of Prisma is spared the download of its own.
    PRISMA_SCHEMA_ENGINE_BINARY: join(
      ENGINES,
      readdirSync(ENGINES).find((name) => name.startsWith("schema-engine")),
    ),
  };
  const attempt = (command) => run("sh", ["-c", command], { cwd: folder, env });
  const succeed = async (command) => {
    const { code, output } = await attempt(command);
    expect(code, `${command}\n${output}`).toBe(0);
    return output;
  };
  return {
    folder,
    attempt,
    run: succeed,
    install: (...packages) => succeed(`npm install --no-audit --no-fund --prefer-offline ${packages.join(" ")}`),
    read: (file) => readFileSync(join(folder, file), "utf8"),
    users: async () =>
      (await withConnection(url, ({ query }) => query('SELECT name FROM "User"'))).map(({ name }) => name),
  };
}

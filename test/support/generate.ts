import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROOT = resolve(dirname(fileURLToPath(import.meta.url)), "../..");

export function prisma(folder, args, env = {}) {
  const PATH = `${join(ROOT, "node_modules/.bin")}:${process.env.PATH}`;
  const options = {
    cwd: folder,
    env: { ...process.env, PATH, CHECKPOINT_DISABLE: "1", PRISMA_HIDE_UPDATE_MESSAGE: "1", ...env },
    maxBuffer: 2 ** 28,
  };
  return promisify(execFile)(process.execPath, [join(ROOT, "node_modules/prisma/build/index.js"), ...args], options);
}

export function header(provider, { previews = [], datasource = "" } = {}) {
  return `datasource db {\n  provider = "${provider}"\n  ${datasource}\n}\n${generators(previews)}`;
}

export function generators(previews) {
  return `generator client {
  provider = "prisma-client"
  output = "../prisma"
  importFileExtension = "ts"
  previewFeatures = ${JSON.stringify(previews)}
}
generator mother {
  provider = "prisma-mother"
  output = "../mother"
}
`;
}

export function withoutBlocks(schema, keyword) {
  return schema.replace(new RegExp(`^\\s*(${keyword})\\s+\\w+\\s*\\{[\\s\\S]*?^\\s*\\}`, "gm"), "");
}

const GENERATOR = [
  "codegen/write",
  "codegen/index-file",
  "codegen/json-schema",
  "orm/prisma7/describe",
  "orm/prisma7/generator",
  "schema/description",
  "schema/blocks",
  "schema/source",
];

/** Generates a client, a mother and `tables.sql` from schema files, unless neither they nor the generator have changed. */
export async function generateProject(folder, files, provider) {
  const sources = GENERATOR.map((file) => readFileSync(join(ROOT, "src", `${file}.ts`), "utf8"));
  const stamp = createHash("sha256")
    .update(JSON.stringify([files, sources]))
    .digest("hex");
  if (existsSync(join(folder, "stamp")) && readFileSync(join(folder, "stamp"), "utf8") === stamp) return;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, "schema"), { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, "schema", name), text);
  writeFileSync(
    join(folder, "prisma.config.ts"),
    'export default { schema: "schema", datasource: { url: process.env.DATABASE_URL } };\n',
  );
  // A diff from empty needs a URL of the right sort, but doesn't connect to it.
  const DATABASE_URL = provider === "sqlite" ? "file:unused.db" : `${provider}://unused@127.0.0.1:1/unused`;
  await Promise.all([
    prisma(folder, ["generate"], { DATABASE_URL }),
    prisma(folder, ["migrate", "diff", "--from-empty", "--to-schema", "schema", "--script", "--output", "tables.sql"], {
      DATABASE_URL,
    }),
  ]);
  writeFileSync(join(folder, "stamp"), stamp);
}

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { generateProject, header, ROOT, withoutBlocks } from "./generate.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");

/** A line that ends in `// only postgresql mysql` is left out elsewhere, and SQLite has no native types. */
function forProvider(text, provider) {
  const kept = text.split("\n").filter((line) => /\/\/ only (.*)/.exec(line)?.[1].includes(provider) ?? true);
  return provider === "sqlite" ? kept.join("\n").replace(/@db\.\w+(\([\d, ]*\))?/g, "") : kept.join("\n");
}

function folderOf(name, provider) {
  return Object.fromEntries(
    readdirSync(join(ROOT, "test/schemas", name)).map((file) => [
      file,
      forProvider(read(`test/schemas/${name}/${file}`), provider),
    ]),
  );
}

/** The blog, and as many more models as make up `tables`, each with a parent among the earlier ones. */
export function blogModels(tables = 5) {
  const parentOf = (index) => Math.floor((index - 1) / 3);
  const extras = Array.from({ length: tables - 5 }, (_, index) => {
    const children = [1, 2, 3].map((nth) => index * 3 + nth).filter((child) => child < tables - 5);
    return `model Extra${index} {
      id Int @id @default(autoincrement())
      name String
      note String?
      amount Int @default(0)
      ${index > 0 ? `parentId Int?\n parent Extra${parentOf(index)}? @relation(fields: [parentId], references: [id])` : ""}
      ${children.map((child) => `extra${child} Extra${child}[]`).join("\n")}
    }`;
  });
  return [withoutBlocks(read("prisma/schema.prisma"), "generator|datasource"), ...extras].join("\n");
}

/** Client extensions read the schema from Prisma's DMMF, which Prisma 7's client no longer holds. */
const DMMF_GENERATOR = `generator dmmf {
  provider = ${JSON.stringify(`node ${join(ROOT, "test/support/dmmf-generator.mjs")}`)}
  output = "../dmmf.json"
}
`;

const SCHEMAS = {
  blog: (provider) => ({
    "blog.prisma": header(provider) + blogModels(),
  }),
  shapes: (provider) => ({ "main.prisma": header(provider, { previews: ["views"] }), ...folderOf("shapes", provider) }),
  ledger: (provider) => ({ "main.prisma": header(provider), ...folderOf("ledger", provider) }),
  tenants: (provider) => ({ "main.prisma": header(provider), ...folderOf("tenants", provider) }),
  polls: (provider) => ({ "main.prisma": header(provider), ...folderOf("polls", provider) }),
  shop: (provider) => ({ "main.prisma": header(provider), ...folderOf("shop", provider) }),
  exams: (provider) => ({ "main.prisma": header(provider), ...folderOf("exams", provider) }),
  migrated: (provider) => ({ "main.prisma": header(provider) + DMMF_GENERATOR, ...folderOf("migrated", provider) }),
  codecs: (provider) => provider !== "mysql" && { "main.prisma": header(provider), ...folderOf("codecs", provider) },
  golden: (provider) => ({
    "main.prisma": header(provider) + forProvider(read("test/golden/1/models.prisma"), provider),
  }),
  native: (provider) =>
    provider !== "sqlite" && { "main.prisma": header(provider) + read(`test/schemas/native-${provider}.prisma`) },
  fine: (provider) =>
    provider !== "sqlite" && {
      "main.prisma": header(provider) + forProvider(read("test/schemas/fine.prisma"), provider),
    },
  spaces: (provider) =>
    provider === "postgresql" && {
      "main.prisma":
        header(provider, { datasource: 'schemas = ["auth", "shop"]' }) + read("test/schemas/spaces.prisma"),
    },
  emulated: (provider) =>
    provider === "sqlite" && {
      "main.prisma": header(provider, { datasource: 'relationMode = "prisma"' }) + read("test/schemas/emulated.prisma"),
    },
};

export function generatedFolder(schema, provider) {
  return join(ROOT, "generated/test", `${schema}-${provider}`);
}

/** With the generator's source, so that no build is needed. */
export async function generateSchemas(providers, schemas = Object.keys(SCHEMAS)) {
  const generator = JSON.stringify(`node --import tsx ${join(ROOT, "src/codegen/main.ts")}`);
  for (const schema of schemas) {
    for (const provider of providers) {
      const files = Object.entries(SCHEMAS[schema](provider) || {}).map(([name, text]) => [
        name,
        text.replace('provider = "prisma-mother"', `provider = ${generator}`),
      ]);
      if (files.length > 0)
        await generateProject(generatedFolder(schema, provider), Object.fromEntries(files), provider);
    }
  }
}

/** What the generator wrote down of a schema. */
export function descriptionOf(schema, provider) {
  return descriptionIn(generatedFolder(schema, provider));
}

export function descriptionIn(folder) {
  const index = readFileSync(join(folder, "mother/index.ts"), "utf8");
  return JSON.parse(/bindSchema<Schema>\('(.*)'/.exec(index)[1].replace(/\\(.)/g, "$1"));
}

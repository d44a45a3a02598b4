import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { GeneratorOptions } from "@prisma/generator-helper";
import { type ClientGenerator, clientSpecifier, findClientGenerator } from "../schema/client-generator.js";
import { pathInPackage, schemaFiles, schemaHash } from "../schema/source.js";
import { lowerFirst } from "../support/words.js";
import { describeSchema } from "./describe.js";
import { HEADER_START, indexFile, stampLine } from "./index-file.js";
import { jsonSchema } from "./json-schema.js";
import { TARGET_VARIABLE, type Target } from "./target.js";

export function generate(options: GeneratorOptions): void {
  const { generator, datasources, dmmf, datamodel } = options;
  const target: Target | undefined = JSON.parse(process.env[TARGET_VARIABLE] ?? "null");
  const schemaPath = target?.schema ?? options.schemaPath;
  const output = target?.output ?? generator.output?.value;
  const client = clientOf({ ...options, schemaPath });
  if (!output) throw new Error('The prisma-mother generator needs an output, such as output = "../generated/mother".');
  if (!client)
    throw new Error('prisma-mother needs the Prisma client. Add a generator block with provider = "prisma-client".');
  const index = join(output, "index.ts");
  if (output === client.output || (existsSync(index) && !readFileSync(index, "utf8").startsWith(HEADER_START))) {
    throw new Error(
      `${output} holds files that prisma-mother didn't generate. Give its generator an output of its own.`,
    );
  }

  const source = { path: pathInPackage(schemaPath, schemaPath), hash: schemaHash(schemaPath) };
  const description = describeSchema(dmmf, datamodel, datasources[0]?.activeProvider ?? "", source);
  const schemas = join(output, "schemas");
  mkdirSync(schemas, { recursive: true });
  // Whole or not at all, because another test run may be importing it.
  const draft = `${index}.${process.pid}`;
  const key = `${pathInPackage(output, schemaPath)} ${source.hash}`;
  writeFileSync(draft, indexFile(description, clientSpecifier(client, output), key, stampLine(schemaPath, client)));
  renameSync(draft, index);

  const files = new Map(
    description.models.map((model) => [`${lowerFirst(model.name)}.json`, jsonSchema(model, description)]),
  );
  for (const [file, schema] of files) writeFileSync(join(schemas, file), JSON.stringify(schema));
  for (const file of readdirSync(schemas)) {
    const path = join(schemas, file);
    if (
      !files.has(file) &&
      file.endsWith(".json") &&
      readFileSync(path, "utf8").includes('"title":"Canned attributes of ')
    )
      rmSync(path);
  }
}

/** `prisma generate --generator mother` hides the other generators, and then the schema's text must tell. */
function clientOf({ otherGenerators, schemaPath }: GeneratorOptions): ClientGenerator | undefined {
  const client = otherGenerators.find(
    ({ provider }) => provider.value === "prisma-client" || provider.value === "prisma-client-js",
  );
  if (!client) return findClientGenerator(schemaFiles(schemaPath));
  const isDefault = client.provider.value === "prisma-client-js" && !client.isCustomOutput;
  return {
    ...client.config,
    provider: client.provider.value ?? "",
    output: isDefault ? undefined : (client.output?.value ?? undefined),
  };
}

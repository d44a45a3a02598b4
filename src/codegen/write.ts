import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { clientSpecifier } from "../orm/prisma7/client-generator.js";
import type { GeneratorInput } from "../orm/prisma7/generator.js";
import { pathInPackage } from "../schema/source.js";
import { lowerFirst } from "../support/words.js";
import { HEADER_START, indexFile, stampLine } from "./index-file.js";
import { jsonSchema } from "./json-schema.js";

export function writeMother({ description, client, schema: schemaPath, output }: GeneratorInput): void {
  const index = join(output, "index.ts");
  if (output === client.output || (existsSync(index) && !readFileSync(index, "utf8").startsWith(HEADER_START))) {
    throw new Error(
      `${output} holds files that prisma-mother didn't generate. Give its generator an output of its own.`,
    );
  }

  const schemas = join(output, "schemas");
  mkdirSync(schemas, { recursive: true });
  // Whole or not at all, because another test run may be importing it.
  const draft = `${index}.${process.pid}`;
  const key = `${pathInPackage(output, schemaPath)} ${description.source.hash}`;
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

import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BadBuilderError } from "../errors.js";
import type { Reading } from "../ports/project.js";
import { kindsIn } from "../schema/description.js";
import { pathInPackage } from "../schema/source.js";
import { lowerFirst } from "../support/words.js";
import { HEADER_START, indexFile } from "./index-file.js";
import { jsonSchema } from "./json-schema.js";

export function writeMother(reading: Reading): void {
  const { description, schema: schemaPath, output } = reading;
  const index = join(output, "index.ts");
  if (existsSync(index) && !readFileSync(index, "utf8").startsWith(HEADER_START)) {
    throw new BadBuilderError(
      `${output} holds files that prisma-mother didn't generate. Give its generator an output of its own.`,
    );
  }

  const schemas = join(output, "schemas");
  mkdirSync(schemas, { recursive: true });
  // Whole or not at all, because another test run may be importing it.
  const draft = `${index}.${process.pid}`;
  const key = `${pathInPackage(output, schemaPath)} ${description.source.hash}`;
  writeFileSync(draft, indexFile(reading, key));
  renameSync(draft, index);

  const files = new Map(
    kindsIn(description).map((model) => [`${lowerFirst(model.name)}.json`, jsonSchema(model, description)]),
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

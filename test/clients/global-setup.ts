import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { withoutBlocks } from "../support/generate.js";
import { generateContract } from "../support/prisma8.js";
import { generatedFolder, generateSchemas } from "../support/schemas.js";

const SCHEMAS = ["blog", "ledger", "shapes", "tenants", "migrated", "spaces", "fine", "native", "golden"];

/** Prisma 8 reads the other suites' schemas as they are, but for their views. */
export default async function setup() {
  await generateSchemas(["postgresql"], SCHEMAS);
  for (const name of SCHEMAS) {
    const folder = join(generatedFolder(name, "postgresql"), "schema");
    const text = readdirSync(folder).map((file) => readFileSync(join(folder, file), "utf8"));
    generateContract(name, withoutBlocks(text.join("\n"), "view"));
  }
  generateContract("features", readFileSync(new URL("prisma8/features.prisma", import.meta.url), "utf8"));
}

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { clientFolder, commandIn } from "./packages.js";

export const prisma8 = (folder, args, url = "") => commandIn("prisma8", folder, "prisma", args, { DATABASE_URL: url });

export function contractConfig(contract) {
  return `import { defineConfig, prisma7Schema } from "@prisma/orm-postgres/config";
import { definePrismaConfig } from "prisma/config";

export default definePrismaConfig({
  orm: defineConfig({ contract: ${contract}, db: { connection: process.env.DATABASE_URL } }),
});
`;
}

const CLIENT = `import "temporal-polyfill/full/global";
import postgres from "@prisma/orm-postgres/runtime";
import { contractFromJson } from "@prisma/orm-postgres/static";
import type { Contract } from "./prisma/contract.d.ts";
import json from "./prisma/contract.json" with { type: "json" };

export { budgets, lints } from "@prisma/orm-postgres/family-runtime";
export const open = (url: string, options = {}) => postgres({ contract: contractFromJson<Contract>(json), url, ...options });
`;

export function contractFolder(name) {
  return join(clientFolder("prisma8"), "generated", name);
}

/** Emits a contract, from its own language or from a Prisma 7 schema, and generates its mother. */
export function generateContract(name, text) {
  const folder = contractFolder(name);
  const source = join(folder, "prisma/contract.prisma");
  if (!existsSync(join(folder, "prisma/contract.json")) || readFileSync(source, "utf8") !== text) {
    const path = '"./prisma/contract.prisma"';
    mkdirSync(join(folder, "prisma"), { recursive: true });
    // Prisma reads every config up to the root of a repository, and would refuse the blog's.
    mkdirSync(join(folder, ".git"), { recursive: true });
    writeFileSync(source, text);
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    writeFileSync(
      join(folder, "prisma.config.ts"),
      contractConfig(text.startsWith("// use prisma-8") ? path : `prisma7Schema(${path})`),
    );
    prisma8(folder, ["contract", "emit"]);
  }
  writeFileSync(join(folder, "client.ts"), CLIENT);
  commandIn("prisma8", folder, "mother", ["generate"]);
  return folder;
}

/** The generated code in a folder. `open(url, options)` gives a client. */
export async function loadContract(folder) {
  return { ...(await import(join(folder, "client.ts"))), ...(await import(join(folder, "generated/mother/index.ts"))) };
}

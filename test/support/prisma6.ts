import { randomBytes } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { clientFolder, commandIn } from "./packages.js";

export const mongoDriver = () => createRequire(join(clientFolder("prisma6"), "package.json"))("mongodb");

/** A new database with the tables of some models, and Prisma 6 with its own engine on it. The server is thrown away. */
export async function openOnPrisma6(name, server, models) {
  const provider = new URL(server).protocol.slice(0, -1);
  const url = Object.assign(new URL(server), { pathname: `/${name}_${randomBytes(4).toString("hex")}_test` }).href;
  const folder = join(clientFolder("prisma6"), "generated", name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(
    join(folder, "schema.prisma"),
    `datasource db {\n provider = "${provider}"\n url = env("DATABASE_URL")\n}\ngenerator client {\n provider = "prisma-client-js"\n output = "./generated/client"\n}\n${models}`,
  );
  commandIn("prisma6", folder, "prisma", ["db", "push"], { DATABASE_URL: url });
  commandIn("prisma6", folder, "mother", ["generate"]);
  const { PrismaClient, Prisma } = createRequire(import.meta.url)(join(folder, "generated/client/index.js"));
  const generated = await import(join(folder, "generated/mother/index.ts"));
  const prisma = new PrismaClient({ datasourceUrl: url });
  const mother = (options) => generated.createMother({ prisma, attributes: "test/support/no-attributes", ...options });
  return { ...generated, folder, url, Prisma, prisma, mother };
}

export async function emptyMongo(url) {
  const client = await mongoDriver().MongoClient.connect(url);
  for (const collection of await client.db().collections()) await collection.deleteMany({});
  await client.close();
}

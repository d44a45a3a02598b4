import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe } from "vitest";
import { dialectOf } from "../../src/dialects/index.js";
import { clientValues, prisma7 } from "../../src/orm/prisma7/index.js";
import { Schema } from "../../src/schema/schema.js";
import { onDatabases } from "./database.js";
import { descriptionOf, generatedFolder, generateSchemas } from "./schemas.js";

/** Each leaves the rows as they are, and takes the port's other path. */
const LAYERS = {
  "the SQL store on": (prisma) => [prisma, true],
  "the SQL store off": (prisma) => [prisma, false],
  "an extension": (prisma) => [prisma.$extends({ query: { $allOperations: ({ args, query }) => query(args) } }), true],
  "a wrapper": (prisma) => [new Proxy(prisma, {}), true],
};

function portsOf(name, provider, Prisma, client, allowsSql) {
  const dialect = dialectOf(provider);
  const schema = new Schema(descriptionOf(name, provider), dialect.traits, clientValues(Prisma));
  return { provider, dialect, schema, orm: prisma7(Prisma, schema, dialect.kindOf, client, allowsSql) };
}

/**
 * Runs a port's suite on every dialect and client. `ports` gets `provider`, `dialect`, `schema` and `orm` before the
 * first test, and the tables are empty at the start of each. A new client or dialect is added here.
 */
export function onEveryClient(name, suite) {
  onDatabases(name, (db) => {
    for (const [title, layered] of Object.entries(LAYERS)) {
      describe(`Prisma 7 with ${title}`, () => {
        const ports = {};
        beforeAll(() => void Object.assign(ports, portsOf(name, db.provider, db.Prisma, ...layered(db.prisma))));
        suite(ports);
      });
    }
    if (db.provider === "sqlite")
      onAdapter("libSQL", name, "sqlite", suite, async () => {
        const { PrismaLibSql } = await import("@prisma/adapter-libsql");
        return { adapter: new PrismaLibSql({ url: db.url }) };
      });
  });
  onAdapter("PGlite", name, "postgresql", suite, async () => {
    const [{ PGlite }, { PrismaPGlite }] = [
      await import("@electric-sql/pglite"),
      await import("pglite-prisma-adapter"),
    ];
    await generateSchemas(["postgresql"], [name]);
    const pglite = new PGlite();
    await pglite.exec(readFileSync(join(generatedFolder(name, "postgresql"), "tables.sql"), "utf8"));
    const { rows } = await pglite.query(
      "SELECT quote_ident(tablename) AS name FROM pg_tables WHERE schemaname = 'public'",
    );
    const empty = () => pglite.exec(`TRUNCATE ${rows.map((table) => table.name)}`);
    return { adapter: new PrismaPGlite(pglite), empty, close: () => pglite.close() };
  });
}

function onAdapter(title, name, provider, suite, open) {
  describe(`Prisma 7 on ${title}`, () => {
    const [ports, own] = [{}, {}];
    beforeAll(async () => {
      Object.assign(own, await open());
      const { PrismaClient, Prisma } = await import(join(generatedFolder(name, provider), "prisma/client.ts"));
      Object.assign(ports, portsOf(name, provider, Prisma, new PrismaClient({ adapter: own.adapter }), true));
    });
    afterEach(() => own.empty?.());
    afterAll(() => ports.orm.disconnect().then(own.close));
    suite(ports);
  });
}

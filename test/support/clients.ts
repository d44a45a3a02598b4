import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe } from "vitest";
import { dialectOf } from "../../src/dialects/index.js";
import { bindClient } from "../../src/orm/index.js";
import { CLIENT, onDatabases } from "./database.js";
import { ROOT } from "./generate.js";
import { emptyMongo, openOnPrisma6 } from "./prisma6.js";
import { contractFolder, loadContract } from "./prisma8.js";
import { descriptionIn, descriptionOf, generatedFolder, generateSchemas } from "./schemas.js";

/** Each leaves the rows as they are, and takes the port's other path. */
const LAYERS = {
  "the SQL store on": (prisma) => [prisma, true],
  "the SQL store off": (prisma) => [prisma, false],
  "an extension": (prisma) => [prisma.$extends({ query: { $allOperations: ({ args, query }) => query(args) } }), true],
  "a wrapper": (prisma) => [new Proxy(prisma, {}), true],
};

function portsOf(description, Prisma, client, allowsSql) {
  const open = bindClient(JSON.stringify(description), Prisma, dialectOf);
  const createOwner = (data) => client.owner.create({ data, include: { notes: true, labels: true } });
  return { provider: description.provider, createOwner, ...open(client, allowsSql) };
}

/**
 * Runs a port's suite on every dialect and client. `ports` gets `provider`, `dialect`, `schema`, `orm` and
 * `createOwner` before the first test, and the tables are empty at the start of each. A new client or dialect is added here.
 */
export function onEveryClient(name, suite) {
  if (!CLIENT) return onPrisma7(name, suite);
  onPrisma8(name, suite);
  onMongo(name, suite);
}

function onPrisma8(name, suite) {
  onDatabases(name, (db) => {
    for (const [title, middleware] of [
      ["no middleware", []],
      ["middleware", [{ name: "idle", beforeEncode() {} }]],
    ]) {
      describe(`Prisma 8 with ${title}`, () => {
        const ports = { provider: db.provider };
        beforeAll(async () => {
          const client = (await loadContract(contractFolder(name))).open(db.url, { middleware });
          Object.assign(ports, bindClient("{}", { prisma8: true }, dialectOf)(client, true));
          ports.createOwner = (data) => client.orm.public.Owner.include("notes").include("labels").create(data);
          return () => client.close();
        });
        suite(ports, { hasSql: true });
      });
    }
  });
}

function onMongo(name, suite) {
  describe("Prisma 6 on MongoDB", () => {
    const ports = {};
    beforeAll(async () => {
      const models = readFileSync(join(ROOT, "test/clients/prisma6", `${name}.prisma`), "utf8");
      const { folder, url, prisma, Prisma } = await openOnPrisma6(
        `${name}${process.pid}`,
        process.env.MOTHER_TEST_MONGO_URL,
        models,
      );
      Object.assign(ports, { url }, portsOf(descriptionIn(join(folder, "generated")), Prisma, prisma, true));
      return () => prisma.$disconnect().then(() => rmSync(folder, { recursive: true }));
    });
    afterEach(() => emptyMongo(ports.url));
    suite(ports, { hasSql: false });
  });
}

function onPrisma7(name, suite) {
  onDatabases(name, (db) => {
    for (const [title, layered] of Object.entries(LAYERS)) {
      describe(`Prisma 7 with ${title}`, () => {
        const ports = {};
        beforeAll(
          () => void Object.assign(ports, portsOf(descriptionOf(name, db.provider), db.Prisma, ...layered(db.prisma))),
        );
        suite(ports, { hasSql: true });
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
      Object.assign(
        ports,
        portsOf(descriptionOf(name, provider), Prisma, new PrismaClient({ adapter: own.adapter }), true),
      );
    });
    afterEach(() => own.empty?.());
    afterAll(() => ports.orm.disconnect().then(own.close));
    suite(ports, { hasSql: true });
  });
}

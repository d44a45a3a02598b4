import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, inject, onTestFinished, vi } from "vitest";
import { loadProject } from "./client.js";
import { contractFolder, loadContract } from "./prisma8.js";
import { generatedFolder } from "./schemas.js";
import { isWanted } from "./servers.js";
import { connect, createDatabase, dump, everything, quoter, structure, withConnection } from "./sql.js";

export const servers = inject("servers");
/** Set where the suites run with another client than the checkout's own. */
export const CLIENT = process.env.MOTHER_TEST_CLIENT;
export const PROVIDERS = ["sqlite", "postgresql", "mysql"];

export function temporaryFolder(files = {}, parent = tmpdir()) {
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, "mother-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** A new database with a schema's tables. `word` goes into its name. */
export async function openDatabase(schema, provider, word = "test") {
  const folder = generatedFolder(schema, provider);
  const { url, drop } = await createDatabase(servers[provider], word);
  let connection = await connect(url);
  const sql = {
    run: (text) => connection.run(text),
    query: (text) => connection.query(text),
    close: () => connection.close(),
  };
  await sql.run(readFileSync(join(folder, "tables.sql"), "utf8"));
  const project = await loadProject(folder, url, { log: [{ emit: "event", level: "query" }] });
  // Prisma 7 stays, as the app beside it.
  const later = CLIENT === "prisma8" ? await loadContract(contractFolder(schema)) : undefined;
  const laterClient = later?.open(url);
  const mothers = [];
  const queries = [];
  project.prisma.$on("query", ({ query }) => queries.push(query));
  if (provider === "sqlite") await project.prisma.$executeRawUnsafe("PRAGMA synchronous = OFF");

  const db = {
    ...project,
    provider,
    folder,
    url,
    sql,
    dump: () => dump(provider, sql),
    everything: () => everything(provider, sql),
    structure: () => structure(provider, sql),
    /** The number of rows in each table that has any. */
    counts: async () =>
      Object.fromEntries(
        Object.entries(await db.dump()).flatMap(([table, rows]) => (rows.length > 0 ? [[table, rows.length]] : [])),
      ),
    /** `files` are the attribute files, of which there are none by default. */
    mother({ files, ...options } = {}) {
      const mother = (later && !options.prisma ? later : project).createMother({
        prisma: laterClient ?? project.prisma,
        attributes: files ? temporaryFolder(files) : "test/support/no-attributes",
        ...options,
      });
      mothers.push(mother);
      return mother;
    },
    /** PostgreSQL copies only a database that has no connections. */
    async whileDisconnected(work) {
      await Promise.all([project.prisma.$disconnect(), sql.close()]);
      try {
        return await work();
      } finally {
        connection = await connect(url);
      }
    },
    async queriesOf(work) {
      queries.length = 0;
      await work();
      return queries.splice(0);
    },
    async closeMothers() {
      for (const mother of mothers.splice(0)) await mother.close();
    },
    /** The journal stays, which spares the next test its installation. */
    async emptied() {
      for (const mother of mothers) await endStories(mother);
      queries.length = 0;
      await sql.run(emptying(provider, Object.keys(await db.counts())));
    },
    async reset() {
      await db.closeMothers();
      await db.emptied();
    },
    async close() {
      await db.closeMothers();
      await project.prisma.$disconnect();
      await laterClient?.close();
      await sql.close();
      await drop();
    },
  };
  return db;
}

/** Those that a test began and didn't end. Only `close()` does that in public, and it removes the journal too. */
async function endStories(mother) {
  const internals = mother[Symbol.for("prisma-mother.internals")];
  while (internals.innermost.opening) await internals.core.handleFor(internals.innermost).end();
}

function emptying(provider, tables) {
  const names = tables.map((table) =>
    (provider === "postgresql" ? table.split(".") : [table]).map(quoter(provider)).join("."),
  );
  const deletes = names.map((name) => `DELETE FROM ${name};`).join("");
  if (provider === "sqlite") return `PRAGMA foreign_keys = OFF; ${deletes} PRAGMA foreign_keys = ON;`;
  if (provider === "mysql") return `SET foreign_key_checks = 0; ${deletes} SET foreign_key_checks = 1;`;
  return `SET session_replication_role = replica; ${deletes} RESET session_replication_role;`;
}

/** A database for one test. */
export async function ownDatabase(schema, provider, word = "test") {
  const db = await openDatabase(schema, provider, word);
  onTestFinished(() => db.close());
  return db;
}

/** An empty PostgreSQL database with a schema's tables and `more`, all owned by a role that is no superuser. */
export async function ownedDatabase(schema, more = "", { createsSchemas = true } = {}) {
  const role = `owner_${randomBytes(4).toString("hex")}`;
  onTestFinished(() => withConnection(servers.postgresql, ({ run }) => run(`DROP ROLE ${role}`)));
  const db = await ownDatabase(schema, "postgresql");
  await db.sql.run(
    `CREATE ROLE ${role} LOGIN PASSWORD 'owner'; DROP SCHEMA public CASCADE; CREATE SCHEMA public AUTHORIZATION ${role};
     ${createsSchemas ? `GRANT CREATE ON DATABASE ${new URL(db.url).pathname.slice(1)} TO ${role}` : ""}`,
  );
  const url = Object.assign(new URL(db.url), { username: role, password: "owner" }).href;
  const tables = readFileSync(join(db.folder, "tables.sql"), "utf8").replace(/CREATE SCHEMA.*/, "");
  await withConnection(url, ({ run }) => run(`${tables}; ${more}`));
  const { prisma } = await loadProject(db.folder, url);
  onTestFinished(() => prisma.$disconnect());
  return { ...db, role, ownersUrl: url, prisma, mother: (options) => db.mother({ prisma, ...options }) };
}

/** Gives what has been printed to stderr, which then isn't shown. */
export function notices() {
  const written = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => written.mockRestore());
  return () => written.mock.calls.map(([text]) => text);
}

export function onEach(suite, providers = PROVIDERS) {
  for (const provider of providers.filter(inject("isQuick") ? (one) => one === "sqlite" : isWanted))
    describe.skipIf(provider !== "sqlite" && !servers[provider])(provider, () => suite(provider));
}

/** Runs a suite on each provider, with a database that is empty at the start of each test. */
export function onDatabases(schema, suite, providers = PROVIDERS) {
  onEach((provider) => {
    const db = { provider };
    beforeAll(async () => void Object.assign(db, await openDatabase(schema, provider)));
    afterEach(() => db.emptied());
    afterAll(() => db.close());
    suite(db);
  }, providers);
}

/** What a call rejects with. */
export function failure(promise) {
  return promise.then(
    (result) =>
      Promise.reject(
        new Error(
          `Expected a failure, but got ${JSON.stringify(result, (_, value) => (typeof value === "bigint" ? String(value) : value))}`,
        ),
      ),
    (error) => error,
  );
}

// What people use to undo the writes of their app's own connections. Each gives a three-row test with its clean-up.
import { randomUUID } from "node:crypto";
import { copyFileSync, rmSync } from "node:fs";
import { adapterFor } from "../test/support/client.js";
import { connect, providerOf, withConnection } from "../test/support/sql.js";

/** Parents first. */
const SEEDED = { User: 10_000, Post: 30_000, Comment: 60_000 };

/** Children first. */
function tablesOf(count) {
  const extras = Array.from({ length: count - 5 }, (_, n) => `Extra${count - 6 - n}`);
  return ["Vote", "Comment", "Post", "Session", "User", ...extras].map((table) => `"${table}"`);
}

/** 100,000 rows, with the indexes that an app of that size has. `hasSpare` keeps a copy to put them back from. */
export async function seedRows(url, { hasSpare }) {
  const digits =
    "(SELECT 0 AS d UNION ALL SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT 3 UNION ALL SELECT 4 UNION ALL SELECT 5 UNION ALL SELECT 6 UNION ALL SELECT 7 UNION ALL SELECT 8 UNION ALL SELECT 9)";
  const numbers = `(SELECT 1 + a.d + 10 * b.d + 100 * c.d + 1000 * e.d + 10000 * f.d AS n FROM ${[..."abcef"].map((name) => `${digits} ${name}`)}) numbers`;
  const text = (start) => (providerOf(url) === "mysql" ? `CONCAT('${start}', n)` : `'${start}' || n`);
  const values = {
    User: ["name, email", `${text("Reader ")}, ${text("reader@example.com ")}`],
    Post: ['title, body, "authorId"', `${text("Title ")}, 'Body', 1 + n % ${SEEDED.User}`],
    Comment: ['body, "authorId", "postId"', `'Body', 1 + n % ${SEEDED.User}, 1 + n % ${SEEDED.Post}`],
  };
  const indexed = [
    ["User", "name"],
    ["Post", "title"],
    ["Post", "authorId"],
    ["Comment", "authorId"],
    ["Comment", "postId"],
  ];
  await withConnection(url, async ({ run }) => {
    for (const [table, count] of Object.entries(SEEDED)) {
      await run(
        `INSERT INTO "${table}" (${values[table][0]}) SELECT ${values[table][1]} FROM ${numbers} WHERE n <= ${count}`,
      );
      if (hasSpare) await run(`CREATE TABLE "spare${table}" AS SELECT * FROM "${table}"`);
    }
    for (const [table, column] of indexed) await run(`CREATE INDEX "by${table}${column}" ON "${table}" ("${column}")`);
    if (providerOf(url) !== "mysql") await run("ANALYZE");
  });
}

/** It fails if an earlier test has left its rows. */
async function threeRows(prisma) {
  const { id: authorId } = await prisma.user.create({ data: { name: "Joe", email: "joe@example.com" } });
  const { id: postId } = await prisma.post.create({ data: { title: "Birds", body: "", authorId } });
  await prisma.comment.create({ data: { body: "", authorId, postId } });
}

/** One script on a connection of its own, without checks of foreign keys. The seed is put back inside the database. */
function emptying(statements) {
  return async (PrismaClient, url, { tables, isSeeded }) => {
    const provider = providerOf(url);
    const [prisma, sql] = [new PrismaClient({ adapter: await adapterFor(url) }), await connect(url)];
    if (provider === "sqlite") await prisma.$executeRawUnsafe("PRAGMA synchronous = OFF");
    const unchecked = {
      postgresql: "SET session_replication_role = replica",
      mysql: "SET foreign_key_checks = 0",
      sqlite: "PRAGMA foreign_keys = OFF",
    };
    await sql.run(unchecked[provider]);
    const refill = isSeeded
      ? Object.keys(SEEDED).map((table) => `INSERT INTO "${table}" SELECT * FROM "spare${table}"`)
      : [];
    const script = ["BEGIN", ...statements(tablesOf(tables), provider), ...refill, "COMMIT"].join(";");
    return {
      test: () => threeRows(prisma).then(() => sql.run(script)),
      close: () => Promise.all([prisma.$disconnect(), sql.close()]),
    };
  };
}

/** `url` is the template. Each test gets a new database, and so a new client. */
async function cloning(PrismaClient, url) {
  const on = async (own) => {
    const prisma = new PrismaClient({ adapter: await adapterFor(own) });
    if (providerOf(own) === "sqlite") await prisma.$executeRawUnsafe("PRAGMA synchronous = OFF");
    await threeRows(prisma).finally(() => prisma.$disconnect());
  };
  if (providerOf(url) === "sqlite") {
    const [template, file] = [url, `${url}-${randomUUID()}`].map((one) => one.slice("file:".length));
    const test = async () => {
      copyFileSync(template, file);
      await on(`file:${file}`);
    };
    return { test, close: async () => rmSync(file, { force: true }) };
  }
  const at = (pathname) => Object.assign(new URL(url), { pathname }).href;
  const server = await connect(at("postgres"));
  const test = async () => {
    const name = `clone_${randomUUID().slice(0, 8)}`;
    await server.run(`CREATE DATABASE ${name} TEMPLATE ${new URL(url).pathname.slice(1)}`);
    await on(at(name));
    await server.run(`DROP DATABASE ${name} WITH (FORCE)`);
  };
  return { test, close: server.close };
}

/** SQLite has no TRUNCATE, and MySQL no templates. */
export const PEERS = {
  "TRUNCATE of all tables": {
    providers: ["postgresql", "mysql"],
    open: emptying((all, provider) =>
      provider === "mysql" ? all.map((one) => `TRUNCATE ${one}`) : [`TRUNCATE ${all}`],
    ),
  },
  "DELETE from all tables": {
    providers: ["postgresql", "mysql", "sqlite"],
    open: emptying((all) => all.map((one) => `DELETE FROM ${one}`)),
  },
  "a clone for each test": { providers: ["postgresql", "sqlite"], open: cloning },
};

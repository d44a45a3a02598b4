import { join } from "node:path";
import { providerOf } from "./sql.js";

/** MySQL itself needs the text protocol. */
export const MYSQL_OPTIONS = process.env.MOTHER_TEST_TEXT_PROTOCOL ? { useTextProtocol: true } : {};

export async function adapterFor(url, options) {
  switch (providerOf(url)) {
    case "sqlite":
      return new (await import("@prisma/adapter-better-sqlite3")).PrismaBetterSqlite3({ url }, options);
    case "postgresql":
      return new (await import("@prisma/adapter-pg")).PrismaPg({ connectionString: url }, options);
    default:
      return new (await import("@prisma/adapter-mariadb")).PrismaMariaDb(
        `${url}${url.includes("?") ? "&" : "?"}connectionLimit=5`,
        {
          ...MYSQL_OPTIONS,
          ...options,
        },
      );
  }
}

/** The generated code in a folder, with a client of the database. */
export async function loadProject(folder, url, { adapter, ...options } = {}) {
  const { PrismaClient, Prisma } = await import(join(folder, "prisma/client.ts"));
  const { define, createMother } = await import(join(folder, "mother/index.ts"));
  return {
    Prisma,
    define,
    createMother,
    prisma: new PrismaClient({ adapter: await adapterFor(url, adapter), ...options }),
  };
}

/** How a project makes one of Prisma's driver adapters. */
interface Adapter {
  readonly package: string;
  readonly name: string;
  readonly arguments: string;
  readonly inPrisma6?: Partial<Adapter>;
}

const POSTGRES = [
  {
    package: "@prisma/adapter-pg",
    name: "PrismaPg",
    arguments: '{ connectionString: url }, { schema: new URL(url).searchParams.get("schema") ?? undefined }',
  },
  { package: "@prisma/adapter-neon", name: "PrismaNeon", arguments: "{ connectionString: url }" },
];

/** By provider, with the one to suggest first. */
export const ADAPTERS: Readonly<Record<string, readonly Adapter[]>> = {
  sqlite: [
    {
      package: "@prisma/adapter-better-sqlite3",
      name: "PrismaBetterSqlite3",
      arguments: "{ url }",
      inPrisma6: { name: "PrismaBetterSQLite3" },
    },
    {
      package: "@prisma/adapter-libsql",
      name: "PrismaLibSql",
      arguments: "{ url }",
      inPrisma6: { name: "PrismaLibSQL" },
    },
  ],
  postgresql: POSTGRES,
  postgres: POSTGRES,
  cockroachdb: POSTGRES,
  // MySQL can't prepare the journal's CREATE TRIGGER.
  mysql: [
    {
      package: "@prisma/adapter-mariadb",
      name: "PrismaMariaDb",
      arguments: "url, { useTextProtocol: true }",
      inPrisma6: { arguments: "url" },
    },
  ],
  sqlserver: [{ package: "@prisma/adapter-mssql", name: "PrismaMssql", arguments: "url" }],
};

/** The chain of packages through which a project has each driver. */
export const DRIVER_HOSTS: Readonly<Record<string, readonly string[]>> = {
  pg: ["@prisma/adapter-pg"],
  mariadb: ["@prisma/adapter-mariadb"],
  "better-sqlite3": ["@prisma/adapter-better-sqlite3"],
  libsql: ["@prisma/adapter-libsql", "@libsql/client"],
};

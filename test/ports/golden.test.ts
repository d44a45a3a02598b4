import { readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { loadProject } from "../support/client.js";
import { onEach, ownDatabase, servers, temporaryFolder } from "../support/database.js";
import { ROOT } from "../support/generate.js";
import { run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";
import { contentsOf } from "../support/random-calls.js";
import { generatedFolder } from "../support/schemas.js";
import { connect, createDatabase, dump, withConnection } from "../support/sql.js";

// What users have stored. If one of these fails, the code is wrong and the sample is right.
const GOLDEN = join(ROOT, "test/golden/1");
const sample = (name, version = "1") => readFileSync(join(GOLDEN, "..", version, name), "utf8");

const motherFile = ({
  folder,
  url,
}) => `import { loadProject } from ${JSON.stringify(join(ROOT, "test/support/client.ts"))};
  const { createMother, define, prisma } = await loadProject(${JSON.stringify(folder)}, ${JSON.stringify(url)});
  const note = define("Note", {
    identifier: "{owner}'s Note {position} on {topic}",
    attributes: { heading: ({ name, slots }) => slots.topic + " | " + name },
  });
  export const mother = createMother({ prisma, builders: { note }, attributes: ${JSON.stringify(join(GOLDEN, "attributes"))} });`;

async function rowsOf({ prisma }) {
  const rows = {};
  for (const [, model] of sample("models.prisma").matchAll(/^model (\w+)/gm))
    rows[model] = await prisma[model[0].toLowerCase() + model.slice(1)].findMany({ orderBy: { id: "asc" } });
  const asText = (_, value) =>
    value instanceof Uint8Array ? Buffer.from(value).toString("hex") : typeof value === "bigint" ? `${value}` : value;
  return JSON.parse(JSON.stringify(rows, asText));
}

onEach((provider) => {
  test("stored attribute and seed files give the rows that they always gave, and find them again", async () => {
    const db = await ownDatabase("golden", provider);
    const cwd = temporaryFolder({ "mother.ts": motherFile(db) });
    const seed = () =>
      run(process.execPath, [BIN.mother, "seed", "--mother=mother.ts", join(GOLDEN, "seed.yml")], { cwd });
    const expected = JSON.parse(sample("rows.json"));
    // SQLite has no length to cut a name to.
    if (provider === "sqlite") expected.Team = JSON.parse(sample("rows-sqlite.json")).Team;
    for (const _ of ["makes", "finds"]) {
      expect(await seed()).toMatchObject({ stderr: "", code: 0 });
      expect(await rowsOf(db)).toEqual(expected);
    }
  });

  test("a seed file of version 2 gives the rows that it always gave", async () => {
    const db = await ownDatabase("blog", provider);
    const { options } = blogProject(db, { "attributes/users.yml": sample("users.yml", "2") });
    const seeded = await run(process.execPath, [BIN.mother, "seed", join(GOLDEN, "../2/seed.yml")], options);
    expect(seeded).toMatchObject({ stderr: "", code: 0 });
    expect(await contentsOf(db.prisma)).toEqual(JSON.parse(sample("rows.json", "2")));
  });

  test("a folder of version 3's lists and export gives the rows that it always gave, also the second time", async () => {
    const db = await ownDatabase("blog", provider);
    const { options } = blogProject(db);
    for (const _ of ["makes", "finds"]) {
      const seeded = await run(process.execPath, [BIN.mother, "seed", join(GOLDEN, "../3/seeds")], options);
      expect(seeded).toMatchObject({ stderr: "", code: 0 });
      const users = await db.prisma.user.findMany({
        orderBy: { name: "asc" },
        select: {
          ...{ name: true, email: true, zip: true, role: true, manager: { select: { name: true } } },
          ...{ sessions: { select: { id: true } }, posts: { select: { id: true, title: true } } },
          ...{ comments: { select: { id: true, postId: true } }, votes: { select: { commentId: true } } },
        },
      });
      expect(users).toEqual(JSON.parse(sample("rows.json", "3")));
    }
  });

  test("a seed file of version 3 with draws gives as many rows as it always gave, within the same ranges", async () => {
    const db = await ownDatabase("blog", provider);
    const seeded = await run(
      process.execPath,
      [BIN.mother, "seed", join(GOLDEN, "../3/draws.yml")],
      blogProject(db).options,
    );
    expect(seeded).toMatchObject({ stderr: "", code: 0 });
    expect(await db.counts()).toEqual({ User: 30, Post: 60, Comment: 60 });
    const distinct = async (field) => new Set((await db.prisma.user.findMany()).map((user) => user[field]));
    expect([await distinct("role"), await distinct("zip")]).toEqual([
      new Set(["member", "admin"]),
      new Set([null, "01234"]),
    ]);
    expect(
      await db.prisma.user.count({ where: { joinedAt: { gte: new Date("2020-01-01"), lte: new Date("2021-01-01") } } }),
    ).toBe(30);
  });

  const isOracles = async () =>
    provider === "mysql" &&
    !(await withConnection(servers.mysql, ({ query }) => query("SELECT VERSION() AS v")))[0].v.includes("MariaDB");

  /** A database as a version's sample has it, with a story whose process is gone. */
  async function leftOpen(version) {
    const { url, drop } = await createDatabase(servers[provider]);
    const sql = await connect(url);
    const { prisma, createMother } = await loadProject(generatedFolder("blog", provider), url);
    onTestFinished(() => Promise.all([prisma.$disconnect(), sql.close()]).then(drop));
    await sql.run(sample(`journal-${provider}.sql`, version));
    const mother = () => {
      // A holder on another machine lives while the file is fresh.
      if (provider === "sqlite") utimesSync(url.slice("file:".length), 0, 0);
      return createMother({ prisma, attributes: "test/support/no-attributes" });
    };
    return { sql, mother };
  }

  test.for(["1", "2", "3"])(
    "a story that was left open in version %s of the journal is undone",
    async (version, { skip }) => {
      // The samples spell their types as MariaDB does, int(11), so to MySQL 8 their schema has changed.
      if (await isOracles()) skip();
      const { sql, mother: open } = await leftOpen(version);
      const before = JSON.parse(sample("journal-undone.json", version))[provider];
      expect(await dump(provider, sql)).not.toEqual(before);

      const mother = open();
      await mother.story(async () => expect(await dump(provider, sql)).toEqual(before));
      await mother.close();
    },
  );

  test.for(["1", "2", "3"])("but not after a migration, in version %s", async (version, { skip }) => {
    // That sample's triggers have a statement of MariaDB's.
    if (version === "3" && (await isOracles())) skip();
    const { sql, mother } = await leftOpen(version);
    await sql.run(`ALTER TABLE "User" ADD plan TEXT; UPDATE "User" SET plan = 'free'`);
    const migrated = await dump(provider, sql);
    for (const _ of ["once", "again"])
      await expect(mother().begin()).rejects.toThrow(/schema has changed since \(.*User/);
    expect(await dump(provider, sql)).toEqual(migrated);
  });
});

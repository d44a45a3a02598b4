import { randomBytes } from "node:crypto";
import { EventEmitter, once } from "node:events";
import { StoryError } from "prisma-mother";
import { expect, onTestFinished, test } from "vitest";
import { blog, COMMENT } from "../support/blog.js";
import { loadProject } from "../support/client.js";
import { failure, notices, onEach, ownDatabase, servers } from "../support/database.js";
import { holdStory, inProcess, killedStory, run } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";
import { connect, withConnection } from "../support/sql.js";

const command = (db, ...args) => run(process.execPath, [BIN.mother, ...args], blogProject(db).options);
const names = async (db) => (await db.sql.query('SELECT name FROM "User" ORDER BY id')).map(({ name }) => name);

async function ourTables(db) {
  if (db.provider === "postgresql") {
    const tables = await db.sql.query("SELECT schemaname, tablename FROM pg_tables WHERE tablename ~ '^_mother_'");
    return tables.map(({ schemaname, tablename }) => `${schemaname}.${tablename}`);
  }
  return (await db.structure()).flatMap((object) => /^table (_mother_\w+)/.exec(object)?.[1] ?? []);
}

onEach((provider) => {
  test("recovery refuses across a migration, until `clean --force` keeps the rows", async () => {
    const db = await ownDatabase("blog", provider);
    await db.mother().spawnUser("Seed");
    await killedStory(db);
    await db.sql.run(`ALTER TABLE "User" ADD plan TEXT; UPDATE "User" SET plan = 'free'`);
    const migrated = await db.everything();
    for (const attempt of [() => db.mother().story(() => {}), () => db.mother().spawnUser("Later")]) {
      const error = await failure(attempt());
      expect(error).toBeInstanceOf(StoryError);
      expect(error.message).toMatch(/the schema has changed since \(.*User.*\).*\n.*npx mother clean --force/);
    }
    await expect(db.reset()).rejects.toThrow("the schema has changed since");
    expect((await command(db, "clean", "--force")).stdout).toContain("Kept the rows");
    await db.mother().story((story) => story.imagine("user"));
    expect(await db.everything()).toEqual(migrated);
  });

  test("a migration of rows alone stops recovery too, and one after a story that wrote nothing doesn't", async () => {
    const db = await ownDatabase("blog", provider);
    await db.sql.run("CREATE TABLE _prisma_migrations (id INT PRIMARY KEY)");
    const idle = inProcess(db, async ({ createMother, prisma, say, hear }) => {
      await createMother({ prisma, attributes: "test/support/no-attributes" }).begin();
      await say("open").then(hear);
    });
    await idle.says("open");
    await idle.kill();
    await db.sql.run('ALTER TABLE "User" ADD plan TEXT');
    await killedStory(db);
    await db.sql.run(
      `INSERT INTO "User" (name, email) VALUES ('System', 's'); INSERT INTO _prisma_migrations VALUES (1)`,
    );
    await expect(db.mother().spawnUser("Later")).rejects.toThrow(/the schema has changed since \(.*_prisma_migrations/);
    expect(await names(db)).toContain("System");
  });

  test("calls outside a story recover first, so what they write stays", async () => {
    const db = await ownDatabase("blog", provider);
    const mother = db.mother();
    await mother.spawnUser("Before");
    await killedStory(db);
    await expect(db.mother({ disposable: false }).spawnUser("No")).rejects.toThrow("may not undo it on this database");
    const heard = notices();
    await mother.spawnUser("After");
    expect(heard()).toEqual([expect.stringContaining("undid the story")]);
    await mother.story(() => {});
    expect([await names(db), await db.counts()]).toEqual([["Before", "After"], { User: 2 }]);
  });

  test("triggers whose tables were dropped are removed, and on a server block no write meanwhile", async () => {
    const db = await ownDatabase("blog", provider);
    const before = await db.structure();
    await db.mother().story(() => {});
    for (const table of await ourTables(db)) await db.sql.run(`DROP TABLE ${table}`);
    const write = () => db.sql.run(`INSERT INTO "User" (name, email) VALUES ('Ann', 'a'); DELETE FROM "User"`);
    if (provider !== "sqlite") await write();
    expect((await command(db, "clean")).stdout).toBe("Removed the journal and its triggers.\n");
    expect(await db.structure()).toEqual(before);
    await write();
  });

  test("a transaction that never ends is named by end() and close(), and the story is undone after it", async () => {
    const db = await ownDatabase("blog", provider);
    const mother = db.mother({ turnTimeout: 100 });
    // SQLite's driver would wait five seconds each time, with the whole process.
    if (provider === "sqlite") await db.prisma.$queryRawUnsafe("PRAGMA busy_timeout = 50");
    const story = await mother.begin();
    await story.spawnUser("Ann");
    const app = await connect(db.url);
    await app.run(`BEGIN; INSERT INTO "User" (name, email) VALUES ('Stuck', 's')`);
    const who = {
      sqlite: /a transaction on .*test\.db/,
      postgresql: /backend \d+ .*idle in transaction.*Stuck/,
      mysql: /connection \d+ \(root@/,
    }[provider];
    for (const ending of [story.end, mother.close]) {
      const error = await failure(ending());
      expect([error.name, error.message]).toEqual(["StoryError", expect.stringMatching(who)]);
      expect(error.message).toMatch(/waited 2 s for .*\nCommit or roll back/);
    }
    await app.run("COMMIT");
    await app.close();
    notices();
    await mother.story(async () => expect(await db.counts()).toEqual({}));
  });

  test("so is a transaction that holds the client's last connection", async () => {
    const db = await ownDatabase("blog", provider);
    const mother = db.mother({ turnTimeout: 100 });
    const story = await mother.begin();
    await story.spawnUser("Ann");
    const app = new EventEmitter().setMaxListeners(0);
    const held = [];
    for (let n = 0; n < { sqlite: 1, postgresql: 10, mysql: 5 }[provider]; n++)
      await new Promise((began) =>
        held.push(db.prisma.$transaction(() => began() ?? once(app, "done"), { timeout: 120_000 })),
      );
    await expect(story.end()).rejects.toThrow(/couldn't be undone: waited 2 s for a transaction/);
    app.emit("done");
    await Promise.all(held);
    notices();
    await mother.story(async () => expect(await db.counts()).toEqual({}));
  });

  test.each([
    ["Vote", 'CREATE TABLE fresh AS SELECT * FROM "Vote"; DROP TABLE "Vote"; ALTER TABLE fresh RENAME TO "Vote"'],
    ["Post", 'ALTER TABLE "Post" DROP COLUMN published'],
    [
      "job",
      'CREATE TABLE job (sender INT, FOREIGN KEY (sender) REFERENCES "User" (id)); INSERT INTO job VALUES (NULL)',
    ],
    ...(provider === "postgresql"
      ? [["Post", 'ALTER TABLE "Post" DISABLE TRIGGER ALL; DELETE FROM "Post"; ALTER TABLE "Post" ENABLE TRIGGER ALL']]
      : []),
  ])("%s is named after %s, and the rest is undone", async (table, sql) => {
    const db = await ownDatabase("blog", provider);
    const mother = blog(db);
    await mother.imagine("vote");
    const before = await names(db);
    // SQLite drops no column that a trigger reads.
    const change = provider === "sqlite" ? sql.replace("DROP COLUMN published", "ADD COLUMN draft INT") : sql;
    const error = await failure(mother.story((story) => story.spawnUser("Ann").then(() => db.sql.run(change))));
    expect([error.name, error.message]).toEqual([
      "StoryError",
      expect.stringMatching(`but for the rows of \\S*${table}"?: the table was`),
    ]);
    expect(await names(db)).toEqual(before);
    const after = await db.dump();
    await mother.story(() => db.sql.run(`DELETE FROM "${table}"`));
    expect(await db.dump()).toEqual(after);
  });

  test("an index or an unrelated table that a story makes is no error", async () => {
    const db = await ownDatabase("blog", provider);
    await blog(db).story(async (story) => {
      await story.spawnComment(COMMENT);
      await db.sql.run(
        'CREATE INDEX by_zip ON "User" (zip); CREATE TABLE scratch (n INT); INSERT INTO scratch VALUES (1)',
      );
    });
    expect(await db.counts()).toEqual({ scratch: 1 });
  });

  test("in a transaction story, an extension that would commit is refused, and one that stays inside works", async () => {
    const db = await ownDatabase("blog", provider);
    const { prisma } = db;
    const extended = (create) => prisma.$extends({ query: { user: { create } } });
    const escapes = [
      async ({ args, query }) => (await prisma.$transaction([prisma.$queryRaw`SELECT 1`, query(args)]))[1],
      ({ args }) => prisma.$transaction((inner) => inner.user.create(args)),
      ({ args }) => prisma.user.create(args),
    ];
    for (const client of escapes.map(extended)) {
      for (const write of [
        (story) => story.spawnUser("Ann"),
        (story) => story.prisma.user.create({ data: { name: "Bo", email: "b" } }),
      ]) {
        const error = await failure(db.mother({ prisma: client, rollback: "transaction" }).story(write));
        expect([error.name, error.message]).toEqual([
          "StoryError",
          expect.stringMatching(/^A client extension .*\nUse the journal/),
        ]);
      }
      await db.mother({ prisma: client }).story((story) => story.spawnUser("Ann"));
    }
    const shouting = extended(({ args, query }) => query({ data: { ...args.data, zip: "set" } }));
    await db.mother({ prisma: shouting, rollback: "transaction" }).story(async (story) => {
      expect((await story.spawnUser("Ann")).zip).toBe("set");
      await story.prisma.$transaction((inner) => inner.user.deleteMany());
    });
    expect(await db.counts()).toEqual({});
  });
});

onEach(
  (provider) => {
    test.each([
      [["spawn", "--kind", "user", "Later"], ""],
      [["repl"], `await prisma.user.create({ data: { name: "Later", email: "l" } })`],
    ])("what `mother %s` writes after a killed story stays", async (args, input) => {
      const db = await ownDatabase("blog", provider);
      await killedStory(db);
      const { code, stderr } = await run(process.execPath, [BIN.mother, ...args], {
        ...blogProject(db).options,
        input,
      });
      expect([code, stderr]).toEqual([0, expect.stringContaining("undid the story")]);
      await db.mother().story(() => {});
      expect(await names(db)).toEqual(["Later"]);
    });
  },
  ["sqlite"],
);

onEach(
  (provider) => {
    test("`clean --force` overrides a holder that only seems alive, and not one whose heart beats", async () => {
      const db = await ownDatabase("blog", provider);
      const other = inProcess(db, holdStory);
      await other.says("open");
      const turn = (await ourTables(db)).find((table) => table.endsWith("turn"));
      await db.sql.run(`UPDATE ${turn} SET holder = '{"host":"elsewhere","pid":1,"title":"remote"}' WHERE id = 1`);
      expect((await command(db, "clean", "--force")).stdout).toContain('"remote" is still running');
      await other.kill();
      // As behind a pooler, the connection of its last heartbeat lives on.
      await db.sql.run(`UPDATE ${turn} SET link = pg_backend_pid()`);
      await expect(db.mother({ turnTimeout: 100 }).begin()).rejects.toThrow("run `npx mother clean --force`");
      expect((await command(db, "clean", "--force")).stdout).toContain('Kept the rows of the story "remote"');
      expect(await ourTables(db)).toEqual([]);
    });

    test("a transaction that has only read is named by close()", async () => {
      const db = await ownDatabase("blog", provider);
      const mother = db.mother({ turnTimeout: 100 });
      await mother.story(() => {});
      await withConnection(db.url, async (app) => {
        await app.run('BEGIN; SELECT FROM "User"');
        await expect(mother.close()).rejects.toThrow(/can't be removed: waited 2 s for backend \d+/);
        await app.run("ROLLBACK");
      });
      await mother.spawnUser("Stays");
      await mother.story((story) => story.spawnUser("Gone"));
      expect(await names(db)).toEqual(["Stays"]);
    });
  },
  ["postgresql"],
);

onEach(
  (provider) => {
    test("a user's triggers keep their text, settings and order, also through a kill while they are dropped", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(String.raw`CREATE TRIGGER second BEFORE INSERT ON "User" FOR EACH ROW SET NEW.zip = CONCAT(NEW.zip, 'can''t \\d? ü');
        SET sql_mode = 'NO_BACKSLASH_ESCAPES', collation_connection = 'utf8mb4_bin'`);
      await db.sql.run(String.raw`create trigger first before insert on User for each row precedes second /* why */ set NEW.zip = "\d ";
        SET sql_mode = 'ANSI_QUOTES'`);
      const before = await db.everything();
      const zip = () => db.mother().story(async (story) => (await story.imagine("user")).zip);
      expect([await zip(), await zip()]).toEqual(Array(2).fill(String.raw`\d can't \d? ü`));
      expect(await db.everything()).toEqual(before);

      const dying = inProcess(db, async ({ createMother, prisma }) => {
        prisma.$on("query", ({ query }) => query === "DROP TRIGGER `first`" && process.kill(process.pid, "SIGKILL"));
        await createMother({ prisma, attributes: "test/support/no-attributes" }).story((story) =>
          story.imagine("user"),
        );
      });
      await expect(dying.done).rejects.toThrow("ended by SIGKILL");
      expect((await db.everything()).definitions).not.toEqual(before.definitions);
      notices();
      await db.mother().story(async () => expect(await db.everything()).toEqual(before));
    });

    test("with the binary log on, an ordinary user is told the setting, and no table of ours is left", async () => {
      const db = await ownDatabase("blog", provider);
      const user = `app_${randomBytes(4).toString("hex")}`;
      await db.sql.run(
        `CREATE USER ${user}@'%'; CREATE USER ${user}@localhost; GRANT ALL ON ${new URL(db.url).pathname.slice(1)}.* TO ${user}@'%', ${user}@localhost`,
      );
      onTestFinished(() =>
        withConnection(servers[provider], (server) => server.run(`DROP USER ${user}@'%', ${user}@localhost`)),
      );
      const before = await db.structure();
      const { prisma } = await loadProject(db.folder, Object.assign(new URL(db.url), { username: user }).href);
      onTestFinished(() => prisma.$disconnect());
      const mother = db.createMother({ prisma, attributes: "test/support/no-attributes" });
      await expect(mother.begin()).rejects.toThrow("SET GLOBAL log_bin_trust_function_creators = 1");
      expect(await db.structure()).toEqual(before);
    });
  },
  ["mysql"],
);

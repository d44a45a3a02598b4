import { readFileSync } from "node:fs";
import { join } from "node:path";
import { StoryError } from "prisma-mother";
import { expect, onTestFinished, test, vi } from "vitest";
import { blog, COMMENT } from "../support/blog.js";
import { loadProject } from "../support/client.js";
import { failure, notices, onEach, ownDatabase } from "../support/database.js";
import { prisma } from "../support/generate.js";
import { holdStory, inProcess, until } from "../support/processes.js";
import { connect } from "../support/sql.js";

onEach((provider) => {
  test.each(["dev", "latest", "contest", "ab_test_production", "test_prod", "live_test", "staging_test"])(
    "a database named %s is refused and left untouched",
    async (word) => {
      const db = await ownDatabase("blog", provider, word);
      const before = await db.structure();
      const error = await failure(blog(db).story(() => {}));
      expect(error).toBeInstanceOf(StoryError);
      for (const way of ["is not disposable", "app_test", "disposable: true", 'rollback: "transaction"'])
        expect(error.message).toContain(way);
      await blog(db).story((story) => story.spawnUser("Kept"), { rollback: false });
      await blog(db, { rollback: "transaction" }).story((story) => story.spawnUser("Gone"));
      expect(await db.structure()).toEqual(before);
      await blog(db, { disposable: true }).story((story) => story.spawnUser("Gone"));
      expect(await db.counts()).toEqual({ User: 1 });
    },
  );

  test("nothing is disposable in production, or when the option says so", async () => {
    const db = await ownDatabase("blog", provider);
    await expect(blog(db, { disposable: false }).begin()).rejects.toThrow("is not disposable");
    vi.stubEnv("NODE_ENV", "production");
    onTestFinished(vi.unstubAllEnvs);
    await expect(blog(db, { disposable: true }).begin()).rejects.toThrow("never runs under NODE_ENV=production");
  });

  test("writes between stories stay, and after close() migrate sees no drift", async () => {
    const db = await ownDatabase("blog", provider);
    const before = await db.structure();
    const mother = blog(db);
    await mother.story((story) => story.spawnComment(COMMENT));
    await db.sql.run(`INSERT INTO "User" (name, email) VALUES ('Between', 'b')`);
    await mother.story((story) => story.spawnComment(COMMENT));
    expect(await db.counts()).toEqual({ User: 1 });
    expect(await db.structure()).not.toEqual(before);
    await mother.close();
    expect(await db.structure()).toEqual(before);
    const { stdout } = await prisma(
      db.folder,
      ["migrate", "diff", "--from-config-datasource", "--to-schema", "schema", "--exit-code"],
      { DATABASE_URL: db.url },
    );
    expect(stdout).toContain("No difference detected");
  });

  test("a live story is waited for and named, and a killed one is undone by the next", async () => {
    const db = await ownDatabase("blog", provider);
    await blog(db).spawnUser("Joe");
    const before = await db.dump();
    const other = inProcess(db, holdStory);
    await other.says("open");
    const during = await db.dump();
    await expect(blog(db, { turnTimeout: 300 }).begin()).rejects.toThrow(`in process ${other.pid} on`);
    // Stopped, as in a debugger, is not dead.
    process.kill(other.pid, "SIGSTOP");
    const impatient = blog(db, { turnTimeout: 300 });
    await expect(impatient.begin()).rejects.toThrow("has kept its turn");
    await impatient.close();
    expect(await db.dump()).toEqual(during);

    await other.kill();
    const heard = notices();
    await blog(db).story(async () => expect(await db.dump()).toEqual(before));
    expect(heard()).toEqual([
      expect.stringMatching(
        new RegExp(`^prisma-mother: undid the story ".*", which process ${other.pid} left open.\n$`),
      ),
    ]);
  });

  test("a holder on another machine is dead only once it is silent and disconnected", async () => {
    const db = await ownDatabase("blog", provider);
    const other = inProcess(db, holdStory);
    await other.says("open");
    const [home] =
      provider === "postgresql"
        ? await db.sql.query("SELECT schemaname FROM pg_tables WHERE tablename = '_mother_turn'")
        : [];
    const turn = `${home ? `${home.schemaname}.` : ""}_mother_turn`;
    await db.sql.run(`UPDATE ${turn} SET holder = '{"host":"elsewhere","pid":1,"title":"remote"}' WHERE id = 1`);
    await other.kill();
    await expect(blog(db, { turnTimeout: 200 }).begin()).rejects.toThrow('"remote" in process 1 on elsewhere');
    if (provider === "sqlite") (await import("node:fs")).utimesSync(db.url.slice(5), 0, 0);
    else
      await db.sql.run(
        `UPDATE ${turn} SET beat = ${provider === "mysql" ? "0" : "'2000-01-01'"} WHERE id = 1 OR beat IS NOT NULL`,
      );
    notices();
    await blog(db).story(async () => expect(await db.counts()).toEqual({}));
  });

  test("a kill during the undo is recovered too", async () => {
    const db = await ownDatabase("blog", provider);
    await blog(db).imagineMany("user", 3);
    const before = await db.dump();
    // Dies after the first statement that restores a table, or on PostgreSQL while the one statement waits.
    const dieInUndo = async ({ createMother, prisma, say, hear }) => {
      prisma.$on("query", ({ query }) => /^DELETE (FROM )?["`]/.test(query) && process.kill(process.pid, "SIGKILL"));
      const story = await createMother({ prisma, attributes: "test/support/no-attributes" }).begin();
      await story.imagine("vote");
      await prisma.user.updateMany({ data: { zip: "changed" } });
      await say("open");
      await hear();
      await story.end();
    };
    const other = inProcess(db, dieInUndo);
    await other.says("open");
    if (provider === "postgresql") {
      const blocker = await connect(db.url);
      await blocker.run(`BEGIN; SELECT FROM "User" FOR UPDATE`);
      other.tell("end");
      const waiting = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
      await until(async () => (await db.sql.query(`SELECT 1 ${waiting}`)).length > 0);
      await other.kill();
      await db.sql.run(`SELECT pg_terminate_backend(pid, 5000) ${waiting}`);
      await blocker.close();
    } else other.tell("end");
    await expect(other.done).rejects.toThrow("ended by SIGKILL");
    expect(await db.dump()).not.toEqual(before);
    notices();
    await blog(db).story(async () => expect(await db.dump()).toEqual(before));
  });

  test("processes take turns, while each installs and removes the journal", async () => {
    const db = await ownDatabase("blog", provider);
    const before = await db.structure();
    const takeTurns = async ({ createMother, prisma, say, hear }, name) => {
      const mother = createMother({ prisma, attributes: "test/support/no-attributes" });
      await say("ready");
      await hear();
      for (let round = 0; round < 24; round++) {
        await mother.story(async (story) => {
          await story.spawnUser(name);
          await new Promise((resolve) => setTimeout(resolve, 5));
          await say((await prisma.user.findMany()).map((user) => user.name).join());
        });
        if (round % 6 === 5) await mother.close();
        await new Promise((resolve) => setTimeout(resolve, 10));
      }
    };
    const names = ["Ann", "Bo", "Cy"];
    const others = names.map((name) => inProcess(db, takeTurns, name));
    await Promise.all(others.map(({ says }) => says("ready")));
    for (const { tell } of others) tell("go");
    expect(await Promise.all(others.map(({ done }) => done))).toEqual(
      names.map((name) => ["ready", ...Array(24).fill(name)]),
    );
    expect(await db.structure()).toEqual(before);
  });

  test("tables that are made anew between stories are covered again", async () => {
    const db = await ownDatabase("blog", provider);
    const mother = blog(db);
    await mother.story((story) => story.spawnComment(COMMENT));
    const drops = ["Vote", "Comment", "Post", "Session", "User"].map((table) => `DROP TABLE "${table}";`).join("");
    await db.sql.run(
      drops +
        (provider === "postgresql"
          ? 'DROP TYPE "Role", "VoteType";'
          : provider === "mysql"
            ? "DROP TABLE _mother_turn;"
            : ""),
    );
    await db.sql.run(readFileSync(join(db.folder, "tables.sql"), "utf8"));
    await mother.story((story) => story.spawnComment(COMMENT));
    expect(await db.counts()).toEqual({});
  });

  test("tables that the schema doesn't know are left alone", async () => {
    const db = await ownDatabase("blog", provider);
    await db.sql.run("CREATE TABLE foreign_table (id INT PRIMARY KEY)");
    await blog(db).story(() => db.sql.run("INSERT INTO foreign_table VALUES (1)"));
    expect(await db.counts()).toEqual({ foreign_table: 1 });
  });

  if (provider !== "sqlite")
    test("TRUNCATE is undone, or on MySQL reported", async () => {
      const db = await ownDatabase("blog", provider);
      const mother = blog(db);
      await mother.imagine("vote");
      const before = await db.dump();
      const story = mother.story(() =>
        db.sql.run(provider === "mysql" ? 'TRUNCATE "Vote"' : 'TRUNCATE "User" CASCADE'),
      );
      if (provider === "mysql")
        await expect(story).rejects.toThrow("but for the rows of Vote: MySQL fires no trigger for TRUNCATE");
      else expect(await story.then(db.dump)).toEqual(before);
      await mother.story((next) => next.imagine("post"));
    });
});

onEach(
  (provider) => {
    test("OR REPLACE is undone, through any sort of unique index", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(
        `CREATE UNIQUE INDEX loose ON "User" (lower(trim(name, ',)')) DESC); CREATE UNIQUE INDEX partial ON "User" (zip COLLATE NOCASE) WHERE role = 'admin'`,
      );
      await blog(db).spawn({ users: { Joe: {}, Ann: { zip: "a", role: "admin" }, Bo: {}, Cy: {} }, comment: COMMENT });
      const before = await db.dump();
      await blog(db).story(async () => {
        await db.sql.run(
          `INSERT OR REPLACE INTO "User" (name, email, zip, role) VALUES ('JOE', 'new', 'A', 'admin'); UPDATE OR REPLACE "User" SET email = 'bo@example.com' WHERE name = 'Cy'`,
        );
        expect(await db.counts()).toEqual({ User: 2 });
      });
      expect(await db.dump()).toEqual(before);
      expect(await db.prisma.$queryRawUnsafe("PRAGMA foreign_keys")).toEqual([{ foreign_keys: 1n }]);
    });
  },
  ["sqlite"],
);

onEach(
  (provider) => {
    test("only a story's commits skip the wait for the disk", async () => {
      const db = await ownDatabase("blog", provider);
      const mother = blog(db);
      const setting = (name) =>
        db.prisma.$transaction(async (tx) => {
          await tx.user.create({ data: { name, email: name } });
          return (await tx.$queryRaw`SHOW synchronous_commit`)[0].synchronous_commit;
        });
      expect([await mother.story(() => setting("Ann")), await setting("Bo")]).toEqual(["off", "on"]);
    });

    test("the adapter's schema is the one that is journalled", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(
        `CREATE SCHEMA "it's"; SET search_path = "it's"; ${readFileSync(join(db.folder, "tables.sql"), "utf8")}; RESET search_path`,
      );
      const other = await loadProject(db.folder, db.url, { adapter: { schema: "it's" } });
      const mother = blog(db, { prisma: other.prisma });
      await mother.story((story) =>
        story
          .spawnUser("Gone", { id: 5 })
          .then(() => db.sql.run(`INSERT INTO public."User" (name, email) VALUES ('Stays', 's')`)),
      );
      await mother.close();
      await other.prisma.$disconnect();
      expect(await db.counts()).toEqual({ User: 1 });
    });

    test("tables in several schemas come back, with their join table", async () => {
      const db = await ownDatabase("spaces", provider);
      const mother = db.mother();
      await mother.imagine("customer", { coupons: 1, orders: 1 });
      const before = await db.dump();
      await mother.story((story) =>
        db.sql.run("TRUNCATE auth.entry CASCADE").then(() => story.imagine("customer", { coupons: 2 })),
      );
      expect(await db.dump()).toEqual(before);
    });
  },
  ["postgresql"],
);

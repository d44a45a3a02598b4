import { BadBuilderError, StoryError } from "prisma-mother";
import { expect, onTestFinished, test } from "vitest";
import { blog, COMMENT } from "../support/blog.js";
import { failure, notices, onEach, ownDatabase, ownedDatabase, servers } from "../support/database.js";
import { killedStory } from "../support/processes.js";
import { createDatabase, withConnection } from "../support/sql.js";

// `attempt` has no key, and reaches the schema only through `job`.
const QUEUE = `CREATE TABLE job (id INT PRIMARY KEY, sender INT, FOREIGN KEY (sender) REFERENCES "User" (id) ON DELETE CASCADE);
  CREATE TABLE attempt (job INT, FOREIGN KEY (job) REFERENCES job (id) ON DELETE CASCADE);
  INSERT INTO "User" (id, name, email) VALUES (900, 'Seeded', 's'); INSERT INTO job VALUES (1, 900); INSERT INTO attempt VALUES (1), (1)`;

const NEW_JOB = `INSERT INTO job SELECT 2, id FROM "User" WHERE name = 'Ann'; INSERT INTO attempt VALUES (2)`;

async function expectUndone(db, mother, work) {
  const before = await db.everything();
  await mother.story(async (story) => {
    await work(story);
    expect(await db.everything()).not.toEqual(before);
  });
  expect(await db.everything()).toEqual(before);
}

const replaceJobs = (db) => async (story) => {
  await db.sql.run('DELETE FROM "User"');
  await story.createUser("Ann");
  await db.sql.run(NEW_JOB);
};

onEach((provider) => {
  test("tables that refer to the schema's are undone, also when made between stories or left by a dead one", async () => {
    const db = await ownDatabase("blog", provider);
    const mother = db.mother();
    await mother.story(() => {});
    await db.sql.run(QUEUE);
    await expectUndone(db, mother, replaceJobs(db));

    const before = await db.everything();
    await killedStory(db, {}, () => db.sql.run("DELETE FROM job; INSERT INTO attempt VALUES (NULL)"));
    notices();
    await mother.story(async () => expect(await db.everything()).toEqual(before));
  });

  test("the tables option adds names, patterns or all, but never Prisma's list of migrations", async () => {
    const db = await ownDatabase("blog", provider);
    const tables = ["mail", "mailbox", "mail_out", "_prisma_migrations"];
    await db.sql.run(tables.map((table) => `CREATE TABLE ${table} (line TEXT);`).join(""));
    const left = async (option) => {
      await db
        .mother({ tables: option })
        .story(() => db.sql.run(tables.map((one) => `INSERT INTO ${one} VALUES ('a');`).join("")));
      const names = Object.keys(await db.counts()).sort();
      await db.reset();
      return names;
    };
    const heard = notices();
    expect(await left(["mail", `${provider}.*`])).toEqual(["_prisma_migrations", "mail_out", "mailbox"]);
    expect(heard()).toEqual([expect.stringContaining(`"${provider}.*" in the tables option matches no table`)]);
    expect(await left(["mail_*"])).toEqual(["_prisma_migrations", "mail", "mailbox"]);
    expect(await left("all")).toEqual(["_prisma_migrations"]);
    for (const wrong of [{ tables: "mail" }, { tables: [1] }, { rewindIds: "yes" }])
      expect(() => db.mother(wrong)).toThrow(BadBuilderError);
  });

  test("a parent that isn't covered is named when a restored row misses it", async () => {
    const db = await ownDatabase("blog", provider);
    await db.sql.run(`CREATE TABLE account (id INT PRIMARY KEY); INSERT INTO account VALUES (1), (2);
      CREATE TABLE login (id INT PRIMARY KEY, account INT, FOREIGN KEY (account) REFERENCES account (id) ON DELETE CASCADE); INSERT INTO login VALUES (1, 1), (2, 2)`);
    const remove = (id) => () => db.sql.run(`DELETE FROM login WHERE id = ${id}; DELETE FROM account WHERE id = ${id}`);
    await expectUndone(db, db.mother({ tables: ["account"] }), remove(1));
    await expect(db.mother({ tables: ["login"] }).story(remove(2))).rejects.toThrow(
      /but for the rows of .*account.* that .*login.* refers to.*add it to the tables option/,
    );
  });

  test("rewindIds gives each story the same ids, and without it they go on", async () => {
    const db = await ownDatabase("blog", provider);
    const ids = (mother) =>
      mother.story(async (story) => {
        const inner = () => story.story(async (nested) => (await nested.imagine("user")).id);
        return [(await story.imagine("user")).id, await inner(), await inner(), (await story.imagine("post")).id];
      });
    const mother = db.mother({ rewindIds: true });
    await mother.spawnUser("Ann");
    expect([await ids(mother), await ids(mother)]).toEqual(Array(2).fill([2, 3, 3, 1]));
    await mother.story((story) => story.spawnUser("Bo"), { rollback: false });
    expect(await ids(db.mother())).toEqual([3, 4, 5, 1]);
  });
});

onEach(
  (provider) => {
    const forget = "INSERT INTO words (words, rowid, name) VALUES ('delete', OLD.id, OLD.name);";
    const byRowid = "DELETE FROM words WHERE rowid = OLD.id;";
    const add = "INSERT INTO words (rowid, name) SELECT NEW.id, NEW.name WHERE NEW.name <> 'Hidden';";
    test.each([
      ["fts5(name, content='User', content_rowid='id')", forget],
      ["fts5(name, content='')", forget],
      ["fts5(name)", byRowid],
      ["fts4(name)", byRowid],
      ['fts4(name, content="User")', byRowid],
    ])("a full-text index in %s forgets the story", async (using, remove) => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(`CREATE VIRTUAL TABLE words USING ${using}; CREATE TABLE log (line TEXT);
        CREATE TRIGGER added AFTER INSERT ON "User" BEGIN ${add} INSERT INTO log VALUES ('; END'); END;
        CREATE TRIGGER gone BEFORE DELETE ON "User" WHEN OLD.name <> 'Hidden' BEGIN ${remove} END;
        CREATE TRIGGER stale BEFORE UPDATE ON "User" WHEN OLD.name <> 'Hidden' BEGIN ${remove} END; CREATE TRIGGER renamed AFTER UPDATE ON "User" BEGIN ${add} END`);
      const mother = db.mother();
      await mother.spawn({ users: ["Ann", "Bo", "Hidden"] });
      const matches = async () =>
        (
          await db.sql.query("SELECT rowid AS id FROM words WHERE words MATCH 'ann OR bo OR heron OR hidden OR wren'")
        ).map(({ id }) => Number(id));
      await mother.story(async (story) => {
        await story.spawnUser("Heron");
        await story.story(() =>
          db.sql.run(`UPDATE "User" SET name = 'Cy' WHERE name = 'Ann'; DELETE FROM "User" WHERE name = 'Bo'`),
        );
        expect(await matches()).toEqual([1, 2, 4]);
      });
      expect([await matches(), (await db.counts()).log]).toEqual([[1, 2], 4]);

      await killedStory(db, {}, () => db.sql.run(`INSERT INTO "User" (name, email) VALUES ('Wren', 'w')`));
      notices();
      await mother.story(async () => expect(await matches()).toEqual([1, 2]));
    });

    test("what the app writes to an index itself is undone, or named where the index keeps no text", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(`CREATE VIRTUAL TABLE whole USING fts5(line); CREATE VIRTUAL TABLE bare USING fts5(line, content='');
        CREATE VIRTUAL TABLE boxes USING rtree(id, low, high); INSERT INTO whole VALUES ('old'); INSERT INTO boxes VALUES (1, 0.1, 2)`);
      const mother = db.mother({ tables: "all" });
      await expectUndone(db, mother, () => db.sql.run("UPDATE whole SET line = 'new'; UPDATE boxes SET id = 2"));
      await expect(mother.story(() => db.sql.run("INSERT INTO bare VALUES ('new')"))).rejects.toThrow(
        "but for the full-text index bare: it keeps no text",
      );
    });
  },
  ["sqlite"],
);

onEach(
  (provider) => {
    test("an owner's undo covers other schemas, inheriting tables and partitions", async () => {
      const db = await ownedDatabase(
        "blog",
        `${QUEUE}; CREATE TABLE retired (since date) INHERITS ("User"); CREATE SCHEMA boss;
         CREATE TABLE boss.task (queue text) PARTITION BY LIST (queue); CREATE TABLE boss.mail PARTITION OF boss.task DEFAULT`,
      );
      const mother = db.mother({ tables: ["boss.t*"] });
      await expectUndone(db, mother, replaceJobs(db));
      await expectUndone(db, mother, () =>
        db.sql.run("INSERT INTO retired (name, email) VALUES ('Old', 'o'); INSERT INTO boss.task VALUES ('mail')"),
      );
    });

    test("another owner's table that refers to the schema is named when it changes", async () => {
      const db = await ownedDatabase("blog");
      await db.sql.run(`${QUEUE}; GRANT SELECT ON job, attempt TO ${db.role}`);
      const mother = db.mother();
      await expectUndone(db, mother, (story) => story.spawnUser("Ann"));
      await expect(mother.story(() => db.sql.run("DELETE FROM attempt"))).rejects.toThrow(
        "but for the rows of public.attempt: only its owner can put triggers on it",
      );
    });

    test("TRUNCATE under forced row-level security is undone, and the policies stay", async () => {
      const db = await ownedDatabase(
        "blog",
        `INSERT INTO "User" (name, email) VALUES ('A', 'a'), ('B', 'b'); ALTER TABLE "User" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
         CREATE POLICY mine ON "User" USING (name = 'A'); CREATE POLICY nobody ON "User" AS RESTRICTIVE USING (false)`,
      );
      await expectUndone(db, db.mother(), () => db.prisma.$executeRaw`TRUNCATE "User" CASCADE`);
    });

    test("materialized views are refreshed again, in order, also after a dead story", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(`CREATE VIEW names AS SELECT name FROM "User"; CREATE MATERIALIZED VIEW tally AS SELECT count(*) AS n FROM names;
        CREATE UNIQUE INDEX ON tally (n); CREATE MATERIALIZED VIEW a_double AS SELECT n * 2 AS n FROM tally;
        CREATE MATERIALIZED VIEW unfilled AS SELECT * FROM names WITH NO DATA`);
      const refresh = () =>
        db.sql.run(["CONCURRENTLY tally", "a_double"].map((view) => `REFRESH MATERIALIZED VIEW ${view};`).join(""));
      const mother = blog(db);
      await expectUndone(db, mother, async (story) => {
        await story.spawnComment(COMMENT);
        await refresh();
        await db.sql.run("REFRESH MATERIALIZED VIEW unfilled");
      });

      const before = await db.everything();
      await killedStory(db, {}, refresh);
      notices();
      await mother.story(async () => expect(await db.everything()).toEqual(before));
    });

    test("a view that was out of date is left so, or named if the story refreshed it, unless it follows the clock", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(
        `CREATE MATERIALIZED VIEW tally AS SELECT count(*) FROM "User"; CREATE MATERIALIZED VIEW timed AS SELECT now(), count(*) FROM "User"`,
      );
      const mother = db.mother();
      await mother.imagine("user");
      await expectUndone(db, mother, (story) => story.imagine("user"));
      await mother.story((story) => story.imagine("user").then(() => db.sql.run("REFRESH MATERIALIZED VIEW timed")));
      expect(await db.sql.query("SELECT count FROM timed")).toEqual([{ count: "1" }]);
      await expect(mother.story(() => db.sql.run("REFRESH MATERIALIZED VIEW tally"))).rejects.toThrow(
        "but for the materialized view public.tally: it was out of date",
      );
    });

    test("a sequence that an uncovered table shares is not rewound", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(`CREATE TABLE log (id int PRIMARY KEY DEFAULT nextval('"User_id_seq"'))`);
      const mother = db.mother({ rewindIds: true });
      for (const _ of [1, 2]) await mother.story(() => db.sql.run("INSERT INTO log DEFAULT VALUES"));
      expect(await db.counts()).toEqual({ log: 2 });
    });

    test("virtual generated columns don't hide a row from the undo", async ({ skip }) => {
      const db = await ownDatabase("blog", provider);
      const [{ server_version_num: version }] = await db.sql.query("SHOW server_version_num");
      skip(version < 180_000, "they need PostgreSQL 18: see `npm run test:servers`");
      await db.sql.run(`ALTER TABLE "User" ADD shout text GENERATED ALWAYS AS (upper(name)) VIRTUAL;
        CREATE TABLE log (n int, twice int GENERATED ALWAYS AS (n * 2) VIRTUAL); INSERT INTO log VALUES (1)`);
      await expectUndone(db, db.mother({ tables: "all" }), async (story) => {
        await story.spawnUser("Ann");
        await db.sql.run('INSERT INTO log VALUES (1), (2); TRUNCATE "User" CASCADE');
      });
    });
  },
  ["postgresql"],
);

onEach(
  (provider) => {
    test("a TRUNCATE is named even where the undo brings some rows back", async () => {
      const db = await ownDatabase("blog", provider);
      const mother = db.mother();
      await mother.imagineMany("vote", 2);
      const story = mother.story(() => db.sql.run('DELETE FROM "Vote" LIMIT 1; TRUNCATE "Vote"'));
      await expect(story).rejects.toThrow("but for the rows of Vote: MySQL fires no trigger for TRUNCATE");
    });

    test("a trigger that is added after many stories isn't fired by the next undo", async () => {
      const db = await ownDatabase("blog", provider);
      const mother = db.mother();
      const addJoe = (story) => story.spawnUser("Joe");
      for (const _ of [1, 2, 3]) await mother.story(addJoe);
      await db.sql.run(
        `CREATE TRIGGER kept BEFORE DELETE ON "User" FOR EACH ROW SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'kept'`,
      );
      for (const _ of [1, 2, 3]) await expectUndone(db, mother, addJoe);
    });

    test("another database's table that refers to the schema is named, and not written to", async () => {
      const db = await ownDatabase("blog", provider);
      const other = await createDatabase(servers[provider], "other");
      onTestFinished(other.drop);
      const run = (sql) => withConnection(other.url, (connection) => connection.run(sql));
      await run(
        `CREATE TABLE job (sender INT, FOREIGN KEY (sender) REFERENCES ${new URL(db.url).pathname.slice(1)}."User" (id))`,
      );
      const error = await failure(
        db.mother().story(async (story) => run(`INSERT INTO job VALUES (${(await story.imagine("user")).id})`)),
      );
      expect(error).toBeInstanceOf(StoryError);
      expect(error.message).toMatch(/but for the rows of `other_\w+`.`job`, which refers to this database/);
      expect(await withConnection(other.url, ({ query }) => query("SELECT * FROM job"))).toHaveLength(1);
    });
  },
  ["mysql"],
);

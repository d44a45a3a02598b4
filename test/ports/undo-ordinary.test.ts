import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { StoryError } from "prisma-mother";
import { expect, onTestFinished, test } from "vitest";
import { loadProject } from "../support/client.js";
import { failure, notices, onEach, ownDatabase, ownedDatabase } from "../support/database.js";
import { killedStory } from "../support/processes.js";
import { connect } from "../support/sql.js";

// Databases and apps as people have them. The journal changes nothing of what the app can do there.

const OLD = `INSERT INTO "User" (id, name, email, zip) VALUES (900, 'Old', 'old', 'x')`;
const lines = async (story) => (await story.changes()).map(String);

async function appOn(db) {
  const app = await connect(db.url);
  onTestFinished(() => app.close());
  return app;
}

/** Each change in a story of its own. */
async function expectUndone(db, mother, ...changes) {
  const before = await db.everything();
  for (const change of changes) {
    await mother.story(async (story) => {
      await (typeof change === "string" ? db.sql.run(change) : change(story));
      expect(await db.dump()).not.toEqual(before.rows);
    });
    expect(await db.everything()).toEqual(before);
  }
}

onEach((provider) => {
  test("a call that waits for a connection is given up after turnTimeout, and leaves no row", async () => {
    const db = await ownDatabase("blog", provider);
    const mother = db.mother({ turnTimeout: 100 });
    await mother.spawnUser("Ann");
    const app = new EventEmitter().setMaxListeners(0);
    const held = [];
    for (let n = 0; n < { sqlite: 1, postgresql: 10, mysql: 5 }[provider]; n++)
      await new Promise((began) =>
        held.push(db.prisma.$transaction(() => began() ?? once(app, "done"), { timeout: 120_000 })),
      );
    const errors = await Promise.all(
      [mother.spawnPost("Tea", { author: "Bo" }), mother.imagineMany("user", 2)].map(failure),
    );
    for (const { message } of errors) expect(message).toMatch(/^The call was given up: it waited 2 s for /);
    app.emit("done");
    await Promise.all(held);
    await mother.spawnUser("Ann");
    expect(await db.counts()).toEqual({ User: 1 });
  });

  test.each(provider === "sqlite" ? ["journal"] : ["journal", "transaction"])(
    "so is one that waits for the app's lock, in a %s story",
    async (rollback) => {
      const db = await ownDatabase("blog", provider);
      if (provider === "sqlite") await db.prisma.$queryRawUnsafe("PRAGMA busy_timeout = 200");
      await db.mother({ turnTimeout: 100, rollback }).story(async (story) => {
        await story.spawnUser("Ann");
        const app = await appOn(db);
        await app.run(`BEGIN; INSERT INTO "User" (name, email) VALUES ('Other', 'joe@example.com')`);
        const error = await failure(story.spawnUser("Joe"));
        expect(error).toBeInstanceOf(StoryError);
        expect(error.message).toMatch(/waited 2 s for (backend \d+|connection \d+|a transaction on).*\nCommit or roll/);
        await app.run("ROLLBACK");
        await story.spawnUser("Bo");
        expect((await story.prisma.user.findMany()).map(({ name }) => name)).toEqual(["Ann", "Bo"]);
      });
    },
  );

  test("what a trigger that was added between stories does for the mother is not the app's", async () => {
    const db = await ownDatabase("blog", provider);
    const mother = db.mother();
    await mother.story((story) => story.spawnUser("Ann"));
    const body = `INSERT INTO "Post" (title, body, "authorId") VALUES ('Welcome', '', NEW.id)`;
    await db.sql.run(
      provider === "postgresql"
        ? `CREATE FUNCTION welcome() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NULL; END $$;
           CREATE TRIGGER welcome AFTER INSERT ON "User" FOR EACH ROW EXECUTE FUNCTION welcome()`
        : `CREATE TRIGGER welcome AFTER INSERT ON "User" FOR EACH ROW BEGIN ${body}; END`,
    );
    await mother.story(async (story) => {
      await story.spawnUser("Joe");
      expect([await db.counts(), await lines(story)]).toEqual([{ User: 1, Post: 1 }, []]);
    });
  });
});

onEach(
  (provider) => {
    test.each([
      ["inserts", `INSERT INTO "Post" (title, body, "authorId") SELECT 'Job', '', id FROM "User" WHERE name = 'Joe'`],
      ["updates", `UPDATE "User" SET zip = CASE zip WHEN 'a' THEN 'b' ELSE 'a' END WHERE name = 'Joe'`],
    ])("stories end, and nothing fails, while a job %s the story's rows without a pause", async (_, statement) => {
      const db = await (provider === "mysql"
        ? ownDatabase("blog", provider)
        : ownedDatabase(
            "blog",
            `CREATE TRIGGER idle BEFORE UPDATE ON "User" FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()`,
          ));
      const mother = db.mother({ turnTimeout: 10_000 });
      await mother.story(() => {});
      const job = await appOn(db);
      const refusals = [];
      let isOn = true;
      const running = (async () => {
        while (isOn) await job.run(statement).catch(({ message }) => refusals.push(message));
      })();
      try {
        for (let left = 12; left > 0; left--)
          await mother.story((story) => story.spawnUser("Joe").then(() => sleep(10)));
      } finally {
        isOn = false;
        await running;
      }
      // The job may have read a parent just before it went.
      expect([refusals.filter((message) => !/foreign key/.test(message)), await db.counts()]).toEqual([[], {}]);
    });

    test("two of the app's transactions that don't block each other outside a story don't inside one", async () => {
      const db = await ownDatabase("blog", provider);
      const mother = db.mother();
      const [first, , last] = await mother.imagineMany("user", 3, { posts: [{ comments: 1 }] });
      const apps = [await appOn(db), await appOn(db)];
      const overlap = async () => {
        await apps[1].run(provider === "mysql" ? "SET innodb_lock_wait_timeout = 1" : "SET lock_timeout = 1000");
        try {
          await apps[0].run(`BEGIN; DELETE FROM "User" WHERE id = ${first.id}`);
          await apps[1].run(
            `BEGIN; UPDATE "User" SET zip = '1' WHERE id = ${last.id}; DELETE FROM "User" WHERE id = ${last.id}`,
          );
        } finally {
          for (const app of apps) await app.run("ROLLBACK");
        }
      };
      await overlap();
      await expect(mother.story(overlap)).resolves.toBeUndefined();
    });

    test("a transaction whose snapshot is older than the journal itself is undone and listed, or on MySQL told to retry", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(`${OLD}; CREATE TABLE unrelated (n INT)`);
      const job = await appOn(db);
      const level = "ISOLATION LEVEL REPEATABLE READ";
      await job.run(
        `${provider === "mysql" ? `SET TRANSACTION ${level}; BEGIN` : `BEGIN ${level}`}; SELECT * FROM unrelated`,
      );
      await expectUndone(db, db.mother(), async (story) => {
        const remove = () => job.run(`DELETE FROM "User"; COMMIT`);
        if (provider === "mysql") {
          await expect(remove()).rejects.toThrow("please retry transaction");
          await job.run("ROLLBACK");
        }
        await remove();
        expect(await lines(story)).toEqual(['deleted user "Old"']);
      });
    });

    test("a slow statement that waits for nobody is left to finish", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(
        provider === "mysql"
          ? `CREATE TRIGGER slow BEFORE INSERT ON "User" FOR EACH ROW DO SLEEP(2.4)`
          : `ALTER TABLE "User" ADD slow text DEFAULT pg_sleep(2.4)::text`,
      );
      expect(await db.mother({ turnTimeout: 100 }).spawnUser("Ann")).toMatchObject({ name: "Ann" });
    });
  },
  ["postgresql", "mysql"],
);

onEach(() => {
  const DELETE = `DELETE FROM "User"`;
  const UPDATE = `UPDATE "User" SET zip = '12345'`;
  const addAnn = (story) => story.spawnUser("Ann", { zip: "12345", posts: 1 });
  const rights = (db) =>
    db.sql.query(`SELECT relname, relreplident, ARRAY(SELECT concat(grantee, privilege_type) FROM aclexplode(relacl) ORDER BY 1),
        ARRAY(SELECT attacl::text FROM pg_attribute WHERE attrelid = c.oid) AS columns, ARRAY(SELECT ev_enabled FROM pg_rewrite WHERE ev_class = c.oid) AS rules,
        ARRAY(SELECT concat(conname, obj_description(oid)) FROM pg_constraint WHERE conrelid = c.oid ORDER BY 1) AS remarks
        FROM pg_class c WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace ORDER BY 1`);

  test.each([
    [
      "a NOT VALID check",
      `ALTER TABLE "User" ADD CONSTRAINT five CHECK (length(zip) = 5) NOT VALID; COMMENT ON CONSTRAINT five ON "User" IS 'why'`,
    ],
    [
      "a NOT VALID domain",
      `CREATE DOMAIN code AS text; ALTER TABLE "User" ALTER zip TYPE code; ALTER DOMAIN code ADD CHECK (length(VALUE) = 5) NOT VALID`,
    ],
    [
      "a NOT VALID foreign key",
      `CREATE TABLE zips (zip text PRIMARY KEY); INSERT INTO zips VALUES ('12345'); ALTER TABLE "User" ADD FOREIGN KEY (zip) REFERENCES zips NOT VALID`,
    ],
    [
      "revoked rights",
      `REVOKE UPDATE, DELETE, TRIGGER, REFERENCES ON "User" FROM CURRENT_USER; GRANT UPDATE (zip) ON "User" TO CURRENT_USER`,
      [UPDATE, addAnn],
    ],
    ["a rule that keeps rows", `CREATE RULE keep AS ON DELETE TO "Post" DO INSTEAD NOTHING`, [UPDATE, addAnn]],
    [
      "a rule that adds rows",
      `CREATE TABLE trail (n int); CREATE RULE tell AS ON INSERT TO "User" DO ALSO INSERT INTO trail VALUES (1)`,
      [DELETE],
    ],
  ])("an owner's undo gets past %s, and leaves it as it was", async (_, ddl, changes = [DELETE, UPDATE, addAnn]) => {
    const db = await ownedDatabase("blog", `${OLD}; ${ddl}`);
    const before = await rights(db);
    await expectUndone(db, db.mother(), ...changes);
    await expectUndone(db, db.mother(await asSuperuser(db)), ...changes);
    expect(await rights(db)).toEqual(before);
  });

  async function asSuperuser(db) {
    await db.closeMothers();
    const { prisma } = await loadProject(db.folder, db.url);
    onTestFinished(() => prisma.$disconnect());
    return { prisma };
  }

  test("a published table without a key is undone", async () => {
    const db = await ownedDatabase("blog", "CREATE TABLE trail (line text); INSERT INTO trail VALUES ('old')");
    await db.sql.run("CREATE PUBLICATION everything FOR ALL TABLES");
    const before = await rights(db);
    await expectUndone(db, db.mother({ tables: "all" }), "INSERT INTO trail VALUES ('old'), ('new')");
    expect(await rights(db)).toEqual(before);
  });

  test("a row that no longer passes a check comes back, and the check is named", async () => {
    const db = await ownedDatabase(
      "blog",
      `CREATE FUNCTION today() RETURNS int LANGUAGE sql AS 'SELECT 0'; ${OLD}; ALTER TABLE "User" ADD CONSTRAINT unexpired CHECK (id > today());
         CREATE OR REPLACE FUNCTION today() RETURNS int LANGUAGE sql AS 'SELECT 1000'`,
    );
    const [mother, before] = [db.mother(), await db.dump()];
    await expect(mother.story(() => db.sql.run(DELETE))).rejects.toThrow(/now marked NOT VALID: .*"unexpired"/);
    expect(await db.dump()).toEqual(before);
    await expectUndone(db, mother, DELETE);
  });

  /** As `auth.users` is on Supabase: its owner's trigger gives each user a row in a table of ours. */
  async function withOthersUsers(grant) {
    const db = await ownedDatabase("blog");
    await db.sql.run(`CREATE FUNCTION welcome() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS
          $$ BEGIN INSERT INTO "Post" (title, body, "authorId") VALUES ('Welcome', '', NEW.id); RETURN NULL; END $$;
        CREATE TRIGGER welcome AFTER INSERT ON "User" FOR EACH ROW EXECUTE FUNCTION welcome(); ${OLD};
        ALTER TABLE "User" OWNER TO CURRENT_USER; GRANT ${grant} ON "User" TO ${db.role}; GRANT ALL ON "User_id_seq" TO ${db.role}`);
    return db;
  }

  test.each(["ALL", "SELECT, INSERT, UPDATE, DELETE"])(
    "another owner's table is undone and listed with %s",
    async (grant) => {
      const db = await withOthersUsers(grant);
      const mother = db.mother();
      await expectUndone(db, mother, DELETE, UPDATE, addAnn, async (story) => {
        await story.spawnUser("Ann");
        await expectUndone(db, story, DELETE);
        await db.sql.run(`${UPDATE} WHERE name = 'Ann'`);
        expect(await lines(story)).toEqual(['updated user "Ann": zip null → "12345"']);
      });
      const before = await db.everything();
      await killedStory({ ...db, url: db.ownersUrl });
      notices();
      await mother.story(async () => expect(await db.everything()).toEqual(before));
    },
  );

  test("one that the role may only read is named before the first story and when it changes, and the rest is undone", async () => {
    const db = await withOthersUsers("SELECT");
    const [mother, heard] = [db.mother(), notices()];
    const story = await mother.begin();
    expect(heard()).toEqual([expect.stringContaining(`can't undo changes to public."User"`)]);
    await db.sql.run(`${UPDATE}; DELETE FROM "Post"`);
    await expect(story.end()).rejects.toThrow(/but for the rows of public."User": only its owner.*permission denied/);
    expect(await db.counts()).toEqual({ User: 1, Post: 1 });
    await expectUndone(db, mother, `DELETE FROM "Post"`);
  });

  test("a row of another owner that only comes into sight during the story is never deleted", async () => {
    const db = await withOthersUsers("ALL");
    await db.sql.run(`CREATE TABLE pass (n int); GRANT SELECT ON pass TO ${db.role};
        ALTER TABLE "User" ENABLE ROW LEVEL SECURITY; CREATE POLICY later ON "User" USING (EXISTS (SELECT FROM pass))`);
    notices();
    await expect(db.mother().story(() => db.sql.run("INSERT INTO pass VALUES (1)"))).rejects.toThrow(
      "row-level security",
    );
    expect((await db.counts()).User).toBe(1);
  });

  test("a TRUNCATE by a transaction that is older than the story is refused, and a newer one's is undone", async () => {
    const db = await ownDatabase("blog", "postgresql");
    const [mother, job] = [db.mother(), await appOn(db)];
    await mother.story(() => job.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1"));
    await db.sql.run(OLD);
    await expectUndone(db, mother, async () => {
      await expect(job.run('TRUNCATE "User" CASCADE')).rejects.toThrow("older than the story");
      await job.run('ROLLBACK; BEGIN ISOLATION LEVEL REPEATABLE READ; TRUNCATE "User" CASCADE; COMMIT');
    });
  });
}, ["postgresql"]);

onEach(
  (provider) => {
    /** A client whose connections all begin with these settings. */
    async function clientWith(db, settings) {
      const { prisma } = await loadProject(
        db.folder,
        `${db.url}?sessionVariables=${encodeURIComponent(JSON.stringify(settings))}`,
      );
      onTestFinished(async () => {
        await db.closeMothers();
        await prisma.$disconnect();
      });
      return prisma;
    }

    test("values that a strict mode refuses can be changed in a story, and come back", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run(`SET @strict = @@sql_mode, sql_mode = 'ANSI_QUOTES,ALLOW_INVALID_DATES';
        INSERT INTO "User" (name, email, role, "joinedAt") VALUES ('A', 'a', 'none', '0000-00-00'), ('B', 'b', 'admin', '2020-00-10'), ('C', 'c', 'admin', '2021-02-30');
        INSERT INTO "Post" (title, body, "authorId", "createdAt") SELECT '', '', id, "joinedAt" FROM "User";
        CREATE TABLE keyless AS SELECT "joinedAt" FROM "User"; SET sql_mode = @strict`);
      const prisma = await clientWith(db, { sql_mode: "TRADITIONAL", sql_safe_updates: 1 });
      await expectUndone(
        db,
        db.mother({ prisma, tables: "all" }),
        `UPDATE "User" SET zip = '1'`,
        'DELETE FROM "User"; DELETE FROM keyless',
      );
    });

    test("a table of an engine without transactions is undone after a statement that failed halfway", async () => {
      const db = await ownDatabase("blog", provider);
      await db.sql.run("CREATE TABLE old (id INT PRIMARY KEY) ENGINE = MyISAM; INSERT INTO old VALUES (2)");
      await expectUndone(db, db.mother({ tables: "all" }), () =>
        expect(db.sql.run("INSERT INTO old VALUES (1), (2)")).rejects.toThrow("Duplicate"),
      );
    });
  },
  ["mysql"],
);

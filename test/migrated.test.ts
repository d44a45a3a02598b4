// Rules that only the database has.
import { NotPersistedError, ObjectNotFoundError } from "prisma-mother";
import { expect, test } from "vitest";
import { failure, onEach, ownDatabase, ownedDatabase } from "./support/database.js";

onEach((provider) => {
  const only = (...providers) => test.runIf(providers.includes(provider));
  const migrated = async (script = "") => {
    const db = await ownDatabase("migrated", provider);
    if (script) await db.sql.run(script);
    return db;
  };
  /** SQLite can't add a CHECK, so its table is made anew. */
  async function withChecks(checks, script = "") {
    const db = await migrated();
    for (const [table, rules] of Object.entries(checks)) {
      const clauses = Object.entries(rules).map(([name, text]) => `CONSTRAINT ${name} CHECK (${text})`);
      if (provider !== "sqlite") await db.sql.run(`ALTER TABLE "${table}" ADD ${clauses.join(", ADD ")}`);
      else {
        const [{ sql }, ...indexes] = await db.sql.query(
          `SELECT sql FROM sqlite_master WHERE tbl_name = '${table}' AND sql IS NOT NULL`,
        );
        await db.sql.run(
          [`DROP TABLE "${table}"`, sql.replace(/\)$/, `, ${clauses})`), ...indexes.map((index) => index.sql)].join(
            ";",
          ),
        );
      }
    }
    if (script) await db.sql.run(script);
    return db;
  }
  const afterInsert = (name, table, body) =>
    provider === "postgresql"
      ? `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NULL; END $$;
         CREATE TRIGGER ${name} AFTER INSERT ON "${table}" FOR EACH ROW EXECUTE FUNCTION ${name}();`
      : `CREATE TRIGGER ${name} AFTER INSERT ON "${table}" FOR EACH ROW BEGIN ${body}; END;`;
  /** Three singly, three at once, and three by a mother that finds those there. */
  async function nineOf(db, kind, options) {
    const mother = db.mother(options);
    for (const _ of [1, 2, 3]) await mother.imagine(kind);
    await mother.imagineMany(kind, 3);
    await db.mother(options).imagineMany(kind, 3);
    const rows = await db.prisma[kind].findMany();
    expect(rows).toHaveLength(9);
    return rows;
  }
  const BOOK = {
    known_format: `format IN ('paper', 'audio')`,
    isbn_length: "length(isbn) = 13",
    shelf_range: "shelf BETWEEN 100 AND 199",
    read_fewer: `"pagesRead" < pages`,
    signature: `NOT "isSigned" OR "signedBy" IS NOT NULL`,
  };

  test("CHECKs of lists, lengths, ranges, comparisons and dependent columns are met, also in unique columns", async () => {
    const db = await withChecks({ Book: BOOK });
    expect((await nineOf(db, "book"))[0]).toMatchObject({ title: "Example Book 1", format: "paper", shelf: 100 });
    expect(await db.mother().spawnBook("Dune", { pagesRead: 500, isSigned: true })).toMatchObject({
      pages: 501,
      signedBy: expect.any(String),
    });
  });

  test.each([`"pagesRead" > 100 AND pages > "pagesRead"`, `pages < 0 AND "pagesRead" < pages`])(
    "one CHECK may hold a range and a comparison: %s",
    async (rule) => {
      await nineOf(await withChecks({ Book: { in_order: rule } }), "book");
    },
  );

  test.each(["it's bound", "relié 书"])("a CHECK's own text may be %s", async (format) => {
    const db = await withChecks({ Book: { known_format: `format IN ('${format.replace("'", "''")}')` } });
    expect(await db.mother().imagine("book")).toMatchObject({ format });
  });

  test("they are met before a hook sees the values, and in what build gives", async () => {
    const db = await withChecks({ Book: BOOK });
    const seen = [];
    await db
      .mother({ builders: { book: db.define("Book", { beforeSave: ({ format }) => void seen.push(format) }) } })
      .imagine("book");
    await db.prisma.book.create({ data: await db.mother().build("book") });
    expect([seen, await db.counts()]).toEqual([["paper"], { Book: 2 }]);
  });

  test("exactly one of two parents is set", async () => {
    const db = await withChecks({ Fine: { one_owner: `("memberId" IS NULL) <> ("loanId" IS NULL)` } });
    await nineOf(db, "fine");
    expect((await db.mother().imagine("fine", { loan: {} })).memberId).toBeNull();
  });

  test("a value that was given is never changed, and its refusal names the rule, its text and its columns", async () => {
    const db = await withChecks({ Book: BOOK });
    const error = await failure(db.mother().imagine("book", { pages: 1, pagesRead: 2 }));
    expect(error).toBeInstanceOf(NotPersistedError);
    expect(error.message).toMatch(
      /the rule: read_fewer, .*pagesRead. < .?pages.*\n {2}its columns: pagesRead, pages\n/,
    );
    expect(error.message).toContain("attributes: { pagesRead: …, pages: … }");
  });

  only("sqlite", "postgresql")(
    "a partial unique index gives a new parent only to the rows that it covers",
    async () => {
      const db = await migrated(`CREATE UNIQUE INDEX one_open ON "Loan" ("memberId") WHERE "returnedAt" IS NULL`);
      await nineOf(db, "loan");
      await db.mother().imagineMany("loan", [{}, { returnedAt: new Date() }, {}]);
      expect(await db.counts()).toEqual({ Member: 11, Loan: 12 });
    },
  );

  test("a unique index on an expression gives a new value", async () => {
    const db = await migrated(
      provider === "mysql"
        ? `ALTER TABLE "Member" ADD lowered varchar(191) AS (lower(name)), ADD UNIQUE (lowered)`
        : `CREATE UNIQUE INDEX one_name ON "Member" (lower(name))`,
    );
    await db.prisma.member.create({ data: { name: "EXAMPLE MEMBER 1", email: "x" } });
    await db.mother().imagineMany("member", 2);
    expect(await db.counts()).toEqual({ Member: 3 });
  });

  only("postgresql")("an exclusion constraint, a domain and a NOT NULL list are met", async () => {
    const db = await migrated(`CREATE EXTENSION btree_gist;
      ALTER TABLE "Loan" ADD EXCLUDE USING gist ("memberId" WITH =, tsrange("startsAt", "endsAt" + interval '1 year') WITH &&);
      CREATE DOMAIN page_count AS int CHECK (VALUE >= 48);
      ALTER TABLE "Book" ALTER pages TYPE page_count, ALTER topics SET NOT NULL`);
    await nineOf(db, "loan");
    expect((await nineOf(db, "book"))[0]).toMatchObject({ pages: 48, topics: [] });
  });

  test("a generated column is never written, and never receives the name", async () => {
    const text = provider === "mysql" ? "CONCAT('Room ', width)" : "'Room ' || CAST(width AS text)";
    const stored = provider === "sqlite" ? "VIRTUAL" : "STORED";
    const db = await migrated(`ALTER TABLE "Room" DROP COLUMN area; ALTER TABLE "Room" DROP COLUMN name;
      ALTER TABLE "Room" ADD area int GENERATED ALWAYS AS (width * width) ${stored};
      ALTER TABLE "Room" ADD name varchar(50) GENERATED ALWAYS AS (${text}) ${stored}`);
    await nineOf(db, "room");
    const hall = await db.mother().spawnRoom("Hall", { width: 7 });
    expect([hall.name, hall.area, await db.mother().findRoom("Hall")]).toEqual(["Room 7", 49, hall]);
  });

  only("postgresql", "mysql")("a partitioned row gets a key that has a partition", async () => {
    const db = await migrated(
      provider === "mysql"
        ? `ALTER TABLE "Visit" PARTITION BY RANGE (YEAR(day)) (PARTITION old VALUES LESS THAN (2011))`
        : `DROP TABLE "Visit"; CREATE TABLE "Visit" (id int, day timestamp(3), PRIMARY KEY (id, day)) PARTITION BY RANGE (day)`,
    );
    if (provider === "postgresql") {
      await expect(db.mother().imagine("visit")).rejects.toThrow("has no partitions");
      await db.sql.run(`CREATE TABLE visit_2010 PARTITION OF "Visit" FOR VALUES FROM ('2010-01-01') TO ('2011-01-01')`);
    }
    expect((await nineOf(db, "visit")).every(({ day }) => day.getUTCFullYear() < 2011)).toBe(true);
  });

  test("a reference kind is found in any case, and never made", async () => {
    const db = await migrated(`INSERT INTO "Role" (name) VALUES ('reader'), ('Head Librarian')`);
    const hint = (await db.mother().check()).find(({ kind }) => kind === "role").hint;
    expect(hint).toContain('define("Role", { reference: true })');

    const mother = db.mother({ builders: { role: db.define("Role", { reference: true }) } });
    expect((await mother.imagineMany("grant", 3)).map(({ role }) => role.name)).toEqual(["reader", "reader", "reader"]);
    const { grants } = await mother.spawnMember("Ann", { grants: 2 }, { include: { grants: true } });
    expect(new Set(grants.map(({ roleId }) => roleId)).size).toBe(2);
    expect((await mother.spawnRole("HEAD LIBRARIAN")).name).toBe("Head Librarian");
    for (const verb of ["spawn", "find"]) {
      const error = await failure(mother[verb]("role", "Owner"));
      expect([error instanceof ObjectNotFoundError, error.message]).toEqual([
        true,
        expect.stringContaining("There are: reader, Head Librarian."),
      ]);
    }
    expect(await db.prisma.role.count()).toBe(2);
  });

  test("with no builder, a used-up enum key and a singleton give the row that is there", async () => {
    const db = await withChecks(
      { Config: { singleton: "id = 1" } },
      `INSERT INTO "Config" VALUES (1); INSERT INTO "Level" VALUES ('BASIC'), ('GOLD')`,
    );
    const mother = db.mother();
    expect([await mother.get("config"), await mother.imagine("config")]).toEqual([{ id: 1 }, { id: 1 }]);
    expect([(await mother.imagine("member", ["level"])).tier, (await mother.spawnLevel("gold")).tier]).toEqual([
      "BASIC",
      "GOLD",
    ]);
    expect(await db.counts()).toEqual({ Config: 1, Level: 2, Member: 1 });
  });

  test("a row that a trigger makes is adopted and given its attributes", async () => {
    const db = await migrated(
      afterInsert("issue", "Member", `INSERT INTO "Card" ("memberId", colour) VALUES (NEW.id, 'red')`),
    );
    await nineOf(db, "card");
    const card = db.define("Card", { identifier: "{member}'s Card", attributes: { motto: "Read" } });
    const mother = db.mother({ builders: { card } });
    expect(await mother.spawnCard("Ann's Card")).toMatchObject({ colour: "red", motto: "Read" });
    expect((await mother.spawnMember("Bo", { card: { motto: "Hi" } }, { include: { card: true } })).card.motto).toBe(
      "Hi",
    );
    expect(await db.counts()).toEqual({ Member: 11, Card: 11 });
  });

  test("a result shows what triggers did, and a key that they rewrite is refused", async () => {
    const tally = afterInsert(
      "tally",
      "Loan",
      `UPDATE "Member" SET "loanCount" = "loanCount" + 1 WHERE id = NEW."memberId"`,
    );
    const lower =
      provider === "mysql"
        ? `CREATE TRIGGER tidy BEFORE INSERT ON "Role" FOR EACH ROW SET NEW.name = lower(NEW.name)`
        : afterInsert("tidy", "Role", `UPDATE "Role" SET name = lower(name) WHERE id = NEW.id`);
    const db = await migrated(tally + lower);
    const mother = db.mother();
    expect((await mother.spawnMember("Ann", { loans: 2 })).loanCount).toBe(2);
    expect((await mother.imagine("loan")).member.loanCount).toBe(3);
    await expect(mother.spawnRole("Owner")).rejects.toThrow('saved with name: "owner"');
    expect(await db.prisma.role.count()).toBe(0);
  });

  test("a trigger that refuses invented text gets a plain word", async () => {
    const db = await migrated(
      {
        sqlite: `CREATE TRIGGER tidy BEFORE INSERT ON "Role" WHEN NEW.name LIKE '% %' BEGIN SELECT RAISE(ABORT, 'one word'); END`,
        mysql: `CREATE TRIGGER tidy BEFORE INSERT ON "Role" FOR EACH ROW IF NEW.name LIKE '% %' THEN SIGNAL SQLSTATE '45000'; END IF`,
        postgresql: afterInsert("tidy", "Role", "IF NEW.name LIKE '% %' THEN RAISE 'one word'; END IF"),
      }[provider],
    );
    expect((await nineOf(db, "role")).map(({ name }) => name)).toContain("examplea");
  });

  test("a trigger that refuses an invented enum gets another, and one that was given is never changed", async () => {
    const db = await migrated(
      {
        sqlite: `CREATE TRIGGER picky BEFORE INSERT ON "Perk" WHEN NEW.tier = 'BASIC' OR NOT NEW."isActive" BEGIN SELECT RAISE(ABORT, 'gold only'); END`,
        mysql: `CREATE TRIGGER picky BEFORE INSERT ON "Perk" FOR EACH ROW IF NEW.tier = 'BASIC' OR NOT NEW."isActive" THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'gold only'; END IF`,
        postgresql: afterInsert(
          "picky",
          "Perk",
          `IF NEW.tier = 'BASIC' OR NOT NEW."isActive" THEN RAISE 'gold only'; END IF`,
        ),
      }[provider],
    );
    expect((await nineOf(db, "perk"))[0]).toMatchObject({ name: "Example Perk 1", tier: "GOLD", isActive: true });
    await expect(db.mother().imagine("perk", { tier: "BASIC" })).rejects.toThrow("gold only");
  });

  only("postgresql")("a policy that refuses invented text gets a plain word", async () => {
    const policy = `ALTER TABLE "Role" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; CREATE POLICY words ON "Role" USING (true) WITH CHECK (name ~ '^[a-z]+$')`;
    expect((await (await ownedDatabase("migrated", policy)).mother().imagine("role")).name).toBe("examplea");
  });

  test("a unique on part of a foreign key, Unsupported columns and a key from the database all give rows", async () => {
    const db = await migrated();
    for (const kind of ["safe", "entry", "ticket"]) await nineOf(db, kind);
    const entry = await db.mother().spawnEntry("Birds", { tier: "GOLD" });
    expect([entry.tier, Date.now() - entry.seenAt < 60_000, await db.mother().findEntry("Birds")]).toEqual([
      "GOLD",
      true,
      entry,
    ]);
  });

  only("postgresql")("a deferred constraint is planned with, and explained like any other", async () => {
    const db = await migrated(
      `ALTER TABLE "Room" ADD CONSTRAINT one_width UNIQUE (width) DEFERRABLE INITIALLY DEFERRED`,
    );
    await nineOf(db, "room");
    const error = await failure(db.mother().imagineMany("room", 2, { width: 70 }));
    expect([error instanceof NotPersistedError, error.message]).toEqual([
      true,
      expect.stringContaining("its columns: width"),
    ]);
  });
});

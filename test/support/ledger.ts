import fc from "fast-check";
import { quoter } from "./sql.js";

export const OWNER = "own'er; --\\ $1 ?";

/** What Prisma doesn't list: hidden, generated and identity columns, and the user's own triggers. */
function inSchemasTables(provider) {
  const common = `ALTER TABLE "Item" ADD COLUMN hidden INT DEFAULT 7;
    ALTER TABLE "Item" ADD COLUMN doubled INT GENERATED ALWAYS AS ("rank" * 2) ${provider === "sqlite" ? "VIRTUAL" : "STORED"};`;
  const audit = `INSERT INTO "Audit" (what) VALUES ('item');`;
  if (provider === "sqlite") {
    return `${common} DROP TABLE "Note"; CREATE TABLE "Note" (id TEXT PRIMARY KEY COLLATE NOCASE, code TEXT REFERENCES "${OWNER}" (code) ON DELETE SET NULL ON UPDATE CASCADE) WITHOUT ROWID;
      CREATE TRIGGER stamp AFTER INSERT ON "Item" BEGIN UPDATE "Item" SET hidden = hidden + 1 WHERE rowid = NEW.rowid; END;
      CREATE TRIGGER audit AFTER DELETE ON "Item" BEGIN ${audit} END`;
  }
  if (provider === "mysql") {
    return `${common} CREATE TRIGGER stamp BEFORE INSERT ON "Item" FOR EACH ROW SET NEW.hidden = NEW.hidden + 1;
      CREATE TRIGGER audit AFTER DELETE ON "Item" FOR EACH ROW BEGIN ${audit} END`;
  }
  return `${common} ALTER TABLE "Label" ADD COLUMN serial INT GENERATED ALWAYS AS IDENTITY; ALTER TABLE "Unlisted" DROP CONSTRAINT "Unlisted_pkey";
    CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.hidden := NEW.hidden + 1; RETURN NEW; END';
    CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN ${audit} RETURN NULL; END$$;
    CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON "Item" FOR EACH ROW EXECUTE FUNCTION stamp();
    CREATE TRIGGER audit AFTER DELETE ON "Item" FOR EACH ROW EXECUTE FUNCTION audit(); ALTER TABLE "Item" ENABLE ALWAYS TRIGGER audit`;
}

/** Tables that refer to the schema's in a chain, one that nothing ties to them, a view, and each dialect's own sorts. */
function outsideTheSchema(provider) {
  const common = `CREATE TABLE job (id INT PRIMARY KEY, owner_id INT, FOREIGN KEY (owner_id) REFERENCES "${OWNER}" (id) ON DELETE CASCADE ON UPDATE CASCADE);
    CREATE TABLE attempt (job_id INT, outcome VARCHAR(20), FOREIGN KEY (job_id) REFERENCES job (id) ON DELETE SET NULL ON UPDATE CASCADE);
    CREATE TABLE loose (line VARCHAR(20)); CREATE VIEW jobs AS SELECT owner_id, count(*) AS n FROM job GROUP BY owner_id;`;
  if (provider === "mysql") {
    return String.raw`${common} CREATE TRIGGER quoting BEFORE INSERT ON attempt FOR EACH ROW SET NEW.outcome = CONCAT(LEFT(NEW.outcome, 5), 'can''t \\d?');
      CREATE TRIGGER counted AFTER INSERT ON job FOR EACH ROW INSERT INTO loose VALUES ('job')`;
  }
  if (provider === "postgresql") {
    return `${common} CREATE TABLE heir (note text) INHERITS ("Audit"); CREATE MATERIALIZED VIEW tally AS SELECT count(*) AS n, sum("rank") FROM "Item";
      DO $$ BEGIN IF current_setting('server_version_num')::int >= 180000 THEN
        EXECUTE 'ALTER TABLE "Unlisted" ADD twice int GENERATED ALWAYS AS (id * 2) VIRTUAL'; EXECUTE 'ALTER TABLE "Part" ADD twice int GENERATED ALWAYS AS (slot * 2) VIRTUAL';
      END IF; END $$`;
  }
  const index = (name, options, table, text, forget) => {
    const add = `INSERT INTO ${name} (rowid, ${text}) VALUES (NEW.rowid, NEW.${text});`;
    return `CREATE VIRTUAL TABLE ${name} USING fts5(${text}${options}); CREATE VIRTUAL TABLE ${name}_terms USING fts5vocab(${name}, instance);
      CREATE TRIGGER ${name}_in AFTER INSERT ON ${table} BEGIN ${add} END; CREATE TRIGGER ${name}_out AFTER DELETE ON ${table} BEGIN ${forget} END;
      CREATE TRIGGER ${name}_over AFTER UPDATE OF id, ${text} ON ${table} BEGIN ${forget} ${add} END;`;
  };
  const command = (name, text) =>
    `INSERT INTO ${name} (${name}, rowid, ${text}) VALUES ('delete', OLD.rowid, OLD.${text});`;
  return [
    common,
    index("external", ", content='Unlisted'", "Unlisted", "line", command("external", "line")),
    index("bare", ", content=''", "Label", "id", command("bare", "id")),
    index("whole", "", "Audit", "what", "DELETE FROM whole WHERE rowid = OLD.rowid;"),
  ].join("\n");
}

export function migrationOnlyParts(provider) {
  return `${inSchemasTables(provider)}; ${outsideTheSchema(provider)}`;
}

export const REFRESH = "REFRESH MATERIALIZED VIEW tally";

/** Random SQL on few keys, so that statements meet each other's rows, and random nestings of stories. */
export function step(provider, { isUnusual = false, hasMerge = false } = {}) {
  const q = quoter(provider);
  const [owner, item, part, note, label, join, unlisted] = [
    OWNER,
    "Item",
    "Part",
    "Note",
    "Label",
    "_LabelToOwner",
    "Unlisted",
  ].map(q);
  const text = (value) => `'${(provider === "mysql" ? value.replaceAll("\\", "\\\\") : value).replaceAll("'", "''")}'`;
  const key = fc.integer({ min: 0, max: 3 });
  const rank = fc.integer({ min: 0, max: 12 });
  const code = fc.constantFrom("a", "A", "b", "c'; --", "d\\", "").map(text);
  const nullable = (values) => fc.option(values, { nil: "NULL" });
  const values = {
    "te'x;t\\": fc
      .oneof(fc.string({ unit: "grapheme" }), fc.constantFrom('"(a,b)"', "\\N", " ", "NULL", "{}"))
      .map((value) => text(value.replaceAll("\0", ""))),
    bytes: fc
      .uint8Array({ maxLength: 8 })
      .map((bytes) => Buffer.from(bytes).toString("hex"))
      .map((hex) => (provider === "postgresql" ? `'\\x${hex}'` : `x'${hex}'`)),
    big: fc.bigInt({ min: -(2n ** 63n) + 1n, max: 2n ** 63n - 1n }),
    amount: fc.bigInt({ min: 0n, max: 10n ** 29n }).map((digits) => `${digits}.0123456789`),
    ratio: fc.double({ noNaN: true, min: -1e300, max: 1e300 }).map((value) => value.toExponential()),
    flag: fc.constantFrom("TRUE", "FALSE"),
    data: fc.constantFrom("null", '{"b": [1.10, 12345678901234567890], "a": "\\""}', '"text"').map(text),
    colour: fc.constantFrom("red", "gr-een").map(text),
    at: fc.integer({ min: 100_000, max: 999_999 }).map((micros) => `'2026-03-29 02:30:00.${micros}'`),
    hidden: rank,
    ...(provider === "postgresql" && { list: fc.constantFrom("{}", '{"a,b",NULL,"\\""}', "[2:3]={x,y}").map(text) }),
  };
  const columns = Object.keys(values).map(q);
  const row = fc.tuple(...Object.values(values).map(nullable));
  const sql = (strings, ...parts) =>
    fc
      .tuple(...parts.map((one) => (typeof one === "string" ? fc.constant(one) : one)))
      .map((drawn) => [String.raw({ raw: strings }, ...drawn)]);
  const swap = (table, column, spare, value) =>
    fc.tuple(value, value).map(([one, other]) =>
      [
        [one, spare],
        [other, one],
        [spare, other],
      ].map(([from, to]) => `UPDATE ${table} SET ${q(column)} = ${to} WHERE ${q(column)} = ${from}`),
    );
  const ownerId = q("ownerId");

  const inserts = fc.oneof(
    sql`INSERT INTO ${owner} (id, code, ${q("bossId")}) VALUES (${key}, ${code}, ${fc.oneof(fc.constant("NULL"), key)})`,
    sql`INSERT INTO ${item} (${ownerId}, slot, ${q("rank")}, ${columns.join()}) VALUES (${key}, ${key}, ${rank}, ${row})`,
    // Each nests under the last. InnoDB refuses a cascade over 15 levels, so a longer chain could only grow.
    sql`INSERT INTO ${part} (${ownerId}, slot, ${q("parentId")}) SELECT ${ownerId}, slot, (SELECT max(id) FROM ${part}) FROM ${item} WHERE slot = ${key} AND (SELECT count(*) FROM ${part}) < 10`,
    sql`INSERT INTO ${note} (id, code) SELECT ${code}, code FROM ${owner} WHERE id = ${key}`,
    sql`INSERT INTO ${label} (id) VALUES (${key})`,
    sql`INSERT INTO ${join} (${q("A")}, ${q("B")}) SELECT l.id, o.id FROM ${label} l, ${owner} o WHERE o.id = ${key}`,
    sql`INSERT INTO ${unlisted} (id, line) VALUES (${key}, ${code})`,
    sql`INSERT INTO job SELECT ${key}, id FROM ${owner} WHERE id = ${key}`,
    sql`INSERT INTO attempt SELECT id, ${code} FROM job`,
    provider === "postgresql" ? sql`INSERT INTO heir (what) VALUES (${code})` : sql`INSERT INTO loose VALUES (${code})`,
  );
  const changes = fc.oneof(
    sql`UPDATE ${owner} SET id = ${key} WHERE id = ${key}`,
    sql`UPDATE ${owner} SET code = ${code} WHERE id = ${key}`,
    sql`UPDATE ${item} SET slot = ${key} WHERE ${ownerId} = ${key}`,
    sql`UPDATE ${item} SET ${row.map((drawn) => columns.map((column, index) => `${column} = ${drawn[index]}`).join())} WHERE slot <= ${key}`,
    sql`UPDATE ${note} SET id = ${code} WHERE id = ${code}`,
    sql`UPDATE ${label} SET id = ${key} WHERE id = ${key}`,
    swap(item, "rank", 99, rank),
    swap(owner, "code", "'spare'", code),
    swap(owner, "id", 99, key),
    sql`DELETE FROM ${owner} WHERE id = ${key}`,
    sql`DELETE FROM ${item} WHERE slot = ${key}`,
    sql`DELETE FROM ${part} WHERE slot = ${key}`,
    sql`DELETE FROM ${fc.constantFrom(label, unlisted, "job")} WHERE id = ${key}`,
    sql`UPDATE job SET id = ${key} WHERE id = ${key}`,
    sql`UPDATE ${unlisted} SET line = ${code} WHERE id = ${key}`,
    provider === "postgresql" ? fc.constant([REFRESH]) : sql`UPDATE loose SET line = ${code}`,
    sql`DELETE FROM ${fc.constantFrom(note, q("Audit"), "attempt", "loose")}`,
    provider === "postgresql"
      ? sql`TRUNCATE ${fc.constantFrom(part, label)} CASCADE`
      : sql`REPLACE INTO ${owner} (id, code) VALUES (${key}, ${code})`,
  );
  const newOwners = sql`(id, code) VALUES (${key}, ${code}), (${key}, ${code})`;
  const newItem = sql`(${ownerId}, slot, ${q("rank")}) VALUES (${key}, ${key}, ${rank})`;
  const upserts = [
    sql`INSERT INTO ${owner} ${newOwners} ON CONFLICT DO NOTHING`,
    sql`INSERT INTO ${owner} (id, code) VALUES (${key}, ${code}) ON CONFLICT (code) DO UPDATE SET id = excluded.id`,
    sql`INSERT INTO ${item} ${newItem} ON CONFLICT (${q("rank")}) DO UPDATE SET slot = excluded.slot`,
    sql`UPDATE ${item} SET big = o.id FROM ${owner} o WHERE o.id = ${ownerId} AND o.id <= ${key}`,
  ];
  // What follows a NUL is the statement's file.
  const unusual = {
    postgresql: [
      ...upserts,
      sql`DELETE FROM ${item} USING ${owner} o WHERE o.id = ${ownerId} AND o.code = ${code}`,
      sql`WITH gone AS (DELETE FROM ${label} WHERE id = ${key} RETURNING id) INSERT INTO ${label} (id) SELECT ${key} FROM gone`,
      sql`COPY ${owner} (id, code) FROM STDIN (FORMAT csv)${"\0"}${key},copied ${key}`,
      ...(hasMerge
        ? [
            sql`MERGE INTO ${owner} o USING (VALUES (${key}), (4)) AS s (id) ON o.id = s.id WHEN MATCHED AND o.code = ${code} THEN DELETE
              WHEN MATCHED THEN UPDATE SET id = ${key} WHEN NOT MATCHED THEN INSERT (id, code) VALUES (s.id, 'merged ' || s.id)`,
          ]
        : []),
    ],
    mysql: [
      sql`INSERT IGNORE INTO ${owner} ${newOwners}`,
      sql`INSERT IGNORE INTO ${item} ${newItem}`,
      sql`INSERT INTO ${owner} ${newOwners} ON DUPLICATE KEY UPDATE id = ${key}`,
      sql`INSERT INTO ${item} ${newItem} ON DUPLICATE KEY UPDATE slot = ${key}`,
      sql`REPLACE INTO ${item} ${newItem}`,
      sql`UPDATE IGNORE ${fc.constantFrom(owner, label, "job")} SET id = ${key}`,
      sql`UPDATE IGNORE ${owner} SET code = ${code} WHERE id >= ${key}`,
      sql`UPDATE IGNORE ${item} SET slot = ${key}, ${ownerId} = ${key}`,
      sql`UPDATE IGNORE ${note} SET id = ${code}`,
      sql`UPDATE ${fc.constantFrom("", "IGNORE")} ${fc.constantFrom(owner, label)} SET id = (id + 1) % 5 ORDER BY id ${fc.constantFrom("ASC", "DESC")} LIMIT 3`,
      sql`UPDATE ${fc.constantFrom("", "IGNORE")} ${owner} o JOIN ${item} i ON o.id = i.${ownerId} SET o.code = ${code}, i.slot = ${key} WHERE o.id <= ${key}`,
      sql`UPDATE IGNORE ${label} l JOIN ${unlisted} u SET l.id = u.id, u.line = ${code}`,
      sql`DELETE IGNORE FROM ${owner} ORDER BY id LIMIT ${key}`,
      sql`DELETE l, u FROM ${label} l JOIN ${unlisted} u ON l.id = u.id`,
      sql`LOAD DATA LOCAL INFILE 'rows' ${fc.constantFrom("IGNORE", "REPLACE")} INTO TABLE ${owner} FIELDS TERMINATED BY ',' (id, code)${"\0"}${key},loaded ${key}`,
    ],
    sqlite: [
      ...upserts,
      sql`INSERT OR ${fc.constantFrom("IGNORE", "REPLACE", "FAIL")} INTO ${owner} ${newOwners}`,
      sql`INSERT OR ${fc.constantFrom("IGNORE", "REPLACE")} INTO ${item} ${newItem}`,
      sql`UPDATE OR ${fc.constantFrom("IGNORE", "REPLACE", "FAIL")} ${fc.constantFrom(owner, "job")} SET id = ${key}`,
      sql`UPDATE OR ${fc.constantFrom("IGNORE", "REPLACE", "FAIL")} ${owner} SET code = ${code} WHERE id >= ${key}`,
      sql`UPDATE OR ${fc.constantFrom("IGNORE", "REPLACE")} ${item} SET slot = ${key}`,
      sql`UPDATE OR ${fc.constantFrom("IGNORE", "REPLACE")} ${note} SET id = ${code}`,
    ],
  }[provider];
  const others = isUnusual ? [changes, fc.oneof(...unusual)] : [changes];
  const statements = (weight) =>
    fc
      .array(fc.oneof({ arbitrary: inserts, weight }, ...others), { minLength: 3, maxLength: 10 })
      .map((all) => ({ statements: all.flat() }));
  const steps = (depth) =>
    fc.array(
      depth === 0
        ? statements(1)
        : fc.oneof(
            { arbitrary: statements(1), weight: 2 },
            fc.record({ inner: steps(depth - 1), keep: fc.nat(5).map((n) => n === 3) }),
          ),
      { minLength: 1, maxLength: 3 },
    );
  return { steps: steps(2), writes: statements(5), mixed: statements(1) };
}

/** For `inProcess`: runs the statements that it hears, and says what came of each. */
export const writer = async ({ prisma, say, hear }, provider) => {
  // The pg adapter drops its connection after each refused statement, which would be most of the test's time.
  const quiet = (sql) =>
    `DO $quiet$ BEGIN ${sql}; EXCEPTION WHEN integrity_constraint_violation THEN NULL; END $quiet$`;
  const execute = (sql) => prisma.$executeRawUnsafe(provider === "postgresql" ? quiet(sql) : sql);
  for (;;) {
    const outcomes = [];
    for (const sql of await hear()) outcomes.push(await execute(sql).catch((error) => error.message));
    await say(outcomes);
  }
};

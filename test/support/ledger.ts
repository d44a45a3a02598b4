import fc from "fast-check";
import { quoter } from "./sql.js";

const OWNER = "own'er; --\\ $1 ?";

/** What Prisma doesn't list: hidden, generated and identity columns, and the user's own triggers. */
export function migrationOnlyParts(provider) {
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

/** Random SQL on few keys, so that statements meet each other's rows, and random nestings of stories. */
export function step(provider) {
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
    sql`DELETE FROM ${fc.constantFrom(label, unlisted)} WHERE id = ${key}`,
    sql`DELETE FROM ${fc.constantFrom(note, q("Audit"))}`,
    provider === "postgresql"
      ? sql`TRUNCATE ${fc.constantFrom(part, label)} CASCADE`
      : sql`REPLACE INTO ${owner} (id, code) VALUES (${key}, ${code})`,
  );
  const statements = (weight) =>
    fc
      .array(fc.oneof({ arbitrary: inserts, weight }, changes), { minLength: 3, maxLength: 10 })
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
  return { steps: steps(2), writes: statements(5) };
}

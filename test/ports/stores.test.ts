// The SQL store against Prisma's own calls.
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { blog, COMMENT } from "../support/blog.js";
import { loadProject } from "../support/client.js";
import { failure, onEach, ownDatabase } from "../support/database.js";

const RUNS = Number(process.env.MOTHER_TEST_RUNS ?? 100);
const isOwnSql = (query) => / AS json$/.test(query);

const text = fc.oneof(
  fc.string({ unit: "grapheme", maxLength: 8 }),
  fc.constantFrom("", " a ", 'q"\\{,}', "NULL", "007", "1e3", "a\0"),
);
const number = fc.oneof(fc.integer(), fc.constantFrom(0.1, -2.5, 1234.5678, 1e21, 2 ** 31, 1 / 3, 5e-7));
const json = fc.oneof(
  fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom({ b: [1, null, "x"], a: {} }, [], { $type: "x" }, { at: new Date(0) }),
);
const date = fc.oneof(
  fc.date({ min: new Date("1950-01-01"), max: new Date("2100-01-01"), noInvalidDate: true }),
  fc.constant("2026-03-04T05:06:07+02:00"),
);

/** Mostly values of the column's type, and now and then one that Prisma refuses. */
function attributes(provider, { DbNull, JsonNull, Decimal }) {
  const fields = {
    text,
    count: number,
    big: fc.oneof(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n }), fc.integer()),
    ratio: number,
    amount: fc.oneof(number, fc.constantFrom("1.10", "-0.005", new Decimal("12.3"), "123456789012345678.9")),
    flag: fc.boolean(),
    at: date,
    data: fc.oneof(json, fc.constantFrom(DbNull, JsonNull)),
    settings: json,
    bytes: fc.uint8Array({ maxLength: 4 }),
    colour: fc.constantFrom("red", "green"),
    ...(provider === "postgresql" && {
      zoned: date,
      day: date,
      code: text,
      single: number,
      words: fc.array(text, { maxLength: 3 }),
      colours: fc.subarray(["red", "green"]),
    }),
  };
  const mostly = (values) =>
    fc.oneof({ arbitrary: values, weight: 30 }, { arbitrary: fc.constant(null), weight: 3 }, fc.constantFrom(true, 7));
  const one = fc
    .constantFrom(...Object.entries(fields))
    .chain(([field, values]) => fc.tuple(fc.constant(field), mostly(values)));
  return fc.array(one, { maxLength: 3 }).map(Object.fromEntries);
}

onEach(
  (provider) => {
    test("both stores give the same rows, the same stored values and the same errors", {
      timeout: RUNS * 2000,
    }, async () => {
      const db = await ownDatabase("codecs", provider);
      if (provider === "postgresql")
        await db.sql.run(`ALTER DATABASE ${new URL(db.url).pathname.slice(1)} SET TimeZone = 'America/New_York'`);
      const withoutId = ({ id: _, ...row }) => row;
      const outcome = async (sql, kind, each) => {
        const mother = db.mother({ sql });
        const made = await mother.imagineMany(kind, each).then(
          (rows) => rows.map(withoutId),
          ({ message }) => message,
        );
        const names = (await db.prisma[kind].findMany({ select: { name: true } })).map(({ name }) => name);
        const found = Object.values(await db.mother({ sql }).spawn({ [`${kind}s`]: names }))[0].map(withoutId);
        const stored = (await db.sql.query(`SELECT * FROM "${kind}" ORDER BY name`)).map(withoutId);
        await db.sql.run(`DELETE FROM "${kind}"`);
        return { made, found, stored };
      };
      let bySql = 0;
      const rows = fc.array(attributes(provider, db.Prisma), { minLength: 1, maxLength: 2 });
      const property = fc.asyncProperty(rows, async (each) => {
        const expected = await outcome(false, "sample", each);
        const queries = await db.queriesOf(async () =>
          expect(await outcome(true, "sample", each)).toStrictEqual(expected),
        );
        if (queries.some((query) => query.includes("INSERT") && isOwnSql(query))) bySql++;
      });
      await fc.assert(property, { seed: 20_261_221, numRuns: RUNS });
      expect(bySql).toBeGreaterThan(RUNS / 5);
    });

    test("Prisma's own defaults are filled in", async () => {
      const db = await ownDatabase("codecs", provider);
      const shapeOf = (row) =>
        Object.entries(row).map(([field, value]) => {
          if (/^(id|ordered|cuid)$/.test(field))
            return [value.length, value[0] === "c" && field === "cuid", value.includes("-") && value[14]];
          return /At$/.test(field) ? Date.now() - value < 60_000 : value;
        });
      let row = {};
      const queries = await db.queriesOf(async () =>
        Object.assign(row, await db.mother({ sql: true }).imagine("defaulted")),
      );
      expect(queries.filter(isOwnSql)).toHaveLength(1);
      expect(await db.prisma.defaulted.findFirst()).toStrictEqual(row);
      expect(shapeOf(row)).toStrictEqual(shapeOf(await db.prisma.defaulted.create({})));
      row = await db.mother().imagine("fancy");
      expect(row.id).toHaveLength(21);
    });

    test.each(["NullDefault", "SpacedDefault", "TouchedDefault", "LongDefault"])(
      "%s is stored as Prisma stores it",
      async (model) => {
        const db = await ownDatabase("codecs", provider);
        const kind = model[0].toLowerCase() + model.slice(1);
        await db.prisma[kind].create({ data: { name: "Same" } });
        await db.mother({ sql: true }).imagine(kind, { name: "Same" });
        const [prismas, mothers] = await db.sql.query(`SELECT * FROM "${model}" ORDER BY id`);
        expect({ ...mothers, id: prismas.id }).toEqual(prismas);
      },
    );

    test("it is used only on a plain client, and a refusal reads as it does without it", async () => {
      const db = await ownDatabase("blog", provider);
      const { prisma: omitting } = await loadProject(db.folder, db.url, { omit: { user: { zip: true } } });
      onTestFinished(() => omitting.$disconnect());
      const uses = async (options) =>
        (await db.queriesOf(() => blog(db, options).spawnComment(COMMENT))).some(isOwnSql);
      expect([
        await uses({ sql: true }),
        await uses({ sql: false }),
        await uses({ sql: true, prisma: db.prisma.$extends({}) }),
      ]).toEqual([true, false, false]);
      expect(await blog(db, { prisma: omitting }).spawnUser("Ann")).not.toHaveProperty("zip");

      const inside = await db.queriesOf(() =>
        db.prisma.$transaction((prisma) => blog(db, { prisma, sql: true }).findUser("Joe")),
      );
      expect(inside.filter(isOwnSql)).toEqual([]);

      const before = await db.dump();
      const refusal = (sql) =>
        failure(
          blog(db, { sql }).spawnPost("Tea", {
            author: { email: "joe@example.com", zip: "1", id: undefined, managerId: 99 },
          }),
        );
      const [one, other] = [await refusal(true), await refusal(false)];
      expect([one.message, one.cause?.code, await db.dump()]).toEqual([other.message, other.cause?.code, before]);
    });

    test.runIf(provider === "sqlite")("times are stored in the format that the adapter was given", async () => {
      const db = await ownDatabase("blog", provider);
      const { prisma } = await loadProject(db.folder, db.url, { adapter: { timestampFormat: "unixepoch-ms" } });
      onTestFinished(() => prisma.$disconnect());
      const { joinedAt } = await db.mother({ prisma, sql: true }).spawnUser("Joe", { joinedAt: new Date(1e12) });
      expect([joinedAt, await db.sql.query('SELECT "joinedAt" AS at FROM "User"')]).toEqual([
        new Date(1e12),
        [{ at: 10n ** 12n }],
      ]);
    });
  },
  ["sqlite", "postgresql"],
);

import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { onEach, ownDatabase, ownedDatabase } from "../support/database.js";
import { migrationOnlyParts, OWNER, step } from "../support/ledger.js";
import { contents, difference, KEYS, keyOf, listed } from "../support/ledger-changes.js";
import { connect } from "../support/sql.js";

const RUNS = Number(process.env.MOTHER_TEST_RUNS ?? 100);
const SEED = Number(process.env.MOTHER_TEST_SEED ?? 20_261_224);
const LEVELS = ["READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"];
const TABLES = { owner: OWNER, item: "Item", part: "Part", note: "Note", label: "Label", audit: "Audit" };

/** What the database would refuse without the journal too, and the one TRUNCATE that the journal refuses. */
const FAIR_REFUSAL =
  /constraint|duplicate|could not serialize|could not undo this TRUNCATE|a second time|last read in table '(?!_mother_)|database is locked/i;

/** A connection of the app. Its transaction can stay open over the beginnings and ends of stories. */
async function writerOn(db, refusals) {
  const { provider } = db;
  const connection = await connect(db.url);
  onTestFinished(() => connection.close());
  if (provider === "mysql") await connection.run("SET @unused = 0 /*M!101108 , innodb_snapshot_isolation = ON */");
  const writer = {
    isOpen: false,
    hasWritten: false,
    /** Takes a snapshot, and no lock. */
    async begin(level) {
      const begin = {
        postgresql: `BEGIN ISOLATION LEVEL ${level}`,
        mysql: `SET TRANSACTION ISOLATION LEVEL ${level}; BEGIN`,
        sqlite: "BEGIN",
      };
      await connection.run(`${begin[provider]}; SELECT count(*) FROM unrelated`);
      writer.isOpen = true;
    },
    async write(statements) {
      const needsSavepoint = writer.isOpen && provider === "postgresql";
      for (const statement of statements) {
        if (needsSavepoint) await connection.run("SAVEPOINT one");
        await connection.run(...statement.split("\0")).catch(async ({ message }) => {
          if (!FAIR_REFUSAL.test(message)) refusals.push(message);
          if (needsSavepoint) await connection.run("ROLLBACK TO one");
        });
      }
      writer.hasWritten = writer.isOpen;
    },
    async end(how) {
      Object.assign(writer, { isOpen: false, hasWritten: false });
      await connection.run(how).catch(({ message }) => FAIR_REFUSAL.test(message) || refusals.push(message));
    },
  };
  return writer;
}

/** The models' rows that differ in two dumps, by what is stored. Prisma shows neither hidden columns nor a list's bounds. */
function differingKeys(before, after) {
  const texts = (dump, kind) =>
    dump[TABLES[kind]].map((text) => {
      const { hidden, doubled, serial, list, ...row } = JSON.parse(text.replace(/"(-?\d+)n"/g, '"$1"'));
      const key = Object.fromEntries(
        KEYS[kind].map((field) => [field, kind === "note" ? row[field] : Number(row[field])]),
      );
      return `${keyOf(kind, key)}\n${JSON.stringify([row, list?.replace(/^\[.*?=|^\{\}$/, "") || null])}`;
    });
  const only = (one, other) => one.filter((text) => !other.includes(text)).map((text) => text.split("\n")[0]);
  const keys = Object.keys(TABLES).flatMap((kind) => {
    const [one, other] = [texts(before, kind), texts(after, kind)];
    return [...only(one, other), ...only(other, one)];
  });
  return [...new Set(keys)].sort();
}

async function checkWriters(db, numRuns) {
  const { provider } = db;
  await db.sql.run("CREATE TABLE unrelated (id INT PRIMARY KEY)");
  if (provider === "sqlite") {
    await db.sql.run("PRAGMA journal_mode = WAL");
    // The driver would wait with the whole process, which the job is part of.
    await db.prisma.$queryRawUnsafe("PRAGMA busy_timeout = 0");
  }
  const hasMerge =
    provider === "postgresql" && (await db.sql.query("SHOW server_version_num"))[0].server_version_num >= 150_000;
  const mother = db.mother({ tables: ["loo*"] });
  await mother.story(() => {});
  const refusals = [];
  const [app, job] = [await writerOn(db, refusals), await writerOn(db, refusals)];
  const tally = { stories: 0, changed: 0, spanned: 0, waited: 0 };
  let hasSpanned = false;

  /** The time between two of the stories' beginnings and ends. A job that has written may commit only during the next. */
  const stretch = async ({ apps, level, jobs, end }) => {
    // Prisma can't read a list with a null in it, and a refresh would wait for the job.
    const usable = ({ statements }) => statements.filter((sql) => !/REFRESH|"a,b",NULL/.test(sql));
    if (apps) await app.write(usable(apps));
    if (level && !job.isOpen) {
      hasSpanned = false;
      await job.begin(level);
    }
    if (!jobs || !job.isOpen) return;
    // Nobody could read a table while its TRUNCATE is uncommitted.
    await job.write(usable(jobs).filter((sql) => end !== "late" || !sql.startsWith("TRUNCATE")));
    if (hasSpanned) tally.spanned++;
    if (end !== "late") await job.end(end);
  };
  const crossing = async (boundary) => {
    hasSpanned = true;
    const passed = boundary();
    if (!job.hasWritten) return passed;
    if (await Promise.race([passed.then(() => false), sleep(15, true)])) {
      tally.waited++;
      await job.end("COMMIT");
    }
    return passed;
  };
  const play = async (outer, { first, inner, last }) => {
    const story = await crossing(() => outer.begin());
    const [dump, start] = [await db.dump(), await contents(db)];
    if (job.hasWritten) await job.end("COMMIT");
    await stretch(first);
    if (inner) {
      await play(story, inner);
      await stretch(last);
    }
    const [changes, during] = [await story.changes(), await db.dump()];
    const rows = changes.filter(
      ({ kind, event, fields, links = {} }) =>
        kind in KEYS && (event !== "updated" || fields.some((one) => !links[one])),
    );
    expect(rows.map(({ kind, row }) => keyOf(kind, row)).sort()).toEqual(differingKeys(dump, during));
    expect(listed(changes)).toEqual(difference(start, await contents(db)));
    await crossing(story.end);
    if (job.hasWritten) await job.end("COMMIT");
    expect(await db.dump()).toEqual(dump);
    tally.stories++;
    if (changes.length > 0) tally.changed++;
  };

  const { writes, mixed } = step(provider, { isUnusual: true, hasMerge });
  const sometimes = (arbitrary) => fc.option(arbitrary, { freq: 2, nil: undefined });
  const stretches = (apps) =>
    fc.record({
      apps,
      level: sometimes(fc.constantFrom(...LEVELS)),
      jobs: sometimes(mixed),
      end: fc.constantFrom("COMMIT", "late", "late", "ROLLBACK"),
    });
  const inside = stretches(fc.option(mixed, { nil: undefined }));
  const stories = fc.record({
    first: inside,
    inner: fc.nat(3).chain((n) => (n === 2 ? fc.record({ first: inside }) : fc.constant(undefined))),
    last: inside,
  });
  // What is written between the stories stays, so each begins on other rows.
  const round = async (between, story) => {
    await stretch(between);
    await play(mother, story);
    expect(refusals).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(stretches(writes), stories, round), { seed: SEED, numRuns, endOnFailure: true });
  if (job.isOpen) await job.end("ROLLBACK");
  expect(tally.changed).toBeGreaterThan(tally.stories / 3);
  expect(Math.min(tally.spanned, tally.waited)).toBeGreaterThan(0);
}

onEach((provider) => {
  const options = { timeout: 60_000 + RUNS * 2000 };
  test("stories undo and list what two writers do, at any isolation level and at any moment", options, async () => {
    const db = await ownDatabase("ledger", provider);
    await db.sql.run(migrationOnlyParts(provider));
    await checkWriters(db, RUNS);
  });

  if (provider === "postgresql")
    test("also for an owner who is no superuser, where the default is repeatable read", options, async () => {
      const more = `${migrationOnlyParts(provider)}; ALTER ROLE CURRENT_USER SET default_transaction_isolation = 'repeatable read'`;
      await checkWriters(await ownedDatabase("ledger", more), Math.min(RUNS, 1000));
    });
});

// What a relation, a builder and the clock give a row.
import { BadAttributesError, NotPersistedError } from "prisma-mother";
import { expect, test } from "vitest";
import { onDatabases } from "./support/database.js";

onDatabases("polls", (db) => {
  test("related rows and files take traits", async () => {
    const seen = [];
    const traits = { best: { starred: true, afterCreate: ({ label }) => seen.push(label) } };
    const files = {
      "options.yml": "Red: { traits: best }",
      "polls.yml": "Tea: { options: [{ label: Green, $traits: [best] }] }",
    };
    const mother = db.mother({ files, builders: { option: db.define("Option", { traits }) } });
    for (const _ of ["made", "found"])
      await mother.spawnPoll("Birds", { options: [{ label: "Blue", traits: ["best"] }, "Red"] });
    await mother.spawnPoll("Tea");
    expect((await db.prisma.option.findMany()).map(({ starred }) => starred)).toEqual([true, true, true]);
    expect(seen).toEqual(["Blue", "Red", "Green"]);
    const typo = db.mother({ files: { "options.yml": "Red:\n  traits: [bset]" } });
    await expect(typo.spawnOption("Red")).rejects.toThrow(/options.yml:2.*no trait/);
    await expect(mother.imagine("poll", { options: [{ traits: 1 }] })).rejects.toThrow(BadAttributesError);
  });

  test("functions and hooks see a parent that is given by id", async () => {
    let seen: unknown;
    const option = db.define("Option", {
      attributes: { label: ({ siblings }) => `For ${siblings.poll.title}` },
      afterCreate: (_, { siblings }) => (seen = siblings.poll.title),
    });
    const { id } = await db.mother().spawnPoll("Tea");
    const { label } = await db.mother({ builders: { option } }).imagine("option", { pollId: id });
    expect([label, seen]).toEqual(["For Tea", "Tea"]);
  });

  test("nobody gets the builder's own objects", async () => {
    const settings = { colours: ["red"] };
    const mother = db.mother({ builders: { poll: db.define("Poll", { attributes: { settings } }) } });
    for (const verb of ["attributesFor", "build", "stub"]) (await mother[verb]("poll")).settings.colours.push(verb);
    expect(settings).toEqual({ colours: ["red"] });
  });

  test("builders, traits and functions read dates in words", async () => {
    const traits = { over: { closesAt: "3 days ago" }, late: { closesAt: () => "in 1 day" } };
    const mother = db.mother({
      builders: { poll: db.define("Poll", { attributes: { closesAt: "in 2 weeks" }, traits }) },
    });
    const days = async (...traits) =>
      Math.round(((await mother.imagine("poll", {}, { traits })).closesAt - Date.now()) / 86_400_000);
    expect([await days(), await days("over"), await days("late")]).toEqual([14, -3, 1]);
  });

  test("builders may be a module", async () => {
    const builders = await import("./support/poll-builders.js");
    expect((await db.mother({ builders }).attributesFor("option")).starred).toBe(true);
    expect((await db.mother().extend({ builders }).attributesFor("option")).starred).toBe(true);
  });

  test("an id or a code for a relation means its row, unless a child has that name", async () => {
    const euro = await db.prisma.currency.create({ data: { name: "Euro", code: "EUR" } });
    const mother = db.mother();
    for (const currency of ["EUR", euro.id])
      expect((await mother.imagine("price", { currency })).currencyCode).toBe("EUR");
    expect(await db.prisma.currency.findMany()).toEqual([euro]);
    await mother.spawnCurrency("EUR", { code: "XXX" });
    expect((await mother.imagine("price", { currency: "EUR" })).currencyCode).toBe("XXX");
  });

  test("rows without a parent aren't the children of one whose key is null", async () => {
    const mother = db.mother();
    await mother.imagineMany("price", 2);
    await mother.spawnCurrency("Shell");
    await expect(mother.spawnCurrency("Shell", { prices: 2 })).rejects.toThrow("Give it a code");
  });

  test("a one-to-one row that the parent's hook has made is the one", async () => {
    const user = db.define("User", {
      afterCreate: ({ id }, { prisma }) => prisma.profile.create({ data: { userId: id } }),
    });
    const mother = db.mother({ builders: { user } });
    const profiles = await mother.imagineMany("profile", 2, { bio: "Sails" });
    expect(await db.prisma.profile.findMany()).toEqual(
      profiles.map(({ id, userId }) => ({ id, userId, bio: "Sails" })),
    );
    await expect(mother.imagine("profile", { userId: profiles[0].userId })).rejects.toThrow(NotPersistedError);
  });

  test("a list finds its rows among many, by name and by value", async () => {
    const mother = db.mother();
    const options = ["Red", { label: "Blue" }, { label: "Blue", starred: true }, {}];
    await mother.spawnPoll("Tea", { options });
    await mother.spawnPoll("Tea", { options: [...options.toReversed(), "Green"] });
    expect(await db.prisma.option.count()).toBe(5);
  });

  test("times rise in the order of making, and a few rows are never in the future", async () => {
    const mother = db.mother();
    const few = [...(await mother.imagineMany("poll", 4)), ...(await mother.imagineMany("poll", 4))];
    expect(few.at(-1).createdAt.getTime()).toBeLessThan(Date.now());
    const all = [...few, ...(await mother.imagineMany("poll", 60)), await mother.imagine("poll")];
    const times = all.map(({ createdAt }) => createdAt.getTime());
    expect(times).toEqual([...new Set(times)].sort());
  });

  test("id 0 is kept, or refused", async () => {
    const making = db.mother().imagine("user", { id: 0 });
    if (db.provider !== "mysql") return expect((await making).id).toBe(0);
    await expect(making).rejects.toThrow("can't have id 0");
    await expect(db.mother().imagineMany("user", 2, { id: ({ n }) => (n - 1) * 1000 })).rejects.toThrow(
      "can't have id 0",
    );
    expect(await db.counts()).toEqual({});
  });

  test.runIf(db.provider === "postgresql")("NULLS NOT DISTINCT and a singleton's CHECK are planned for", async () => {
    await db.sql.run(`CREATE UNIQUE INDEX one_price ON "Price" (region, channel) NULLS NOT DISTINCT;
      ALTER TABLE "Currency" ADD CONSTRAINT only_one CHECK (name = 'Euro'), ADD CONSTRAINT by_name UNIQUE (name)`);
    try {
      const mother = db.mother();
      expect(await mother.imagineMany("price", 3)).toHaveLength(3);
      await mother.imagine("price", { region: "EU" });
      expect((await mother.imagine("price", { region: "EU" })).channel).not.toBeNull();
      const { id } = await mother.imagine("currency");
      expect(await mother.imagine("currency", { code: "EUR" })).toMatchObject({ id, code: "EUR" });
    } finally {
      await db.sql.run(
        'DROP INDEX one_price; ALTER TABLE "Currency" DROP CONSTRAINT only_one, DROP CONSTRAINT by_name',
      );
    }
  });
});

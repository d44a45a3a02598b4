import { BadAttributesError } from "prisma-mother";
import { describe, expect, test } from "vitest";
import { blog } from "./support/blog.js";
import { failure, onDatabases } from "./support/database.js";

onDatabases("shapes", (db) => {
  const specimen = (lines, options) =>
    db.mother({ files: { "specimens.yml": `One:\n${lines.replace(/^/gm, "  ")}` }, ...options }).spawnSpecimen("One");

  test.each([
    ["text: 01234", "01234"],
    ["text: no", "no"],
    ["text: 1.10", "1.10"],
    ["text: 2026-03-04", "2026-03-04"],
    ["text: +4915112345678901234", "+4915112345678901234"],
    ['text: "null"', "null"],
    ["text: null", null],
    ["flag: yes", true],
    ["flag: No", false],
    ["count: 007", 7],
    ["flag: t", true],
    ["flag: F", false],
    ["count: 1,200", 1200],
    ["count: 1.200.000", 1_200_000],
    ["count: -$1 200", -1200],
    ["count: 12,34,567", 1_234_567],
    ["ratio: $1,000.50", 1000.5],
    ["ratio: 1.000,50 €", 1000.5],
    ["ratio: 0,125", 0.125],
    ["ratio: 1.000", 1],
    ["seenAt: 20260304", new Date("2026-03-04T00:00Z")],
    ["seenAt: Wed Mar 04 2026 10:00:00 GMT+0100 (Central European Standard Time)", new Date("2026-03-04T09:00Z")],
    ["seenAt: Wed, 04 Mar 2026 10:00:00 GMT", new Date("2026-03-04T10:00Z")],
    ["big: 9223372036854775807", 9223372036854775807n],
    ["ratio: 1e-3", 0.001],
    ["medium: phone", "PHONE"],
    ["medium: e-mail", "EMAIL"],
    ["blob: !!binary AP8=", new Uint8Array([0, 255])],
    ["notes: { zip: 01234, on: true, list: [1, x] }", { zip: "01234", on: true, list: [1, "x"] }],
    ["seenAt: 2026-03-04", new Date("2026-03-04T00:00Z")],
    ["seenAt: 2026-03-04 10:30", new Date("2026-03-04T10:30Z")],
    ["seenAt: 2026-03-04T10:30:00+02:00", new Date("2026-03-04T08:30Z")],
    ["seenAt: 4 March 2026", new Date("2026-03-04T00:00Z")],
    ["seenAt: March 4th, 2026 3pm", new Date("2026-03-04T15:00Z")],
    ["seenAt: 25/03/2026", new Date("2026-03-25T00:00Z")],
    ["text: $NAME $COUNT costs $5 $$NAME", "One 1 costs $5 $NAME"],
    ["settings: { owner: $NAME, tags: [$COUNT, 2, $$NAME] }", { owner: "One", tags: ["1", 2, "$NAME"] }],
  ])("%s is read by its column's type", async (line, value) => {
    expect((await specimen(line))[line.split(":")[0]]).toEqual(value);
  });

  test("a 30-digit Decimal arrives whole, or is refused where the database would round it", async () => {
    const made = specimen("amount: 12345678901234567890.1234567891");
    if (db.provider === "sqlite") await expect(made).rejects.toThrow("more digits than SQLite keeps");
    else expect((await made).amount.toFixed()).toBe("12345678901234567890.1234567891");
  });

  test("a relative date counts from now, and doesn't update the row later", async () => {
    const made = await specimen("seenAt: 3 days ago");
    expect(Math.round((Date.now() - made.seenAt) / 3_600_000)).toBe(72);
    expect(await specimen("seenAt: 3 days ago")).toEqual(made);
  });

  test("Json null is SQL NULL in an optional column and JSON null in a required one", async () => {
    await specimen("notes: null\nsettings: null");
    expect(
      await db.prisma.specimen.count({
        where: { notes: { equals: db.Prisma.DbNull }, settings: { equals: db.Prisma.JsonNull } },
      }),
    ).toBe(1);
  });

  if (db.provider === "postgresql")
    test("a list is read item by item", async () => {
      expect((await specimen("words: [007, no]")).words).toEqual(["007", "no"]);
    });

  test("fields match by case, underscores and mapped name", async () => {
    expect(await specimen("SEEN_AT: 2026-01-01\nphone_number: 0123")).toMatchObject({
      seenAt: new Date("2026-01-01"),
      phone: "0123",
    });
  });

  test("$UNIQ gives letters of a length that differ from child to child", async () => {
    const mother = db.mother({ files: { "specimen.yaml": "DEFAULTS: { text: $UNIQ(7) }" } });
    const texts = (await mother.imagineMany("specimen", 20)).map(({ text }) => text);
    expect(new Set(texts).size).toBe(20);
    for (const text of texts) expect(text).toMatch(/^[a-z0-9]{7}$/);
  });

  test("the values option changes how text is read and how values are invented", async () => {
    const values = {
      ratio: { read: (text) => Number.parseFloat(text) * (text.endsWith("kg") ? 1000 : 1) },
      Json: { invent: ({ field, n }) => ({ field, n }) },
    };
    expect(await specimen("ratio: 75 kg", { values })).toMatchObject({
      ratio: 75_000,
      settings: { field: "settings", n: 1 },
    });
    await expect(specimen("ratio: heavy", { values })).rejects.toThrow(
      "specimens.yml:2:10: One.ratio: The values option read",
    );
    expect(() => db.mother({ values: { raito: {} } })).toThrow('Did you mean "ratio"?');
  });

  test.each([
    ["txet: x", '2:3: One.txet: Specimen has no field "txet". Did you mean "text"?'],
    ["medium: fone", '2:11: One.medium: "fone" is not a value of Medium (EMAIL, PHONE). Did you mean "PHONE"?'],
    ["seenAt: 03/04/2026", '2:11: One.seenAt: "03/04/2026" is ambiguous: write 2026-03-04 or 2026-04-03.'],
    ["seenAt: 2026-02-30", "is not on the calendar"],
    ["seenAt: soonish", "is not a date"],
    ["count: 1,20", "is not a whole number"],
    ["amount: 1,200", "is ambiguous: write 1200 or 1.200"],
    ["ratio: €1.200", "is ambiguous"],
    ["ratio: 1,2,3", "is not a number"],
    ["big: 9223372036854775808", "is out of range"],
    ["flag: perhaps", "is not a Boolean"],
    ["name: null", "is required"],
    ["text: [a]", "takes one value"],
    ["text: a\ntext: b", "3:3: One.text: duplicate key, first written at"],
    ["phone: 1\nphone_number: 2", "phone is already set"],
    ['text: !!js/function "function () {}"', "no code runs from YAML"],
    ["text: a: b", "put quotes around text"],
    ["text: *missing", "needs a finished &missing"],
  ])("%j is refused with its place and cause", async (lines, message) => {
    const error = await failure(specimen(lines));
    expect(error).toBeInstanceOf(BadAttributesError);
    expect(error.message).toMatch(/specimens\.yml:\d+:\d+: /);
    expect(error.message).toContain(message);
    expect(await db.counts()).toEqual({});
  });

  test.each(["person.yml", "people.yml", "People.YAML", "persons.yaml"])("%s is the file of a person", async (file) => {
    expect((await db.mother({ files: { [file]: "Ann: { handle: annie }" } }).spawnPerson("Ann")).handle).toBe("annie");
  });

  test("two files for one kind are refused", async () => {
    await expect(db.mother({ files: { "person.yml": "", "people.yml": "" } }).spawnPerson("Ann")).rejects.toThrow(
      "Merge them into one file",
    );
  });
});

onDatabases(
  "blog",
  (db) => {
    const spawn = (text, name = "Zoë") => blog(db, { files: { "users.yml": text } }).spawnUser(name);

    test("DEFAULTS, anchors, merge keys and siblings", async () => {
      const text =
        "DEFAULTS: { zip: 1 }\nAnn: &boss { role: admin, zip: 2 }\nZoë:\n  <<: *boss\n  zip: 3\n  manager: ann\n  posts: [Birds]";
      const zoe = await spawn(text);
      expect(zoe).toMatchObject({ role: "admin", zip: "3", managerId: (await blog(db).findUser("Ann")).id });
      expect((await blog(db).findPost("Birds")).authorId).toBe(zoe.id);
      expect((await spawn(text, "Other")).zip).toBe("1");
    });

    test("a to-many list takes placeholders, and adds to a weaker one", async () => {
      await spawn("DEFAULTS: { posts: [$NAME] }\nZoë: { posts: { add: [Birds] } }");
      expect(await db.prisma.post.findMany({ orderBy: { id: "asc" } })).toMatchObject([
        { title: "Thoughts on Zoë" },
        { title: "Thoughts on Birds" },
      ]);
    });

    test("a transient input is read by the type of its default", async () => {
      const user = db.define("User", {
        transient: { shy: true, pin: "", age: 0 },
        attributes: { zip: ({ transient }) => JSON.stringify([transient.shy, transient.pin, transient.age]) },
      });
      const spawnWith = (text) => db.mother({ builders: { user }, files: { "users.yml": text } }).spawnUser("Ann");
      await expect(spawnWith("Ann: { shy: perhaps }")).rejects.toThrow('1:13: Ann.shy: "perhaps" is not a Boolean');
      expect((await spawnWith("Ann: { shy: no, pin: 12, age: 3 }")).zip).toBe('[false,"12",3]');
    });

    test("a canned name matches in any case, and is the canonical spelling", async () => {
      expect(await spawn("McFly: { zip: 1 }", "mcfly")).toMatchObject({ name: "McFly", zip: "1" });
    });

    test("a special kind reads its parent's file too", async () => {
      const files = {
        "users.yml": "DEFAULTS: { role: member }\nAnn: { zip: 1, email: a@b.c }",
        "admins.yml": "Ann: { zip: 2 }",
      };
      expect(await blog(db, { files }).spawnAdmin("Ann")).toMatchObject({ role: "admin", zip: "2", email: "a@b.c" });
    });

    test("children who name each other are closed by an update", async () => {
      const zoe = await spawn("Zoë: { manager: Ann }\nAnn: { manager: Zoë }");
      expect(await blog(db).findUser("Ann")).toMatchObject({ id: zoe.managerId, managerId: zoe.id });
    });

    test("a bad identifier in a file is located", async () => {
      await expect(spawn("Zoë:\n  posts: [Poast about Birds]")).rejects.toThrow(
        /users\.yml:2:11: Zoë\.posts\.0: .*Did you mean "Post about Birds"/,
      );
    });

    test.each(["", "# nothing\n", "---\n", "Ann:\n"])("the file %j is fine", async (text) => {
      expect((await spawn(text)).name).toBe("Zoë");
    });

    describe("as people save it", () => {
      const text = "Zoë:\n  zip: café €5\n";
      const utf16 = Buffer.from(`\uFEFF${text}`, "utf16le");
      test.each([
        ["a byte-order mark", `\uFEFF${text}`],
        ["UTF-16", utf16],
        ["big-endian UTF-16", Buffer.from(utf16).swap16()],
        ["UTF-16 without a mark", utf16.subarray(2)],
        ["Windows-1252", Buffer.from(text.replace("€", "\x80"), "latin1")],
        ["CRLF", text.replaceAll("\n", "\r\n")],
        ["CR", text.replaceAll("\n", "\r")],
        ["capitals", "Zoë:\n  ZIP: café €5"],
      ])("%s gives the same row", async (_, bytes) => {
        expect((await spawn(bytes)).zip).toBe("café €5");
      });

      test("a no-break space inside a value is kept", async () => {
        expect((await spawn("Zoë:\n  zip: Box:\u00a07")).zip).toBe("Box:\u00a07");
      });

      test.each([
        ["tabs among spaces", "Zoë:\n\tzip: 1\n  role: admin", "2:1: Tabs can't indent YAML"],
        ["a no-break space after a key", "Zoë:\n  zip:\u00a01\n  role: admin", "2:3: a no-break space"],
        ["a no-break space after the only key", "Zoë:\n  zip:\u00a01", "2:3: Zoë: a no-break space"],
        ["a no-break space in a list", "Zoë:\n  posts:\n    -\u00a0Birds", "3:5: Zoë.posts: a no-break space"],
        ["a Markdown fence", "```yaml\nZoë:\n  zip: 1\n```", "1:1: a Markdown code fence"],
        ["no-break spaces as indentation", "Zoë:\n\u00a0\u00a0zip: 1", "2:1: a no-break space"],
        ["a name twice", "Zoë:\nzoë:", 'the same child as "Zoë"'],
        ["a list", "- Zoë", "expected names"],
        ["over 16 MB", "#".repeat(17 * 2 ** 20), "is over 16 MB"],
        [
          "an alias bomb",
          `a0: &a0 [x, x]\n${Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join("\n")}`,
          "aliases expand to more than",
        ],
      ])("%s gets a message with the cause", async (_, bytes, message) => {
        await expect(spawn(bytes)).rejects.toThrow(message);
      });
    });
  },
  ["sqlite"],
);

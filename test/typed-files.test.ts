// Attribute and seed files as people type them.
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { blog } from "./support/blog.js";
import { notices, onDatabases, ownDatabase, writeFiles } from "./support/database.js";
import { run } from "./support/processes.js";
import { BIN, blogProject } from "./support/project.js";

onDatabases(
  "blog",
  (db) => {
    const joe = (files) => blog(db, { files }).spawnUser("Joe");
    // A large file goes to another parser.
    describe.each([
      ["small", ""],
      ["large", `\n# ${"padding ".repeat(20_000)}\n`],
    ])("a %s file", (_, padding) => {
      const read = (text, encoding = "utf8") => joe({ "users.yml": iconv.encode(text + padding, encoding) });

      test.each([
        ["curly quotes around a name", "“Joe”:\n  zip: a", "a"],
        ["invisible characters in a name and a field", "J\u00adoe\u200b:\n  \u200ezip: a\u200b", "a"],
        ["an escaped invisible character", 'Joe: { zip: "a\\u200b" }', "a\u200b"],
        ["real comments", "Joe: # the first\n  zip: a # not b\n  role: admin ## really", "a"],
        ["a closing ---", "---\nJoe: { zip: a }\n---", "a"],
        ["several documents", "Ann: &one { zip: a }\n---\nJoe: { zip: a }\n...", "a"],
        ["tabs", "Ann:\n  zip: b\nJoe:\n\tposts:\n\t\t- Tea\n\tzip: |-\n\t\ta\n\t\t\tb", "a\n\tb"],
        ["a closing bracket under its key", "Joe: {\n  zip: !!str a\n}", "a"],
        ["aliases and merge keys", "Ann: &one { zip: a }\nJoe:\n  <<: *one\n  manager:", "a"],
        [
          "Western accents in Windows-1252",
          "Joe:\n  zip: Ação à São João, “Öl” £5",
          "Ação à São João, “Öl” £5",
          "win1252",
        ],
        ["a Cyrillic comment in Windows-1251", "# Пользователи\nJoe: { zip: a }", "a", "win1251"],
      ])("with %s is read without a word", async (_, text, zip, encoding = "utf8") => {
        const heard = notices();
        expect([(await read(text, encoding)).zip, heard()]).toEqual([zip, []]);
      });

      test.each([
        ["a colour", "Joe:\n  zip: #ff0000", "YAML takes #ff0000 for a comment"],
        ["a number sign", "Joe:\n  zip: Box #12", "YAML takes #12 for a comment"],
        ["curly quotes around a value", "Joe:\n  zip: “0123”", "curly quotes"],
        ["an invisible character inside a value", "Joe:\n  zip: a\u200bb", "U+200B"],
        ["a list's second dash missing", "Joe:\n  posts: [Tea\n    Birds]", "start each with a dash"],
        ["Shift JIS", "Joe:\n  zip: 山田", "read as Windows-1252", "shiftjis"],
        ["one Chinese character in GBK", "Joe:\n  zip: 李", "read as Windows-1252", "gbk"],
        ["Polish in Windows-1250", "Joe:\n  zip: Łódź", "read as Windows-1252", "win1250"],
      ])("with %s gets a notice", async (_, text, message, encoding = "utf8") => {
        const heard = notices();
        await read(text, encoding);
        expect(heard()).toEqual([expect.stringMatching(/users\.yml:2:\d+: /)]);
        expect(heard()[0]).toContain(message);
      });

      test.each([
        ["Windows-1251", "Joe:\n  zip: Вера", "2:8: Joe.zip: the file is not UTF-8", "win1251"],
        ["GBK", "Joe:\n  zip: 钾库撤", "the file is not UTF-8", "gbk"],
        ["no dashes", "Joe:\n  posts:\n    Tea\n    Birds", "3:5: Joe.posts: YAML reads these lines as one text"],
        [
          "1 MB aliased 100 times",
          `Joe:\n  zip: &s ${"x".repeat(1e6)}\n  posts: [${Array(100).fill("*s")}]`,
          "more than 64 MB",
        ],
        ["a key twice", "Joe:\n  zip: a\n  zip: b", "3:3: Joe.zip: duplicate key"],
      ])("with %s is refused", async (_, text, message, encoding = "utf8") => {
        await expect(read(text, encoding)).rejects.toThrow(message);
      });
    });

    test.each([
      [{ "auth/users.yml": "Joe: { zip: a }" }, "a"],
      [{ "users.json": '{\n\t"Joe": { "zip": "a" }\n}', "old/users.yml": "Joe: { zip: b }" }, "a"],
      [{ "users.yml": "Joe: { zip: a }", "users.json": "[]", "demo/users.yml": "Joe: { zip: b }" }, "a"],
      [{ "demo/users.yml": "Joe: { zip: a }", "test/users.yml": "Joe: { zip: b }" }, null, "so none is read"],
      [{ "users.yml.txt": "Joe: { zip: a }" }, null, "users.yml.txt is not read"],
    ])("of %j, Joe gets %s", async (files, zip, ...messages) => {
      const heard = notices();
      expect([(await joe(files)).zip, heard()]).toEqual([
        zip,
        messages.map((message) => expect.stringContaining(message)),
      ]);
    });

    test("an attributes option that names no folder is reported", () => {
      const heard = notices();
      db.mother({ attributes: join(db.folder, "atributes") });
      expect(heard()).toEqual([expect.stringContaining("atributes, which doesn't exist")]);
    });
  },
  ["sqlite"],
);

test("a seed file takes capitals, counts, records and labels, and refuses what looks like a slip", {
  tags: "slow",
}, async () => {
  const db = await ownDatabase("blog", "sqlite");
  const project = blogProject(db, { "attributes/users.yml": "" });
  const seed = (text) => {
    writeFiles(project.folder, { "seed.yml": text });
    return run(process.execPath, [BIN.mother, "seed", "seed.yml"], project.options);
  };
  expect((await seed("users:\n  Joe\n  Ann")).stderr).toContain(
    "seed.yml:2:3: users: YAML reads these lines as one text",
  );
  expect((await seed("users: [Joe]\nposts:\n  - author: { $ref: ann }")).stderr).toContain(
    "seed.yml:3:15: posts.0.author: nothing has $as: ann",
  );
  expect(await db.counts()).toEqual({});

  const text =
    "Users:\n  - { $as: lee, name: 李雷 }\n  - Joe: { zip: 1 }\nUser: Ann\nposts: 2\n---\nposts:\n  - author: { $ref: lee }";
  expect(await seed(text)).toMatchObject({ stderr: "", code: 0 });
  expect(await db.prisma.user.findMany({ include: { _count: true } })).toMatchObject([
    { name: "李雷", _count: { posts: 1 } },
    { name: "Joe", zip: "1" },
    { name: "Ann", _count: { posts: 2 } },
  ]);
});

test("the REPL waits for the rest of a statement only where a parser says so", { tags: "slow" }, async () => {
  const project = blogProject(await ownDatabase("blog", "sqlite"));
  const lines = [
    "const open = /[({]/.test(`(`)",
    "const sum = 1 /* it's",
    "*/ +",
    "2",
    "{ a: 1,",
    "  b: [open, sum] }",
  ];
  const { stdout } = await run(process.execPath, [BIN.mother, "repl"], { ...project.options, input: lines.join("\n") });
  expect(stdout).toBe("{ a: 1, b: [ true, 3 ] }\n");
});

test("tables line up for wide characters", { tags: "slow" }, async () => {
  const project = blogProject(await ownDatabase("blog", "sqlite"), { "attributes/users.yml": "李雷:\nAnna:" });
  const { stdout } = await run(process.execPath, [BIN.mother, "check"], project.options);
  const padding = (name) => new RegExp(`${name}"?( +)passed`).exec(stdout)[1];
  expect(padding("李雷")).toBe(padding("Anna"));
});

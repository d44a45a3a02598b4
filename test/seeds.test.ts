// Seed files as people keep them, through `play`. test/long has the command.
import { join } from "node:path";
import { BadAttributesError } from "prisma-mother";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { blog } from "./support/blog.js";
import { failure, onDatabases, temporaryFolder } from "./support/database.js";

/** What has been said on stderr since. */
function notices() {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  return () => write.mock.calls.join("");
}

onDatabases("blog", (db) => {
  const seed = (files, mother = blog(db)) => mother.play(temporaryFolder(files));
  const users = () => db.prisma.user.findMany({ orderBy: { id: "asc" } });
  const authors = async () =>
    (await db.prisma.post.findMany({ include: { author: true }, orderBy: { id: "asc" } })).map(
      ({ author }) => author.name,
    );

  describe("a table", () => {
    const CSV = 'name,email,zip,role\nZoë Berg,zoe@example.com,01234,admin\n"Lee, Bo",bo@example.com,,\n';
    test.each([
      ["as it is", "users.csv", CSV],
      ["with tabs", "01-User.tsv", CSV.replace(/,(?! )/g, "\t")],
      [
        "with semicolons and CRLF",
        "users.csv",
        `\ufeffsep=;\r\n${CSV.replace(/,(?! )/g, ";").replaceAll("\n", "\r\n")}`,
      ],
      ["in UTF-16", "users.csv", Buffer.from(`\ufeff${CSV}`, "utf16le")],
      ["below a title, with empty rows", "users.csv", `Users, 2026,,\n\n${CSV.replaceAll("\n", "\n,,,\n")}`],
      [
        "with other headings",
        "users.csv",
        CSV.replace("name,email,zip", " Name ,E-Mail,ZIP").replace("01234", '="01234"'),
      ],
      [
        "as a JSON list",
        "users.json",
        '[{"name":"Zoë Berg","email":"zoe@example.com","zip":"01234","role":"admin"},{"name":"Lee, Bo","email":"bo@example.com"}]',
      ],
    ])("%s gives its rows, and a second seed changes nothing", async (_, name, text) => {
      await seed({ [name]: text });
      const rows = await users();
      expect(rows).toMatchObject([
        { name: "Zoë Berg", zip: "01234", role: "admin" },
        { name: "Lee, Bo", zip: null, role: "member" },
      ]);
      await seed({ [name]: text });
      expect(await users()).toEqual(rows);
    });

    test.each([
      ["a combining accent", "Zoe\u0308 Berg"],
      ["a no-break space", "Zoë\u00a0Berg"],
    ])("a row whose name has %s is the one that others name", async (_, name) => {
      await seed({ "users.csv": `name,email,manager\nBo,bo@example.com,${name}\n${name},zoe@example.com,\n` });
      const [zoe, bo, ...others] = await users();
      expect([zoe.name, zoe.email, bo.managerId, others]).toEqual(["Zoë Berg", "zoe@example.com", zoe.id, []]);
    });

    test("holds canned attributes too, and so does a list", async () => {
      const files = { "users.csv": CSV, "posts.json": '[{ "$as": "Tea", "body": "Hot" }]' };
      const post = await blog(db, { files }).spawnPost("Tea", { author: "zoë berg" }, { include: { author: true } });
      expect([post.body, post.author.zip]).toEqual(["Hot", "01234"]);
    });

    test("has each of its faults reported with its line, and so have the other files", async () => {
      const error = await failure(
        seed({
          "a.yml": "users:\n  Ann: { rol: admin, joinedAt: soon }",
          "comments.csv": "body,autor\nHi,Ann",
          "notes.csv": "body\nHi",
          "posts.csv": 'title,createdAt\n"Two\nlines",2026-03-04\nTea,03/04/2026\nOwls,,extra',
          "users.csv": "name,email\nAnn,a\nBo,a",
          "votes.csv": "type,user\nUpvote,",
        }),
      );
      expect(error).toBeInstanceOf(BadAttributesError);
      for (const fault of [
        /a.yml:2:10: .*"rol"/,
        /a.yml:2:32: .*"soon"/,
        /comments.csv:1: .*Did you mean "author"/,
        /notes.csv:1: .*no kind's/,
        /posts.csv:5: "extra" is under no heading/,
        /users.csv:3: the row at .*users.csv:2 has email: "a" too/,
        /votes.csv:2: user: .*is required/,
        /posts.csv:4: createdAt: "03\/04\/2026" is ambiguous/,
      ])
        expect(error.message).toMatch(fault);
      expect(await db.counts()).toEqual({});
    });
  });

  test("a whole key means its row, also in a nested row and through a relation", async () => {
    const file = (zip, type) => ({
      "a.yml": `posts:\n  - { id: 5, author: { email: ann@example.com, zip: ${zip} }, comments: [{ id: 6, author: Bo }] }
votes:\n  - { user: Bo, commentId: 6, type: ${type} }`,
    });
    await seed(file(1, "Upvote"));
    await seed(file(2, "Downvote"));
    expect(await db.counts()).toEqual({ User: 2, Post: 1, Comment: 1, Vote: 1 });
    expect([(await users())[0].zip, (await db.prisma.vote.findFirst()).type]).toEqual(["2", "Downvote"]);
  });

  test.each([
    ["an id", { "posts.csv": "title,authorId\nTea,7", "users.csv": "id,name\n7,Ida" }],
    ["a row's name", { "posts.csv": "title,author\nTea,Ida", "users.csv": "name,zip\nIda,1" }],
    [
      "a unique value",
      { "posts.csv": "title,author\nTea,i@example.com", "users.csv": "name,email\nIda,i@example.com" },
    ],
    ["a label", { "a.yml": "posts: [{ author: { $ref: i } }]", "b.yml": "users: [{ $as: i, name: Ida }]" }],
    ["an entry that has a name of its own", { "a.yml": "posts: [{ author: ida }]", "users.yml": "ida: { name: Ida }" }],
    ["a child's entry", { "a.yml": "comments: [{ post: Tea }]\nposts:\n  Tea: { author: Ida }" }],
    [
      "an id in that entry",
      {
        "a.yml":
          "comments: [{ post: Tea, author: Ida }]\nposts:\n  Tea: { authorId: 7 }\nusers: [{ id: 7, name: Ida }]",
      },
    ],
    [
      "a nested label",
      { "a.yml": "comments: [{ post: { $ref: t }, author: Ida }]\nusers:\n  Ida: { posts: [{ $as: t }] }" },
    ],
  ])("%s may come further down", async (_, files) => {
    await seed(files);
    expect([await authors(), (await users()).length]).toEqual([["Ida"], 1]);
  });

  test("rows may refer to each other in a circle, and twice", async () => {
    for (const _ of [1, 2]) {
      await seed({ "users.csv": "id,name,managerId\n1,Ann,2\n2,Bo,3\n3,Cy,1" });
      expect((await users()).map(({ managerId }) => managerId)).toEqual([2, 3, 1]);
    }
  });

  test("the written order still decides the current characters", async () => {
    await seed({
      "a.yml": "comments: [Joe's Comment on Post about Tea]\nposts:\n  Tea: { published: no }\n  Owls:\nusers: [Ann]",
    });
    expect([await authors(), (await users()).map(({ name }) => name)]).toEqual([
      ["Joe", "Joe"],
      ["Joe", "Ann"],
    ]);
  });

  test("a story plays a file once, finds its children, and undoes it", async () => {
    const file = join(temporaryFolder({ "a.yml": "users:\n  ida: { name: Ida Berg }\nposts: 1" }), "a.yml");
    await blog(db).story(async (story) => {
      for (const _ of [1, 2]) await story.play(file);
      expect([(await story.findUser("ida")).name, await authors(), await story.changes()]).toEqual([
        "Ida Berg",
        ["Ida Berg"],
        [],
      ]);
    });
    expect(await db.counts()).toEqual({});
  });

  test.each([
    ["users:\n  Ann: { zip: <%= 1 %> }", "ERB"],
    ["users:\n  Ann: { zip: $LABEL }", "$NAME"],
    ["users:\n  Ann: { zip: <postcode()> }", "Alice"],
    ["users:\n  Ann: { manager: :bo }", "Ruby symbol"],
    ["users:\n  Ann: { manager: '@bo' }", "@label"],
  ])("another tool's syntax loads, and is pointed out: %j", async (text, words) => {
    const said = notices();
    await seed({ "a.yml": text });
    expect([said().includes("a.yml:2:"), said(), (await users()).at(-1).name]).toEqual([
      true,
      expect.stringContaining(words),
      "Ann",
    ]);
  });

  test.each([
    ["<% a = 1 %>\nusers:\n  Ann:", /a.yml:1:1: .*ERB/],
    ["users:\n  Ann:\n    manager: @bo", /a.yml:3:\d+: @label/],
    ["posts: [{ author: { connect: { id: 1 } } }]", /a.yml:1:\d+: .*Prisma's nested operations/],
  ])("and where it can't load, the error names it: %j", (text, words) =>
    expect(seed({ "a.yml": text })).rejects.toThrow(words),
  );
});

onDatabases("ledger", (db) => {
  const amounts = async (text) => {
    const rows = text.split("\n").map((amount, slot) => `7;${slot};${slot};${amount}`);
    await db
      .mother()
      .play(temporaryFolder({ "owners.csv": "id\n7", "items.csv": `ownerId;slot;rank;amount\n${rows.join("\n")}` }));
    return (await db.prisma.item.findMany({ orderBy: { slot: "asc" } })).map(({ amount }) => String(amount));
  };
  test("a table's numbers show its decimal mark, and without one a doubtful number is refused", async () => {
    expect(await amounts("1,5\n1.234\n1,234")).toEqual(["1.5", "1234", "1.234"]);
    await expect(amounts("2\n1.234")).rejects.toThrow(/items.csv:3: amount: "1.234" is ambiguous/);
  });
});

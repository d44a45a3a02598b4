import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { COMMENT } from "../support/blog.js";
import { onEach, ownDatabase, writeFiles } from "../support/database.js";
import { run, start, until } from "../support/processes.js";
import { BIN, blogProject } from "../support/project.js";

const pipe = (project, lines) =>
  run(process.execPath, [BIN.mother, "repl"], { ...project.options, input: lines.join("\n") });

onEach((provider) => {
  test.each(["test", "dev"])("stories nest on a %s database, and one left open is rolled back", async (word) => {
    const db = await ownDatabase("blog", provider, word);
    const { code, stdout } = await pipe(blogProject(db), [
      ".begin",
      "user Kept",
      ".begin",
      "user Gone",
      ".rollback",
      ".commit",
      ".begin",
      COMMENT,
      "await prisma.user.count()",
    ]);
    expect([code, stdout.includes("in a transaction")]).toEqual([0, word === "dev"]);
    expect(stdout).toMatch(/\n2\nRolled back 1 open story\.\n$/);
    expect(await db.prisma.user.findMany()).toMatchObject([{ name: "Kept" }]);
  });
});

test("a line is a sentence or JavaScript, and each is awaited", async () => {
  const db = await ownDatabase("blog", "sqlite", "dev");
  const lines = [
    ["Scott", 'user "Scott" (id: 2) made'],
    ["post about Bob's Burgers", `post "Post about Bob's Burgers" (id: 1) made`],
    ["post C++ (2nd ed.)", 'post "Post about C++ (2nd ed.)" (id: 2) made'],
    ['user "Mary Jane"', 'user "Mary Jane" (id: 3) made'],
    [`const user = await mother.spawnComment("${COMMENT}", {\n  body: "Two lines",\n});\nuser.body`, "'Two lines'"],
    ["const user = 7n\nuser", "7n"],
    ["story.findUser('Joe').then(({ email }) => email)", "'joe@example.com'"],
    ["prisma.comment.count()", "1"],
    ["{ a: NaN }", "{ a: NaN }"],
    [".current", `comment  comment "${COMMENT}" (id: 1)`],
    [".kinds", "vote     {voter}'s {type} for {comment}"],
  ];
  const { code, stdout, stderr } = await pipe(
    blogProject(db),
    lines.map(([line]) => line),
  );
  expect([code, stderr]).toEqual([0, ""]);
  expect(stdout.split("\n")).toEqual(expect.arrayContaining(lines.map(([, shown]) => shown)));
});

test("an error prints its message, the rest runs, and the exit code tells", async () => {
  const db = await ownDatabase("blog", "sqlite", "dev");
  const { code, stderr } = await pipe(blogProject(db), [
    "Joe's Coment on Post about Birds",
    "nope.x",
    "Nobody",
    ".rollback",
    ".begn",
    "await mother.findUser('X')",
    "user Ann",
  ]);
  expect(code).toBe(1);
  for (const part of [
    `Did you mean "${COMMENT}"?`,
    "ReferenceError: nope is not defined",
    "`user Nobody`",
    "No story is open",
    'Did you mean "begin"?',
    "ObjectNotFoundError",
  ])
    expect(stderr).toContain(part);
  expect(stderr).not.toMatch(/^ +at /m);
  expect(await db.counts()).toEqual({ User: 1 });
});

// util-linux's `script` gives the command a pseudo-terminal.
const hasScript = spawnSync("script", ["--version"]).status === 0;
if (!hasScript) console.warn("SKIPPED: the terminal tests (no util-linux `script`)");

describe.runIf(hasScript || process.env.MOTHER_TEST_NO_SKIP)("in a terminal", () => {
  function terminal(project, command, env = {}) {
    const environment = {
      ...project.options.env,
      NO_COLOR: "",
      TERM: "xterm",
      MOTHER_HISTORY: join(project.folder, "history"),
      ...env,
    };
    const session = start("script", ["-qefc", `"${process.execPath}" "${BIN.mother}" ${command}`, "/dev/null"], {
      cwd: project.folder,
      env: environment,
      input: null,
    });
    onTestFinished(() => void session.signal("SIGKILL"));
    const type = async (keys, expected) => {
      const from = session.result.stdout.length;
      const shown = () => stripVTControlCharacters(session.result.stdout.slice(from));
      session.child.stdin.write(keys);
      await until(() => shown().match(expected)).catch(() => expect(shown()).toMatch(expected));
    };
    return { ...session, type };
  }

  test("completion, the prompt, .reload, Ctrl-C, Ctrl-D and history", async () => {
    const db = await ownDatabase("blog", "sqlite", "dev");
    const project = blogProject(db);
    const { type, done } = terminal(project, "repl");
    await type("", "mother> ");
    await type(".begin\r", /mother\(1\)> /);
    for (const [keys, completed] of [
      ["us", "user"],
      [" Sc", "Scott"],
    ]) {
      await type(keys, keys);
      await type("\t", completed.slice(keys.trim().length));
    }
    await type("\r", /user "Scott" \(id: 2\) made[\s\S]*> /);
    for (const [keys, rest] of [
      ["Ann's Comm", "ent"],
      ["mother.imagineM", "any"],
    ]) {
      await type(keys, keys);
      await type("\t", rest);
      await type("\x03", "> ");
    }
    await type("await new Promise(() => {})\r", /\n/);
    await type("\x03", "> ");

    writeFiles(project.folder, {
      "attributes/users.yml": "Ann: { zip: reloaded }",
      "mothers/post.ts": readFileSync(join(project.folder, "mothers/post.ts"), "utf8").replace(
        "Thoughts on",
        "Notes on",
      ),
    });
    await type(".reload\r", /Reloaded[\s\S]*mother\(1\)> /);
    await type(
      '[(await story.user("Ann")).zip, (await story.post("Tea")).title, await prisma.user.count()]\r',
      /'reloaded', 'Notes on Tea', 3/,
    );
    await type("\x04", "Rolled back 1 open story");
    const { code, stdout } = await done;
    expect([code, stdout.includes("\x1b[32mmade"), await db.counts()]).toEqual([0, true, {}]);

    const again = terminal(project, "repl", { NO_COLOR: "1" });
    await again.type("", "mother> ");
    await until(() => again.child.stdin.write("\x1b[A") && again.result.stdout.includes(".begin"));
    await again.type("\x15user Joe\r", /made[\s\S]*> /);
    await again.type("\x04", "");
    expect((await again.done).stdout).not.toContain("\x1b[32m");
  });

  test("seed shows progress", async () => {
    const db = await ownDatabase("blog", "sqlite", "dev");
    expect((await terminal(blogProject(db), "seed").done).stdout).toMatch(/Seeding: 4 done[\s\S]*user +2 +0/);
  });
});

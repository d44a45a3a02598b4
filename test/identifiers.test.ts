import { BadBuilderError, BadChildIdentifierError } from "prisma-mother";
import { expect, test } from "vitest";
import { blog, COMMENT } from "./support/blog.js";
import { failure, onDatabases } from "./support/database.js";

onDatabases("blog", (db) => {
  test.each([
    [COMMENT, "Joe’s comment ON post ABOUT Birds"],
    [COMMENT, "  Joe's   Comment\ton the Post About Birds "],
    [COMMENT, "Joe's Comment on a Post about Birds"],
    [COMMENT, `"Joe"'s Comment on Post about "Birds"`],
    ["James's Comment on Post about Tea", "James' Comment on Post about Tea"],
    ["Zoë's Comment on Post about Tea", "Zoe\u0308's Comment on Post about Tea"],
  ])("%s is also spelled %j", async (canonical, spelling) => {
    const comment = db.define("Comment", {
      identifier: "{author}'s Comment on {post}",
      attributes: { body: ({ name }) => name },
    });
    const made = await blog(db, { builders: { comment } }).spawnComment(spelling);
    expect(made.body).toBe(canonical);
    expect((await blog(db).findComment(canonical)).id).toBe(made.id);
  });

  test.each([
    ["O'Brien", "Bob's Burgers"],
    ["李雷", "C++ (2nd ed.)"],
    ["constructor", "__proto__"],
    ["Robert'); DROP TABLE User;--", "100% \\ _ 🐦"],
  ])("names hold anything: %s and %s", async (author, subject) => {
    const comment = await blog(db).spawnComment(`${author}'s Comment on Post about ${subject}`);
    expect([comment.author.name, comment.post.title]).toEqual([author, `Thoughts on ${subject}`]);
    expect((await blog(db).findComment({ author, post: { subject } })).id).toBe(comment.id);
  });

  test("an enum slot takes only its values, in any case", async () => {
    expect((await blog(db).spawnVote(`Billy's DOWNVOTE for ${COMMENT}`)).type).toBe("Downvote");
    await expect(blog(db).spawnVote(`Billy's Sidevote for ${COMMENT}`)).rejects.toThrow(
      "{type} takes Upvote, Downvote",
    );
  });

  test("a number slot takes only what its column holds", async () => {
    const mother = blog(db, { builders: { user: db.define("User", { identifier: "User {id}" }) } });
    expect((await mother.spawnUser("user 042")).id).toBe(42);
    for (const bad of ["User x", "User 1.5", "User 99999999999999999999"])
      await expect(mother.spawnUser(bad)).rejects.toThrow(BadChildIdentifierError);
  });

  test("two readings are shown, and quotes or the object form settle it", async () => {
    const mother = blog(db);
    const error = await failure(mother.spawnComment("Ann's Comment on Post about Joe's Comment on Post about Birds"));
    expect(error).toBeInstanceOf(BadChildIdentifierError);
    expect(error.message).toContain(`"Ann"'s Comment on Post about "Joe's Comment on Post about Birds"`);
    expect(error.message).toContain(`"Ann's Comment on Post about Joe"'s Comment on Post about "Birds"`);
    const quoted = await mother.spawnComment(`Ann's Comment on Post about "${COMMENT}"`);
    expect(quoted.post.title).toBe(`Thoughts on ${COMMENT}`);
    expect((await mother.findComment({ author: "Ann", post: { subject: COMMENT } })).id).toBe(quoted.id);
  });

  test("a one-slot template takes its bare value, unless that holds one of its words", async () => {
    const mother = blog(db);
    expect((await mother.spawnPost("Birds")).id).toBe((await mother.spawnPost("Post about Birds")).id);
    await expect(mother.spawnPost("Poast about Birds")).rejects.toThrow('Did you mean "Post about Birds"?');
    expect((await mother.spawnPost('"All about Eve"')).title).toBe("Thoughts on All about Eve");
    await expect(mother.spawnComment("Joe's Comment on Birds")).rejects.toThrow('{post} takes "Post about {subject}"');
  });

  test("empty, overlong and too deep identifiers are refused", async () => {
    await expect(blog(db).spawnUser(" ")).rejects.toThrow("is empty");
    await expect(blog(db).spawnUser("x".repeat(2001))).rejects.toThrow("the limit is 2000");
    const mother = blog(db, { builders: { user: db.define("User", { identifier: "Deputy of {manager}" }) } });
    await expect(mother.spawnUser(`${"Deputy of ".repeat(40)}Joe`)).rejects.toThrow("nests more than 32 levels");
  });

  test.each([
    [{ identifier: "{author}{post}" }, "two slots with nothing between them"],
    [{ identifier: "{author's Comment" }, "a stray brace"],
    [{ identifier: "{votes} on it" }, "doesn't hold its foreign key"],
    [{ identifier: "{by} it", siblings: { by: "usr" } }, 'Did you mean "user"?'],
    [{ attributes: { bdy: "x" } }, 'Did you mean "body"?'],
    [{ key: ["bdy"] }, 'Did you mean "body"?'],
    [{ identifer: "x" }, 'Did you mean "identifier"?'],
  ])("a bad builder %j is refused when the mother is made", (options, message) => {
    const make = () => blog(db, { builders: { comment: db.define("Comment", options) } });
    expect(make).toThrow(BadBuilderError);
    expect(make).toThrow(message);
  });
});

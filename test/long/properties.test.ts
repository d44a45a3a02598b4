import fc from "fast-check";
import { BadChildIdentifierError, MotherError, sequence } from "prisma-mother";
import { expect, test } from "vitest";
import { blog } from "../support/blog.js";
import { onDatabases, temporaryFolder } from "../support/database.js";
import { attributesIn, batch, buildersWith, contentsOf, features, richBatch } from "../support/random-calls.js";

const seed = 20_261_220;
const fragment = fc.constantFrom(
  "'s",
  "'",
  '"',
  " ",
  "Comment",
  " Comment on ",
  "Post about ",
  "on",
  "the ",
  "Upvote",
  " for ",
  "s",
  "Joe",
  "{",
  "\\",
);
const anyText = fc
  .array(fc.oneof({ arbitrary: fragment, weight: 3 }, fc.string({ unit: "grapheme", maxLength: 3 })), { maxLength: 9 })
  .map((parts) => parts.join(""));
const normalized = (text) =>
  text.normalize("NFC").replace(/[’‘]/g, "'").replace(/[“”]/g, '"').replace(/\s+/g, " ").trim();
const anyName = anyText.map(normalized).filter((name) => name !== "" && !name.includes("\0"));

const files = { "users.yml": "Scott: { name: Scott Pilgrim, manager: Joe }" };
/** A row without a name that holds the key of a child. */
const UNNAMED = "Tea: { comments: [{ author: Ann }] }";

onDatabases(
  "blog",
  (db) => {
    test("formatting slots and parsing the text gives the same slots back", async () => {
      const comment = db.define("Comment", {
        identifier: "{author}'s Comment on {post}",
        attributes: { body: ({ name }) => name },
      });
      const mother = blog(db, { builders: { comment } });
      // A stub's sibling shows how its text was read, with no row for a wrong reading to be found by.
      const read = async (id) => (await mother.stub("vote", { comment: id })).comment;
      await fc.assert(
        fc.asyncProperty(anyName, anyName, (author, subject) =>
          mother.story(async (story) => {
            const parsed = await read((await story.spawnComment({ author, post: { subject } })).body);
            expect([parsed.author.name, parsed.post.title]).toEqual([author, `Thoughts on ${subject}`]);
          }),
        ),
        { seed, numRuns: 400 },
      );
    });

    test("any text gives a result or a BadChildIdentifierError", async () => {
      const mother = blog(db);
      const repeated = fc.tuple(anyText, fc.nat(400), anyText).map(([text, times, end]) => text.repeat(times) + end);
      const shaped = fc
        .tuple(anyText, anyText, anyText)
        .map(([voter, author, subject]) => `${voter}'s Upvote for ${author}'s Comment on Post about ${subject}`);
      await fc.assert(
        fc.asyncProperty(fc.oneof(anyText, repeated, shaped, fc.string({ unit: "binary" })), async (text) => {
          const outcome = await mother.findVote(text).catch((error) => error);
          expect(outcome instanceof BadChildIdentifierError || outcome.name === "ObjectNotFoundError").toBe(true);
        }),
        { seed, numRuns: 1500 },
      );
    });

    test("text with very many splits ends in a refusal", async () => {
      await expect(blog(db).findVote("a's Upvote for a's Comment on Post about ".repeat(48))).rejects.toThrow(
        BadChildIdentifierError,
      );
    });
  },
  ["sqlite"],
);

onDatabases("blog", (db) => {
  test("spawning twice equals spawning once", async () => {
    const [mother, other] = [blog(db, { files }), blog(db, { files })];
    await fc.assert(
      fc.asyncProperty(batch, (wanted) =>
        mother.story(async (story) => {
          const first = await story.spawn(wanted);
          const before = await db.dump();
          expect(await story.spawn(wanted)).toEqual(first);
          expect(await other.extend({ builders: {} }).spawn(wanted)).toEqual(first);
          expect(await db.dump()).toEqual(before);
        }),
      ),
      { seed, numRuns: 40 },
    );
  });

  test("a batch equals the calls one by one", async () => {
    const mother = blog(db, { files: { ...files, "posts.yml": UNNAMED } });
    await fc.assert(
      fc.asyncProperty(batch, async (wanted) => {
        const together = await mother.story((story) => story.spawn(wanted).then(() => contentsOf(db.prisma)));
        const apart = await mother.story(async (story) => {
          for (const [plural, ids] of Object.entries(wanted))
            for (const id of ids) await story.spawn(plural.slice(0, -1), id);
          return contentsOf(db.prisma);
        });
        expect(together).toEqual(apart);
      }),
      { seed, numRuns: 60 },
    );
  });

  test("it does so with attributes, unique values, sequences, hooks and functions that call the mother", async () => {
    const attributes = temporaryFolder({ ...files, "posts.yml": UNNAMED });
    const outcome = (chosen, spawn) => {
      const ran = [];
      return db
        .mother({ attributes, builders: buildersWith(db.define, sequence, chosen, ran) })
        .story((story) => spawn(story).then(async () => ({ ran, ...(await contentsOf(db.prisma)) })))
        .catch((error) => (error instanceof MotherError ? "refused" : Promise.reject(error)));
    };
    let refusals = 0;
    const numRuns = Number(process.env.MOTHER_TEST_RUNS ?? 60);
    await fc.assert(
      fc.asyncProperty(richBatch, features, async (wanted, chosen) => {
        const together = await outcome(chosen, (story) => {
          const map = (children) => Object.fromEntries(children.map(([id, given]) => [id, attributesIn(story, given)]));
          return story.spawn(Object.fromEntries(wanted.map(([plural, children]) => [plural, map(children)])));
        });
        const apart = await outcome(chosen, async (story) => {
          for (const [plural, children] of wanted)
            for (const [id, given] of children) await story.spawn(plural.slice(0, -1), id, attributesIn(story, given));
        });
        if (apart === "refused") refusals++;
        expect(together).toEqual(apart);
      }),
      { seed, numRuns },
    );
    expect(refusals).toBeLessThan(numRuns / 2);
  });
});

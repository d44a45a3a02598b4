// Whatever the mother supplies follows what the call gave.
import { BadAttributesError, BadBuilderError } from "prisma-mother";
import { storyMatchers } from "prisma-mother/vitest";
import { describe, expect, test } from "vitest";
import { onDatabases } from "./support/database.js";

expect.extend(storyMatchers);

onDatabases("polls", (db) => {
  /** The titles of the polls of a vote, its option and its participant. */
  async function pollsOf({ id }) {
    const include = { poll: true };
    const vote = await db.prisma.vote.findUnique({
      where: { id },
      include: { poll: true, option: { include }, participant: { include } },
    });
    return [vote, vote.option, vote.participant].map(({ poll }) => poll.title);
  }
  const BIRDS = ["Birds", "Birds", "Birds"];
  /** Ada takes part in Birds, and the current characters are in Tea. */
  async function twoPolls(options) {
    const mother = db.mother(options);
    const ada = await mother.spawnParticipant("Ada", { poll: "Birds" });
    await mother.spawnPoll("Tea", { options: 1, participants: 1 });
    return { mother, ada };
  }

  test.each([
    ["a row", (ada) => ({ participant: ada })],
    ["a name", () => ({ participant: "Ada" })],
    ["an id", (ada) => ({ participantId: ada.id })],
    ["a function", (ada) => ({ participant: async () => ada })],
    ["a function for the id", (ada) => ({ participantId: () => ada.id })],
    ["attributes", () => ({ participant: { poll: "Birds" }, option: "Red" })],
    ["a row, beside a new child", (ada) => ({ option: "Red", participant: ada })],
    ["the poll itself", () => ({ poll: "Birds", option: {} })],
  ])("a parent that is given as %s decides the poll", async (_, attributes) => {
    const { mother, ada } = await twoPolls();
    expect(await pollsOf(await mother.imagine("vote", attributes(ada)))).toEqual(BIRDS);
  });

  test("so do a sentence's siblings, and the row whose list is filled", async () => {
    const { mother } = await twoPolls({
      builders: { vote: db.define("Vote", { identifier: "{option} by {participant}" }) },
    });
    expect(await pollsOf(await mother.spawnVote("Red by Ada"))).toEqual(BIRDS);
    await mother.spawnPoll("Tea");
    expect(await pollsOf(await mother.spawnVote("Blue by Bo", { poll: "Birds" }))).toEqual(BIRDS);
    await mother.spawnPoll("Tea");
    const { votes } = await mother.spawnParticipant("Ada", { votes: 3 }, { include: { votes: true } });
    for (const vote of votes) expect(await pollsOf(vote)).toEqual(BIRDS);
  });

  test("a new parent of a row that exists agrees with the others", async () => {
    const { mother } = await twoPolls({
      builders: { vote: db.define("Vote", { identifier: "Vote of {participant}" }) },
    });
    await mother.spawnVote("Vote of Ada");
    await mother.spawnPoll("Tea");
    expect(await pollsOf(await mother.spawnVote("Vote of Ada", { option: "Red" }))).toEqual(BIRDS);
  });

  test("of current characters that disagree, the last one met decides", async () => {
    const { mother, ada } = await twoPolls();
    await mother.spawnParticipant("Ada");
    const vote = await mother.imagine("vote");
    expect([vote.participantId, await pollsOf(vote)]).toEqual([ada.id, BIRDS]);
    await mother.spawnPoll("Tea");
    expect(await pollsOf(await mother.imagine("vote"))).toEqual(["Tea", "Tea", "Tea"]);
  });

  test("the call's parents are kept, a fill leads, and a builder's parent gives way", async () => {
    const { mother, ada } = await twoPolls();
    expect(await pollsOf(await mother.imagine("vote", { participant: ada, poll: "Tea" }))).toEqual([
      "Tea",
      "Tea",
      "Birds",
    ]);
    const fixed = mother.extend({ builders: { vote: db.define("Vote", { attributes: { poll: "Tea" } }) } });
    expect(await pollsOf(await fixed.imagine("vote", { participant: ada }))).toEqual(BIRDS);
    const filled = db.mother();
    await filled.spawnPoll("Tea");
    filled.fill("option", { poll: "Birds" });
    expect(await pollsOf(await filled.imagine("vote"))).toEqual(BIRDS);
  });

  test("a function that reads the other parents still runs after them", async () => {
    const vote = db.define("Vote", { attributes: { pollId: ({ siblings }) => siblings.participant.pollId } });
    const { mother, ada } = await twoPolls({ builders: { vote } });
    expect(await pollsOf(await mother.imagine("vote", { participant: ada }))).toEqual(BIRDS);
  });

  test("stubs agree", async () => {
    const mother = db.mother();
    const participant = await mother.stub("participant");
    expect((await mother.stub("vote", { participant })).pollId).toBe(participant.pollId);
  });

  test("people agree only by `agree`, which replaces the guess", async () => {
    const userOf = async (agree) => {
      const mother = db.mother({ builders: { vote: db.define("Vote", { agree, attributes: { user: {} } }) } });
      const participant = await mother.imagine("participant", { user: "Ann" });
      const tea = await mother.imagine("poll");
      const vote = await mother.imagine("vote", { participant });
      return [vote.userId === participant.userId, vote.pollId === tea.id];
    };
    expect(await userOf(undefined)).toEqual([false, false]);
    expect(await userOf([])).toEqual([false, true]);
    expect(await userOf([["user", "participant.user"]])).toEqual([true, true]);
  });

  test.each([
    [[["poll", "option.pol"]], 'Did you mean "poll"'],
    [[["poll", "option"]], "lead to Poll and Option"],
    [[["option", "poll.options"]], "has no foreign key"],
    [["poll", "option.poll"], "lists of two or more paths"],
  ])("agree: %j is refused", (agree, words) => {
    const make = () => db.mother({ builders: { vote: db.define("Vote", { agree }) } });
    expect(make).toThrow(BadBuilderError);
    expect(make).toThrow(words);
  });

  test("the log says which parent was chosen to agree", async () => {
    const lines = [];
    const { mother, ada } = await twoPolls({ log: ({ message }) => lines.push(message) });
    await mother.imagine("vote", { participant: ada });
    expect(lines.join("\n")).toMatch(/reused poll "Birds".*to agree with the participant.poll of an unnamed vote/);
  });

  describe("tenants", () => {
    const tenanted = (builders) => db.mother({ tenant: "space", builders });

    test("an optional tenant counts where it is set", async () => {
      const mother = tenanted();
      const north = await mother.spawnPoll("Lunch", { space: "North" });
      const option = await mother.spawnOption("Soup", { poll: north });
      const south = await mother.spawnPoll("Lunch", { space: "South" });
      expect(south.id).not.toBe(north.id);
      expect((await mother.findPoll("Lunch")).id).toBe(south.id);
      expect((await mother.spawnOption("Soup")).id).not.toBe(option.id);
      expect((await tenanted().spawnPoll("Lunch", { space: "North" })).id).toBe(north.id);
      await expect(mother.spawnSpace("South", { polls: [north] })).rejects.toThrow(BadAttributesError);

      const open = await mother.spawnPoll("Open");
      await mother.spawnSpace("North");
      expect([open.spaceId, (await mother.findPoll("Open")).id]).toEqual([null, open.id]);
      await mother.spawnPoll("Lunch");
      await mother.spawnSpace("West");
      expect((await mother.imagine("option")).pollId).not.toBe(north.id);
    });

    test.each([
      ["attributes", { attributes: { spaces: [{ name: "Home" }] } }],
      ["hook", { afterCreate: (owner, { story }) => story.imagine("space", { owner }) }],
    ])("a tenant that a builder's %s make on the side isn't current", async (_, options) => {
      const mother = tenanted({ user: db.define("User", options) });
      await mother.spawnSpace("North", { owner: "Ada" });
      await mother.spawnUser("Ben");
      expect((await mother.imagine("room")).space.name).toBe("North");
      await mother.spawnUser("Cy", { spaces: ["West"] });
      expect((await mother.imagine("room")).space.name).toBe("West");
    });

    test("a person who was invented for one tenant isn't reused in the next, and a named one is", async () => {
      const mother = tenanted();
      await mother.imagineMany("space", 3, { seats: 2 });
      const seats = await db.prisma.seat.findMany();
      expect(new Set(seats.map(({ userId }) => userId)).size).toBe(6);
      const ann = await mother.spawnUser("Ann");
      expect((await mother.imagineMany("space", 2)).map(({ ownerId }) => ownerId)).toEqual([ann.id, ann.id]);
    });

    test("a function, a fill and the app's move all decide the tenant", async () => {
      const mother = tenanted();
      const [north, south] = [await mother.spawnSpace("North"), await mother.spawnSpace("South")];
      expect((await mother.spawnRoom("Lab", { spaceId: () => north.id })).spaceId).toBe(north.id);
      await mother.spawnSpace("South");
      const room = await mother.imagine("room", { spaceId: ({ n }) => (n > 0 ? north.id : 0) });
      expect(room.spaceId).toBe(north.id);

      await db.prisma.room.update({ where: { id: room.id }, data: { spaceId: south.id } });
      expect((await mother.imagine("booking")).room.spaceId).toBe(north.id);

      await mother.spawnSpace("West");
      mother.fill("room", { space: north });
      expect((await mother.imagine("booking")).room.spaceId).toBe(north.id);
    });

    test("a change in another tenant says so", () =>
      tenanted().story(async (story) => {
        const hall = await story.spawnRoom("Hall", { space: "North" });
        const labs = [
          await story.spawnRoom("Lab", { space: "North" }),
          await story.spawnRoom("Lab", { space: "South" }),
        ];
        const line = (subject) => `updated room ${subject}: locked false → true`;
        const locking = ({ id }, check) =>
          story.story(async (inner) => {
            await db.prisma.room.update({ where: { id }, data: { locked: true } });
            await check(inner);
          });
        await locking(labs[0], async (inner) => {
          expect(String(await inner.changes())).toBe(line('"Lab" in space "North"'));
          await expect(inner).toHaveChanges([line('"Lab" in space "North"')]);
          await expect(inner).not.toHaveChanges([line('"Lab"')]);
        });
        await locking(labs[1], async (inner) => {
          await expect(inner).toHaveChanges([line('"Lab"')]);
          await expect(inner).toHaveChanges([line('"Lab" in space "South"')]);
          await expect(inner).not.toHaveChanges([line('"Lab" in space "North"')]);
        });
        await locking(hall, (inner) => expect(inner).toHaveChanges([line('"Hall"')]));
      }));
  });
});

// A test's "then" takes what its "given" takes.
import { BadChildIdentifierError } from "prisma-mother";
import { storyMatchers } from "prisma-mother/vitest";
import { expect, test } from "vitest";
import { failure, onDatabases } from "./support/database.js";

expect.extend(storyMatchers);

onDatabases("exams", (db) => {
  const motherWith = (builders = {}, options = {}) =>
    db.mother({
      builders: {
        seat: db.define("Seat", { identifier: "{user} at {school} as {rank}" }),
        exam: db.define("Exam", { identifier: "{title} at {school}" }),
        ...builders,
      },
      ...options,
    });
  /** Each of `right` is the story's only change, and none of `wrong` is. */
  async function takes(story, right, wrong) {
    for (const line of right) await expect(story).toHaveChanges([line]);
    for (const line of wrong) await expect(story).not.toHaveChanges([line]);
  }

  test("a line's identifiers are matched by the row that they mean", async () => {
    const user = db.define("User", { attributes: { name: ({ name }) => name.toUpperCase() } });
    const story = await motherWith({ user }, { tenant: "school" }).begin();
    const seat = await story.spawnSeat("Ada at North as Tutor");
    const bo = await story.spawnUser("Bo");
    await db.prisma.seat.update({ where: { id: seat.id }, data: { userId: bo.id, rank: "PUPIL" } });
    await takes(
      story,
      [
        'updated seat "Ada at North as TUTOR": rank TUTOR → PUPIL, user "Ada" → "Bo"',
        'updated seat "ada at  North as a tutor": user "ADA" -> "bo", rank Tutor -> Pupil',
        'updated seat "Bo at "North" as Pupil": rank TUTOR → PUPIL, user "Ada" → "Bo"',
      ],
      [
        'updated seat "Ada at North as Pupil": rank TUTOR → PUPIL, user "Ada" → "Bo"',
        'updated seat "Ada at South as Tutor": rank TUTOR → PUPIL, user "Ada" → "Bo"',
        'updated seat "Ada at North as Tutor": rank TUTOR → PUPIL, user "Bo" → "Ada"',
        'updated seat "Ada at North as Tutor": rank TUTOR → PUPIL',
        'deleted seat "Ada at North as Tutor"',
      ],
    );
    await story.end();
  });

  test("a tenant that is left out is the current one, in lines and in sentences without a kind", async () => {
    const mark = db.define("Mark", { identifier: "Mark {note} for {exam}" });
    const story = await motherWith({ mark }, { tenant: "school" }).begin();
    await story.spawnSchool("North");
    const { id } = await story.spawnMark("Mark A for Finals");
    await expect(story).toHaveChild("Mark A for Finals");
    await db.prisma.mark.delete({ where: { id } });
    await takes(story, ['deleted mark "Mark A for Finals"'], ['deleted mark "Mark A for Mocks"']);
    await story.spawnSchool("South");
    await takes(story, ['deleted mark "Mark A for Finals at North"'], ['deleted mark "Mark A for Finals"']);
    await story.end();
  });

  test("a line may list only some values of an unnamed row, and each line still stands for one change", async () => {
    const story = await motherWith().begin();
    const { id: examId } = await story.spawnExam("Finals at North");
    await db.prisma.mark.create({ data: { id: "k3J-x9_QpL2mZ8vTw", note: 'Good, "very" (so)', examId } });
    expect(String(await story.changes())).toBe(
      'created mark (id "<id>", note "Good, \\"very\\" (so)", exam "Finals at North")',
    );
    await takes(
      story,
      ["created mark", 'created mark (exam "Finals at North", passed false)', 'created mark (id "k3J-x9_QpL2mZ8vTw")'],
      ['created mark (note "Good")', "created mark (passed true)", 'created mark (exam "Finals at South")'],
    );
    await db.prisma.mark.create({ data: { id: "second-mark-of-2024", examId } });
    await expect(story).toHaveChanges(["created mark", 'created mark (id "<id>")']);
    await expect(story).not.toHaveChanges(['created mark (id "<id>")', 'created mark (id "<id>")']);
    await story.end();
  });

  test("a near miss of a more specific template is an error, also under not", async () => {
    const story = await motherWith().begin();
    for (const text of ["Ada at North as Tuter", "Ada at North az Tutor"]) {
      const error = await failure(story.spawn(text));
      expect(error).toBeInstanceOf(BadChildIdentifierError);
      expect(error.message).toMatch(/Did you mean "Ada at North as Tutor"/i);
      await expect(expect(story).not.toHaveChild(text)).rejects.toThrow("nearly fits the seat template");
      await expect(expect(story).not.toHaveChanges([`created seat "${text}"`])).rejects.toThrow("Did you mean");
    }
    expect((await story.spawn("Tea at Home as Usual")).title).toBe("Tea");
    const { id } = await story.spawnExam("Ada at North as Tuter");
    expect((await story.spawn("Ada at North as Tuter")).id).toBe(id);
    await story.end();
  });

  test("a failure shows what changed, however long the row's description is", async () => {
    const story = await motherWith().begin();
    const { id } = await story.imagine("mark", { note: "Long ".repeat(35), exam: `${"Big ".repeat(45)}at North` });
    await db.prisma.mark.update({ where: { id }, data: { passed: true } });
    await expect(expect(story).toHaveChanges([])).rejects.toThrow(/: passed false → true$/);
    await story.end();
  });

  test("each story gets new text ids, which lines show alike, unless ids are rewound", async () => {
    const twice = async (mother) => {
      const play = async (story) => {
        const { id } = await story.imagine("mark");
        await db.prisma.mark.delete({ where: { id } });
        await expect(story).toHaveChanges(['deleted mark (id "mark-1")']);
        return id;
      };
      return [await mother.story(play), await mother.story(play)];
    };
    expect(await twice(motherWith())).toEqual(["mark-1", "mark-1-story2"]);
    expect(await twice(motherWith({}, { rewindIds: true }))).toEqual(["mark-1", "mark-1"]);
  });
});

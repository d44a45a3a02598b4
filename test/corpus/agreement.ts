import { NotPersistedError } from "prisma-mother";
import { pathText } from "../../src/builder/agreement.js";
import { kindOf, read } from "./read.js";

/** What the guess joins in a kind, as lines such as `Vote: poll = option.poll`. */
export function guessedPairs(mother, kind) {
  const { model, agreement } = kindOf(mother, kind);
  return agreement.groups.map(
    (paths) => `${model.name}: ${paths.map((path) => pathText(path) + (path.at(-1).required ? "" : "?")).join(" = ")}`,
  );
}

/**
 * Gives a row each of its parents in turn, while the current characters are elsewhere. It then reads
 * the rows back, and fails if two paths that should agree lead to different rows. Returns how many it compared.
 */
export async function keepsAgreement(mother, kind) {
  const { groups } = kindOf(mother, kind).agreement;
  let compared = 0;
  for (const paths of groups) {
    const { target } = paths[0].at(-1);
    for (const [first, next] of paths) {
      compared += await mother.story(async (story) => {
        const given = await story.imagine(first.target.kind, next ? [next.name] : []);
        const elsewhere = await story.imagine(target.kind);
        const others = paths.flatMap(([one]) => (one === first ? [] : one.name));
        story.fill(kind, others);
        await story.with({ [target.kind]: elsewhere }, () => story.imagine(kind)).catch(unlessInTheWay);
        const row = await story.imagine(kind, { [first.name]: given }).catch(unlessInTheWay);
        const ends = [];
        for (const path of row ? paths : []) ends.push(await endOf(story, row, path));
        const set = ends.filter(Boolean);
        if (new Set(set).size > 1)
          throw new Error(`given its ${first.name}, ${paths.map(pathText).join(" and ")} disagree`);
        return Math.max(0, set.length - 1);
      });
    }
  }
  return compared;
}

/** A parent may have room for only one row. */
function unlessInTheWay(error) {
  if (!(error instanceof NotPersistedError && error.message.includes("in the way"))) throw error;
}

async function endOf(story, start, path) {
  let row = start;
  for (const relation of path) {
    const key = relation.parentFor(row);
    if (Object.values(key).includes(null)) return undefined;
    [row] = await read(story, relation.target.kind, { keys: [key] });
  }
  return Object.values(path.at(-1).target.identityOf(row)).join();
}

import { canCopy, sweep } from "../copies/run.js";
import type { Internals } from "../mother/internals.js";
import { print } from "./output.js";

export async function clean(mother: Internals, { force = false, variable = "DATABASE_URL" }): Promise<void> {
  // Copies take other rights than the journal does, so neither's failure holds the other up.
  const failures: unknown[] = [];
  const found: boolean[] = [];
  for (const step of [() => removeJournal(mother, force), () => dropCopies(mother, variable)])
    await step().then(
      (any) => found.push(any),
      (error) => failures.push(error),
    );
  if (failures.length > 0) throw failures[0];
  if (!found.includes(true)) print("Nothing was left to clean.");
}

async function removeJournal(mother: Internals, force: boolean): Promise<boolean> {
  const { outcome, story } = await mother.core.stories.rollback.clean(force);
  if (story && force && outcome !== "live") print(`Kept the rows of the story "${story}".`);
  if (outcome === "live") print(`The story "${story}" is still running, so the journal stays.`);
  if (outcome === "removed") print("Removed the journal and its triggers.");
  return outcome !== "absent";
}

async function dropCopies({ core }: Internals, variable: string): Promise<boolean> {
  const url = process.env[variable] || ((await core.stories.rollback.database().catch(() => undefined))?.url ?? "");
  if (!canCopy(url)) return false;
  const { dropped, unclaimed } = await sweep(url);
  for (const name of dropped) print(`Dropped the copy ${name}.`);
  for (const name of unclaimed)
    print(`Left the kept copy ${name}, which doesn't say what it is a copy of. Delete the folder if it is yours.`);
  return dropped.length + unclaimed.length > 0;
}

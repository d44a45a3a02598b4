import { canCopy, sweep } from "../copies/run.js";
import type { Internals } from "../story/internals.js";
import { CommandError, print } from "./output.js";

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
  const { rollback } = mother.engine.stage;
  // On a database that isn't disposable, undoing would take everyone's later writes with it.
  const deadStory = force ? "discard" : (await rollback.journalRefusal()) ? "keep" : "undo";
  const { outcome, story } = (await rollback.journal?.remove(deadStory)) ?? { outcome: "absent" };
  if (outcome === "dead") {
    throw new CommandError(
      `The story "${story}" was left open, but the journal may not undo it on this database. Run \`npx mother clean --force\` to remove the journal and keep the rows.`,
    );
  }
  if (story && force && outcome !== "live") print(`Kept the rows of the story "${story}".`);
  if (outcome === "live") print(`The story "${story}" is still running, so the journal stays.`);
  if (outcome === "removed") print("Removed the journal and its triggers.");
  return outcome !== "absent";
}

async function dropCopies(mother: Internals, variable: string): Promise<boolean> {
  const url = process.env[variable] ?? (mother.engine.schema.provider === "sqlite" ? "file:" : "");
  const copies = canCopy(url) ? await sweep(url) : [];
  for (const name of copies) print(`Dropped the copy ${name}.`);
  return copies.length > 0;
}

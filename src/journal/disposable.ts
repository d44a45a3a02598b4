import type { DatabaseIdentity } from "../ports/journal.js";
import { copyOf } from "../support/copy-name.js";
import { wordsOf } from "../support/words.js";

const USE_TRANSACTION = 'use createMother({ prisma, rollback: "transaction" }), which undoes only its own writes';
const PRECIOUS = ["prod", "production", "live", "staging"];

/** The journal undoes everyone's writes, so it runs only where none of them matter. */
export async function whyNotDisposable(
  option: boolean | undefined,
  identify: () => Promise<DatabaseIdentity>,
): Promise<string | undefined> {
  if (process.env.NODE_ENV === "production") {
    return `The journal undoes everyone's writes, so it never runs under NODE_ENV=production. Unset it for the tests, or ${USE_TRANSACTION}.`;
  }
  if (option) return undefined;
  const { name, location } = await identify();
  const words = wordsOf(name).map((word) => word.toLowerCase());
  const precious = PRECIOUS.find((word) => words.includes(word));
  if (option === undefined && (name === "" || copyOf(location) || (words.includes("test") && !precious)))
    return undefined;
  return [
    `The database "${name}" is not disposable, and the journal undoes everyone's writes. Nothing was changed. Either:`,
    `  - use a database with "test"${precious ? `, and not "${precious}",` : ""} as a word of its name, such as app_test or test.db`,
    "  - give each worker a copy, with prisma-mother/vitest, /playwright or /jest, or useWorkerDatabase()",
    "  - pass disposable: true to createMother, if nobody needs what is written there",
    `  - ${USE_TRANSACTION}`,
  ].join("\n");
}

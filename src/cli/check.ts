import type { Internals } from "../mother/internals.js";
import { table } from "../support/table.js";
import { paint, print } from "./output.js";

const COLOURS = { passed: "green", failed: "red", skipped: "yellow" } as const;

export async function check(mother: Internals): Promise<boolean> {
  const results = await mother.check();
  print(
    table([
      ["kind", "check", "result"],
      ...results.map(({ kind, subject, status }) => [kind, subject, paint(COLOURS[status], status)]),
    ]),
  );
  for (const { kind, subject, status, reason } of results) {
    if (reason) print(`\n${paint(COLOURS[status], `${kind} ${subject}`.trim())}: ${reason.replaceAll("\n", "\n  ")}`);
  }
  for (const { hint } of results) if (hint) print(`\n${hint}`);
  const count = (wanted: string) => results.filter(({ status }) => status === wanted).length;
  print(
    `\n${count("passed")} passed, ${count("failed")} failed${count("skipped") > 0 ? `, ${count("skipped")} skipped` : ""}`,
  );
  return count("failed") === 0;
}

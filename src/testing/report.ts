import { describe } from "../mother/log.js";
import type { Scope } from "../story/scope.js";
import { messageOf } from "../support/words.js";

const MAX_LINES = 100;
const MAX_WIDTH = 240;

/** What an open story holds, for the report of a failed test. */
export async function storyReport(scope: Scope): Promise<string> {
  const sections: string[] = [];
  const outer = scope.opening?.parent;
  if (outer?.objects.length) sections.push(section("Children of the outer story", childrenOf(outer)));
  sections.push(section("Children", childrenOf(scope)));
  try {
    const changes = await scope.opening?.checkpoint.changes();
    if (changes)
      sections.push(
        section(
          "Rows changed",
          changes.map(({ change, table, row }) => `${change.padEnd(8)} ${table} ${row}`),
        ),
      );
  } catch (error) {
    sections.push(`The changed rows couldn't be read: ${messageOf(error)}`);
  }
  return sections.join("\n");
}

function childrenOf({ objects }: Scope): string[] {
  const outcomes = new Map<string, string>();
  for (const node of objects) {
    const child = describe(node);
    if (!outcomes.has(child)) outcomes.set(child, node.outcome ?? "found");
  }
  return [...outcomes].map(([child, outcome]) => `${outcome.padEnd(8)} ${child}`);
}

function section(heading: string, lines: readonly string[]): string {
  const shown = lines
    .slice(0, MAX_LINES)
    .map((line) => (line.length > MAX_WIDTH ? `${line.slice(0, MAX_WIDTH)}…` : line));
  if (lines.length > MAX_LINES) shown.push("and more");
  return `${heading}:${shown.map((line) => `\n  ${line}`).join("") || " none"}`;
}

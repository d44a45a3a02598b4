import { linesOf } from "../changes/list.js";
import { type Survey, surveyChanges } from "../changes/survey.js";
import type { Internals } from "../mother/internals.js";
import { describe } from "../mother/log.js";
import { MAX_LISTED } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { settlesWithin } from "../support/clock.js";
import { messageOf, shortened } from "../support/words.js";

const MAX_WIDTH = 1000;
const PATIENCE = 2000;

export interface StoryReport {
  readonly text: string;
  readonly changes?: readonly string[];
  /** Absent where there is no journal to read. */
  readonly survey?: Survey;
}

/** What an open story holds, for the report of a failed test. */
export async function storyReport({ core, scope }: Internals): Promise<StoryReport> {
  const sections: string[] = [];
  const outer = scope.opening?.parent;
  if (outer?.objects.length) sections.push(section("Children of the outer story", childrenOf(outer), outer.unlisted));
  sections.push(section("Children", childrenOf(scope), scope.unlisted));
  let survey: Survey | undefined;
  let changes: string[] = [];
  try {
    // A test that timed out may have left a call that never ends.
    if (
      !(await settlesWithin(
        scope.connection.line.run(async () => {}),
        PATIENCE,
      ))
    )
      throw new Error("a call of the mother is still running");
    const extra = scope.objects
      .slice(0, MAX_LISTED)
      .flatMap(({ kind: { model }, row }) => (model && row ? { model, key: model.identityOf(row) } : []));
    survey = scope.opening?.checkpoint.history && (await surveyChanges(core, scope, { extra }));
    changes = survey ? linesOf(survey, false).map(({ brief }) => brief) : [];
    if (survey) sections.push(section("Changes", changes));
  } catch (error) {
    sections.push(`The changes couldn't be read: ${messageOf(error)}`);
  }
  return { text: sections.join("\n"), survey, changes };
}

function childrenOf({ objects }: Scope): string[] {
  const outcomes = new Map<string, string>();
  for (const node of objects) {
    const child = describe(node);
    if (!outcomes.has(child)) outcomes.set(child, node.outcome ?? "found");
  }
  return [...outcomes].map(([child, outcome]) => `${outcome.padEnd(8)} ${child}`);
}

function section(heading: string, lines: readonly string[], unlisted = 0): string {
  const shown = lines.slice(0, MAX_LISTED).map((line) => shortened(line, MAX_WIDTH));
  const more = lines.length + unlisted - shown.length;
  if (more > 0) shown.push(`and ${more} more`);
  return `${heading}:${shown.map((line) => `\n  ${line}`).join("") || " none"}`;
}

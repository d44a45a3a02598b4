import { checkChild } from "../changes/child-check.js";
import { type Comparison, compareChanges } from "../changes/comparison.js";
import { BadAttributesError, StoryError } from "../errors.js";
import { findInternals, type Internals } from "../mother/internals.js";
import { readChild } from "../mother/object-verbs.js";
import type { Scope } from "../story/scope.js";
import { elapsed, sleep } from "../support/clock.js";
import { isRecord } from "../support/objects.js";
import { counted, shortened, show } from "../support/words.js";
import type { Nothing } from "../types/world.js";

const MAX_LINES = 10;
const MAX_WIDTH = 2000;
const PAUSES = [20, 50, 100, 250];

/** What Vitest and Playwright give a matcher as `this`. */
interface MatcherState {
  readonly isNot?: boolean;
  readonly timeout?: number;
}

interface Verdict {
  readonly pass: boolean;
  readonly text: string;
}

/**
 * `patience` gives how many milliseconds to keep trying. The result has no type of its own, because the
 * runners can't infer kinds from a matcher's first argument: each entry point declares the matchers itself.
 */
export function matchersWith(patience: (state: MatcherState) => number): Nothing {
  const settled = async (state: MatcherState, options: unknown, judge: () => Promise<Verdict>) => {
    const limit = isRecord(options) && typeof options.timeout === "number" ? options.timeout : patience(state);
    const deadline = elapsed() + limit;
    for (let attempt = 0; ; attempt++) {
      const { pass, text } = await judge();
      const left = deadline - elapsed();
      if (pass !== Boolean(state.isNot) || left <= 0)
        return { pass, message: () => (limit > 0 ? `${text}\n\nTimed out after ${limit} ms.` : text) };
      await sleep(Math.min(PAUSES[attempt] ?? 500, left));
    }
  };
  return {
    toHaveChild(this: MatcherState, received: unknown, ...args: unknown[]) {
      const story = storyOf(received, "toHaveChild");
      const [wanted, attributes, options] = readChild(args, story.core.catalog.kinds);
      return settled(this, options, () => childVerdict(story, { ...wanted, attributes }));
    },
    toHaveChanges(this: MatcherState, received: unknown, lines: unknown, options?: unknown) {
      const story = storyOf(received, "toHaveChanges");
      if (!Array.isArray(lines) || !lines.every((line) => typeof line === "string" || line instanceof RegExp))
        throw new BadAttributesError(
          `toHaveChanges takes a list of lines, not ${show(lines)}. For no changes, pass [].`,
        );
      const filter = isRecord(options)
        ? Object.fromEntries(Object.entries(options).filter(([key]) => key !== "timeout"))
        : options;
      return settled(this, options, async () => {
        const scope = story.scope.opening ? story.scope : story.innermost;
        const comparison = await compareChanges(story.core, scope, lines, filter);
        // It would pass whatever the app had done.
        if (this.isNot && comparison.slip) throw comparison.slip;
        return changesVerdict(comparison, scope);
      });
    },
  };
}

function storyOf(received: unknown, matcher: string): Internals {
  const story = findInternals(received);
  if (story) return story;
  throw new StoryError(`${matcher} needs a story, not ${show(received)}. Write expect(story).${matcher}(…).`);
}

async function childVerdict({ core, scope }: Internals, wanted: Parameters<typeof checkChild>[2]): Promise<Verdict> {
  const { label, missing, differences } = await checkChild(core, scope, wanted);
  if (missing) return { pass: false, text: missing };
  if (differences.length === 0)
    return { pass: true, text: `${label} exists${wanted.attributes ? " with these attributes" : ""}, and shouldn't.` };
  const lines = differences.flatMap(({ field, expected, actual }) => [
    `- ${field}: ${expected}`,
    `+ ${field}: ${actual}`,
  ]);
  return { pass: false, text: [`${label} has other attributes (- expected, + stored):`, ...lines].join("\n") };
}

function changesVerdict({ actual, missing, unexpected, slip }: Comparison, { objects }: Scope): Verdict {
  if (missing.length + unexpected.length === 0)
    return {
      pass: true,
      text: [`The story has just these changes, and shouldn't:`, ...marked(" ", actual)].join("\n"),
    };
  const matched = actual.length - unexpected.length;
  const lines = [
    "The story's changes differ (- expected but not found, + found but not expected):",
    ...marked("-", missing.map(String)),
    ...marked("+", unexpected),
    ...(matched > 0 ? [`  and ${counted(matched, "change")} as expected`] : []),
  ];
  const own = objects.find(({ label, outcome }) => outcome === "made" && missing.includes(`created ${label}`));
  if (own) lines.push(`The mother made ${own.label}, and her own writes are not among the changes.`);
  if (slip) lines.push(slip.message);
  return { pass: false, text: lines.join("\n") };
}

function marked(sign: string, lines: readonly string[]): string[] {
  const shown = lines.slice(0, MAX_LINES).map((line) => shortened(line, MAX_WIDTH));
  if (lines.length > MAX_LINES) shown.push(`… and ${lines.length - MAX_LINES} more`);
  return shown.map((line) => `${sign} ${line}`);
}

import { checkChild } from "../changes/child-check.js";
import { changeLines } from "../changes/list.js";
import { BadAttributesError, StoryError } from "../errors.js";
import { findInternals, type Internals } from "../mother/internals.js";
import { readChild } from "../mother/object-verbs.js";
import type { Scope } from "../story/scope.js";
import { elapsed, sleep } from "../support/clock.js";
import { groupBy, isRecord } from "../support/objects.js";
import { counted, show } from "../support/words.js";
import type { Nothing } from "../types/world.js";

const MAX_LINES = 10;
const MAX_WIDTH = 300;
const PAUSES = [20, 50, 100, 250];

/** What Vitest and Playwright give a matcher as `this`. */
interface MatcherState {
  readonly isNot?: boolean;
  readonly timeout?: number;
}

interface Line {
  readonly text: string;
  readonly forms: readonly string[];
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
        return changesVerdict(
          lines.map((line) => (typeof line === "string" ? withArrows(line) : line)),
          await changeLines(story.core, scope, filter),
          scope,
        );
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

/** `->` is easier to type than the arrow. Quoted text stays as it is. */
function withArrows(line: string): string {
  return line.replace(/"(?:[^"\\]|\\.)*"|(?<= )->(?= )/g, (part) => (part === "->" ? "→" : part));
}

/** In any order. Each expected line stands for one change. */
function changesVerdict(expected: readonly (string | RegExp)[], changes: readonly Line[], { objects }: Scope): Verdict {
  const actual = changes.map(({ text }) => text);
  const left = groupBy(changes, ({ text }) => text);
  const loose = expected.filter((line) => typeof line !== "string" || left.get(line)?.pop() === undefined);
  const extra = [...left.values()].flat();
  const owners = assignLines(loose, extra);
  const placed = new Set(owners.values());
  const missing = loose.filter((_, index) => !placed.has(index));
  const unexpected = extra.filter((_, index) => !owners.has(index)).map(({ text }) => text);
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
  return { pass: false, text: lines.join("\n") };
}

/** Gives as many patterns as possible a line each. A loose pattern gives its line up for a stricter one. */
function assignLines(patterns: readonly (string | RegExp)[], lines: readonly Line[]): Map<number, number> {
  const owners = new Map<number, number>();
  const place = (pattern: number, tried: Set<number>): boolean => {
    const wanted = patterns[pattern] ?? "";
    const fits = (form: string) => (typeof wanted === "string" ? form === wanted : form.search(wanted) !== -1);
    const fitting = [...lines.keys()].filter((line) => !tried.has(line) && lines[line]?.forms.some(fits));
    const line =
      fitting.find((one) => !owners.has(one)) ??
      fitting.find((one) => !tried.has(one) && place(owners.get(one) as number, tried.add(one)));
    if (line !== undefined) owners.set(line, pattern);
    return line !== undefined;
  };
  for (const pattern of patterns.keys()) place(pattern, new Set());
  return owners;
}

function marked(sign: string, lines: readonly string[]): string[] {
  const shown = lines
    .slice(0, MAX_LINES)
    .map((line) => (line.length > MAX_WIDTH ? `${line.slice(0, MAX_WIDTH)}…` : line));
  if (lines.length > MAX_LINES) shown.push(`… and ${lines.length - MAX_LINES} more`);
  return shown.map((line) => `${sign} ${line}`);
}

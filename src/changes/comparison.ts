import { BadChildIdentifierError } from "../errors.js";
import type { Name } from "../plan/node.js";
import type { Plan } from "../plan/round.js";
import { type Caller, runReading } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { assertDefined, groupBy } from "../support/objects.js";
import { filterFrom } from "./filter.js";
import { type Line, linesOf } from "./list.js";
import { lazy, quotedAt } from "./phrase.js";
import { Reading } from "./reading.js";
import { type Survey, surveyChanges } from "./survey.js";

type Expected = string | RegExp;

export interface Comparison {
  readonly actual: readonly string[];
  readonly missing: readonly Expected[];
  readonly unexpected: readonly string[];
  /** Why a missing line could never be found. */
  readonly slip: Error | undefined;
}

/** In any order. Each expected line stands for one change. */
export async function compareChanges(
  caller: Caller,
  scope: Scope,
  expected: readonly Expected[],
  options: unknown,
): Promise<Comparison> {
  const survey = await surveyChanges(caller, scope, { filter: filterFrom(options, caller.catalog.kinds) });
  const changes = linesOf(survey);
  const left = groupBy(changes, ({ text }) => text);
  const loose = expected
    .map((line) => (typeof line === "string" ? withArrows(line) : line))
    .filter((line) => typeof line !== "string" || left.get(line)?.pop() === undefined);
  const extra = [...left.values()].flat();
  const owners = assign(loose.length > 0 ? await runReading(caller, scope, () => fitting(loose, extra, survey)) : []);
  const placed = new Set(owners.values());
  const missing = loose.filter((_, index) => !placed.has(index));
  return {
    actual: changes.map(({ text }) => text),
    missing,
    unexpected: extra.filter((_, index) => !owners.has(index)).map(({ text }) => text),
    slip: missing.map((line) => slipIn(String(line), survey)).find(Boolean),
  };
}

/** `->` is easier to type than the arrow. Quoted text stays as it is. */
function withArrows(line: string): string {
  return line.replace(/"(?:[^"\\]|\\.)*"|(?<= )->(?= )/g, (part) => (part === "->" ? "→" : part));
}

/** For each expected line, the places of the changes that it may mean. */
function* fitting(expected: readonly Expected[], changes: readonly Line[], survey: Survey): Plan<number[][]> {
  const reading = new Reading(survey);
  const all = changes.map((change, index) => ({ index, change, phrase: lazy(() => reading.change(change)) }));
  const byName = groupBy(all, ({ change }) => survey.names.get(change.member)?.token);
  function* among(line: Expected, candidates: typeof all): Plan<number[]> {
    const fits: number[] = [];
    for (const { index, change, phrase } of candidates) {
      const isFit =
        typeof line === "string"
          ? line.startsWith(change.event) && (yield* phrase(line, 0)).includes(line.length)
          : change.forms.some((form) => form.search(line) !== -1);
      if (isFit) fits.push(index);
    }
    return fits;
  }
  const results: number[][] = [];
  for (const line of expected) {
    // A long list would be slow if each line were tried on every change.
    const likely = subjectsOf(String(line), survey).flatMap(
      (name) => ("token" in name && byName.get(name.token)) || [],
    );
    const fits = yield* among(line, likely);
    results.push(fits.length > 0 ? fits : yield* among(line, all));
  }
  return results;
}

/** The ways to read the identifier with which a line begins. */
function subjectsOf(line: string, { naming }: Survey): (Name | Error)[] {
  const [opening = "", kind = ""] = /^(?:created|updated|deleted) (\S+) /.exec(line) ?? [];
  return quotedAt(line, opening.length).flatMap((text) => naming.parse(kind, text) ?? []);
}

function slipIn(line: string, survey: Survey): Error | undefined {
  const subjects = /<(id|time)>/.test(line) ? [] : subjectsOf(line, survey);
  return subjects.every((one) => one instanceof BadChildIdentifierError) ? subjects[0] : undefined;
}

/** Gives as many lines as possible a change each. A loose line gives its change up for a stricter one. */
function assign(fits: readonly (readonly number[])[]): Map<number, number> {
  const owners = new Map<number, number>();
  const place = (line: number, tried: Set<number>): boolean => {
    const own = assertDefined(fits[line]);
    const change =
      own.find((one) => !owners.has(one)) ??
      own.find((one) => !tried.has(one) && place(owners.get(one) as number, tried.add(one)));
    if (change !== undefined) owners.set(change, line);
    return change !== undefined;
  };
  for (const line of fits.keys()) place(line, new Set());
  return owners;
}

import type { JournalSettings } from "../../ports/journal.js";
import { groupBy } from "../../support/objects.js";
import { noticeOnce } from "../../support/words.js";

export type Extra = Pick<JournalSettings, "tables" | "ownTables">;

export const NO_EXTRA: Extra = { tables: [], ownTables: [] };

interface Candidate {
  readonly id: string;
  /** What a pattern may call it, such as `job` and `public.job`. */
  readonly names: readonly string[];
  readonly isInSchema: boolean;
}

/** `[one, other]` says that `other` is covered whenever `one` is. */
export type Tie = readonly [string, string];

export function isOurTable(name: string): boolean {
  return /^_mother_(\d+|turn|journal|snapshot|copy)$/.test(name);
}

/** The ids of the schema's tables, of those that `extra` names, and of all that are tied to either. */
export function coveredIds(
  candidates: readonly Candidate[],
  ties: readonly Tie[],
  { tables: extra, ownTables }: Extra,
  { ignoresCase = false } = {},
): Set<string> {
  const covered = new Set(candidates.filter(({ isInSchema }) => isInSchema).map(({ id }) => id));
  // Undoing the client's record of a migration would make it run again.
  const matching = (pattern: string) =>
    new RegExp(`^${pattern.split("*").map(literally).join(".*")}$`, ignoresCase ? "si" : "s");
  const own = ownTables.map(matching);
  const others = candidates.filter(({ names }) => !names.some((name) => own.some((pattern) => pattern.test(name))));
  for (const pattern of extra === "all" ? ["*"] : extra) {
    const wanted = matching(pattern);
    const matches = others.filter(({ names }) => names.some((name) => wanted.test(name)));
    for (const { id } of matches) covered.add(id);
    // No error, because an app may make its tables when it first starts.
    if (matches.length === 0 && extra !== "all")
      noticeOnce(`"${pattern}" in the tables option matches no table, so it covers nothing yet.`);
  }
  return withTied(covered, ties);
}

export function withTied(ids: Iterable<string>, ties: readonly Tie[]): Set<string> {
  const tiesFrom = groupBy(ties, ([one]) => one);
  const reached = new Set(ids);
  for (const id of reached) for (const [, other] of tiesFrom.get(id) ?? []) reached.add(other);
  return reached;
}

function literally(text: string): string {
  return text.replace(/[\\^$.+?()[\]{}|]/g, "\\$&");
}

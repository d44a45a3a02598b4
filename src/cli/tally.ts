import { describe } from "../mother/log.js";
import type { Node, Outcome } from "../plan/node.js";
import { getOrCreate } from "../support/objects.js";
import { table } from "../support/table.js";

/** Counts a seed's rows by kind, each once. */
export class Tally {
  total = 0;
  readonly #counts = new Map<string, Record<Outcome, number>>();
  readonly #seen = new Map<string, Outcome>();

  add(kind: string, outcome: Outcome, step = 1): void {
    getOrCreate(this.#counts, kind, () => ({ made: 0, found: 0, updated: 0 }))[outcome] += step;
    this.total += step;
  }

  addNode(node: Node): void {
    const { kind, name, isGiven, outcome = "found" } = node;
    // Unnamed rows may be millions, so none that is new is remembered, and none that is only referred to counts.
    if (!name && outcome === "made") this.add(kind.name, outcome);
    if (!name && (outcome === "made" || (isGiven && outcome === "found"))) return;
    const id = describe(node);
    const earlier = this.#seen.get(id);
    if (earlier && (earlier !== "found" || outcome === "found")) return;
    if (earlier) this.add(kind.name, earlier, -1);
    this.add(kind.name, outcome);
    this.#seen.set(id, outcome);
  }

  table(): string | undefined {
    const outcomes = (["made", "found", "updated"] as const).filter(
      (outcome) => outcome !== "updated" || [...this.#counts.values()].some(({ updated }) => updated > 0),
    );
    const rows = [...this.#counts].map(([kind, own]) => [kind, ...outcomes.map((outcome) => own[outcome])]);
    return rows.length > 0 ? table([["kind", ...outcomes], ...rows]) : undefined;
  }
}

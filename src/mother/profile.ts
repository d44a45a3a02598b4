import type { Report } from "../plan/request.js";
import { getOrCreate } from "../support/objects.js";
import { table } from "../support/table.js";
import { notice } from "../support/words.js";

interface Tally {
  asked: number;
  onTheWay: number;
  brought: number;
  reused: number;
  milliseconds: number;
}

/** Counts, per kind, what was asked for against what came with it. */
export class Profile {
  readonly #tallies = new Map<string, Tally>();
  readonly #printAtExit = () => this.print();

  add({ met, reuses }: Report, milliseconds: number, isNested: boolean): void {
    if (this.#tallies.size === 0) process.once("exit", this.#printAtExit);
    // A call from a hook is part of the call that ran the hook.
    const asked = isNested ? [] : [...met].filter(({ askedBy }) => !askedBy);
    for (const { kind } of asked) {
      this.#of(kind.name).asked++;
      this.#of(kind.name).milliseconds += milliseconds / asked.length;
    }
    for (const node of met) {
      if (node.outcome !== "made" || (!node.askedBy && !isNested)) continue;
      this.#of(node.kind.name).onTheWay++;
      if (node.askedBy) this.#of((node.chain[0] ?? node).kind.name).brought++;
    }
    for (const { parent } of reuses) this.#of(parent.kind.name).reused++;
  }

  print(): void {
    process.off("exit", this.#printAtExit);
    if (this.#tallies.size === 0) return;
    const rows = [...this.#tallies]
      .sort(([, one], [, other]) => other.milliseconds - one.milliseconds)
      .map(([kind, tally]) => [
        kind,
        tally.asked,
        tally.brought,
        tally.onTheWay,
        tally.reused,
        Math.round(tally.milliseconds),
      ]);
    this.#tallies.clear();
    notice(`profile\n${table([["kind", "asked for", "others it made", "made on the way", "reused", "ms"], ...rows])}`);
  }

  #of(kind: string): Tally {
    return getOrCreate(this.#tallies, kind, () => ({ asked: 0, onTheWay: 0, brought: 0, reused: 0, milliseconds: 0 }));
  }
}

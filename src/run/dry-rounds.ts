import type { Facts, Lookup, PlannedWrite, Trial } from "../plan/round.js";
import type { Model } from "../schema/model.js";
import type { LayeredMap } from "../support/layered-map.js";
import type { Row } from "../support/objects.js";
import { madeUpRow } from "../values/made-up-row.js";
import { withPendingFilled } from "../values/pending.js";
import type { Rounds } from "./database-rounds.js";

/** Makes up the rows that a write would return. It reads from `source`, or else finds nothing. */
export class DryRounds implements Rounds {
  constructor(
    private readonly counters: LayeredMap<number>,
    private readonly source?: Rounds,
  ) {}

  async read(lookups: readonly Lookup[]): Promise<Facts> {
    return this.source?.read(lookups) ?? { found: lookups.map(({ counts }) => (counts ? 0 : [])) };
  }

  async judge(trial: Trial): Promise<Facts> {
    return this.source?.judge(trial) ?? {};
  }

  async write(writes: readonly PlannedWrite[]): Promise<Facts> {
    const saved = new Map<number, Row>();
    for (const write of writes) {
      if (write.type === "update") saved.set(write.id, { ...write.row, ...write.data });
      if (write.type === "insert")
        for (const { id, data } of write.rows) saved.set(id, this.#madeUp(write.model, withPendingFilled(data, saved)));
    }
    return { saved };
  }

  #madeUp(model: Model, data: Row): Row {
    const counter = `stub ${model.name}`;
    const n = (this.counters.get(counter) ?? 0) + 1;
    this.counters.set(counter, n);
    return madeUpRow(model, data, n);
  }
}

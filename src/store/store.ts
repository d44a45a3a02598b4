import { Ref } from "../plan/cell.js";
import type { Facts, Lookup, Write } from "../plan/round.js";
import type { Row } from "../support/objects.js";

/** Answers the planner's rounds: from the database, or from nothing for a call that mustn't write. */
export interface Store {
  read(lookups: readonly Lookup[]): Promise<Facts>;
  /** `isLast` says that the call writes nothing after this. */
  write(writes: readonly Write[], isLast: boolean): Promise<Facts>;
}

/** A new row's values, with each `Ref` replaced from the rows that were saved before it. */
export function withRefsFilled(data: Row, saved: ReadonlyMap<number, Row>): Row {
  const filled = { ...data };
  for (const field in data) {
    const value = data[field];
    if (value instanceof Ref) filled[field] = saved.get(value.cell.id)?.[value.field];
  }
  return filled;
}

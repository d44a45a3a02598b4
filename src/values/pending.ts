import type { Row } from "../support/objects.js";

/** A value of a row that isn't saved yet, such as a new parent's id. `id` is that row's place among the saved ones. */
export class Pending {
  constructor(
    readonly id: number,
    readonly field: string,
  ) {}
}

/** A new row's values, with each pending one taken from the rows that were saved before it. */
export function withPendingFilled(data: Row, saved: ReadonlyMap<number, Row>): Row {
  const filled = { ...data };
  for (const field in data) {
    const value = data[field];
    if (value instanceof Pending) filled[field] = saved.get(value.id)?.[value.field];
  }
  return filled;
}

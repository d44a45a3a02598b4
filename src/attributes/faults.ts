import { BadAttributesError } from "../errors.js";
import { hiddenField } from "../support/hidden-field.js";

const MAX_LISTED = 500;

const parts = hiddenField<readonly BadAttributesError[]>();

/** Like `map`, but a fault in one item doesn't hide those in the others. */
export function mapAll<T, R>(items: Iterable<T>, read: (item: T, index: number) => R): R[] {
  const [results, faults]: [R[], BadAttributesError[]] = [[], []];
  let index = 0;
  for (const item of items) {
    try {
      results.push(read(item, index++));
    } catch (error) {
      if (!(error instanceof BadAttributesError)) throw error;
      faults.push(error);
    }
  }
  throwAll(faults);
  return results;
}

export function throwAll(errors: readonly BadAttributesError[]): void {
  // An alias repeats its faults.
  const faults = [...new Map(errors.flatMap((one) => parts.of(one) ?? one).map((one) => [one.message, one])).values()];
  if (faults.length === 0) return;
  if (faults.length === 1) throw faults[0];
  const lines = faults.slice(0, MAX_LISTED).map(({ message }) => message);
  if (faults.length > MAX_LISTED) lines.push(`… and ${faults.length - MAX_LISTED} more faults.`);
  const all = new BadAttributesError(lines.join("\n"));
  parts.set(all, faults);
  throw all;
}

import { Mention } from "../attributes/fields.js";
import { type Label, Labelled, Reference } from "../attributes/labels.js";
import type { Kind } from "../builder/kind.js";
import { expectedCount, expectedRows } from "../plan/size.js";
import { isRecord, type Row } from "../support/objects.js";
import { partsOf, termsOf } from "../values/draws/draw.js";

/** A child, a row without a name if there is no `id`, or another item's row if `id` is a `Reference`. */
export interface SeedItem {
  readonly kind: Kind;
  readonly id?: unknown;
  readonly attributes?: Row | undefined;
  /** Set if it stands for several new rows: a number, or a draw. */
  readonly count?: unknown;
  /** By which other items refer to it. */
  readonly label?: Label | undefined;
  readonly at: string;
}

/** What a file lists under one kind. */
export interface Section {
  readonly file: string;
  /** Whether its values are stored values, on which no hook or reader should work again. */
  readonly isExact: boolean;
  readonly items: readonly SeedItem[];
}

/** Each value with the kind that it is one of: an item's own, and those of its relations to any depth. */
export function* relativesIn(kind: Kind, value: unknown): Generator<[Kind, unknown]> {
  if (Array.isArray(value)) {
    for (const item of value) yield* relativesIn(kind, item);
    return;
  }
  const terms = termsOf(value);
  if (terms) return yield* relativesIn(kind, partsOf(terms));
  yield [kind, value];
  if (value instanceof Labelled) yield* relativesIn(kind, value.value);
  else if (isAttributes(value))
    for (const field in value) {
      const relation = kind.model?.relations.get(field);
      const sibling = kind.slots.find(({ name }) => name === field)?.sibling;
      const related = relation
        ? kind.related(relation)
        : (sibling ?? (field === "add" && !kind.hasField(field) && kind));
      if (related) yield* relativesIn(related, value[field]);
    }
}

/** How many rows it comes to on average, with its lists. */
export function sizeOf({ kind, attributes, count = 1 }: SeedItem): number {
  return expectedCount(count) * expectedRows(kind, attributes);
}

export function isAttributes(value: unknown): value is Row {
  return isRecord(value) && !(value instanceof Mention || value instanceof Reference || value instanceof Labelled);
}

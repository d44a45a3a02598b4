import { Labelled } from "../attributes/labels.js";
import type { Kind } from "../builder/kind.js";
import { checkedCount, isAddition } from "../builder/layers.js";
import { BadAttributesError } from "../errors.js";
import { isRecord } from "../support/objects.js";
import { partsOf, termsOf } from "../values/draws/draw.js";
import { originOf } from "./result.js";

/** A call holds all of its rows in memory, at a few kilobytes each. */
const MAX_ROWS = 1_000_000;

/** A seed's step holds only a list's length. */
export const MAX_COUNT = 10_000_000;

export function refuseTooMany(rows: number, what: string): void {
  if (rows <= MAX_ROWS) return;
  throw new BadAttributesError(
    `${what} would make ${Math.round(rows).toLocaleString("en")} rows or more, and one call makes at most ${MAX_ROWS.toLocaleString("en")}. ` +
      "Write the counts in a seed file, and run `mother seed`, which makes them in steps.",
  );
}

export function checkedSize(count: unknown, what: string, isInSteps = false): number {
  const size = checkedCount(count, what);
  if (!isInSteps) refuseTooMany(size, what);
  if (size > MAX_COUNT) throw new BadAttributesError(`${what} is ${size}, and a count is at most ${MAX_COUNT}.`);
  return size;
}

/** How many rows an object with these attributes comes to on average, itself included. Builders and functions may add more. */
export function expectedRows(kind: Kind, attributes: unknown): number {
  if (attributes instanceof Labelled) return expectedRows(kind, attributes.value);
  let rows = 1;
  if (!isRecord(attributes) || originOf(attributes)) return rows;
  for (const field in attributes) {
    const relation = kind.model?.relations.get(field);
    if (relation?.list) rows += expectedCount(attributes[field], (item) => expectedRows(kind.related(relation), item));
  }
  return rows;
}

/** The average length of a list, with each item counted as `weigh` says. */
export function expectedCount(value: unknown, weigh: (item: unknown) => number = () => 1): number {
  const terms = termsOf(value);
  const sum = (items: readonly unknown[], weights?: readonly unknown[]) =>
    items.reduce<number>((total, item, index) => total + expectedCount(item, weigh) * Number(weights?.[index] ?? 1), 0);
  // A faulty draw is reported where it is drawn.
  switch (terms?.type) {
    case "between":
      return (expectedCount(terms.low) + expectedCount(terms.high)) / 2;
    case "oneOf":
      return sum(partsOf(terms), terms.weights) / (terms.weights ? sum(terms.weights) : partsOf(terms).length) || 0;
    case "maybe":
      return Math.min(1, Number(terms.chance)) * expectedCount(terms.value ?? 1, weigh) || 0;
    case "many":
      return expectedCount(terms.count) * weigh(terms.value);
    case "existing":
      return 0;
  }
  if (typeof value === "number") return Number.isFinite(value) ? value : 0;
  if (typeof value === "string" && /^\d+$/.test(value)) return Number(value);
  if (Array.isArray(value)) return sum(value);
  if (isAddition(value)) return expectedCount(value.add, weigh);
  return value === undefined || value === null || typeof value === "function" ? 0 : weigh(value);
}

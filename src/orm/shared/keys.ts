import type { Model } from "../../schema/model.js";
import { assertDefined, chunks, groupBy, type Row } from "../../support/objects.js";
import { signature } from "../../values/compare.js";

/** Fields that hold one value, and fields that hold any of a list. */
interface KeyFilter {
  readonly fixed: Row;
  readonly lists: Readonly<Record<string, unknown[]>>;
}

/**
 * Filters that together cover the keys. Each is one `IN` per column, which may match more than
 * was asked for, but plans and runs far faster than an `OR` per key.
 */
export function filtersFor(model: Model, keys: readonly Row[]): KeyFilter[] {
  if (keys.length === 1) return [{ fixed: { ...keys[0] }, lists: {} }];
  // `IN` takes neither null nor a Boolean.
  const isFixed = (field: string, value: unknown) =>
    value === null || typeof value === "boolean" || field === model.discriminator;
  const shapes = groupBy(keys, (key) => {
    let shape = "";
    for (const field in key) shape += isFixed(field, key[field]) ? `${field}=${key[field]} ` : `${field} `;
    return shape;
  });
  return [...shapes.values()].flatMap((alike) => {
    const first = Object.entries(assertDefined(alike[0]));
    const fixed = Object.fromEntries(first.filter(([field, value]) => isFixed(field, value)));
    const listed = first.map(([field]) => field).filter((field) => !(field in fixed));
    return chunks(alike, Math.floor(model.schema.traits.maxParameters / first.length)).map((chunk) => {
      const distinct = (field: string) =>
        new Map(chunk.map((key) => [signature(model.column(field), key[field]), key[field]])).values();
      return { fixed, lists: Object.fromEntries(listed.map((field) => [field, [...distinct(field)]])) };
    });
  });
}

import type { Model } from "../schema/model.js";
import { assertDefined, chunks, groupBy, type Row } from "../support/objects.js";
import { signature } from "../values/compare.js";

/** Under each database's limit on bind parameters, with room to spare. */
const MAX_PARAMETERS: Readonly<Record<string, number>> = { sqlite: 900, sqlserver: 2000 };

/**
 * Filters that together cover the keys. Each is one `IN` per column, which may match more than
 * was asked for, but plans and runs far faster than an `OR` per key.
 */
export function wheresFor(model: Model, keys: readonly Row[], isExtended = false): Row[] {
  if (keys.length === 1) return [{ ...keys[0] }];
  // An extension that encrypts a field can look for one value by its hash, but not for a list of them.
  const hasText = Object.keys(keys[0] ?? {}).some(
    (field) => model.column(field).type === "String" && !model.column(field).generated,
  );
  if (isExtended && hasText) return chunks(keys, 200).map((some) => ({ OR: some.map((key) => ({ ...key })) }));
  // `IN` takes neither null nor a Boolean.
  const isFixed = (value: unknown) => value === null || typeof value === "boolean";
  const shapes = groupBy(keys, (key) => {
    let shape = "";
    for (const field in key) shape += isFixed(key[field]) ? `${field}=${key[field]} ` : `${field} `;
    return shape;
  });
  return [...shapes.values()].flatMap((alike) => {
    const first = assertDefined(alike[0]);
    const fields = Object.keys(first);
    const size = Math.floor((MAX_PARAMETERS[model.schema.provider] ?? 30_000) / fields.length);
    return chunks(alike, size).map((chunk) => {
      const distinct = (field: string) =>
        new Map(chunk.map((key) => [signature(model.column(field), key[field]), key[field]])).values();
      return Object.fromEntries(
        fields.map((field) => [field, isFixed(first[field]) ? first[field] : { in: [...distinct(field)] }]),
      );
    });
  });
}

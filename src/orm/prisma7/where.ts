import type { Query } from "../../ports/store.js";
import type { Model } from "../../schema/model.js";
import { assertDefined, chunks, groupBy, type Row } from "../../support/objects.js";
import { signature } from "../../values/compare.js";

/** The arguments of the calls that together answer a query. */
export function argumentsFor(
  { model, keys, related = [], only, orderBy, limit, include }: Query,
  isLayered: boolean,
): Row[] {
  const filters = related.map(({ path, key }) =>
    path.reduceRight((inner, { name, list }) => ({ [name]: list ? { some: inner } : inner }), key),
  );
  // An extension may look for its own fields at the top of a filter.
  const filter = keys || filters.length > 1 ? filters.length > 0 && { AND: filters } : filters[0];
  const rest = {
    ...(only && { select: Object.fromEntries(only.map(({ name }) => [name, true])) }),
    ...(orderBy && { orderBy: orderBy.map(({ name }) => ({ [name]: "asc" })) }),
    ...(limit !== undefined && { take: limit }),
    ...(include !== undefined && { include }),
  };
  return (keys ? wheresFor(model, keys, isLayered) : [{}]).map((where) => ({
    ...rest,
    where: { ...where, ...filter },
  }));
}

/**
 * Filters that together cover the keys. Each is one `IN` per column, which may match more than
 * was asked for, but plans and runs far faster than an `OR` per key.
 */
function wheresFor(model: Model, keys: readonly Row[], isLayered: boolean): Row[] {
  if (keys.length === 1) return [{ ...keys[0] }];
  // An extension that encrypts a field can look for one value by its hash, but not for a list of them.
  const hasText = Object.keys(keys[0] ?? {}).some(
    (field) => model.column(field).type === "String" && !model.column(field).generated,
  );
  if (isLayered && hasText) return chunks(keys, 200).map((some) => ({ OR: some.map((key) => ({ ...key })) }));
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
    const size = Math.floor(model.schema.traits.maxParameters / fields.length);
    return chunks(alike, size).map((chunk) => {
      const distinct = (field: string) =>
        new Map(chunk.map((key) => [signature(model.column(field), key[field]), key[field]])).values();
      return Object.fromEntries(
        fields.map((field) => [field, isFixed(first[field]) ? first[field] : { in: [...distinct(field)] }]),
      );
    });
  });
}

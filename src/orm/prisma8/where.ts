import { BadAttributesError } from "../../errors.js";
import type { Query, Related } from "../../ports/store.js";
import type { Variant } from "../../schema/description.js";
import type { Model } from "../../schema/model.js";
import { isRecord, type Row } from "../../support/objects.js";
import { show } from "../../support/words.js";
import { forClient, rowForClient } from "../../values/client-value.js";
import { filtersFor } from "../shared/keys.js";
import type { Collection, Predicate } from "./client.js";

/** A collection knows a variant's fields only once it is narrowed to that variant. Else one for all of them will do. */
export function variantsFor({ model, keys = [], related = [], only = [], include }: Query): (Variant | undefined)[] {
  if (!model.discriminator) return [undefined];
  const fields = [
    ...keys.flatMap(Object.keys),
    ...related.flatMap(({ path: [first], key }) => first?.name ?? Object.keys(key)),
    ...only.map(({ name }) => name),
    ...Object.keys(include ?? {}),
  ];
  const own = [...new Set(fields)].filter((field) => model.isOfVariant(field));
  return own.length === 0
    ? [undefined]
    : model.variants.filter((one) => own.some((field) => one.fields.includes(field)));
}

/** The collections that together answer a query. `variant` is the one that `all` is narrowed to. */
export function narrowed(all: Collection, query: Query, variant: Variant | undefined): Collection[] {
  const { model, keys, related = [], only, orderBy = [], limit, offset, include } = query;
  let rows = all;
  for (const one of related) for (const predicate of predicatesFor(model, one)) rows = rows.where(predicate);
  for (const { name } of orderBy) rows = rows.orderBy((fields) => fields[name]?.asc());
  if (limit !== undefined) rows = rows.limit(limit);
  if (offset !== undefined) rows = rows.offset(offset);
  if (only) rows = rows.select(...only.map(({ name }) => name));
  rows = including(rows, include);
  if (!keys) return [rows];
  const fits = (key: Row) => !variant || model.variantsWith(Object.keys(key)).includes(variant);
  return filtersFor(model, keys.filter(fits)).map(({ fixed, lists }) =>
    Object.entries(lists).reduce(
      (some, [field, values]) =>
        some.where((fields) => fields[field]?.in(values.map((value) => forClient(model.column(field), value)))),
      holding(rows, model, fixed),
    ),
  );
}

export function holding(rows: Collection, model: Model, key: Row): Collection {
  return predicatesFor(model, { path: [], key }).reduce((some, predicate) => some.where(predicate), rows);
}

function predicatesFor(model: Model, { path, key }: Related): Predicate[] {
  const values = rowForClient(path.at(-1)?.target ?? model, key);
  const [first, ...rest] = path;
  if (!first)
    return Object.entries(values).map(
      ([field, value]) =>
        (fields) =>
          value === null ? fields[field]?.isNull() : fields[field]?.eq(value),
    );
  // The whole key goes to the last step, so that one row has to hold all of it.
  const inner = rest.reduceRight(
    (within: Predicate | Row, { name }): Predicate =>
      (fields) =>
        fields[name]?.some(within),
    values,
  );
  return [(fields) => fields[first.name]?.some(inner)];
}

/** `{ author: true, comments: { include: { votes: true } } }` */
function including(rows: Collection, include: unknown): Collection {
  return Object.entries(include ?? {}).reduce((some, [relation, how]) => {
    if (how === true) return some.include(relation);
    if (!how) return some;
    if (isRecord(how) && Object.keys(how).every((option) => option === "include"))
      return some.include(relation, (related) => including(related, how.include));
    throw new BadAttributesError(
      `With Prisma 8, include takes true or { include: { … } } for ${relation}, not ${show(how)}. Filter and sort with the client itself.`,
    );
  }, rows);
}

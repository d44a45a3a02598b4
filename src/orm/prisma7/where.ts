import type { Query } from "../../ports/store.js";
import type { Model } from "../../schema/model.js";
import { chunks, type Row } from "../../support/objects.js";
import { filtersFor } from "../shared/keys.js";

/** The arguments of the calls that together answer a query. */
export function argumentsFor(
  { model, keys, related = [], only, orderBy, limit, offset, include }: Query,
  isLayered: boolean,
): Row[] {
  const filters = related.map(({ path, key }) =>
    path.reduceRight(
      (inner, { name, list }) => ({ [name]: list ? { some: inner } : inner }),
      holding(path.at(-1)?.target ?? model, key),
    ),
  );
  // An extension may look for its own fields at the top of a filter.
  const filter = keys || filters.length > 1 ? filters.length > 0 && { AND: filters } : filters[0];
  const rest = {
    ...(only && { select: Object.fromEntries(only.map(({ name }) => [name, true])) }),
    ...(orderBy && { orderBy: orderBy.map(({ name }) => ({ [name]: "asc" })) }),
    ...(limit !== undefined && { take: limit }),
    ...(offset !== undefined && { skip: offset }),
    ...(include !== undefined && { include }),
  };
  return (keys ? wheresFor(model, keys, isLayered) : [{}]).map((where) => ({
    ...rest,
    where: { ...where, ...filter },
  }));
}

function wheresFor(model: Model, keys: readonly Row[], isLayered: boolean): Row[] {
  // An extension that encrypts a field can look for one value by its hash, but not for a list of them.
  const isText = (field: string) => model.column(field).type === "String" && !model.column(field).generated;
  if (isLayered && keys.length > 1 && Object.keys(keys[0] ?? {}).some(isText))
    return chunks(keys, 200).map((some) => ({ OR: some.map((key) => holding(model, key)) }));
  return filtersFor(model, keys).map(({ fixed, lists }) => {
    const where = holding(model, fixed);
    for (const field in lists) where[field] = { in: lists[field] };
    return where;
  });
}

/** Prisma shows a document's absent field as null, and doesn't find it by null. */
function holding(model: Model, key: Row): Row {
  const blank = model.schema.traits.holdsDocuments ? Object.keys(key).filter((field) => key[field] === null) : [];
  if (blank.length === 0) return { ...key };
  const given = Object.entries(key).filter(([field]) => !blank.includes(field));
  const isBlank = (field: string) => ({ OR: [{ [field]: null }, { [field]: { isSet: false } }] });
  return { ...Object.fromEntries(given), OR: [{ AND: blank.map(isBlank) }] };
}

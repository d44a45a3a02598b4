import { groupBy } from "../../support/objects.js";
import { upperFirst } from "../../support/words.js";
import { type Contract, type ContractModel, type ContractTable, isUnbound, type Reference } from "./contract.js";

/** A model or a variant of a contract. */
export interface Entry {
  /** Ours, which is unique across namespaces. */
  readonly name: string;
  readonly reference: Reference;
  readonly model: ContractModel;
  readonly table: ContractTable | undefined;
  /** The fields of each unique constraint. The first tells rows apart. */
  readonly keys: readonly (readonly string[])[];
  base: Entry | undefined;
  /** With the discriminator's value. */
  variants: readonly (readonly [string, Entry])[];
}

export function entryAt(entries: readonly Entry[], { namespace, model }: Reference): Entry | undefined {
  return entries.find(({ reference }) => reference.model === model && reference.namespace === namespace);
}

export function fieldsAt({ storage }: ContractModel, columns: readonly string[] = []): string[] {
  return columns.map(
    (name) => Object.keys(storage.fields).find((field) => storage.fields[field]?.column === name) ?? "",
  );
}

/** A model whose rows can't be told apart is left out, as Prisma 7 leaves it out. */
export function entriesOf({ domain, storage }: Contract): Entry[] {
  const all = Object.entries(domain.namespaces).flatMap(([namespace, { models = {} }]) =>
    Object.entries(models).map(([name, model]) => ({ reference: { namespace, model: name }, model })),
  );
  const namesakes = groupBy(all, ({ reference }) => reference.model);
  const nameOf = ({ namespace, model }: Reference) => {
    if (namesakes.get(model)?.length === 1 || namespace === "public" || isUnbound(namespace)) return model;
    const prefix = upperFirst(namespace.replace(/\W/g, "_"));
    return namesakes.has(prefix + model) ? `${prefix}_${model}` : prefix + model;
  };
  const entries = all.flatMap(({ reference, model }): Entry | [] => {
    const table = storage.namespaces[model.storage.namespaceId]?.entries.table?.[model.storage.table];
    const keys = keysOf(model, table);
    if (keys.length === 0 && !model.base) return [];
    return { name: nameOf(reference), reference, model, table, keys, base: undefined, variants: [] };
  });
  for (const entry of entries) {
    entry.base = entry.model.base && entryAt(entries, entry.model.base);
    entry.variants = Object.entries(entry.model.variants ?? {}).flatMap(([value, reference]) => {
      const variant = entryAt(entries, reference);
      return variant ? [[value, variant] as const] : [];
    });
  }
  return entries.filter(({ model, base }) => base || !model.base);
}

function keysOf(model: ContractModel, table: ContractTable | undefined): string[][] {
  const { primaryKey, uniques = [], indexes = [] } = table ?? {};
  const all = [primaryKey, ...uniques, ...indexes.filter(({ unique, where }) => unique && !where)]
    .map((key) => fieldsAt(model, key?.columns))
    .filter((fields) => fields.length > 0 && !fields.includes(""));
  const identity = all.find((fields) => fields.every((field) => !model.fields[field]?.nullable));
  return identity ? [...new Map([identity, ...all].map((fields) => [String(fields), fields])).values()] : [];
}

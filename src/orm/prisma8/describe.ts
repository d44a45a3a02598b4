import {
  type ColumnDescription,
  DESCRIPTION_FORMAT,
  type ModelDescription,
  type RelationDescription,
  type SchemaDescription,
  type Table,
  type Variant,
} from "../../schema/description.js";
import { ColumnReader } from "./columns.js";
import { type Contract, isUnbound, providerOf } from "./contract.js";
import { type Entry, entriesOf } from "./entries.js";
import { describeRelations } from "./relations.js";

export interface Described {
  readonly description: SchemaDescription;
  /** By our name for each model and variant. */
  readonly entries: ReadonlyMap<string, Entry>;
}

export function describeContract(contract: Contract, source: SchemaDescription["source"]): Described {
  const provider = providerOf(contract);
  const reader = new ColumnReader(contract);
  const entries = entriesOf(contract);
  const relationsOf = describeRelations(entries);
  const models = entries.flatMap((entry) => (entry.base ? [] : describeModel(entry, reader, relationsOf)));
  const taken = new Set(entries.map(({ table }) => table));
  const otherTables = Object.entries(contract.storage.namespaces).flatMap(([namespaceId, { entries: stored }]) =>
    Object.entries(stored.table ?? {}).flatMap(([table, own]) =>
      taken.has(own) ? [] : tableOf({ namespaceId, table }),
    ),
  );
  return {
    description: {
      format: DESCRIPTION_FORMAT,
      provider,
      enums: reader.enums,
      models,
      otherTables,
      source,
    },
    entries: new Map(entries.map((entry) => [entry.name, entry])),
  };
}

function tableOf({ namespaceId, table }: { namespaceId: string; table: string }): Table {
  return { table, namespace: isUnbound(namespaceId) ? undefined : namespaceId };
}

function describeModel(
  entry: Entry,
  reader: ColumnReader,
  relationsOf: (entry: Entry) => RelationDescription[],
): ModelDescription {
  const { name, model, keys } = entry;
  const [identity = [], ...uniques] = keys;
  const [columns, relations] = [reader.columnsOf(model), relationsOf(entry)];
  const variants = entry.variants.map(([value, variant]): Variant => {
    const part = variant.table === entry.table ? undefined : tableOf(variant.model.storage);
    const own = reader.columnsOf(variant.model).filter((column) => !Object.hasOwn(model.fields, column.name));
    const ownRelations = relationsOf(variant);
    const clash = [...addOptional(columns, own), ...addOptional(relations, ownRelations)][0];
    const isKey = (field: string) => ownRelations.some(({ from }) => from?.includes(field));
    const required = [
      ...own.filter(
        (column) => !column.optional && !column.generated && column.default === undefined && !isKey(column.name),
      ),
      ...ownRelations.filter(({ from, optional }) => from && !optional),
    ];
    return {
      name: variant.name,
      value,
      fields: [...own, ...ownRelations].map((field) => field.name),
      required: required.map((field) => field.name),
      part,
      fault: clash && `another variant of ${name} has a different field called ${clash}. Rename one of the two.`,
    };
  });
  // As from a Prisma 7 schema's Unsupported and ignored fields.
  const hasField = (column: string) => columns.some(({ mapped }) => mapped === column);
  const unwritable = Object.entries(entry.table?.columns ?? {}).flatMap(([column, stored]) =>
    stored.nullable || stored.default || hasField(column) ? [] : column,
  );
  return {
    name,
    unwritable,
    ...tableOf(model.storage),
    columns,
    relations,
    identity: { name: identity.join("_"), fields: identity },
    uniques,
    discriminator: model.discriminator?.field,
    variants,
  };
}

/** Gives the names that are there already, with another meaning. */
function addOptional<Field extends ColumnDescription | RelationDescription>(all: Field[], more: readonly Field[]) {
  return more.flatMap((own) => {
    const field = { ...own, optional: true };
    const known = all.find(({ name }) => name === field.name);
    if (!known) all.push(field);
    return known && JSON.stringify(known) !== JSON.stringify(field) ? field.name : [];
  });
}

import type { DMMF } from "@prisma/generator-helper";
import { type Block, blocksOf, textAfter, withoutStrings } from "../../schema/blocks.js";
import {
  type ColumnDescription,
  DESCRIPTION_FORMAT,
  type ModelDescription,
  type RelationDescription,
  type SchemaDescription,
  type Traits,
} from "../../schema/description.js";
import { assertDefined, groupBy } from "../../support/objects.js";

export function describeSchema(
  { datamodel }: DMMF.Document,
  text: string,
  provider: string,
  { nameLength, holdsDocuments }: Traits,
  source: SchemaDescription["source"],
): SchemaDescription {
  const blocks = new Map(
    blocksOf(text)
      .filter(({ keyword }) => keyword === "model")
      .map((block) => [block.name, block]),
  );
  const indexes = groupBy(datamodel.indexes ?? [], ({ model }) => model);
  const kinds = new Map(
    datamodel.models.filter((model) => blocks.has(model.name) && identityOf(model)).map((model) => [model.name, model]),
  );
  const linkOf = (model: DMMF.Model, field: DMMF.Field) =>
    holdsDocuments ? undefined : describeLink(model, field, kinds, blocks, nameLength);
  const models = [...kinds.values()].flatMap((model): ModelDescription | [] => {
    const identity = identityOf(model);
    const block = blocks.get(model.name);
    if (!identity || !block) return [];
    const columns = columnsOf(model.fields, block, [...datamodel.types]);
    const uniques = [
      ...model.fields.filter(({ isUnique }) => isUnique).map(({ name }) => [name]),
      ...model.uniqueFields,
      ...(indexes.get(model.name) ?? [])
        .filter(({ type }) => type === "unique")
        .map(({ fields }) => fields.map(({ name }) => name)),
    ].filter(
      (fields) =>
        String(fields) !== String(identity.fields) &&
        fields.every((field) => columns.some(({ name }) => name === field)),
    );
    const unwritable = unwritableIn(block);
    return {
      name: model.name,
      table: model.dbName ?? model.name,
      namespace: textAfter(block, "@@schema"),
      columns,
      relations: model.fields.flatMap((field) =>
        describeRelation(model, field, kinds.get(field.type), linkOf(model, field)),
      ),
      identity,
      uniques: [...new Map(uniques.map((fields) => [String(fields), fields])).values()],
      unwritable: unwritable.length > 0 ? unwritable : undefined,
    };
  });
  const ignored = [...blocks.values()].filter(({ name }) => !kinds.has(name));
  return {
    format: DESCRIPTION_FORMAT,
    provider,
    enums: Object.fromEntries(
      datamodel.enums.map(({ name, values }) => [
        name,
        values.map((value) => ({ name: value.name, mapped: value.dbName ?? undefined })),
      ]),
    ),
    models,
    otherTables: [
      ...ignored.map((block) => ({
        table: textAfter(block, "@@map") ?? block.name,
        namespace: textAfter(block, "@@schema"),
      })),
      ...models.flatMap(({ relations }) =>
        relations.flatMap(({ link }) => (link?.side === "A" ? { table: link.table, namespace: link.namespace } : [])),
      ),
    ],
    source,
  };
}

function identityOf({ fields, primaryKey, uniqueIndexes }: DMMF.Model): ModelDescription["identity"] | undefined {
  const single = (test: (field: DMMF.Field) => boolean) =>
    fields.filter(test).map(({ name }) => ({ name, fields: [name] }));
  const candidates = [
    ...single(({ isId }) => isId),
    ...(primaryKey ? [primaryKey] : []),
    ...single(({ isUnique }) => isUnique),
    ...uniqueIndexes,
  ];
  const found = candidates.find((key) =>
    key.fields.every((field) => fields.some(({ name, isRequired }) => name === field && isRequired)),
  );
  return found && { name: found.name ?? found.fields.join("_"), fields: found.fields };
}

/** Before Prisma 6, only the schema's text has it. */
function nativeTypeIn({ lines }: Block, field: string): readonly [string, readonly string[]] | undefined {
  const line = lines.map(withoutStrings).find((text) => text.split(/\s/)[0] === field);
  const [, type, sizes = ""] = /@\w+\.(\w+)(?:\(([^)]*)\))?/.exec(line ?? "") ?? [];
  return type ? [type, sizes.match(/\w+/g) ?? []] : undefined;
}

/** The DMMF has a Decimal's default as a number, which may have lost digits. */
function exactDefault({ name, type, default: value }: DMMF.Field, { lines }: Block): unknown {
  if (type !== "Decimal") return value;
  const digits = /@default\(\s*(?:value\s*:\s*)?(-?[\d.]{16,})/.exec(
    lines.find((text) => text.split(/\s/)[0] === name) ?? "",
  );
  return digits?.[1] ?? value;
}

/** A composite type is a Json column with members. `types` shrinks on the way down, because one may hold itself. */
function columnsOf(fields: readonly DMMF.Field[], block: Block, types: readonly DMMF.Model[]): ColumnDescription[] {
  return fields.flatMap((field): ColumnDescription | [] => {
    if (field.kind === "scalar" || field.kind === "enum") return describeColumn(field, block);
    if (field.kind !== "object" || field.relationName) return [];
    const own = types.find(({ name }) => name === field.type);
    const members =
      own &&
      columnsOf(
        own.fields,
        { ...block, lines: [] },
        types.filter((type) => type !== own),
      );
    return { ...describeColumn(field, block), type: "Json", members };
  });
}

function describeColumn(field: DMMF.Field, block: Block): ColumnDescription {
  const [native, size = []] =
    (field.nativeType === undefined ? nativeTypeIn(block, field.name) : field.nativeType) ?? [];
  // Prisma 5 writes `uuid(4)`.
  const generator =
    typeof field.default === "object" && "name" in field.default ? field.default.name.replace(/\(.*/, "") : undefined;
  const given = typeof field.default === "object" && "args" in field.default ? field.default.args : undefined;
  const sizes = size.map(Number).filter(Number.isFinite);
  return {
    name: field.name,
    type: field.type,
    mapped: field.dbName ?? undefined,
    native,
    size: sizes.length > 0 ? sizes : undefined,
    list: field.isList || undefined,
    optional: !field.isRequired || undefined,
    default: generator ? undefined : exactDefault(field, block),
    generated: field.isUpdatedAt ? "updatedAt" : generator,
    version:
      generator === "uuid" || generator === "cuid" ? Number(given?.[0] ?? (generator === "uuid" ? 4 : 1)) : undefined,
  };
}

function describeRelation(
  model: DMMF.Model,
  field: DMMF.Field,
  target: DMMF.Model | undefined,
  link: RelationDescription["link"],
): RelationDescription[] {
  if (field.kind !== "object" || !target) return [];
  const back = backOf(field, target);
  // MongoDB keeps a many-to-many list as ids on both sides, which Prisma fills when the rows are linked.
  const holdsKey = Boolean(field.relationFromFields?.length) && !field.isList;
  const isWritable = field.relationFromFields?.every((column) => model.fields.some(({ name }) => name === column));
  if (holdsKey ? !isWritable : !back) return [];
  return [
    {
      name: field.name,
      type: field.type,
      back: back?.name,
      list: field.isList || undefined,
      optional: !field.isRequired || undefined,
      from: holdsKey ? field.relationFromFields : undefined,
      to: holdsKey ? field.relationToFields : undefined,
      link,
    },
  ];
}

function backOf(field: DMMF.Field, target: DMMF.Model): DMMF.Field | undefined {
  return target.fields.find((other) => other !== field && other.relationName === field.relationName);
}

function unwritableIn({ lines }: Block): string[] {
  return lines.map(withoutStrings).flatMap((line) => {
    const [, name, type = "", modifier, attributes = ""] =
      /^([^\s@]+)\s+(Unsupported\(""\)|[^\s?[@]+)(\?|\[\])?(.*)/.exec(line) ?? [];
    const isHidden = type.startsWith("Unsupported(") || /@ignore\b/.test(attributes);
    return name && isHidden && !modifier && !/@(default|relation)\b/.test(attributes) ? [name] : [];
  });
}

/** Column A, and the table's schema, go to the model that sorts first, or within one model to the field that does. */
function describeLink(
  model: DMMF.Model,
  field: DMMF.Field,
  models: ReadonlyMap<string, DMMF.Model>,
  blocks: ReadonlyMap<string, Block>,
  nameLength: number,
): RelationDescription["link"] {
  const target = field.kind === "object" && field.isList ? models.get(field.type) : undefined;
  const back = target && backOf(field, target);
  if (!target || !back?.isList) return undefined;
  const isFirst = model === target ? field.name < back.name : model.name < target.name;
  return {
    table: `_${field.relationName}`.slice(0, nameLength),
    namespace: textAfter(assertDefined(blocks.get((isFirst ? model : target).name)), "@@schema"),
    side: isFirst ? "A" : "B",
  };
}

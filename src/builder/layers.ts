import type { Attributes } from "../attributes/fields.js";
import { BadAttributesError } from "../errors.js";
import { dictionary, isRecord, type Row } from "../support/objects.js";
import { show } from "../support/words.js";
import type { Kind, Layer } from "./kind.js";

interface CannedFiles {
  filesOf(kind: Kind): readonly { readonly kind: string; readonly defaults: Attributes | undefined }[];
}

/** What holds whatever the call says: builders, fills, DEFAULTS and a child's own entries, weakest first. */
export function standingLayers(
  kind: Kind,
  canned: CannedFiles,
  entries: readonly Attributes[] = [],
  fills: readonly Row[] = [],
): Layer[] {
  const layers = [...kind.builderLayers];
  for (const values of fills) layers.push({ values, origin: "fill" });
  for (const { kind: owner, defaults } of canned.filesOf(kind)) {
    if (defaults)
      layers.push({
        values: owner === kind.name ? defaults.values : withoutSpecialized(kind, owner, defaults.values),
        origin: defaults.places,
      });
  }
  for (const { values, places } of entries) layers.push({ values, origin: places });
  return layers;
}

/** `role: member` in the DEFAULTS of users.yml must not unmake an `admin`. */
function withoutSpecialized(kind: Kind, owner: string, values: Row): Row {
  const later = kind.generations.slice(kind.generations.findIndex(({ name }) => name === owner) + 1);
  return Object.fromEntries(
    Object.entries(values).filter(([field]) => !later.some(({ options }) => options.attributes?.[field] !== undefined)),
  );
}

/** The strongest value of each field. A relation and its foreign key count as one field. */
export function merge({ model }: Kind, layers: readonly Layer[]): Row {
  const merged = dictionary();
  for (const { values } of layers) {
    for (const field in values) {
      const value = values[field];
      if (value === undefined) continue;
      const relation = model?.relations.get(field);
      for (const column of relation?.from ?? []) if (column.relations.length === 1) delete merged[column.name];
      const sharers = model?.columns.get(field)?.relations ?? [];
      for (const { name, from } of sharers) if (from.length === 1 || sharers.length === 1) delete merged[name];
      merged[field] = relation?.list && isAddition(value) ? [merged[field] ?? [], value.add ?? []].flat() : value;
    }
  }
  return merged;
}

export function originOfValue(layers: readonly Layer[], field: string): string | undefined {
  const origin = layers.findLast(({ values }) => values[field] !== undefined)?.origin;
  return typeof origin === "object" ? origin[field] : origin;
}

export function isAddition(value: unknown): value is { add: unknown } {
  return isRecord(value) && "add" in value;
}

export function checkedAttributes(kind: Kind, attributes: unknown): Row {
  if (attributes === undefined || attributes === null) return {};
  if (!isRecord(attributes))
    throw new BadAttributesError(
      `The attributes of a ${kind.name} must be an object, not ${show(attributes)}. To name a child, use spawn().`,
    );
  for (const field in attributes) {
    if (!kind.hasField(field)) throw new BadAttributesError(`Attributes for ${kind.name}: ${kind.noSuchField(field)}`);
  }
  return attributes;
}

export function checkedCount(count: unknown, what: string): number {
  if (Number.isSafeInteger(count) && (count as number) >= 0) return count as number;
  throw new BadAttributesError(`${what} must be a whole number from 0 up, not ${String(count)}.`);
}

/** A list of fields to invent. */
export function checkedFields(kind: Kind, fields: readonly unknown[]): string[] {
  if (!fields.every((field) => typeof field === "string"))
    throw new BadAttributesError(
      `A list in place of attributes names optional fields of a ${kind.name}, and ${show(fields)} doesn't.`,
    );
  return Object.keys(checkedAttributes(kind, Object.fromEntries(fields.map((field) => [field, undefined]))));
}

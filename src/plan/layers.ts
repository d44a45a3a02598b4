import type { Attributes } from "../attributes/fields.js";
import type { Canned } from "../builder/canned.js";
import type { Kind } from "../builder/kind.js";
import type { Trait } from "../builder/traits.js";
import { BadAttributesError } from "../errors.js";
import type { Relation } from "../schema/model.js";
import { dictionary, isRecord, type Row } from "../support/objects.js";
import { show } from "../support/words.js";
import { readText } from "../values/read.js";
import type { Name, Node } from "./node.js";
import type { Fill } from "./story-state.js";

/** One source of attributes. `origin` says where they are written. */
export interface Layer {
  readonly values: Row;
  readonly origin: string | Attributes["places"];
}

/** What a call, or a relation, asks of an object. */
export interface Overrides {
  readonly attributes: Row;
  readonly traits: readonly Trait[];
  /** Where a relation's attributes are written, if not in the call. */
  readonly origin?: string | undefined;
  /** If it is new: the columns on which it must agree with the object that needs it. */
  readonly shared?: Row;
  /** If it is new: the parent whose to-many relation asked for it. */
  readonly link?: { readonly relation: Relation; readonly parent: Node };
}

export const NO_OVERRIDES: Overrides = { attributes: {}, traits: [] };

export function isEmpty({ attributes, traits }: Overrides): boolean {
  return traits.length === 0 && Object.keys(attributes).length === 0;
}

/** Builders, fills and canned attributes, weakest first. */
export function standingLayers(
  kind: Kind,
  name: Name | undefined,
  canned: Canned,
  fills: readonly Fill[] = [],
): Layer[] {
  const layers: Layer[] = [];
  for (const { name: builder = "parent", options } of kind.generations) {
    if (options.attributes) layers.push({ values: options.attributes, origin: `${builder} builder` });
  }
  for (const { values } of fills) layers.push({ values, origin: "fill" });
  for (const { kind: owner, defaults } of canned.filesOf(kind)) {
    if (defaults)
      layers.push({
        values: owner === kind.name ? defaults.values : withoutSpecialized(kind, owner, defaults.values),
        origin: defaults.places,
      });
  }
  for (const { values, places } of name?.canned ?? []) layers.push({ values, origin: places });
  return layers;
}

/** `role: member` in the DEFAULTS of users.yml must not unmake an `admin`. */
function withoutSpecialized(kind: Kind, owner: string, values: Row): Row {
  const later = kind.generations.slice(kind.generations.findIndex(({ name }) => name === owner) + 1);
  return Object.fromEntries(
    Object.entries(values).filter(([field]) => !later.some(({ options }) => options.attributes?.[field] !== undefined)),
  );
}

export function overrideLayers({ attributes, traits, origin = "the call" }: Overrides): Layer[] {
  return [
    ...traits.map((trait) => ({ values: trait.attributes, origin: `trait ${trait.name}` })),
    { values: attributes, origin },
  ];
}

export function slotValues({ kind, parts }: Name): Row {
  const values: Row = {};
  kind.slots.forEach(({ column }, index) => {
    if (column) values[column.name] = readText(column, String(parts[index]));
  });
  return values;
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
      merged[field] = relation?.list && isAddition(value) ? [...listOf(merged[field]), ...listOf(value.add)] : value;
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

/** A to-many value as parts to be joined: counts, lists and functions. */
function listOf(value: unknown): unknown[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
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

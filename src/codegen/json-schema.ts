import { SIGNS } from "../attributes/draws.js";
import type { ColumnDescription, ModelDescription, SchemaDescription } from "../schema/description.js";
import type { Row } from "../support/objects.js";
import { loosely, lowerFirst } from "../support/words.js";

const DRAW = { $ref: "#/definitions/draw" };

/** For the YAML language server. As lenient as the reader, which takes every scalar as text. */
export function jsonSchema(model: ModelDescription, { enums }: SchemaDescription): Row {
  const properties: Row = {};
  for (const column of model.columns) {
    const values = Object.hasOwn(enums, column.type) ? enums[column.type] : undefined;
    const one = values
      ? choices(
          values.map(({ name, label = name }) => label),
          values.flatMap(({ name, mapped = name, label = name }) => [name, mapped, label]),
        )
      : scalar(column);
    const shape = column.list ? { type: "array", items: one } : one;
    const description = `${column.type}${column.list ? "[]" : column.optional ? "?" : ""}${column.native ? ` (${column.native})` : ""}`;
    properties[column.name] = {
      description,
      anyOf: [shape, ...(column.optional || column.list ? [{ type: "null" }] : []), DRAW],
    };
  }
  for (const { name, type, list } of model.relations) {
    const one = {
      anyOf: [{ type: ["string", "number", "null"] }, { $ref: `${lowerFirst(type)}.json#/definitions/attributes` }],
    };
    const many = { type: ["integer", "array", "null"], items: one };
    properties[name] = list
      ? {
          description: `A count, or a list of ${type} identifiers or attributes`,
          anyOf: [
            many,
            { type: "object", properties: { add: many }, required: ["add"], additionalProperties: false },
            DRAW,
          ],
        }
      : { description: `A ${type}: its identifier or its attributes`, ...one };
  }
  const spellings = [...Object.keys(properties), ...model.columns.flatMap(({ mapped }) => mapped ?? [])];
  const attributes = {
    type: ["object", "null"],
    properties,
    // Any other name may be a builder's transient input, which the schema can't know, unless it is one slip from a field.
    propertyNames: {
      anyOf: [{ pattern: anySpelling(spellings) }, { not: { pattern: oneSlipFrom(Object.keys(properties)) } }],
    },
  };
  const child = { $ref: "#/definitions/attributes" };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: `Canned attributes of ${model.name}`,
    type: ["object", "null"],
    properties: { DEFAULTS: child },
    additionalProperties: child,
    definitions: { attributes, draw: { type: "object", anyOf: SIGNS.map((sign) => ({ required: [sign] })) } },
  };
}

function scalar({ type }: ColumnDescription): Row {
  if (type === "Json") return {};
  if (type === "Boolean")
    return {
      anyOf: [
        { type: "boolean" },
        { enum: [0, 1] },
        { type: "string", pattern: anySpelling(["true", "false", "yes", "no", "y", "n", "on", "off", "t", "f"]) },
      ],
    };
  return { type: type === "String" ? ["string", "number", "boolean"] : ["string", "number"] };
}

function choices(names: readonly string[], spellings: readonly string[]): Row {
  return { anyOf: [{ enum: names }, { type: "string", pattern: anySpelling(spellings) }] };
}

/** One letter added, dropped, changed or swapped with the next. Short names have too many honest neighbours. */
function oneSlipFrom(names: readonly string[]): string {
  const slips = names
    .filter((name) => name.length > 3)
    .flatMap((name) =>
      [...name].flatMap((letter, index) => {
        const [before, after] = [name.slice(0, index), name.slice(index + 1)];
        return [`${before}(.?|${letter}.)${after}`, `${before}${after.slice(0, 1)}${letter}${after.slice(1)}`];
      }),
    );
  return `^(${slips.join("|")})$`;
}

/** JSON Schema's patterns have no flag for ignoring case. */
function anySpelling(names: readonly string[]): string {
  const letter = (char: string) =>
    char === char.toUpperCase() ? char.replace(/[\\^$.*+?()[\]{}|]/, "\\$&") : `[${char}${char.toUpperCase()}]`;
  return `^(${[...new Set(names.map(loosely))].map((name) => [...name].map(letter).join("[_ -]?")).join("|")})$`;
}

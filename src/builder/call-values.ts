import { TRAITS, traitsKey } from "../attributes/fields.js";
import { BadAttributesError } from "../errors.js";
import { isRecord, type Row } from "../support/objects.js";
import { show } from "../support/words.js";
import type { ValueRules } from "../values/rules.js";
import type { Kind } from "./kind.js";
import { checkedAttributes, merge } from "./layers.js";
import { readValue } from "./text-values.js";
import type { Trait } from "./traits.js";

/** Attributes, and the traits beneath them. */
export interface Asked {
  readonly attributes: Row;
  readonly traits: readonly Trait[];
}

const NO_TRAITS: readonly Trait[] = [];

/** A call's attributes. Text is read by its field's type, so that a table of strings will do. */
export function readAttributes(kind: Kind, given: unknown, rules: ValueRules): Row {
  const written = checkedAttributes(kind, given);
  let attributes = written;
  for (const field in written) {
    const value = written[field];
    const column = kind.model?.columns.get(field);
    let read = value;
    if (column) read = readValue(column, value, rules);
    else if (kind.model?.relations.get(field)?.list && typeof value === "string" && /^\d+$/.test(value))
      read = Number(value);
    if (read !== value) attributes = { ...attributes, [field]: read };
  }
  return attributes;
}

/** The same, for attributes that may name traits. */
export function readAsked(kind: Kind, given: unknown, rules: ValueRules): Asked {
  const { attributes, traits } = isRecord(given) ? splitTraits(kind, given) : { attributes: given, traits: NO_TRAITS };
  return { attributes: readAttributes(kind, attributes, rules), traits };
}

export function splitTraits(kind: Kind, written: Row): Asked {
  const key = traitsKey(kind);
  if (!(key in written || TRAITS in written)) return { attributes: written, traits: NO_TRAITS };
  const { [key]: plain, [TRAITS]: marked, ...attributes } = written;
  const names = [plain ?? [], marked ?? []].flat();
  if (names.every((name) => typeof name === "string")) return { attributes, traits: kind.traitsNamed(names) };
  throw new BadAttributesError(`The traits of a ${kind.name} are a list of names, not ${show(plain ?? marked)}.`);
}

/** The values that they come to. */
export function withTraits(kind: Kind, { attributes, traits }: Asked): Row {
  if (traits.length === 0) return attributes;
  return merge(
    kind,
    [...traits.map((trait) => trait.attributes), attributes].map((values) => ({ values, origin: "" })),
  );
}

import { BadAttributesError } from "../errors.js";
import type { Variant } from "../schema/description.js";
import type { Row } from "../support/objects.js";
import { show } from "../support/words.js";
import type { Kind } from "./kind.js";

/** The variant of a new row: its kind's, the one that its attributes name, or the first that has all of their fields. */
export function variantFor(kind: Kind, attributes: Row): Variant | undefined {
  const { model } = kind;
  if (!model?.discriminator) return undefined;
  const fault = (message: string) => new BadAttributesError(`Attributes for ${kind.name}: ${message}`);
  const value = attributes[model.discriminator];
  const given = Object.keys(attributes).filter((field) => attributes[field] !== null && model.isOfVariant(field));
  const choices = kind.variant ? [kind.variant] : model.variants;
  const named = value === undefined ? choices : choices.filter((choice) => choice.value === value);
  if (named.length === 0)
    throw fault(
      `${model.discriminator} must be ${choices.map((choice) => show(choice.value)).join(" or ")}, not ${show(value)}.`,
    );
  const variant = model.variantsWith(given).find((one) => named.includes(one));
  if (variant?.fault) throw kind.fault(variant.fault);
  if (variant) return variant;
  throw fault(
    `no ${named.map(({ name }) => name).join(" or ")} has ${given.join(" and ")}. Give the fields of one variant only.`,
  );
}

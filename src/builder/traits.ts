import { BadAttributesError } from "../errors.js";
import type { Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { didYouMean, show } from "../support/words.js";
import type { Hook } from "./define.js";

export interface Trait {
  readonly name: string;
  readonly attributes: Row;
  readonly beforeSave?: Hook | undefined;
  readonly afterCreate?: Hook | undefined;
}

/** What traits need of their kind. */
interface Kind {
  readonly name: string;
  readonly model: Model | undefined;
  readonly traits: Readonly<Record<string, Row>>;
  fault(problem: string): Error;
}

/** The named traits in order of application, each once, after those that it includes. */
export function expandTraits(kind: Kind, names: readonly string[], path: readonly string[] = []): Trait[] {
  const all = names.flatMap((name) => {
    if (path.includes(name))
      throw kind.fault(`traits include each other: ${[...path, name].join(" → ")}. Remove one of the links.`);
    const written = kind.traits[name];
    if (!written) return [enumTrait(kind, name)];
    const attributes = { ...written };
    // A model's own field of the same name wins over the reserved word.
    const take = (word: string) => {
      if (kind.model?.fieldNames.includes(word)) return undefined;
      delete attributes[word];
      return written[word];
    };
    const included = expandTraits(kind, (take("traits") as string[] | undefined) ?? [], [...path, name]);
    return [
      ...included,
      {
        name,
        attributes,
        beforeSave: take("beforeSave") as Hook | undefined,
        afterCreate: take("afterCreate") as Hook | undefined,
      },
    ];
  });
  return all.filter((trait, index) => all.findLastIndex(({ name }) => name === trait.name) === index);
}

function enumTrait(kind: Kind, name: string): Trait {
  const choices = [...(kind.model?.columns.values() ?? [])].flatMap((column) =>
    column.list
      ? []
      : (column.enum ?? []).map(({ name: value, label = value }) => ({ field: column.name, value, label })),
  );
  const fits = choices.filter(({ label }) => label.toLowerCase() === String(name).toLowerCase());
  const [fit] = fits;
  if (fit && fits.length === 1) return { name, attributes: { [fit.field]: fit.value } };
  if (fit)
    throw new BadAttributesError(
      `The trait "${name}" of ${kind.name} could set ${fits.map(({ field }) => field).join(" or ")}. Pass it as an attribute instead.`,
    );
  throw new BadAttributesError(
    `The kind ${kind.name} has no trait ${show(name)}.${didYouMean(name, [...Object.keys(kind.traits), ...choices.map(({ label }) => label)]) || " Add it to the builder's traits."}`,
  );
}

import type { Kinds } from "../builder/kinds.js";
import { BadAttributesError } from "../errors.js";
import type { Model } from "../schema/model.js";
import { checkedOptions } from "../support/options.js";
import { didYouMean, show } from "../support/words.js";

export interface ChangeFilter {
  shows(model: Model): boolean;
  isIgnored(model: Model, field: string): boolean;
}

export const EVERYTHING: ChangeFilter = { shows: () => true, isIgnored: () => false };

/** Reads `{ kinds, ignore }`. A special kind stands for its model. */
export function filterFrom(options: unknown, kinds: Kinds): ChangeFilter {
  const fault = (message: string) => new BadAttributesError(`changes(): ${message}`);
  const given = checkedOptions<Record<"kinds" | "ignore", unknown>>(options, ["kinds", "ignore"], fault);
  const listed = (option: keyof typeof given): string[] => {
    const names = given[option] ?? [];
    if (Array.isArray(names) && names.every((name) => typeof name === "string")) return names;
    throw fault(`${option} takes a list of names, not ${show(names)}.`);
  };
  const modelOf = (kind: string) => {
    const { model } = kinds.get(kind);
    if (model) return model;
    throw fault(`${kind} has no model, so the journal doesn't see it. Leave it out.`);
  };
  const wanted = given.kinds === undefined ? undefined : new Set(listed("kinds").map(modelOf));
  const ignored = new Set(
    listed("ignore").flatMap((path) => {
      const [kind = "", field] = path.split(".");
      const model = modelOf(kind);
      if (field === undefined) return model.name;
      if (!model.fieldNames.includes(field))
        throw fault(`ignore has "${path}", but ${model.name} has no such field.${didYouMean(field, model.fieldNames)}`);
      const columns = model.relations.get(field)?.from.map(({ name }) => name) ?? [];
      return [field, ...columns].map((name) => `${model.name}.${name}`);
    }),
  );
  return {
    shows: (model) => (wanted?.has(model) ?? true) && !ignored.has(model.name),
    isIgnored: (model, field) => ignored.has(`${model.name}.${field}`),
  };
}

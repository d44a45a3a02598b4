import type { Kinds } from "../builder/kinds.js";
import { BadAttributesError } from "../errors.js";
import type { Column, Model } from "../schema/model.js";
import { didYouMean } from "../support/words.js";

export interface MaskOptions {
  readonly masks: boolean;
  /** Kinds and `kind.field`s. */
  readonly keep: readonly string[];
  readonly mask: readonly string[];
}

/** The column whose values a foreign key repeats. They are masked alike, or not at all. */
export function originOf(column: Column, seen = new Set<Column>()): Column {
  const [relation] = column.relations;
  if (!relation || seen.size === seen.add(column).size) return column;
  return originOf(relation.target.column(String(relation.to[relation.from.indexOf(column)])), seen);
}

/** Says which columns are masked. */
export function maskChoice(kinds: Kinds, { masks, keep, mask }: MaskOptions): (column: Column) => boolean {
  const [kept, masked] = [keep, mask].map((names) => names.map((name) => targetOf(kinds, name)));
  const isAmong = (targets: readonly (Model | Column)[] = [], origin: Column) =>
    targets.some((target) => ("model" in target ? originOf(target) === origin : target === origin.model));
  return (column) => {
    const origin = originOf(column);
    const isNamed = (targets: typeof kept) =>
      isAmong(
        targets?.filter((target) => "model" in target),
        origin,
      );
    if (isNamed(masked)) return true;
    if (isAmong(kept, origin)) return false;
    const isByDefault = masks && !kinds.get(origin.model.kind).isReference;
    return /^(String|Json|Bytes)$/.test(origin.type) && (isByDefault || isAmong(masked, origin));
  };
}

function targetOf(kinds: Kinds, text: string): Model | Column {
  const [name = "", field] = text.split(".");
  const { model } = kinds.get(name);
  if (!model) throw new BadAttributesError(`${name} has no model, so it is in no export.`);
  const column = field === undefined ? model : model.columns.get(field);
  if (column) return column;
  throw new BadAttributesError(
    `${model.name} has no column "${field}".${didYouMean(String(field), model.columns.keys())}`,
  );
}

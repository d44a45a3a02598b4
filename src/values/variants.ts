import { type Column, type Model, needsValue } from "../schema/model.js";
import type { Row } from "../support/objects.js";

/** Each costs a refused statement. */
const MAX_VARIANTS = 48;

/** Whether a column is invented from so few values that all can be tried. */
export function isChoice(column: Column): boolean {
  const isUniqueAlone = column.model.uniques.some((unique) => unique.length === 1 && unique[0] === column);
  return needsValue(column) && column.relations.length === 0 && !isUniqueAlone && valuesOf(column).length > 1;
}

/** The `index`th combination of a model's required enums and Booleans, if there are that many. */
export function variantOf(model: Model, index: number): Row | undefined {
  const columns = [...model.columns.values()]
    .filter(isChoice)
    .sort((one, other) => valuesOf(other).length - valuesOf(one).length);
  const variant: Row = {};
  let rest = index;
  for (const column of columns) {
    const values = valuesOf(column);
    variant[column.name] = values[rest % values.length];
    rest = Math.floor(rest / values.length);
  }
  return rest === 0 && index < MAX_VARIANTS ? variant : undefined;
}

function valuesOf(column: Column): readonly unknown[] {
  return column.enum?.map(({ name }) => name) ?? (column.type === "Boolean" ? [false, true] : []);
}

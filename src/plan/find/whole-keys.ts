import type { Kind } from "../../builder/kind.js";
import { type Column, pick } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { isSearchable } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";
import { foreignKey, type RowCell } from "../cell.js";
import type { Node } from "../node.js";
import type { Plan } from "../round.js";
import type { RowIndex } from "./row-index.js";

/** The primary key if the values hold it, and else every other unique key that they hold. */
export function wholeKeysIn({ model }: Kind, values: Row): Row[] {
  const isGiven = (column: Column) => {
    const value = values[column.name];
    return value !== undefined && value !== null && !isComputed(value) && isSearchable(column);
  };
  const whole = model?.uniques.filter((unique) => unique.every(isGiven)) ?? [];
  return (whole[0] && whole[0] === model?.identity ? [whole[0]] : whole).map((unique) => pick(values, unique));
}

/** The row that an unnamed object's attributes and named parents give a whole key of. */
export function* rowByKey(node: Node, attributes: Row, rows: RowIndex): Plan<RowCell | undefined> {
  const { kind, askedBy } = node;
  if (!kind.model || node.name || askedBy?.supplied) return undefined;
  const values = { ...attributes };
  const given = new Set(Object.keys(attributes));
  for (const [relation, parent] of node.parents) {
    Object.assign(values, foreignKey(relation, parent.cell));
    if (relation.name in attributes || parent === askedBy?.node) for (const { name } of relation.from) given.add(name);
  }
  for (const key of wholeKeysIn(kind, values)) {
    const cell = Object.keys(key).some((field) => given.has(field)) && (yield* rows.withKey(kind.model, key));
    if (cell) return cell;
  }
  return undefined;
}

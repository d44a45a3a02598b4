import type { Column, Model } from "../../schema/model.js";
import { assertDefined, groupBy, type Row } from "../../support/objects.js";
import { rowSignature } from "../../values/compare.js";

/** Puts returned rows in the order of their inputs, which no database promises. */
export function matchReturned(model: Model, inputs: readonly Row[], returned: readonly Row[]): Row[] {
  const isComparable = (column: Column) =>
    !column.list && !["Json", "Decimal", "Float", "DateTime"].includes(column.type);
  const given = [...model.columns.values()].filter(
    (column) => isComparable(column) && inputs.every((input) => input[column.name] !== undefined),
  );
  const columns =
    model.uniques.find((unique) => unique.every((column) => given.includes(column) && !column.optional)) ?? given;
  const serial = model.identity.find(({ generated }) => generated === "autoincrement")?.name;
  const ordered = serial
    ? returned.toSorted((one, other) => ((one[serial] as number) < (other[serial] as number) ? -1 : 1))
    : returned;

  const isInPlace = (row: Row, index: number) => columns.every(({ name }) => row[name] === inputs[index]?.[name]);
  if (ordered.length === inputs.length && ordered.every(isInPlace)) return [...ordered];

  const alike = groupBy(ordered.toReversed(), (row) => rowSignature(columns, row));
  const matched = inputs.map((input) => alike.get(rowSignature(columns, input))?.pop());
  if (matched.every((row) => row !== undefined)) return matched;
  // A trigger or an extension changed values: order is all there is to go by.
  const taken = new Set(matched);
  const rest = ordered.filter((row) => !taken.has(row)).reverse();
  return matched.map((row) => row ?? assertDefined(rest.pop()));
}

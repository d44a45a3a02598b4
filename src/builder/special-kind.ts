import type { Row } from "../support/objects.js";
import { sameValue } from "../values/compare.js";
import { isComputed } from "../values/computed.js";
import type { Canned, CannedChild } from "./canned.js";
import type { Kind } from "./kind.js";
import { merge, standingLayers } from "./layers.js";

/**
 * The constant attributes and lists that make an object of a special kind, such as an `admin`, more than a plain row.
 * Columns that `row` has right are left out.
 */
export function specialAttributes(kind: Kind, canned: Canned, entries: readonly CannedChild[], row: Row): Row {
  const { model, generations } = kind;
  if (!model || kind.name === model.kind) return {};
  const special = generations.slice(generations.findIndex(({ name }) => name === model.kind) + 1);
  const plain = merge(kind, kind.builderLayers.slice(0, -special.filter(({ options }) => options.attributes).length));
  const sources = merge(kind, standingLayers(kind, canned, entries));
  const wanted: Row = {};
  for (const field of special.flatMap(({ options }) => Object.keys(options.attributes ?? {}))) {
    const [value, column] = [sources[field], model.columns.get(field)];
    if (value === undefined || isComputed(value) || field in kind.transient) continue;
    if (Array.isArray(value) && !column) wanted[field] = value.filter((item) => !isComputed(item));
    else if (!column) wanted[field] = value;
    else if (field in row && !sameValue(column, row[field], value)) {
      // `new Date()` differs in each process, and a hook may have hashed a password, so only a blank shows a lack.
      const mayDiffer = value instanceof Date || kind.beforeSave.length > 0 || kind.save;
      const isBlank = [null, column.default, plain[field]].some((blank) => sameValue(column, row[field], blank));
      if (!mayDiffer || isBlank) wanted[field] = value;
    }
  }
  return wanted;
}

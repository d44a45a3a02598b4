import { pluralsOf } from "../attributes/folder.js";
import { readBatchKey } from "../builder/batch-key.js";
import type { Kinds } from "../builder/kinds.js";
import { BadChildIdentifierError } from "../errors.js";
import { isSlotsOf } from "../plan/name/names.js";
import type { Wanted } from "../plan/request.js";
import { isRecord, type Row } from "../support/objects.js";
import { show } from "../support/words.js";

interface Batch {
  readonly wanted: readonly Wanted[];
  /** Puts one result for each of `wanted` into the shape that was asked in. */
  shape(results: readonly unknown[]): Row;
}

export function readBatch(batch: Row, kinds: Kinds): Batch {
  const wanted: Wanted[] = [];
  const shapes = Object.entries(batch).map(([key, value]): [string, (results: readonly unknown[]) => unknown] => {
    const start = wanted.length;
    const { kind, many } = readBatchKey(key, kinds);
    if (!many || (kinds.has(key) && !Array.isArray(value) && !(isRecord(value) && !isSlotsOf(kind, value)))) {
      if (Array.isArray(value))
        throw new BadChildIdentifierError(`"${key}" takes one identifier. For a list, write "${pluralsOf(key)[0]}".`);
      wanted.push({ kind, id: value });
      return [key, (results) => results[start]];
    }
    if (Array.isArray(value)) {
      for (const id of value) wanted.push({ kind, id });
      return [key, (results) => results.slice(start, start + value.length)];
    }
    if (!isRecord(value))
      throw new BadChildIdentifierError(
        `"${key}" takes a list of identifiers, or a map from identifier to attributes, not ${show(value)}. For one, write "${kind.name}".`,
      );
    for (const [id, attributes] of Object.entries(value)) wanted.push({ kind, id, attributes });
    return [key, (results) => Object.fromEntries(Object.keys(value).map((id, index) => [id, results[start + index]]))];
  });
  return { wanted, shape: (results) => Object.fromEntries(shapes.map(([key, shape]) => [key, shape(results)])) };
}

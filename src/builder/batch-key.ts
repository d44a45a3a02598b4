import { pluralsOf } from "../attributes/folder.js";
import { BadChildIdentifierError } from "../errors.js";
import { didYouMean } from "../support/words.js";
import type { Kind } from "./kind.js";
import type { Kinds } from "./kinds.js";

/** A kind such as `sheep` or `settings` is its own plural. */
export function readBatchKey(key: string, kinds: Kinds): { kind: Kind; many: boolean } {
  if (kinds.has(key)) return { kind: kinds.get(key), many: pluralsOf(key)[0] === key };
  const kind = kinds.ofPlural(key);
  if (kind) return { kind, many: true };
  const keys = kinds.names.flatMap((name) => [name, ...pluralsOf(name).slice(0, 1)]);
  throw new BadChildIdentifierError(`"${key}" is no kind, nor the plural of one.${didYouMean(key, keys)}`);
}

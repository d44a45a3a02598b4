import type { Model } from "../schema/model.js";
import { isOneSlipFrom } from "../support/words.js";
import { isSearchable } from "../values/compare.js";

/** A shorter word is often one letter from another by chance. */
const MIN_LENGTH = 4;

/**
 * The field that a free slot is one slip away from. Any name makes a free slot, so without this
 * `{autor}` would quietly give every comment the current user.
 */
export function fieldMeantBy(slot: string, model: Model | undefined, slots: readonly string[]): string | undefined {
  if (!model || slot.length < MIN_LENGTH) return undefined;
  return [
    ...[...model.relations.values()].filter(({ from }) => from.length > 0),
    ...[...model.columns.values()].filter(isSearchable),
  ].find(({ name }) => !slots.includes(name) && isOneSlipFrom(slot, name))?.name;
}

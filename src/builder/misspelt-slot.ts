import { isRecord } from "../support/objects.js";
import { isOneSlipFrom } from "../support/words.js";
import { isSearchable } from "../values/compare.js";
import type { Kind } from "./kind.js";

/** A shorter word is often one letter from another by chance. */
const MIN_LENGTH = 4;

/** Any name makes a free slot, so `{autor}` would quietly give every comment the current user. */
export function refuseMisspeltSlot(kind: Kind, slot: string): void {
  const { model, template } = kind;
  if (!model || slot.length < MIN_LENGTH) return;
  const meant = [
    ...[...model.relations.values()].filter(({ from }) => from.length > 0),
    ...[...model.columns.values()].filter(isSearchable),
  ].find(({ name }) => !template?.slots.includes(name) && isOneSlipFrom(slot, name));
  if (meant && !kind.generations.some(({ options }) => mentions({ ...options, parent: undefined }, slot))) {
    throw kind.fault(
      `{${slot}} is no field of ${model.name}, and no function of the builder names it. Did you mean {${meant.name}}? If not, give the slot another name.`,
    );
  }
}

function mentions(value: unknown, word: string, depth = 4): boolean {
  if (typeof value === "function") return String(value).includes(word);
  return depth > 0 && isRecord(value) && Object.values(value).some((inner) => mentions(inner, word, depth - 1));
}

import { inspect } from "node:util";
import type { Kind } from "../../builder/kind.js";
import { Ref, resolved } from "../cell.js";
import type { StoryState } from "../story-state.js";
import type { Outbox } from "../write/outbox.js";

/** A sequence can count per parent before the parent has an id. Its count is filed under the id later. */
export function sequenceKey(
  kind: Kind,
  id: number,
  per: readonly string[],
  read: (field: string) => unknown,
  sequences: StoryState["sequences"],
  outbox: Outbox,
): string {
  const groups = per.map((other) => {
    if (!kind.hasField(other)) throw kind.fault(`a sequence counts per "${other}". ${kind.noSuchField(other)}`);
    const fields = kind.model?.relations.get(other)?.from.map(({ name }) => name) ?? [other];
    return fields.map((name) => read(name));
  });
  const shown = (value: unknown) => (value instanceof Ref ? `#${value.cell.id}.${value.field}` : value);
  const currentKey = () => `${id} ${inspect(groups.map((group) => group.map(resolved).map(shown)))}`;
  const key = currentKey();
  if (!sequences.get(key) && groups.flat().some((value) => resolved(value) instanceof Ref))
    outbox.later([], () => sequences.set(currentKey(), sequences.get(key)));
  return key;
}

import type { Hook } from "../builder/define.js";
import { checkedAttributes } from "../builder/layers.js";
import { BadAttributesError, StoryError } from "../errors.js";
import { nodeOfGiven } from "../plan/graph.js";
import { given } from "../plan/names.js";
import { toResult } from "../plan/result.js";
import { play } from "../story/scenario.js";
import type { Scope } from "../story/scope.js";
import { CallSite } from "../support/call-site.js";
import { isRecord, lazyRow, type Row } from "../support/objects.js";
import { show } from "../support/words.js";
import type { MotherCore } from "./core.js";

/** The calls that change what a story knows. */
export function contextVerbs(core: MotherCore, scope: Scope) {
  const { stories } = core;
  const { kinds } = core.catalog;
  const state = () => stories.placeFor(scope).state;
  return {
    current: lazyRow(
      () => kinds.names.filter((kind) => state().current.get(kind)?.row),
      (kind) => {
        const node = state().current.get(kind);
        return node?.row && toResult(node);
      },
    ),

    with: (characters: Row, work: (story: object) => unknown) =>
      new CallSite().watch(() => {
        const place = stories.placeFor(scope);
        const entries = Object.entries(characters).flatMap(([name, row]) => {
          const kind = kinds.get(name);
          if (!isRecord(row) || kind.model?.identity.some((column) => row[column.name] === undefined)) {
            throw new BadAttributesError(
              `with() takes a row for ${name}, not ${show(row)}. Spawn it first, and await it.`,
            );
          }
          const node = nodeOfGiven(given(kind, row));
          return [...kind.lineage, ...node.kind.lineage].map((role) => [role, node] as const);
        });
        const shadowed = { ...place.state, current: place.state.current.shadow(entries) };
        return stories.enter({ ...place, state: shadowed }, () => work(core.handleFor(place.scope)));
      }),

    fill: (name: string, attributes: unknown) => {
      const invent: string[] = Array.isArray(attributes) ? attributes : [];
      const values = checkedAttributes(
        kinds.get(name),
        Array.isArray(attributes) ? Object.fromEntries(invent.map((field) => [field, undefined])) : attributes,
      );
      const { fills } = state();
      fills.set(name, [...(fills.get(name) ?? []), { values: { ...values }, invent }]);
    },

    afterImagine: (kind: string, hook: Hook) => {
      if (typeof hook !== "function")
        throw new StoryError(`afterImagine() takes a kind and a function, not ${show(hook)}.`);
      const { afterImagine } = state();
      afterImagine.set(kinds.get(kind).name, [...(afterImagine.get(kind) ?? []), hook]);
    },

    cast: (role: string, part: string) => {
      if (!kinds.get(part).lineage.includes(kinds.get(role).name)) {
        throw new StoryError(
          `${part} can't be cast as ${role}, because it isn't one. Give the ${part} builder the same model, or the ${role} builder as its parent.`,
        );
      }
      state().casts.set(role, part);
    },

    play: (script: unknown, options?: Row) => new CallSite().watch(() => play(core, scope, script, options)),
  };
}

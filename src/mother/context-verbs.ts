import { readAttributes } from "../builder/call-values.js";
import type { Hook } from "../builder/define.js";
import type { Kinds } from "../builder/kinds.js";
import { checkedFields } from "../builder/layers.js";
import { BadAttributesError, StoryError } from "../errors.js";
import { nodeOfGiven } from "../plan/name/graph.js";
import { given, isSlotsOf } from "../plan/name/names.js";
import { currentEntries, knownCurrent } from "../plan/relate/current.js";
import { toResult, withOmitted } from "../plan/result.js";
import type { Model } from "../schema/model.js";
import { runCall } from "../story/call.js";
import { play } from "../story/scenario.js";
import type { Scope } from "../story/scope.js";
import { CallSite } from "../support/call-site.js";
import { LayeredMap } from "../support/layered-map.js";
import { isRecord, lazyRow, type Row } from "../support/objects.js";
import { show } from "../support/words.js";
import type { MotherCore } from "./core.js";
import { seedScript } from "./seed-script.js";

/** The calls that change what a story knows. */
export function contextVerbs(core: MotherCore, scope: Scope) {
  const { stories } = core;
  const { kinds, rules } = core.catalog;
  const state = () => stories.placeFor(scope).state;
  const current = (kind: string) =>
    kinds.has(kind) ? knownCurrent(state(), kinds.get(kind)) : state().current.get(kind);
  return {
    current: lazyRow(
      () => kinds.names.filter((kind) => current(kind)?.row),
      (kind) => {
        const node = current(kind);
        return node?.row && toResult(node);
      },
    ),

    with: (characters: Row, work: (story: object) => unknown) =>
      new CallSite().watch(async () => {
        const place = stories.placeFor(scope);
        const wanted = wantedBy(characters, kinds);
        const isAtHand = kinds.tenancy.levels.length === 0 && wanted.every(({ isRow }) => isRow);
        // Finding them must leave the current characters as they are outside.
        const aside = { ...place, state: { ...place.state, current: new LayeredMap(place.state.current) } };
        const nodes = isAtHand
          ? wanted.map(({ kind, id }) => nodeOfGiven(given(kind, id as Row)))
          : (await stories.enter(aside, () => runCall(core, scope, { verb: "spawn", wanted }))).nodes;
        const entries = nodes.flatMap((node, index) =>
          currentEntries(place.state, node, [...(wanted[index]?.kind.lineage ?? []), ...node.kind.lineage]),
        );
        const shadowed = { ...place.state, current: place.state.current.shadow(entries) };
        return stories.enter({ ...place, state: shadowed }, () => work(core.handleFor(place.scope)));
      }),

    fill: (name: string, attributes: unknown) => {
      const kind = kinds.get(name);
      const fill = Array.isArray(attributes)
        ? { values: {}, invent: checkedFields(kind, attributes) }
        : { values: { ...readAttributes(kind, attributes, rules) }, invent: [] };
      const { fills } = state();
      fills.set(kind.name, [...(fills.get(kind.name) ?? []), fill]);
    },

    afterImagine: (kind: string, hook: Hook) => {
      if (typeof hook !== "function")
        throw new StoryError(`afterImagine() takes a kind and a function, not ${show(hook)}.`);
      const { afterImagine } = state();
      afterImagine.set(kinds.get(kind).name, [...(afterImagine.get(kinds.get(kind).name) ?? []), hook]);
    },

    cast: (role: string, part: string) => {
      if (!kinds.get(part).lineage.includes(kinds.get(role).name)) {
        throw new StoryError(
          `${part} can't be cast as ${role}, because it isn't one. Give the ${part} builder the same model, or the ${role} builder as its parent.`,
        );
      }
      state().casts.set(kinds.get(role).name, kinds.get(part).name);
    },

    play: (script: unknown, options?: Row) =>
      new CallSite().watch(() =>
        play(
          core,
          scope,
          typeof script === "string" || script instanceof URL ? seedScript(core, script) : script,
          options,
        ),
      ),
  };
}

/** Tenants come first, so that the other names are theirs. */
function wantedBy(characters: Row, kinds: Kinds) {
  const wanted = Object.entries(characters).map(([name, id]) => {
    const kind = kinds.get(name);
    const isRow = isRecord(id) && !kind.model?.identity.some((column) => withOmitted(id)[column.name] === undefined);
    if (isRow || typeof id === "string" || (isRecord(id) && isSlotsOf(kind, id))) return { kind, id, isRow };
    throw new BadAttributesError(
      `with() takes a row for ${name}, or an identifier, not ${show(id)}. Spawn it first, and await it.`,
    );
  });
  const rank = ({ kind }: (typeof wanted)[number]) =>
    kinds.tenancy.levels.indexOf(kind.model as Model) + 1 || Number.MAX_SAFE_INTEGER;
  return wanted.sort((one, other) => rank(one) - rank(other));
}

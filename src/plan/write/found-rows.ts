import { merge } from "../../builder/layers.js";
import { assertDefined } from "../../support/objects.js";
import { objection } from "../agree/demands.js";
import { readTenants } from "../agree/tenants.js";
import type { Call } from "../call.js";
import { concrete } from "../cell.js";
import { accept, attachRealParents, lacks, mayBeUntrue, untrueSlots } from "../find/truth.js";
import type { Step } from "../need.js";
import type { Node } from "../node.js";
import { isEmpty, type Overrides, overrideLayers } from "../overrides.js";
import { fillLists } from "../relate/dependents.js";
import { fits } from "../relate/saved-relatives.js";
import { applyDraft, change } from "./updater.js";

/** For an object that the call has met before, as it has most siblings of a batch. */
export function isUpToDate(node: Node, overrides: Overrides): boolean {
  return isEmpty(overrides) && node.kind.tenancy.levels.length === 0 && !mayBeUntrue(node);
}

/** Makes a row that exists agree with its identifier, its kind and the call. */
export function* bringUpToDate(call: Call, node: Node, overrides: Overrides, isFirstMeeting: boolean): Step<void> {
  if (node.kind.tenancy.levels.length > 0 && (isFirstMeeting || node.isGiven || !node.tenants))
    yield* readTenants(call, node);
  const lacking = isFirstMeeting ? yield* lacks(call, node) : {};
  if (isFirstMeeting) accept(call, node);
  const untrue = node.isGiven || !node.isAssured ? {} : yield* untrueSlots(call, node);
  if (Object.keys(untrue).length > 0) {
    yield* call.outbox.flush();
    yield* change(call, node, concrete(untrue) ?? {});
  }
  if (isFirstMeeting && node.siblings.size > 0) yield* attachRealParents(call, node);
  if (Object.keys(lacking).length > 0) yield* update(call, node, { attributes: lacking, traits: [] });
  if (!isEmpty(overrides)) yield* update(call, node, overrides);
}

/** Gives a row that exists the attributes, traits and lists that were asked for. */
export function* update(call: Call, node: Node, overrides: Overrides): Step<void> {
  yield* call.outbox.flush();
  const draft = call.drafter.startUpdate(node, overrides);
  yield* applyDraft(call, node, draft);
  yield* fillLists(call, node, draft, true);
  for (const input in overrides.attributes) {
    if (input in node.kind.transient && overrides.attributes[input] !== undefined && !draft.fieldsRead.has(input))
      call.notices.add(
        `${node.label} exists, so its transient input ${input} had no effect. Pass it where the child is first spawned, or pass the attributes that it stands for.`,
      );
  }
}

/** For an object that can't be made: the first row that has the attributes, or else its table's only row. */
export function* takeExisting(call: Call, node: Node, overrides: Overrides, failure?: unknown): Step<void> {
  const { outbox, existing, ancestry } = call;
  yield* outbox.flush();
  const attributes = { ...merge(node.kind, overrideLayers(overrides)), ...concrete(overrides.shared ?? {}) };
  const bonds = overrides.bonds?.filter(({ path }) => path.length > 0);
  const all = node.name ? [] : yield* existing.all(node.kind, node);
  for (const one of all) {
    if (yield* objection(ancestry, one, { bonds })) continue;
    const isFit = yield* fits(call, node.kind, attributes, assertDefined(one.row), node);
    const isSingleton = all.length === 1 && failure !== undefined && !overrides.link;
    if (!isFit && !isSingleton) continue;
    node.parents.clear();
    Object.assign(node, { cell: one.cell, outcome: "found", draft: undefined });
    yield* readTenants(call, node);
    return isFit ? undefined : yield* update(call, node, overrides);
  }
  throw failure ?? (yield* existing.missing(node));
}

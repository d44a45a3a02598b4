import type { Hook } from "../../builder/define.js";
import type { Call } from "../call.js";
import type { Node } from "../node.js";
import { toResult } from "../result.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";
import { callHook } from "../user-code.js";

/** None for an object that isn't being made. */
export function afterHooksOf({ kind, name, draft }: Node, state: StoryState): Hook[] {
  if (!draft) return [];
  const hooks = kind.afterCreate.slice();
  for (const { afterCreate } of draft.traits) if (afterCreate) hooks.push(afterCreate);
  if (!name) for (const owner of kind.lineage) hooks.push(...(state.afterImagine.get(owner) ?? []));
  return hooks;
}

/** Gives whether any hooks are due, its own or an earlier object's. */
export function queueAfterHooks({ state, conditions, hooksDue }: Call, node: Node): boolean {
  const hooks = afterHooksOf(node, state);
  if (hooks.length > 0 && conditions.mode === "write") hooksDue.push({ node, hooks });
  return hooksDue.length > 0;
}

/** Runs `afterCreate` and `afterImagine` as soon as their object is saved, which a cycle may put off. */
export function* runAfterHooks({ outbox, hooksDue }: Call): Plan<void> {
  yield* outbox.flush();
  for (const due of hooksDue.splice(0)) {
    if (!due.node.row) hooksDue.push(due);
    else if (due.node.outcome === "made") {
      const object = toResult(due.node);
      for (const hook of due.hooks)
        yield* callHook(outbox, due.node, "afterCreate", (context) => hook(object, context));
    }
  }
}

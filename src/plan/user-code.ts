import type { HookContext } from "../builder/define.js";
import { isThenable } from "../support/objects.js";
import { NotReady } from "../values/guard.js";
import type { Node, Values } from "./node.js";
import type { Plan, UserCallback } from "./round.js";
import { nameOf, siblingsOf, slotsOf } from "./values/context.js";
import type { Outbox } from "./write/outbox.js";

/** Repeats `work` until nothing that it reads is missing, and has its result awaited. */
export function* whenReady(outbox: Outbox, work: () => unknown, draft?: Values): Plan<unknown> {
  for (let missing: NotReady | undefined; ; ) {
    try {
      const until = missing?.until;
      if (missing) yield* until ? outbox.callUser("attribute", () => until) : outbox.flush();
      if (missing && !until && draft) yield* draft.readReferred();
      const result = work();
      return isThenable(result) ? yield* outbox.callUser("attribute", () => result) : result;
    } catch (error) {
      if (!(error instanceof NotReady)) throw error;
      missing = error;
    }
  }
}

/** Has the runner call a builder's hook, `find`, `save` or `destroy` for an object. */
export function* callHook(
  outbox: Outbox,
  node: Node,
  type: UserCallback["type"],
  hook: (context: HookContext) => unknown,
): Plan<unknown> {
  const { draft, kind } = node;
  yield* outbox.flush();
  if (draft) yield* draft.readReferred();
  const context = {
    name: nameOf(node),
    slots: slotsOf(node, (field) => node.row?.[field] ?? draft?.read(field)),
    siblings: siblingsOf(node),
    transient: draft ? yield* draft.transients() : { ...kind.transient },
  };
  return yield* outbox.callUser(type, (outside) => hook({ ...context, ...outside }));
}

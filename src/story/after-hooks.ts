import type { Hook } from "../builder/define.js";
import type { Node } from "../plan/node.js";
import { toResult } from "../plan/result.js";
import { assertDefined } from "../support/objects.js";
import type { Call } from "./call.js";

/** Runs `afterCreate` and `afterImagine` as soon as their object is saved, which a cycle may put off. */
export class AfterHooks {
  readonly #call: Call;
  readonly #due: { readonly node: Node; readonly hooks: readonly Hook[] }[] = [];

  constructor(call: Call) {
    this.#call = call;
  }

  /** Whether any hooks are now due. */
  add(node: Node): boolean {
    const { store, memory } = this.#call;
    if (!store.writes) return false;
    const { kind, name, draft } = node;
    const hooks = [
      ...kind.afterCreate,
      ...assertDefined(draft).traits.flatMap(({ afterCreate }) => afterCreate ?? []),
      ...(name ? [] : kind.lineage.flatMap((owner) => memory.afterImagine.get(owner) ?? [])),
    ];
    if (hooks.length > 0) this.#due.push({ node, hooks });
    return this.#due.length > 0;
  }

  async runReady(): Promise<void> {
    for (const due of this.#due.splice(0)) {
      const { node, hooks } = due;
      if (!node.row) this.#due.push(due);
      else if (node.outcome === "made") {
        const object = toResult(node);
        for (const hook of hooks) await this.#call.runHook(node, (context) => hook(object, context), "writes");
      }
    }
  }
}

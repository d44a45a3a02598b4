import type { Node } from "../plan/node.js";
import type { Model } from "../schema/model.js";
import { isWanting } from "../store/finder.js";
import type { Call } from "./call.js";

/** Looking ahead saves queries, and is wasted if the next child brings another unnamed row. */
const LOOK_AHEAD = 200;

/**
 * A batch looks for its children before it writes. An unnamed row that one of them brings may hold
 * the key of a later one, which a call of its own would then find.
 */
export class Lookalikes {
  readonly #call: Call;
  /** What the batch's present child has made so far. */
  readonly #fresh = new Set<Node>();
  /** For each model, the children looked for since its last unnamed row. */
  readonly #cleared = new Map<Model | undefined, Set<Node>>();

  constructor(call: Call) {
    this.#call = call;
  }

  made(node: Node): void {
    this.#fresh.add(node);
  }

  nextChild(): void {
    for (const { name, kind } of this.#fresh) if (!name && kind.model) this.#cleared.set(kind.model, new Set());
    this.#fresh.clear();
  }

  /** No earlier row can refer to a sibling that has only just been made. */
  mayExist(node: Node): boolean {
    const isDue = this.#cleared.get(node.kind.model)?.has(node) === false;
    return isDue && ![...node.siblings.values()].some((sibling) => this.#fresh.has(sibling));
  }

  async lookAgain(node: Node): Promise<void> {
    const { writer, finder, graph } = this.#call;
    await writer.flush();
    const isLater = (other: Node) => other.kind === node.kind && other.state === "planned" && isWanting(other);
    const nodes = [node, ...(node.kind.find ? [] : graph.children.filter(isLater).slice(0, LOOK_AHEAD))];
    await finder.find(nodes);
    for (const one of nodes) this.#cleared.get(node.kind.model)?.add(one);
  }
}

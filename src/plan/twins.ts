import type { Model } from "../schema/model.js";
import { present, type Row } from "../support/objects.js";
import { identitySignature, rowSignature } from "../values/compare.js";
import type { Node } from "./node.js";

/** Spots two names in one call that mean one row: a canned name and its full form, or a `user` and an `admin`. */
export class Twins {
  /** By row, by key and by wording: a child has no key while a sibling is unsaved, and its twin may come later. */
  readonly #firsts = new Map<string, Node>();
  readonly #earlier = new Map<Node, Node>();

  resolve(node: Node): Node {
    const first = this.#earlier.get(node);
    // What was found keeps its own kind's helpers.
    return first && !(node.row && first.kind !== node.kind) ? first : node;
  }

  /** The earlier node for the same row, or else `node`. */
  register(node: Node): Node {
    const { model, find } = node.kind;
    if (!model || find) return node;
    const signs = [
      node.row && identitySignature(model, node.row),
      node.key && keySignature(model, node.key),
      this.#wording(model, node),
    ].filter((sign) => sign !== undefined);
    const first = signs.map((sign) => this.#firsts.get(sign)).find((other) => other && agree(model, node, other));
    for (const sign of signs) if (!this.#firsts.has(sign)) this.#firsts.set(sign, first ?? node);
    if (first) this.#earlier.set(node, first);
    const resolved = this.resolve(node);
    if (resolved !== node) node.state = "settled";
    return resolved;
  }

  #wording(model: Model, { kind, name, siblings }: Node): string {
    const texts = present(name).parts.filter((part) => typeof part === "string");
    const rows = [...siblings.values()].map((sibling) => (this.#earlier.get(sibling) ?? sibling).signature);
    return `${model.name} as ${kind.template?.text ?? name?.text} ${JSON.stringify(texts)} ${rows}`;
  }
}

/** Kinds that share a template may still differ in their keys, and a story knows a renamed child by its row. */
function agree(model: Model, node: Node, other: Node): boolean {
  if (node.row)
    return other.row !== undefined && identitySignature(model, node.row) === identitySignature(model, other.row);
  if (other.row && !other.draft) return false;
  return !node.key || !other.key || keySignature(model, node.key) === keySignature(model, other.key);
}

function keySignature(model: Model, key: Row): string {
  const fields = Object.keys(key).sort();
  const columns = fields.map((field) => model.column(field));
  return `${model.name} by ${fields} ${rowSignature(columns, key)}`;
}

import type { Model } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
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
    if (node.row) this.#match(model, node, identitySignature(model, node.row));
    if (node.key) this.#match(model, node, keySignature(model, node.key));
    this.#match(model, node, this.#wording(model, node));
    const resolved = this.resolve(node);
    if (resolved !== node) node.state = "settled";
    return resolved;
  }

  #match(model: Model, node: Node, sign: string): void {
    const other = this.#firsts.get(sign);
    if (!other) this.#firsts.set(sign, node);
    else if (!this.#earlier.has(node) && agree(model, node, other)) this.#earlier.set(node, this.#firstOf(other));
  }

  #firstOf(node: Node): Node {
    return this.#earlier.get(node) ?? node;
  }

  /** No name holds a line break. */
  #wording(model: Model, { kind, name, siblings }: Node): string {
    let wording = `${model.name} as ${kind.template?.text ?? name?.text}`;
    for (const part of assertDefined(name).parts) if (typeof part === "string") wording += `\n${part}`;
    for (const sibling of siblings.values()) wording += `\n${this.#firstOf(sibling).signature}`;
    return wording;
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

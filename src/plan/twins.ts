import { present } from "../support/objects.js";
import { identitySignature, rowSignature } from "../values/compare.js";
import type { Node } from "./node.js";

/** Spots two names in one call that mean one row: a canned name and its full form, or a `user` and an `admin`. */
export class Twins {
  readonly #firsts = new Map<string, Node>();
  readonly #aliases = new Map<Node, Node>();

  resolve(node: Node): Node {
    return this.#aliases.get(node) ?? node;
  }

  /** The earlier node for the same row, or else `node`. */
  register(node: Node): Node {
    const signature = signatureOf(node);
    const first = signature === undefined ? undefined : this.#firsts.get(signature);
    if (signature !== undefined && !first) this.#firsts.set(signature, node);
    if (!first) return node;
    // What was found keeps its own kind's helpers.
    if (node.row && first.kind !== node.kind) return node;
    this.#aliases.set(node, first);
    node.state = "settled";
    return first;
  }
}

function signatureOf({ kind, key, row, name, siblings }: Node): string | undefined {
  const { model } = kind;
  if (!model || kind.find) return undefined;
  if (row) return identitySignature(model, row);
  if (key) {
    const fields = Object.keys(key).sort();
    return `${model.name} by ${fields} ${rowSignature(
      fields.map((field) => model.column(field)),
      key,
    )}`;
  }
  const texts = present(name).parts.filter((part) => typeof part === "string");
  return `${model.name} as ${kind.template?.text ?? name?.text} ${JSON.stringify(texts)} ${[...siblings.values()].map(({ signature }) => signature)}`;
}

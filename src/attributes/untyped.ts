import { entriesOf, isNull, type Tree } from "./tree.js";

/** A value that has no column type to go by: the inside of a Json column, or a transient input. */
export function toJson(tree: Tree): unknown {
  if (tree.type === "list") return tree.items.map(toJson);
  if (tree.type === "mapping")
    return Object.fromEntries(entriesOf(tree, [], "").map(({ key, value }) => [key, toJson(value)]));
  if (!tree.plain) return tree.text;
  if (isNull(tree)) return null;
  if (/^(true|false)$/i.test(tree.text)) return tree.text.toLowerCase() === "true";
  return isExactNumber(tree.text) ? Number(tree.text) : tree.text;
}

/** `01234` and a 19-digit id stay text, because a number would lose digits. */
function isExactNumber(text: string): boolean {
  if (!/^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d\d?)?$/i.test(text)) return false;
  return String(Number(text)) === text || text.replace(/e.*|\D/gi, "").replace(/^0+/, "").length <= 15;
}

import { type Context, markChanging } from "../values/computed.js";
import { readBoolean } from "../values/read.js";
import { Unreadable } from "../values/unreadable.js";
import { counts, fillPlaceholders, hasPlaceholders } from "./placeholders.js";
import { doubtFolded, entriesOf, fault, isNull, type Tree } from "./tree.js";

/** A value that has no column type to go by, such as the inside of a Json column. A function, if it has placeholders. */
export function untyped(tree: Tree, field: string): unknown {
  if (tree.type === "scalar" && tree.plain) doubtFolded(tree);
  const texts: string[] = [];
  const value = toJson(tree, field, (text) => {
    if (hasPlaceholders(text)) texts.push(text);
    return text;
  });
  if (texts.length === 0) return value;
  const compute = (context: Context) => toJson(tree, field, (text, place) => fillPlaceholders(text, place, context));
  return texts.some(counts) ? markChanging(compute) : compute;
}

/** Its default stands in for a column's type, so that `no` is false for a switch and `123` stays text for a text. */
export function transientInput(tree: Tree, path: readonly string[], name: string, byDefault: unknown): unknown {
  if (tree.type !== "scalar" || isNull(tree)) return untyped(tree, name);
  if (typeof byDefault !== "boolean")
    return untyped(typeof byDefault === "string" ? { ...tree, at: tree.at, plain: false } : tree, name);
  try {
    return readBoolean(tree.text.trim());
  } catch (error) {
    throw error instanceof Unreadable ? fault(tree, path, error.message) : error;
  }
}

/** The same, where `$NAME` is text like any other. */
export function literally(tree: Tree): unknown {
  return toJson(tree, "", (text) => text);
}

function toJson(tree: Tree, place: string, readText: (text: string, place: string) => string): unknown {
  if (tree.type === "list") return tree.items.map((item, index) => toJson(item, `${place}.${index}`, readText));
  if (tree.type === "mapping")
    return Object.fromEntries(
      entriesOf(tree, [], "").map(({ key, value }) => [key, toJson(value, `${place}.${key}`, readText)]),
    );
  if (tree.literal && !tree.plain) return tree.text;
  if (!tree.plain) return readText(tree.text, place);
  if (isNull(tree)) return null;
  if (/^(true|false)$/i.test(tree.text)) return tree.text.toLowerCase() === "true";
  return isExactNumber(tree.text) ? Number(tree.text) : readText(tree.text, place);
}

/** `01234` and a 19-digit id stay text, because a number would lose digits. */
function isExactNumber(text: string): boolean {
  if (!/^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d{1,3})?$/i.test(text)) return false;
  if (!Number.isFinite(Number(text))) return false;
  return String(Number(text)) === text || text.replace(/e.*|\D/gi, "").replace(/^0+/, "").length <= 15;
}

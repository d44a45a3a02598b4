import { diceFor, type Field } from "../values/draws/dice.js";
import { drawOf, type Terms } from "../values/draws/draw.js";
import { mapAll } from "./faults.js";
import { type Entry, fault, isNull, type Tree } from "./tree.js";

type Path = readonly string[];

export const SIGNS = ["$between", "$oneOf", "$maybe", "$many", "$existing"];

/** How the values inside a draw are read. */
interface Readers {
  readonly field: Field;
  value(tree: Tree, path: Path): unknown;
  /** What stands beside `$many`. */
  attributes?(tree: Tree, path: Path): unknown;
}

/** The key that makes a mapping a draw. */
export function signOf(tree: Tree): Entry | undefined {
  return tree.type === "mapping" ? tree.entries.find(({ key }) => SIGNS.includes(key)) : undefined;
}

/** Reads a mapping that has one of the signs, and checks it against its field. */
export function readDraw(tree: Tree, sign: Entry, path: Path, readers: Readers): unknown {
  const draw = drawOf(termsIn(tree, sign, path, readers));
  diceFor(draw, readers.field, () => `${sign.at}: ${path.join(".")}`);
  return draw;
}

export function readCount(tree: Tree, path: Path): unknown {
  const sign = signOf(tree);
  if (sign) return readDraw(tree, sign, path, { field: "count", value: readCount });
  if (tree.type === "scalar" && /^\d[\d_]*$/.test(tree.text)) return Number(tree.text.replaceAll("_", ""));
  throw fault(tree, path, "this takes a count. Write 3, or { $between: [1, 5] }.");
}

function termsIn(tree: Tree, sign: Entry, path: Path, readers: Readers): Terms {
  const { key, value } = sign;
  const here = [...path, key];
  const entries = tree.type === "mapping" ? tree.entries.filter((entry) => entry !== sign) : [];
  if (key === "$many") {
    const each = readers.attributes?.({ type: "mapping", at: tree.at, entries }, path);
    return { type: "many", count: readCount(value, here), value: each };
  }
  if (entries[0]) throw fault(entries[0], [...path, entries[0].key], `nothing can stand beside ${key}. Remove this.`);
  if (key === "$existing") {
    const isOne = isNull(value) || (value.type === "scalar" && /^(true|yes)$/i.test(value.text));
    return { type: "existing", count: isOne ? 1 : readCount(value, here) };
  }
  const items = value.type === "list" ? value.items : [value];
  if (key === "$between") {
    const [low, high] = items.map((item) => item.type === "scalar" && item.text);
    if (items.length === 2 && low && high) return { type: "between", low, high };
    throw fault(value, here, "this takes its two ends. Write [1, 5], or [1 year ago, now].");
  }
  if (key === "$maybe") {
    const [chance, given] = items;
    if (chance && items.length <= 2)
      return { type: "maybe", chance: numberIn(chance), value: given && readers.value(given, here) };
    throw fault(value, here, "this takes a chance, or a chance and a value. Write 0.1, or [0.1, Gift].");
  }
  if (value.type === "list") return { type: "oneOf", choices: mapAll(items, (item) => readers.value(item, here)) };
  if (value.type === "scalar")
    throw fault(value, here, "this takes a list, or weights. Write [a, b], or { a: 3, b: 1 }.");
  const choices = mapAll(value.entries, ({ key: text, at }) =>
    readers.value({ type: "scalar", text, at, plain: true, binary: false, folded: false }, here),
  );
  return { type: "oneOf", choices, weights: value.entries.map((entry) => numberIn(entry.value)) };
}

/** A number, also with a per cent sign. Anything else is left for the draw's own check to refuse. */
function numberIn(tree: Tree): unknown {
  const [, digits, percent] = (tree.type === "scalar" && /^(-?\d*\.?\d+) ?(%?)$/.exec(tree.text)) || [];
  if (digits) return Number(digits) / (percent ? 100 : 1);
  return tree.type === "scalar" ? tree.text : `a ${tree.type}`;
}

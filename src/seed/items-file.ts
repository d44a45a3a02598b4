import { readCount, signOf } from "../attributes/draws.js";
import { mapAll } from "../attributes/faults.js";
import { type FieldReader, labelIn, Mention } from "../attributes/fields.js";
import { LABEL, Label, REFERENCE } from "../attributes/labels.js";
import { doubtFolded, entriesOf, FORGOTTEN_DASHES, fault, isNull, type Tree } from "../attributes/tree.js";
import type { Kind } from "../builder/kind.js";
import { expectedCount, MAX_COUNT } from "../plan/size.js";
import { loosely, notice } from "../support/words.js";
import type { SeedItem } from "./item.js";

type Path = readonly string[];

/** Reads what a file lists under a kind, in the batch form of `spawn` and the others that a seed has. */
export class ItemReader {
  constructor(private readonly fields: FieldReader) {}

  itemsOf(kind: Kind, many: boolean, tree: Tree, path: Path): SeedItem[] {
    const { at } = tree;
    if (isNull(tree)) return [];
    if (tree.type === "list")
      return mapAll(tree.items, (item, index) =>
        this.#listed(kind, item, path.length > 0 ? [...path, String(index)] : []),
      );
    if (tree.type === "scalar" && many && tree.plain && /^\d+$/.test(tree.text)) {
      if (Number(tree.text) > MAX_COUNT)
        throw fault(tree, path, `a count is at most ${MAX_COUNT}. If this is a name, put quotes around it.`);
      return [{ kind, count: Number(tree.text), at }];
    }
    if (signOf(tree)) return [this.#counted(kind, tree, path)];
    // A long sentence may well run over two lines, but a plain name doesn't.
    const lacksDashes =
      tree.type === "scalar" && ((tree.folded && !kind.template) || (tree.plain && /^[-–•]\s?\p{L}/u.test(tree.text)));
    if (many && lacksDashes) throw fault(tree, path, FORGOTTEN_DASHES);
    if (many && tree.type === "scalar" && tree.plain && tree.text.includes(", "))
      notice(`${at}: this is one name. For several, write [${tree.text}]. For one, put quotes around it.`);
    if (tree.type === "scalar" || (!many && isSlots(kind, tree)))
      return [{ kind, id: identifierOf(kind, tree, path), at }];
    return mapAll(tree.entries, (child) => {
      const here = [...path, child.key];
      if (child.key === "DEFAULTS")
        throw fault(child, here, `a seed file has no DEFAULTS. Move them to the ${kind.name} attribute file.`);
      return { ...this.#record(kind, child.value, here), id: new Mention(child.key, child.at, here), at: child.at };
    });
  }

  #listed(kind: Kind, tree: Tree, path: Path): SeedItem {
    if (signOf(tree)) return this.#counted(kind, tree, path);
    if (tree.type !== "mapping" || isSlots(kind, tree))
      return { kind, id: identifierOf(kind, tree, path), at: tree.at };
    const [only, ...others] = tree.entries;
    const isField = (key: string) =>
      key.startsWith("$") || kind.model?.fieldNames.some((name) => loosely(name) === loosely(key));
    // `- Joe:` with attributes below it.
    if (only && others.length === 0 && only.value.type === "mapping" && kind.model && !isField(only.key))
      return this.itemsOf(kind, true, tree, path)[0] as SeedItem;
    return this.#record(kind, tree, path);
  }

  /** `$many` with attributes beside it, or a draw of a count. */
  #counted(kind: Kind, tree: Tree, path: Path): SeedItem {
    const { at } = tree;
    const entries = entriesOf(tree, path, "");
    const sign = entries.find(({ key }) => key === "$many");
    const count = sign ? readCount(sign.value, [...path, sign.key]) : readCount(tree, path);
    if (expectedCount(count) > MAX_COUNT) throw fault(sign ?? tree, path, `a count is at most ${MAX_COUNT}.`);
    const own = sign ? entries.filter((entry) => entry !== sign) : [];
    return { kind, count, attributes: this.fields.read(kind, { type: "mapping", at, entries: own }, path).values, at };
  }

  #record(kind: Kind, tree: Tree, path: Path): SeedItem {
    const entries = entriesOf(tree, path, "`field: value` lines");
    const [label, id] = [LABEL, REFERENCE].map((key) => labelIn(entries, key, path, kind.model));
    const own = entries.filter(({ key }) => key !== LABEL && key !== REFERENCE);
    const attributes = this.fields.read(kind, { type: "mapping", at: tree.at, entries: own }, path).values;
    return { kind, id, attributes, label: label && new Label(label), at: tree.at };
  }
}

function identifierOf(kind: Kind, tree: Tree, path: Path): unknown {
  doubtFolded(tree);
  if (tree.type === "scalar") return new Mention(tree.text, tree.at, path);
  if (tree.type === "mapping" && isSlots(kind, tree)) {
    return Object.fromEntries(
      tree.entries.map(({ key, value }) => {
        const sibling = kind.slots.find(({ name }) => name === key)?.sibling;
        if (value.type === "scalar") return [key, value.text];
        if (sibling) return [key, identifierOf(sibling, value, [...path, key])];
        throw fault(value, [...path, key], "this slot takes text. Put quotes around it.");
      }),
    );
  }
  throw fault(
    tree,
    path,
    `expected the identifier of a ${kind.name}. To give attributes, write \`identifier:\` lines without dashes, each with its attributes below it.`,
  );
}

function hasLabel(tree: Tree): boolean {
  return tree.type === "mapping" && tree.entries.some(({ key }) => key === LABEL || key === REFERENCE);
}

function isSlots({ template }: Kind, tree: Tree): boolean {
  return (
    tree.type === "mapping" &&
    tree.entries.length === template?.slots.length &&
    tree.entries.every(({ key, value }) => template.slots.includes(key) && !hasLabel(value))
  );
}

import { FieldReader, LABEL, Mention, REFERENCE, Reference } from "../attributes/fields.js";
import { doubtFolded, entriesOf, FORGOTTEN_DASHES, fault, isNull, type Tree } from "../attributes/tree.js";
import { readYamlDocuments } from "../attributes/yaml-file.js";
import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import { BadChildIdentifierError } from "../errors.js";
import { readBatchKey } from "../mother/batch.js";
import { isRecord, type Row } from "../support/objects.js";
import { didYouMean, loosely, notice } from "../support/words.js";
import { ValueRules } from "../values/rules.js";

/** Says that a file's values are stored values, on which no hook or reader should work again. */
export const EXACT = "$exact";

const MAX_COUNT = 1_000_000;

/** A child, a row without a name if there is no `id`, or an earlier item if `id` is a `Reference`. */
export interface SeedItem {
  readonly kind: Kind;
  readonly id?: unknown;
  readonly attributes?: Row;
  /** By which later items refer to it. */
  readonly label?: string | undefined;
}

export interface SeedFile {
  readonly isExact: boolean;
  readonly items: readonly SeedItem[];
}

type Path = readonly string[];

/** A YAML file in the batch form of `spawn`. Its documents are seeded one after another. */
export function readSeedFile(catalog: Catalog, path: string): SeedFile {
  const entries = readYamlDocuments(path).flatMap((tree) =>
    entriesOf(tree, [], "kinds, such as `users:`, each with its children below it"),
  );
  const exact = entries.filter(({ key }) => key === EXACT);
  const stray = exact.find(({ value }) => value.type !== "scalar" || !/^(true|false)$/.test(value.text));
  if (stray) throw fault(stray, [EXACT], "this takes true or false.");
  const isExact = exact.some(({ value }) => value.type === "scalar" && value.text === "true");
  const reader = new ItemReader(new FieldReader(isExact ? new ValueRules(catalog.schema) : catalog.rules, true));
  const items = entries.flatMap((entry) => {
    if (entry.key === EXACT) return [];
    const { kind, many } = located(entry, [entry.key], () => readKey(entry.key, catalog));
    return reader.itemsOf(kind, many, entry.value, [entry.key]);
  });
  return { isExact, items };
}

/** A file may spell a kind as its model or its table does. */
function readKey(key: string, { kinds }: Catalog): ReturnType<typeof readBatchKey> {
  const isSpelled = kinds.has(key) || kinds.ofPlural(key);
  const fits = isSpelled ? [] : kinds.spellings.filter((name) => loosely(name) === loosely(key));
  return readBatchKey(fits.length === 1 ? String(fits[0]) : key, kinds);
}

class ItemReader {
  readonly #labels = new Map<string, Kind>();

  constructor(private readonly fields: FieldReader) {}

  itemsOf(kind: Kind, many: boolean, tree: Tree, path: Path): SeedItem[] {
    if (isNull(tree)) return [];
    if (tree.type === "list")
      return tree.items.map((item, index) => this.#listed(kind, item, [...path, String(index)]));
    if (tree.type === "scalar" && many && tree.plain && /^\d+$/.test(tree.text)) {
      if (Number(tree.text) > MAX_COUNT)
        throw fault(tree, path, `a count is at most ${MAX_COUNT}. If this is a name, put quotes around it.`);
      return Array.from({ length: Number(tree.text) }, () => ({ kind }));
    }
    // A long sentence may well run over two lines, but a plain name doesn't.
    const lacksDashes =
      tree.type === "scalar" && ((tree.folded && !kind.template) || (tree.plain && /^[-–•]\s?\p{L}/u.test(tree.text)));
    if (many && lacksDashes) throw fault(tree, path, FORGOTTEN_DASHES);
    if (many && tree.type === "scalar" && tree.plain && tree.text.includes(", "))
      notice(`${tree.at}: this is one name. For several, write [${tree.text}]. For one, put quotes around it.`);
    if (tree.type === "scalar" || (!many && isSlots(kind, tree))) return [{ kind, id: identifierOf(kind, tree, path) }];
    return tree.entries.map((child) => {
      const here = [...path, child.key];
      if (child.key === "DEFAULTS")
        throw fault(child, here, `a seed file has no DEFAULTS. Move them to the ${kind.name} attribute file.`);
      return { ...this.#record(kind, child.value, here), id: new Mention(child.key, child.at, here) };
    });
  }

  #listed(kind: Kind, tree: Tree, path: Path): SeedItem {
    if (tree.type !== "mapping" || isSlots(kind, tree)) return { kind, id: identifierOf(kind, tree, path) };
    const [only, ...others] = tree.entries;
    const isField = (key: string) =>
      key.startsWith("$") || kind.model?.fieldNames.some((name) => loosely(name) === loosely(key));
    // `- Joe:` with attributes below it.
    if (only && others.length === 0 && only.value.type === "mapping" && kind.model && !isField(only.key))
      return this.itemsOf(kind, true, tree, path)[0] as SeedItem;
    return this.#record(kind, tree, path);
  }

  #record(kind: Kind, tree: Tree, path: Path): SeedItem {
    const entries = entriesOf(tree, path, "`field: value` lines");
    const [label, earlier] = [LABEL, REFERENCE].map((key) => {
      const value = entries.find((entry) => entry.key === key)?.value;
      if (value && value.type !== "scalar")
        throw fault(value, [...path, key], "a label is text. Put quotes around it.");
      return value && new Reference(value.text, value.at, [...path, key], kind.model);
    });
    const own = entries.filter(({ key }) => key !== LABEL && key !== REFERENCE);
    const attributes = this.fields.read(kind, { type: "mapping", at: tree.at, entries: own }, path).values;
    for (const reference of referencesIn([earlier, attributes])) {
      const target = this.#labels.get(reference.text);
      if (!target)
        throw fault(
          reference,
          reference.path,
          `nothing above has ${LABEL}: ${reference.text}.${didYouMean(reference.text, this.#labels.keys())}`,
        );
      if (target.model !== reference.model)
        throw fault(
          reference,
          reference.path,
          `"${reference.text}" is a ${target.name}, and a ${reference.model?.kind} is needed here.`,
        );
    }
    if (label && this.#labels.has(label.text))
      throw fault(label, label.path, `"${label.text}" is taken. Give each row its own label.`);
    if (label) this.#labels.set(label.text, kind);
    return { kind, id: earlier, attributes, label: label?.text };
  }
}

export function referencesIn(value: unknown): Reference[] {
  if (value instanceof Reference) return [value];
  return Array.isArray(value) || (isRecord(value) && !(value instanceof Mention))
    ? Object.values(value).flatMap(referencesIn)
    : [];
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

function isSlots({ template }: Kind, tree: Tree): boolean {
  return (
    tree.type === "mapping" &&
    tree.entries.length === template?.slots.length &&
    tree.entries.every(({ key }) => template.slots.includes(key))
  );
}

function located<T>(place: { readonly at: string }, path: Path, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof BadChildIdentifierError ? fault(place, path, error.message, error) : error;
  }
}

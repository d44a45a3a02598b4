import { assertDefined } from "../support/objects.js";
import { didYouMean } from "../support/words.js";
import { withoutSlips } from "./slips.js";
import type { Source } from "./source.js";
import { type Entry, fault, type Scalar, type Tree } from "./tree.js";

/** Aliases may add this many values to a file, or ten for each character where that is more. */
const ALIAS_ALLOWANCE = 200_000;
const MAX_CHARACTERS = 64 * 1024 * 1024;
export const MAX_DEPTH = 100;
const PLAIN_TAGS = /^(!|tag:yaml\.org,2002:(str|int|float|bool|null|timestamp|binary|map|seq|merge))$/;

/** What any YAML node may have. */
interface Properties {
  readonly start: number;
  readonly anchor: string | undefined;
  readonly tag: string | undefined;
}

interface Size {
  readonly values: number;
  readonly characters: number;
}

interface Open extends Properties {
  readonly type: "list" | "mapping";
  /** A mapping's keys and values in turn. */
  readonly parts: Tree[];
  readonly sizeBefore: Size;
}

/** Works out its place only when asked, because a large file has millions of them. */
class Text implements Scalar {
  readonly type = "scalar";

  constructor(
    private readonly source: Source,
    private readonly start: number,
    readonly text: string,
    readonly plain: boolean,
    readonly binary: boolean,
    readonly folded: boolean,
  ) {}

  get at(): string {
    return this.source.at(this.start);
  }
}

/** Takes a parser's nodes in their order, resolves aliases and merge keys, and keeps both within limits. */
export class TreeBuilder {
  readonly documents: Tree[] = [];
  readonly #open: Open[] = [];
  readonly #anchors = new Map<string, Size & { readonly tree: Tree }>();
  #values = 0;
  #characters = 0;

  constructor(private readonly source: Source) {}

  scalar(properties: Properties, written: string, end: number, isUnquoted: boolean): void {
    const { start, tag, anchor } = properties;
    const { source } = this;
    this.#check(properties);
    const isPlain = isUnquoted && (!tag || !/(^!|:str|:binary)$/.test(tag));
    const text = withoutSlips(source, { text: written, start, end, isPlain, isKey: this.#expectsKey }, this.#path);
    const isFolded = isPlain && written.includes(" ") && source.text.slice(start, end).includes("\n");
    const tree = new Text(source, start, text, isPlain, tag?.endsWith(":binary") ?? false, isFolded);
    if (anchor) this.#anchors.set(anchor, { tree, values: 1, characters: text.length });
    this.#values++;
    this.#characters += text.length;
    this.#add(tree);
  }

  alias(name: string, start: number): void {
    const anchor = this.#anchors.get(name);
    if (!anchor)
      throw this.#fault(start, `*${name} needs a finished &${name} above it.${didYouMean(name, this.#anchors.keys())}`);
    const maxValues = Math.max(ALIAS_ALLOWANCE, this.source.text.length * 10);
    this.#values += anchor.values;
    this.#characters += anchor.characters;
    if (this.#values > maxValues)
      throw this.#fault(start, `aliases expand to more than ${maxValues} values. Nest fewer aliases.`);
    if (this.#characters > MAX_CHARACTERS)
      throw this.#fault(start, "aliases expand to more than 64 MB of text. Give long text in a builder instead.");
    this.#add(anchor.tree);
  }

  open(type: Open["type"], properties: Properties): void {
    this.#check(properties);
    this.#open.push({
      ...properties,
      type,
      parts: [],
      sizeBefore: { values: this.#values++, characters: this.#characters },
    });
  }

  close(): void {
    const { type, parts, start, anchor, sizeBefore } = assertDefined(this.#open.pop());
    const at = this.source.at(start);
    const tree: Tree = type === "list" ? { type, at, items: parts } : { type, at, entries: this.#entries(parts) };
    if (anchor)
      this.#anchors.set(anchor, {
        tree,
        values: this.#values - sizeBefore.values,
        characters: this.#characters - sizeBefore.characters,
      });
    this.#add(tree);
  }

  get #expectsKey(): boolean {
    const open = this.#open.at(-1);
    return open?.type === "mapping" && open.parts.length % 2 === 0;
  }

  readonly #path = (): string[] =>
    this.#open.flatMap(({ type, parts }) => {
      if (type === "list") return String(parts.length);
      return parts.length % 2 === 1 ? (parts.at(-1) as Scalar).text : [];
    });

  #add(tree: Tree): void {
    if (tree.type !== "scalar" && this.#expectsKey)
      throw fault(tree, this.#path(), "a key must be text. Put quotes around it.");
    (this.#open.at(-1)?.parts ?? this.documents).push(tree);
  }

  #check({ start, tag }: Properties): void {
    if (this.#open.length > MAX_DEPTH)
      throw fault(
        { at: this.source.at(start) },
        this.#path().slice(0, 2),
        `values nest more than ${MAX_DEPTH} levels. Flatten them.`,
      );
    if (tag && !PLAIN_TAGS.test(tag))
      throw this.#fault(
        start,
        `the tag ${tag} is not supported: no code runs from YAML. Remove it, or quote the text.`,
      );
  }

  #entries(parts: readonly Tree[]): Entry[] {
    const own = new Map<string, Entry>();
    const merged: Entry[] = [];
    for (let index = 0; index < parts.length; index += 2) {
      const [key, value] = [parts[index] as Scalar, assertDefined(parts[index + 1])];
      if (key.plain && key.text === "<<") {
        for (const source of value.type === "list" ? value.items : [value]) {
          if (source.type !== "mapping")
            throw fault(key, this.#path(), "<< takes an alias of a mapping, or a list of them.");
          for (const entry of source.entries) merged.push({ ...entry, merged: true });
        }
        continue;
      }
      const earlier = own.get(key.text);
      if (earlier)
        throw fault(
          key,
          [...this.#path(), key.text],
          `duplicate key, first written at ${earlier.at}. Keep one of them.`,
        );
      own.set(key.text, { at: key.at, key: key.text, value });
    }
    for (const entry of merged) if (!own.has(entry.key)) own.set(entry.key, entry);
    return [...own.values()];
  }

  #fault(start: number, problem: string): Error {
    return fault({ at: this.source.at(start) }, this.#path(), problem);
  }
}

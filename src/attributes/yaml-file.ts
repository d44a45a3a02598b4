import { isAbsolute, relative } from "node:path";
import { isAlias, isMap, isScalar, isSeq, LineCounter, type ParsedNode, parseAllDocuments, type YAMLMap } from "yaml";
import { didYouMean } from "../support/words.js";
import { readTextFile } from "./decode.js";
import { type Entry, fault, type Tree } from "./tree.js";

/** Aliases may add this many values to a file, or ten for each character where that is more. */
const ALIAS_ALLOWANCE = 200_000;
const MAX_DEPTH = 100;
const PLAIN_TAGS = /^(!|tag:yaml\.org,2002:(str|int|float|bool|null|timestamp|binary|map|seq|merge))$/;

const ADVICE: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: "Tabs can't indent YAML. Indent with spaces.",
};

const CODE_FENCE = "a Markdown code fence is not YAML. Remove the ``` lines.";
const NO_BREAK_SPACE = "a no-break space, as pasted from a web page, is no space to YAML. Type an ordinary one.";
/** A line that YAML would read as text, though it looks like a key or a list's item. */
const FALSE_SPACE = /^(-|[^:]*:)\u00a0/;

export function readYamlDocuments(path: string): Tree[] {
  const fromHere = relative(process.cwd(), path);
  const shown = fromHere.startsWith("..") || isAbsolute(fromHere) ? path : fromHere;
  return new YamlFile(shown, readTextFile(path, shown)).documents;
}

class YamlFile {
  readonly documents: Tree[];
  readonly #name: string;
  readonly #text: string;
  readonly #lines = new LineCounter();
  readonly #anchors = new Map<string, { tree: Tree; size: number }>();
  readonly #maxSize: number;
  #size = 0;

  constructor(name: string, text: string) {
    this.#name = name;
    this.#text = text;
    this.#maxSize = Math.max(ALIAS_ALLOWANCE, text.length * 10);
    // The library's own check for duplicate keys is quadratic.
    const documents = parseAllDocuments(text, {
      schema: "failsafe",
      lineCounter: this.#lines,
      uniqueKeys: false,
      prettyErrors: false,
    });
    const [error] = "empty" in documents ? documents.errors : documents.flatMap(({ errors }) => errors);
    if (error) {
      const [line = ""] = text.slice(error.pos[0]).split("\n", 1);
      if (line.includes(":\u00a0")) throw fault({ at: this.#at(error.pos[0]) }, [], NO_BREAK_SPACE);
      if (line.startsWith("```")) throw fault({ at: this.#at(error.pos[0]) }, [], CODE_FENCE);
      throw fault(
        { at: this.#at(error.pos[0]) },
        [],
        ADVICE[error.code] ??
          `${error.message}. Check the indentation, and put quotes around text that holds ": " or starts with a symbol.`,
      );
    }
    this.documents = documents.map(({ contents, range }) => this.#convert(contents, this.#at(range[0]), []));
  }

  #convert(node: ParsedNode | null, parentAt: string, path: readonly string[]): Tree {
    if (!node) return { type: "scalar", at: parentAt, text: "", plain: true, binary: false };
    const at = this.#at(node.range[0]);
    if (path.length > MAX_DEPTH)
      throw fault({ at }, path.slice(0, 2), `values nest more than ${MAX_DEPTH} levels. Flatten them.`);
    if (isAlias(node)) return this.#alias(node.source, at, path);
    if (node.tag && !PLAIN_TAGS.test(node.tag))
      throw fault(
        { at },
        path,
        `the tag ${node.tag} is not supported: no code runs from YAML. Remove it, or quote the text.`,
      );

    const sizeBefore = this.#size++;
    let tree: Tree;
    if (isMap(node)) tree = { type: "mapping", at, entries: this.#entries(node, at, path) };
    else if (isSeq(node))
      tree = {
        type: "list",
        at,
        items: node.items.map((item, index) => this.#convert(item, at, [...path, String(index)])),
      };
    else {
      const plain = node.type === "PLAIN" && (!node.tag || !/(^!|:str|:binary)$/.test(node.tag));
      if (plain && FALSE_SPACE.test(node.source) && this.#startsLine(node.range[0]))
        throw fault({ at }, path, NO_BREAK_SPACE);
      tree = { type: "scalar", at, text: node.source, plain, binary: node.tag?.endsWith(":binary") ?? false };
    }
    if (node.anchor) this.#anchors.set(node.anchor, { tree, size: this.#size - sizeBefore });
    return tree;
  }

  #alias(name: string, at: string, path: readonly string[]): Tree {
    const anchor = this.#anchors.get(name);
    if (!anchor)
      throw fault(
        { at },
        path,
        `*${name} needs a finished &${name} above it.${didYouMean(name, this.#anchors.keys())}`,
      );
    this.#size += anchor.size;
    if (this.#size > this.#maxSize)
      throw fault({ at }, path, `aliases expand to more than ${this.#maxSize} values. Nest fewer aliases.`);
    return anchor.tree;
  }

  #entries(node: YAMLMap.Parsed, mapAt: string, path: readonly string[]): Entry[] {
    const own = new Map<string, Entry>();
    const merged: Entry[] = [];
    for (const pair of node.items) {
      const key = this.#convert(pair.key, mapAt, path);
      if (key.type !== "scalar") throw fault(key, path, "a key must be text. Put quotes around it.");
      if (key.plain && key.text.startsWith("\u00a0")) throw fault(key, path, NO_BREAK_SPACE);
      const value = this.#convert(pair.value, key.at, [...path, key.text]);
      if (isScalar(pair.key) && key.plain && key.text === "<<") {
        for (const source of value.type === "list" ? value.items : [value]) {
          if (source.type !== "mapping") throw fault(key, path, "<< takes an alias of a mapping, or a list of them.");
          for (const entry of source.entries) merged.push({ ...entry, merged: true });
        }
        continue;
      }
      const earlier = own.get(key.text);
      if (earlier)
        throw fault(key, [...path, key.text], `duplicate key, first written at ${earlier.at}. Keep one of them.`);
      own.set(key.text, { at: key.at, key: key.text, value });
    }
    for (const entry of merged) if (!own.has(entry.key)) own.set(entry.key, entry);
    return [...own.values()];
  }

  #startsLine(offset: number): boolean {
    return this.#text.slice(offset - this.#lines.linePos(offset).col + 1, offset).trim() === "";
  }

  #at(offset: number): string {
    const { line, col } = this.#lines.linePos(offset);
    return `${this.#name}:${Math.max(line, 1)}:${col}`;
  }
}

import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { isTable, readTable } from "../attributes/csv-file.js";
import { readSource } from "../attributes/decode.js";
import { mapAll } from "../attributes/faults.js";
import { FieldReader } from "../attributes/fields.js";
import { type Entry, entriesOf, fault, type Tree } from "../attributes/tree.js";
import { readYamlDocuments } from "../attributes/yaml-file.js";
import { readBatchKey } from "../builder/batch-key.js";
import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import { BadAttributesError, BadChildIdentifierError } from "../errors.js";
import { didYouMean, loosely, notice } from "../support/words.js";
import { ValueRules } from "../values/rules.js";
import { EXACT, readTables, type StoredTable } from "./exact/format.js";
import type { Section } from "./item.js";
import { ItemReader } from "./items-file.js";

const MAX_MEGABYTES = 256;
const DATA = /\.(ya?ml|json|[ct]sv)$/i;

/** Items for the planner, or an export's rows. */
type DataFile = { readonly sections: readonly Section[] } | { readonly tables: readonly StoredTable[] };

export function isModule(path: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(path);
}

/** A file itself, or a folder's data files and then its modules, each in the order of their names. */
export function filesAt(path: string): string[] {
  if (!existsSync(path))
    throw new BadAttributesError(
      `There is no file ${path}. Give a YAML, JSON or CSV file, a module that exports a scenario, or a folder of them.`,
    );
  if (!statSync(path).isDirectory()) return [resolve(path)];
  const below = (folder: string): string[] =>
    readdirSync(folder)
      .filter((name) => !/^(\.|~\$|node_modules$|(package|tsconfig).*\.json$)/.test(name))
      .sort((one, other) => one.localeCompare(other, "en", { numeric: true }))
      .map((name) => join(folder, name))
      .flatMap((file) => (statSync(file).isDirectory() ? below(file) : file));
  const files = below(path);
  for (const file of files.filter((one) => /\.(xlsx?|ods|numbers|sql|ndjson|jsonl|(ya?ml|json|csv)\.\w+)$/i.test(one)))
    if (!DATA.test(file) && !isModule(file)) notice(`${file} is not seeded. Save it as a .csv, .yml or .json file.`);
  const modules = files.filter((file) => isModule(file) && !/\.(d|test|spec)\.\w+$/.test(file));
  return [...files.filter((file) => DATA.test(file)), ...modules].map((file) => resolve(file));
}

export function readDataFile(catalog: Catalog, path: string): DataFile {
  const source = readSource(path, MAX_MEGABYTES);
  const [file, own] = [source.name, kindOfFile(catalog, path)];
  const needsKind = () => {
    if (own) return own;
    const advice = didYouMean(basename(path).replace(/\..*/, ""), catalog.kinds.spellings);
    throw fault(
      { at: `${file}:1` },
      [],
      `a list takes its kind from the file's name, and this name is no kind's.${advice} Rename the file, as in users.csv.`,
    );
  };
  const documents = isTable(path) ? [readTable(source, needsKind())] : readYamlDocuments(source);
  const isOwnList = (tree: Tree) =>
    tree.type === "list" ||
    (own && tree.type === "mapping" && !tree.entries.some(({ key }) => key === EXACT || kindAt(catalog, key)));
  const entries = documents.map((tree) =>
    isOwnList(tree) ? [] : entriesOf(tree, [], "kinds, such as `users:`, each with its children below it"),
  );
  const exactness = exactnessOf(entries.flat());
  const kinds = (some: readonly Entry[]) => some.filter(({ key }) => key !== EXACT);
  if (exactness === "rows")
    return { tables: readTables(kinds(entries.flat()), (entry) => readKey(catalog, entry).kind) };

  const isExact = exactness === "true";
  const reader = new ItemReader(new FieldReader(isExact ? new ValueRules(catalog.schema) : catalog.rules, true));
  const lists = mapAll(documents, (tree, index) =>
    isOwnList(tree)
      ? [reader.itemsOf(needsKind(), true, tree, [])]
      : mapAll(kinds(entries[index] ?? []), (entry) => {
          const { kind, many } = readKey(catalog, entry);
          return reader.itemsOf(kind, many, entry.value, [entry.key]);
        }),
  );
  return { sections: lists.flat().map((items) => ({ file, isExact, items })) };
}

function exactnessOf(entries: readonly Entry[]): string | undefined {
  const texts = mapAll(
    entries.filter(({ key }) => key === EXACT),
    (entry) => {
      if (entry.value.type === "scalar" && /^(true|false|rows)$/.test(entry.value.text)) return entry.value.text;
      throw fault(entry, [EXACT], "this takes true or false, or rows in an export.");
    },
  );
  return ["rows", "true"].find((text) => texts.includes(text));
}

/** `01-users.seed.csv` holds users. */
function kindOfFile(catalog: Catalog, path: string): Kind | undefined {
  const stem = basename(path).replace(/\..*/, "");
  return (kindAt(catalog, stem) ?? kindAt(catalog, stem.replace(/^\d+[-_ ]*|[-_ ]*(\(?\d+\)?|seeds?|data)$/gi, "")))
    ?.kind;
}

/** A file may spell a kind as its model or its table does. */
function kindAt({ kinds, schema }: Catalog, key: string): ReturnType<typeof readBatchKey> | undefined {
  if (kinds.has(key) || kinds.ofPlural(key)) return readBatchKey(key, kinds);
  const [spelling, other] = kinds.spellings.filter((name) => loosely(name) === loosely(key));
  if (spelling) return other ? undefined : readBatchKey(spelling, kinds);
  const model = [...schema.models.values()].find(({ table }) => loosely(table) === loosely(key));
  return model && { kind: kinds.get(model.kind), many: true };
}

function readKey(catalog: Catalog, entry: Entry): ReturnType<typeof readBatchKey> {
  try {
    return kindAt(catalog, entry.key) ?? readBatchKey(entry.key, catalog.kinds);
  } catch (error) {
    throw error instanceof BadChildIdentifierError ? fault(entry, [entry.key], error.message, error) : error;
  }
}

import { mapAll } from "../attributes/faults.js";
import { type Attributes, FieldReader, TRAITS } from "../attributes/fields.js";
import type { AttributeFolder } from "../attributes/folder.js";
import { type Entry, fault } from "../attributes/tree.js";
import { BadChildIdentifierError } from "../errors.js";
import { parse } from "../identifier/parse.js";
import type { Reading } from "../identifier/template.js";
import { cleanName } from "../identifier/text.js";
import { getOrCreate } from "../support/objects.js";
import type { ValueRules } from "../values/rules.js";
import { splitTraits, withTraits } from "./call-values.js";
import { cannedEntries } from "./canned-entries.js";
import type { Kind } from "./kind.js";
import type { Kinds } from "./kinds.js";
import type { Trait } from "./traits.js";

interface CannedEntry extends Attributes {
  /** Their attributes are among the values, and their hooks are still to run. */
  readonly traits: readonly Trait[];
}

export interface CannedChild extends CannedEntry {
  /** The name as the file spells it. */
  readonly text: string;
  readonly reading: Reading;
  readonly at: string;
}

/** What a seed file's entry says of a child, wherever the seed first needs it. */
export type Listed = (kind: Kind, reading: Reading) => CannedChild | undefined;

interface CannedFile {
  readonly kind: string;
  readonly defaults: CannedEntry | undefined;
  readonly children: ReadonlyMap<string, CannedChild>;
}

/** The canned attributes of every kind, each file read once, when first needed. */
export class Canned {
  readonly folder: AttributeFolder;
  readonly fields: FieldReader;
  readonly #kinds: Kinds;
  readonly #files = new Map<string, CannedFile | null>();
  readonly #lineages = new Map<Kind, CannedFile[]>();

  readonly #listed: Listed | undefined;

  constructor(kinds: Kinds, folder: AttributeFolder, rules: ValueRules, listed?: Listed) {
    this.#listed = listed;
    this.#kinds = kinds;
    this.folder = folder;
    this.fields = new FieldReader(rules);
  }

  /** The files that a kind reads, its parents' first. */
  filesOf(kind: Kind): readonly CannedFile[] {
    return getOrCreate(this.#lineages, kind, () => kind.lineage.flatMap((name) => this.ownFile(name) ?? []));
  }

  ownFile(kind: string): CannedFile | null {
    return getOrCreate(this.#files, kind, () => {
      const path = this.folder.fileFor(kind);
      return path ? this.#read(this.#kinds.get(kind), path) : null;
    });
  }

  /** The traits that a kind's DEFAULTS and a child's entries name, each once. */
  traitsOf(kind: Kind, entries: readonly CannedChild[] = []): Trait[] | undefined {
    const files = this.filesOf(kind);
    if (files.length === 0) return undefined;
    const all = [...files.map(({ defaults }) => defaults), ...entries].flatMap((entry) => entry?.traits ?? []);
    return all.filter((trait, index) => all.findLastIndex(({ name }) => name === trait.name) === index);
  }

  /** A child's entries in those files. */
  entriesFor(kind: Kind, reading: Reading): CannedChild[] {
    const entries = this.#inFiles(kind, reading);
    const listed = this.#listed?.(kind, reading);
    return listed ? [...entries, listed] : entries;
  }

  #inFiles(kind: Kind, reading: Reading): CannedChild[] {
    const files = this.filesOf(kind);
    if (files.length === 0) return [];
    // An entry that leaves out its tenant serves the child of that name in each.
    const short =
      kind.short && kind.slots.map((slot, index) => (kind.isTenantSlot(slot) ? "" : (reading[index] ?? "")));
    const forms = [...new Set([short ?? reading, reading].map(caseBlind))];
    return files.flatMap(({ children }) => forms.flatMap((form) => children.get(form) ?? []));
  }

  #read(kind: Kind, path: string): CannedFile {
    const children = new Map<string, CannedChild>();
    let defaults: CannedEntry | undefined;
    mapAll(cannedEntries(kind, path), (entry) => {
      const { values, places } = this.fields.read(kind, entry.value, [entry.key]);
      const asked = splitTraits(kind, values);
      const fromTraits = asked.traits.flatMap(({ attributes }) => Object.keys(attributes));
      const attributes = {
        values: withTraits(kind, asked),
        places: { ...Object.fromEntries(fromTraits.map((field) => [field, String(places[TRAITS])])), ...places },
        traits: asked.traits,
      };
      if (entry.key.toUpperCase() === "DEFAULTS") {
        if (defaults) throw fault(entry, [entry.key], "the file has DEFAULTS twice. Keep one of them.");
        defaults = attributes;
        return;
      }
      const reading = readName(kind, entry);
      const earlier = children.get(caseBlind(reading));
      if (earlier)
        throw fault(
          entry,
          [entry.key],
          `this is the same child as "${earlier.text}" at ${earlier.at}. Keep one of them.`,
        );
      children.set(caseBlind(reading), { ...attributes, text: entry.key, reading, at: entry.at });
    });
    return { kind: kind.name, defaults, children };
  }
}

export function caseBlind(reading: Reading): string {
  return JSON.stringify(reading).toLowerCase();
}

function readName(kind: Kind, entry: Entry): Reading {
  try {
    return parse(kind, cleanName(entry.key, "The name"));
  } catch (error) {
    throw error instanceof BadChildIdentifierError ? fault(entry, [entry.key], error.message, error) : error;
  }
}

import { mapAll } from "../attributes/faults.js";
import { Mention } from "../attributes/fields.js";
import { LABEL, type Label, Labelled, Reference } from "../attributes/labels.js";
import { fault } from "../attributes/tree.js";
import type { Catalog } from "../builder/catalog.js";
import { namingColumn } from "../builder/identity.js";
import type { Kind } from "../builder/kind.js";
import { BadChildIdentifierError } from "../errors.js";
import { normalize } from "../identifier/text.js";
import { wholeKeysIn } from "../plan/find/whole-keys.js";
import { isGiven, isObjectForm, Namer } from "../plan/name/names.js";
import type { Name } from "../plan/node.js";
import type { Model, Relation } from "../schema/model.js";
import { getOrCreate, type Row } from "../support/objects.js";
import { didYouMean, noticeOnce, showFields } from "../support/words.js";
import { rowSignature } from "../values/compare.js";
import { isAttributes, relativesIn, type Section, type SeedItem } from "./item.js";

/** An item that another refers to. `relation` is set where the other's own field does. */
export interface Need {
  readonly item: SeedItem;
  readonly relation?: Relation | undefined;
  /** Whether it is only named, so that it can be made wherever that is. */
  readonly isByName?: boolean;
}

/** Knows which of a run's items a label, a key or a name means. Making one reports their faults. */
export class Directory {
  readonly needs = new Map<SeedItem, readonly Need[]>();
  readonly names = new Map<SeedItem, Name>();
  readonly targets = new Map<Reference, Label>();
  /** Foreign keys that no item holds. */
  readonly strays: { readonly at: string; readonly model: Model; readonly key: Row }[] = [];
  readonly #namer: Namer;
  readonly #labels = new Map<string, { file: string; label: Label; item: SeedItem }[]>();
  readonly #byKey = new Map<string, { file: string; item: SeedItem }>();
  /** Unnamed rows, by the text that would find them. */
  readonly #byText = new Map<string, { item: SeedItem; values: Row; field: string }>();
  readonly #byName = new Map<string, SeedItem[]>();

  constructor(
    { canned }: Catalog,
    sections: readonly Section[],
    private readonly allowsStrays: boolean,
  ) {
    this.#namer = new Namer(canned, (kind) => kind);
    const each = (step: (item: SeedItem, file: string) => void) => () =>
      mapAll(sections, ({ items, file }) => mapAll(items, (item) => step(item, file)));
    mapAll([each((item, file) => this.#enter(item, file)), each((item, file) => this.#link(item, file))], (pass) =>
      pass(),
    );
  }

  /** Whether no other item has its name. */
  isAlone(item: SeedItem): boolean {
    const name = this.names.get(item);
    return name !== undefined && this.#byName.get(nameKey(name))?.length === 1;
  }

  #enter(item: SeedItem, file: string): void {
    const { kind, id, attributes, label } = item;
    if (label) this.#enterLabel(label, item, file);
    for (const [related, value] of relativesIn(kind, attributes)) {
      if (value instanceof Labelled) this.#enterLabel(value.label, item, file);
      else if (isAttributes(value)) this.#enterRow(related, value, item, file);
    }
    if (id === undefined || id instanceof Reference) return;
    const name = this.#nameOf(kind, id, item);
    this.names.set(item, name);
    getOrCreate(this.#byName, nameKey(name), (): SeedItem[] => []).push(item);
  }

  #enterLabel(label: Label, item: SeedItem, file: string): void {
    const { place } = label;
    const all = getOrCreate(this.#labels, place.text, () => []);
    if (all.some((one) => one.file === file))
      throw fault(place, place.path, `"${place.text}" is taken. Give each row its own label.`);
    all.push({ file, label, item });
  }

  #enterRow({ model }: Kind, values: Row, item: SeedItem, file: string): void {
    if (!model) return;
    const isOwn = values === item.attributes;
    const isRecord = isOwn && item.id === undefined;
    for (const unique of model.uniques) {
      if (!unique.every(({ name }) => isFixed(values[name]))) continue;
      const key = keyOf(model, Object.fromEntries(unique.map(({ name }) => [name, values[name]])));
      const earlier = this.#byKey.get(key);
      if (isRecord && earlier?.file === file && earlier.item.id === undefined && earlier.item.kind.model === model) {
        const [shown = {}] = wholeKeysIn(item.kind, Object.fromEntries(unique.map(({ name }) => [name, values[name]])));
        throw fault(item, [], `the row at ${earlier.item.at} has ${showFields(shown)} too. Keep one of them.`);
      }
      // A nested row with a whole key may only refer to a row that is listed itself.
      if (!earlier || (isOwn && earlier.item.kind.model !== model)) this.#byKey.set(key, { file, item });
    }
    const naming = [namingColumn(model), ...model.uniques.flatMap((unique) => (unique.length === 1 ? unique : []))];
    for (const column of isRecord ? naming : []) {
      const text = column?.type === "String" && values[column.name];
      if (column && typeof text === "string")
        getOrCreate(this.#byText, `${model.name} ${normalize(text)}`, () => ({ item, values, field: column.name }));
    }
  }

  #link(item: SeedItem, file: string): void {
    const { kind, id, attributes = {} } = item;
    const needs: Need[] = [];
    const own = this.names.get(item);
    const refer = (reference: Reference, relation?: Relation) => {
      const other = this.#referred(reference, file);
      if (other) needs.push({ item: other, relation });
    };
    if (id instanceof Reference) refer(id);
    else if (own) this.#linkSiblings(own, needs);
    const relationOf = (value: unknown) => kind.owningRelations.find(({ name }) => attributes[name] === value);
    mapAll(relativesIn(kind, attributes), ([related, value]) => {
      if (value instanceof Reference) refer(value, relationOf(value));
      else if (value instanceof Mention)
        this.#linkName(this.#nameOf(related, value, item), needs, relationOf(value), value);
      else if (!isAttributes(value)) return;
      else if (value !== attributes && isObjectForm(related, value) && Object.values(value).every(isWord))
        this.#linkName(this.#nameOf(related, value, item), needs, relationOf(value));
      else this.#linkKeys(related, value, item, needs);
    });
    if (needs.length > 0) this.needs.set(item, needs);
  }

  #linkKeys(kind: Kind, values: Row, item: SeedItem, needs: Need[]): void {
    const isOwn = values === item.attributes;
    for (const relation of kind.owningRelations) {
      if (!relation.from.every(({ name }) => isFixed(values[name]))) continue;
      const [model, key] = [relation.target, relation.parentFor(values)];
      const found = this.#byKey.get(keyOf(model, key))?.item;
      if (!found) this.strays.push({ at: item.at, model, key });
      else if (found !== item) needs.push({ item: found, relation: isOwn ? relation : undefined });
    }
    for (const key of isOwn || !kind.model ? [] : wholeKeysIn(kind, values)) {
      const found = this.#byKey.get(keyOf(kind.model as Model, key))?.item;
      if (found && found !== item && found.kind.model === kind.model) needs.push({ item: found });
    }
  }

  #linkName(name: Name, needs: Need[], relation?: Relation, mention?: Mention): void {
    const { model } = name.kind;
    const [listed] = this.#byName.get(nameKey(name)) ?? [];
    const texts = [name.text, ...name.parts.filter((part) => typeof part === "string")];
    const row = texts.map((text) => this.#byText.get(`${model?.name} ${text}`)).find(Boolean);
    if (listed) needs.push({ item: listed, relation, isByName: true });
    else if (row) {
      needs.push({ item: row.item, relation });
      // A name finds only its canonical spelling, and would otherwise make a second row.
      row.values[row.field] = normalize(String(row.values[row.field]));
    } else if (mention && relation && /^\d+$/.test(mention.text) && /Int$/.test(relation.from[0]?.type ?? ""))
      noticeOnce(
        `${mention.at.replace(/(:\d+)+$/, "")}: ${relation.name} takes a name, and some of these are numbers. For ids, call it ${relation.from[0]?.name}.`,
      );
    this.#linkSiblings(name, needs);
  }

  #linkSiblings({ parts }: Name, needs: Need[]): void {
    for (const part of parts) if (typeof part !== "string" && !isGiven(part)) this.#linkName(part, needs);
  }

  /** A label of the same file, or else the only one of another. */
  #referred(reference: Reference, file: string): SeedItem | undefined {
    const { text, path, model } = reference;
    const all = this.#labels.get(text) ?? [];
    const found = all.find((one) => one.file === file) ?? (all.length === 1 ? all[0] : undefined);
    if (!found && all.length > 1)
      throw fault(reference, path, `${all.map((one) => one.file).join(" and ")} both have this label. Rename one.`);
    if (!found && this.allowsStrays) return undefined;
    if (!found) throw fault(reference, path, `nothing has ${LABEL}: ${text}.${didYouMean(text, this.#labels.keys())}`);
    const target = found.label.place.model;
    if (target !== model)
      throw fault(reference, path, `"${text}" is a ${target?.kind}, and a ${model?.kind} is needed here.`);
    this.targets.set(reference, found.label);
    return found.item;
  }

  #nameOf(kind: Kind, id: unknown, item: SeedItem): Name {
    try {
      return this.#namer.name(kind, id);
    } catch (error) {
      throw error instanceof BadChildIdentifierError ? fault(item, [], error.message, error) : error;
    }
  }
}

/** The same for a kind and its special kinds. */
export function nameKey({ kind, reading }: Pick<Name, "kind" | "reading">): string {
  return `${kind.model?.name ?? kind.name} ${kind.template?.text} ${JSON.stringify(reading)}`;
}

function keyOf(model: Model, key: Row): string {
  const fields = Object.keys(key).sort();
  return `${model.name} ${fields} ${rowSignature(
    fields.map((field) => model.column(field)),
    key,
  )}`;
}

function isFixed(value: unknown): boolean {
  return value !== undefined && value !== null && typeof value !== "function";
}

function isWord(value: unknown): boolean {
  return typeof value === "string" || value instanceof Mention;
}

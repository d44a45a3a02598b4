import { type Column, describeColumn, type Model, type Relation } from "../schema/model.js";
import { dictionary, getOrCreate, isRecord, type Row } from "../support/objects.js";
import { didYouMean, loosely, messageOf } from "../support/words.js";
import { type Computed, type Context, isComputed, markChanging } from "../values/computed.js";
import { isDraw } from "../values/draws/draw.js";
import { maxLength } from "../values/limits.js";
import type { ValueRules } from "../values/rules.js";
import { Unreadable } from "../values/unreadable.js";
import { readDraw, SIGNS, signOf } from "./draws.js";
import { mapAll } from "./faults.js";
import { doubtConnect, doubtMention } from "./foreign-syntax.js";
import { LABEL, Label, Labelled, REFERENCE, Reference } from "./labels.js";
import { counts, fillPlaceholders, hasPlaceholders } from "./placeholders.js";
import { doubtFolded, type Entry, entriesOf, FORGOTTEN_DASHES, fault, isNull, type Scalar, type Tree } from "./tree.js";
import { transientInput, untyped } from "./untyped.js";

/** What a mapping's keys may name. Without a model, anything. */
export interface Shape {
  readonly model: Model | undefined;
  readonly transient: Row;
  readonly slots?: readonly { readonly name: string; readonly sibling?: Shape | undefined }[];
  related?(relation: Relation): Shape;
  /** Throws if it lacks one of them. */
  traitsNamed?(names: readonly string[]): unknown;
}

export interface Attributes {
  readonly values: Row;
  /** Where each value is written. */
  readonly places: Readonly<Record<string, string>>;
}

/** An identifier that remembers its place, for the error if it turns out not to parse. */
export class Mention {
  constructor(
    readonly text: string,
    readonly at: string,
    readonly path: readonly string[],
  ) {}
}

export const TRAITS = "$traits";

/** The key that names traits among attributes. A field or an input called `traits` wins. */
export function traitsKey({ model, transient }: Shape): string {
  const isTaken = !model || model.columns.has("traits") || model.relations.has("traits") || "traits" in transient;
  return isTaken ? TRAITS : "traits";
}

type Path = readonly string[];

/** Turns YAML into attribute values, reading each scalar by its column's type. */
export class FieldReader {
  readonly #rules: ValueRules;
  readonly #allowsReferences: boolean;
  /** Where each column was given each relative date. */
  readonly #relativeDates = new Map<string, string[]>();

  constructor(rules: ValueRules, allowsReferences = false) {
    this.#rules = rules;
    this.#allowsReferences = allowsReferences;
  }

  read(shape: Shape, tree: Tree, path: Path): Attributes {
    const values = dictionary();
    const places = dictionary<string>();
    mapAll(entriesOf(tree, path, "`field: value` lines"), (entry) => {
      const here = [...path, entry.key];
      const name = [TRAITS, traitsKey(shape)].includes(entry.key) ? TRAITS : fieldNamed(shape, entry, here);
      if (name in values) {
        if (entry.merged) return;
        throw fault(entry, here, `${name} is already set at ${places[name]}. Keep one of them.`);
      }
      const column = shape.model?.columns.get(name);
      const relation = shape.model?.relations.get(name);
      if (column) values[name] = this.#column(column, entry.value, here);
      else if (relation) values[name] = this.#relation(relation, shape.related?.(relation), entry.value, here);
      else if (name === TRAITS) values[name] = traitNames(shape, entry.value, here);
      else values[name] = this.#input(name, shape.transient[name], entry.value, here);
      places[name] = entry.at;
    });
    return { values, places };
  }

  /** Where the default is an object, the input is data, as a Json column is. */
  #input(name: string, byDefault: unknown, tree: Tree, path: Path): unknown {
    const sign = !isRecord(byDefault) && signOf(tree);
    const value = (part: Tree, here: Path) => this.#input(name, byDefault, part, here);
    return sign ? readDraw(tree, sign, path, { field: "plain", value }) : transientInput(tree, path, name, byDefault);
  }

  #column(column: Column, tree: Tree, path: Path): unknown {
    const sign = (column.type !== "Json" || column.members) && signOf(tree);
    if (sign)
      return readDraw(tree, sign, path, { field: column, value: (part, here) => this.#column(column, part, here) });
    if (isNull(tree)) {
      if (column.list) return [];
      if (column.optional || column.type === "Json") return null;
      throw fault(
        tree,
        path,
        `${describeColumn(column)} is required, so it can't be null. Give a value, quote the text, or remove the line.`,
      );
    }
    if (!column.list) return this.#single(column, tree, path);
    if (tree.type !== "list") throw fault(tree, path, `${describeColumn(column)} is a list. Write [one, two].`);
    const items = mapAll(tree.items, (item, index) =>
      this.#column({ ...column, list: false, optional: false }, item, [...path, String(index)]),
    );
    return items.some(isRun)
      ? markChanging((context) => items.map((item) => (isRun(item) ? item(context) : item)))
      : items;
  }

  #single(column: Column, tree: Tree, path: Path): unknown {
    if (column.members && tree.type === "mapping") return this.#composite(column, column.members, tree, path);
    if (column.type === "Json") doubtConnect(tree);
    if (column.type === "Json" && !(tree.type === "scalar" && this.#rules.hasReader(column)))
      return untyped(tree, column.name);
    if (tree.type !== "scalar")
      throw fault(
        tree,
        path,
        `${describeColumn(column)} takes one value, not a ${tree.type}. If this is text, put quotes around it.`,
      );
    if (tree.binary && column.type === "Bytes") return new Uint8Array(Buffer.from(tree.text, "base64"));
    if (column.relations.length > 0) doubtMention(tree);
    if (tree.literal || !hasPlaceholders(tree.text)) {
      const value = this.#text(column, tree.text, tree, path);
      if (!isComputed(value)) return value;
      getOrCreate(this.#relativeDates, `${describeColumn(column)} ${tree.text}`, (): string[] => []).push(tree.at);
      return markChanging(value);
    }
    const compute = (context: Context) => {
      const value = this.#text(
        column,
        fillPlaceholders(tree.text, `${column.model.name}.${column.name}`, context),
        tree,
        path,
      );
      return isComputed(value) ? value(context) : value;
    };
    return counts(tree.text) ? markChanging(compute) : compute;
  }

  #composite(column: Column, members: readonly Column[], tree: Tree, path: Path): unknown {
    const names = members.map(({ name }) => name);
    const parts = entriesOf(tree, path, "").map((entry) => {
      const here = [...path, entry.key];
      const member = members.find(({ name }) => name === entry.key);
      if (member) return [member.name, this.#column(member, entry.value, here)] as const;
      throw fault(entry, here, `${column.name} has no member "${entry.key}".${didYouMean(entry.key, names)}`);
    });
    if (!parts.some(([, part]) => isComputed(part))) return Object.fromEntries(parts);
    return markChanging((context) =>
      Object.fromEntries(parts.map(([name, part]) => [name, isRun(part) ? part(context) : part])),
    );
  }

  #text(column: Column, text: string, scalar: Scalar, path: Path): unknown {
    try {
      const value = this.#rules.read(column, text);
      const room = maxLength(column);
      if (column.type === "String" && typeof value === "string" && value.length > room && [...value].length > room) {
        throw new Unreadable(
          `${describeColumn(column)} holds ${room} characters, and this has ${[...value].length}. Shorten it.`,
        );
      }
      return value;
    } catch (error) {
      throw error instanceof Unreadable ? fault(scalar, path, error.message, error.cause) : error;
    }
  }

  #relation(relation: Relation, target: Shape | undefined, tree: Tree, path: Path): unknown {
    if (isNull(tree)) {
      if (relation.required)
        throw fault(tree, path, `${relation.model.name}.${relation.name} is required. Name one, or remove the line.`);
      return relation.list ? [] : null;
    }
    if (!relation.list || signOf(tree)) return this.#related(relation, target, tree, path);
    const [only, ...others] = tree.type === "mapping" ? tree.entries : [];
    if (only?.key === "add" && others.length === 0)
      return { add: this.#relation(relation, target, only.value, [...path, "add"]) };
    if (tree.type === "list")
      return mapAll(tree.items, (item, index) => this.#related(relation, target, item, [...path, String(index)]));
    if (tree.type === "scalar" && /^\d+$/.test(tree.text)) return Number(tree.text);
    if (tree.type === "scalar" && tree.folded) throw fault(tree, path, FORGOTTEN_DASHES);
    throw fault(tree, path, `${relation.model.name}.${relation.name} takes a count or a list. Write 3, or [one, two].`);
  }

  #related(relation: Relation, target: Shape | undefined, tree: Tree, path: Path): unknown {
    const sign = signOf(tree);
    if (sign) {
      const isItem = (part: Tree) =>
        part.type === "mapping" || (part.type === "scalar" && !isNull(part) && !/^\d+$/.test(part.text));
      return readDraw(tree, sign, path, {
        field: relation,
        value: (part, here) =>
          isItem(part) ? this.#related(relation, target, part, here) : this.#relation(relation, target, part, here),
        attributes: (part, here) => this.read(target ?? { model: relation.target, transient: {} }, part, here).values,
      });
    }
    const [only, ...others] = tree.type === "mapping" && this.#allowsReferences ? tree.entries : [];
    if (only?.key === REFERENCE && only.value.type === "scalar" && others.length === 0)
      return new Reference(only.value.text, only.at, path, relation.target);
    if (tree.type === "mapping") {
      const label = this.#allowsReferences ? labelIn(tree.entries, LABEL, path, relation.target) : undefined;
      const own = label ? { ...tree, entries: tree.entries.filter(({ key }) => key !== LABEL) } : tree;
      const value =
        slotsIn(target, own, path) ?? this.read(target ?? { model: relation.target, transient: {} }, own, path).values;
      if (this.#allowsReferences) this.#refuseMovingName(target, own.entries, value, path);
      return label ? new Labelled(new Label(label), value) : value;
    }
    if (tree.type === "list")
      throw fault(
        tree,
        path,
        `expected one ${relation.target.kind}, but found a list. Write its identifier or its attributes.`,
      );
    doubtFolded(tree);
    doubtMention(tree);
    if (tree.literal || !hasPlaceholders(tree.text)) return new Mention(tree.text, tree.at, path);
    return (context: Context) => new Mention(fillPlaceholders(tree.text, relation.name, context), tree.at, path);
  }

  /** All of a template's slots name a child, unless one is a relative date. That would silently be a second row. */
  #refuseMovingName({ slots = [], model }: Partial<Shape> = {}, entries: readonly Entry[], values: Row, path: Path) {
    const isName = slots.length > 1 && entries.length === slots.length && slots.every(({ name }) => name in values);
    for (const { key, value } of isName ? entries : []) {
      const column = model?.columns.get(key);
      const places =
        column && value.type === "scalar" && this.#relativeDates.get(`${describeColumn(column)} ${value.text}`);
      if (places && places.length > 1)
        throw fault(
          value,
          [...path, key],
          `a relative date names no row, so this wouldn't be the one at ${places[0]}. Give that one ${LABEL}: label, and write { ${REFERENCE}: label } here.`,
        );
    }
  }
}

/** A draw inside a value is left for the planner. */
function isRun(value: unknown): value is Computed {
  return isComputed(value) && !isDraw(value);
}

/** The label that a mapping has under `key`. */
export function labelIn(entries: readonly Entry[], key: string, path: Path, model: Model | undefined) {
  const value = entries.find((entry) => entry.key === key)?.value;
  if (value && value.type !== "scalar") throw fault(value, [...path, key], "a label is text. Put quotes around it.");
  return value && new Reference(value.text, value.at, [...path, key], model);
}

function traitNames(shape: Shape, tree: Tree, path: Path): string[] {
  const items = tree.type === "list" ? tree.items : isNull(tree) ? [] : [tree];
  return items.map((item) => {
    if (item.type !== "scalar") throw fault(item, path, "this takes the names of traits. Write [one, two].");
    try {
      shape.traitsNamed?.([item.text]);
    } catch (error) {
      throw fault(item, path, messageOf(error), error);
    }
    return item.text;
  });
}

/** A mapping of exactly a template's slots, where one of them is no field and so can't be read as an attribute. */
function slotsIn(shape: Shape | undefined, tree: Tree, path: Path, isInner = false): Row | undefined {
  const { slots = [], model } = shape ?? {};
  const entries = tree.type === "mapping" ? tree.entries : [];
  const isWhole = entries.length === slots.length && entries.every(({ key }) => slots.some(({ name }) => name === key));
  if (!isWhole || !entries.some(({ key }) => isInner || !model?.fieldNames.includes(key))) return undefined;
  return Object.fromEntries(
    entries.map(({ key, value }) => {
      const inner = slotsIn(slots.find(({ name }) => name === key)?.sibling, value, path, true);
      if (inner || value.type === "scalar") return [key, value.type === "scalar" ? value.text : inner];
      throw fault(value, [...path, key], "this slot takes text. Put quotes around it.");
    }),
  );
}

/** Names the nearest field, unless the word is a habit from Prisma or from another factory library. */
export function noSuchField(model: Model, name: string, transients: readonly string[]): string {
  let advice = didYouMean(name, [...model.fieldNames, ...transients]);
  if (/^(connect|connectOrCreate|create|createMany|set)$/.test(name))
    advice = " A relation takes a row, an identifier or attributes as they are, without Prisma's nested operations.";
  else if (name.startsWith("$")) advice = didYouMean(name, [...SIGNS, TRAITS]) || advice;
  else if (name === "include") advice = " That is an option of a call, and goes after the attributes.";
  return `${model.name} has no field "${name}".${advice}`;
}

export function fieldNamed({ model, transient }: Shape, entry: Omit<Entry, "value">, path: Path): string {
  const { key, error } = entry;
  if (error) throw error;
  if (!model || model.columns.has(key) || model.relations.has(key) || Object.hasOwn(transient, key)) return key;
  const names = [...model.fieldNames, ...Object.keys(transient)];
  const mapped = (name: string) => model.columns.get(name)?.mapped ?? name;
  const exact = names.filter((name) => mapped(name) === key);
  const fits =
    exact.length > 0 ? exact : names.filter((name) => [name, mapped(name)].map(loosely).includes(loosely(key)));
  if (fits[0] && fits.length === 1) return fits[0];
  if (fits.length > 1) throw fault(entry, path, `this could be ${fits.join(" or ")}. Write the field's exact name.`);
  throw fault(entry, path, noSuchField(model, key, Object.keys(transient)));
}

import type { Canned } from "../builder/canned.js";
import { derivableKey, keyNeeded, namingColumn } from "../builder/identity.js";
import { BadAttributesError } from "../errors.js";
import type { Column, Model, Relation } from "../schema/model.js";
import { assertDefined, getOrCreate, type Row } from "../support/objects.js";
import { isSearchable } from "../values/compare.js";
import type { Computed } from "../values/computed.js";
import { canDeriveKey, canHoldName, deriveKey, nameValue } from "../values/key-value.js";
import { merge, slotValues, standingLayers } from "./layers.js";
import type { Name, Node } from "./node.js";
import { maySeeIdentifier, type Probed, probe } from "./probe.js";

export interface Key {
  readonly values: Row;
  /** Whether a builder's function gave part of it, and so may have lost what tells two names apart. */
  readonly computed: boolean;
}

/** The key of a child whose siblings all have rows, where its slots are all that it takes. */
export function keyOfSlots(node: Node): Row | undefined {
  const { key, slots } = node.kind;
  const isWhole = !key && slots.length > 0 && slots.every(({ column, relation }) => column ?? relation);
  return isWhole ? heldBySlots(node) : undefined;
}

/** The key of any other child: the identity rules, in their order. */
export async function keyOf(node: Node, canned: Canned): Promise<Key> {
  const { key, model } = node.kind;
  const builder = new KeyBuilder(node, assertDefined(node.name), assertDefined(model), canned, heldBySlots(node));
  if (key) await builder.fromList(key);
  else await builder.fromFreeSlots();
  return builder;
}

function heldBySlots(node: Node): Row {
  const values = slotValues(assertDefined(node.name));
  for (const [relation, parent] of slotParents(node)) Object.assign(values, relation.keyFor(assertDefined(parent.row)));
  return values;
}

/** The relations that a child's siblings fill. */
export function slotParents({ kind, siblings }: Node): [Relation, Node][] {
  const parents: [Relation, Node][] = [];
  siblings.forEach((sibling, name) => {
    const relation = kind.relationAt(name);
    if (relation) parents.push([relation, sibling]);
  });
  return parents;
}

export function keyChange({ kind, label }: Node, field: string): BadAttributesError {
  const relation = kind.model?.relations.get(field) ?? kind.model?.columns.get(field)?.relations[0];
  const slot = kind.slots.find(({ name, relation: filled }) => name === field || (relation && filled === relation));
  let advice = `Use another identifier, put the value in canned attributes, or give the ${kind.name} builder another key.`;
  if (slot) advice = `Leave it out of the attributes, and write it in the identifier's {${slot.name}} slot.`;
  else if (relation)
    advice = `To have one for each ${relation.name}, name it in the identifier, through a {${relation.name}} slot in the ${kind.name} builder's template.`;
  return new BadAttributesError(`The attributes would change ${field}, by which ${label} is found. ${advice}`);
}

/** What each overridden function was seen to read, so that it runs once and not for every child. */
const habits = new WeakMap<Computed, Promise<Probed | undefined>>();

class KeyBuilder implements Key {
  values: Row;
  computed = false;
  readonly #node: Node;
  readonly #name: Name;
  readonly #model: Model;
  readonly #own: Row;
  readonly #general: Row;
  readonly #sources: Row;

  constructor(node: Node, name: Name, model: Model, canned: Canned, values: Row) {
    this.#node = node;
    this.#name = name;
    this.#model = model;
    this.values = values;
    this.#own = Object.assign({}, ...name.canned.map((child) => child.values));
    this.#general = merge(node.kind, standingLayers(node.kind, undefined, canned));
    this.#sources = { ...this.#general, ...this.#own, ...values };
  }

  async fromList(fields: readonly string[]): Promise<void> {
    const fromSlots = this.values;
    this.values = {};
    const columns = fields.flatMap((field) => this.#model.relations.get(field)?.from ?? this.#model.column(field));
    const lacking: Column[] = [];
    let tellsApart = false;
    for (const column of columns) {
      const probed = await this.#probe(this.#sources[column.name]);
      if (probed) this.#take(column, probed);
      // A parent that the story supplies is no part of a key.
      else if (column.relations.length === 0) lacking.push(column);
      if (probed && (column.name in fromSlots || column.name in this.#own || probed.readsName || probed.slots.size > 0))
        tellsApart = true;
    }
    for (const column of lacking) {
      if (column.default !== undefined && (tellsApart || !canHoldName(column)))
        this.values[column.name] = column.default;
      else if (canHoldName(column)) this.values[column.name] = nameValue(column, this.#name.text);
      else if (canDeriveKey(column))
        this.values[column.name] = deriveKey(column, this.#node.kind.name, this.#name.text);
      else
        throw this.#node.kind.fault(
          `the key field ${column.name} of "${this.#name.text}" has no steady value. Give it one in a slot, in canned attributes, or by a function of name or slots.`,
        );
      tellsApart ||= column.default === undefined || canHoldName(column);
    }
    if (!tellsApart) await this.#fromWholeName();
  }

  async fromFreeSlots(): Promise<void> {
    const free = new Set(
      this.#node.kind.slots.filter(({ column, relation }) => !column && !relation).map(({ name }) => name),
    );
    const uncovered = new Set(free);
    for (const field of free.size > 0 ? Object.keys(this.#sources) : []) {
      const column = this.#model.columns.get(field);
      if (!column || !isSearchable(column) || field in this.values) continue;
      const source = this.#sourceOfHabit(field);
      if (!source) continue;
      const isOverridden = source !== this.#sources[field];
      const habit = await (isOverridden ? getOrCreate(habits, source, () => this.#probe(source)) : this.#probe(source));
      const covered = [...free].filter((slot) => habit?.readsName || habit?.slots.has(slot));
      const probed = isOverridden ? await this.#probe(this.#sources[field]) : habit;
      // A constant in DEFAULTS would give every child the same key.
      if (!probed || covered.length === 0 || (isOverridden && !(field in this.#own))) continue;
      this.#take(column, probed);
      for (const slot of covered) uncovered.delete(slot);
    }
    if (free.size === 0 || uncovered.size > 0) await this.#fromWholeName();
  }

  #sourceOfHabit(field: string): Computed | undefined {
    return [this.#general[field], this.#own[field]].find(maySeeIdentifier);
  }

  async #fromWholeName(): Promise<void> {
    const column = namingColumn(this.#model);
    if (column && !(column.name in this.values)) {
      const source = this.#sources[column.name];
      const isOwn = column.name in this.#own;
      const probed = isOwn || maySeeIdentifier(source) ? await this.#probe(source) : undefined;
      if (probed && probed.value !== null && (isOwn || probed.readsName)) this.#take(column, probed);
      else this.values[column.name] = nameValue(column, this.#name.text);
      return;
    }
    const derivable = derivableKey(this.#model).filter(({ name }) => !(name in this.values));
    const cannedId = this.#model.identity.every(({ name }) => name in this.#own);
    if (derivable.length === 0 && !cannedId) throw keyNeeded(this.#node.kind, this.#model, this.#name.text);
    for (const part of cannedId ? this.#model.identity : derivable) {
      const probed = await this.#probe(this.#own[part.name]);
      this.values[part.name] = probed ? probed.value : deriveKey(part, this.#node.kind.name, this.#name.text);
    }
  }

  #take(column: Column, { value, readsName, slots }: Probed): void {
    this.values[column.name] = value;
    if (!(column.name in this.#own) && (readsName || slots.size > 0)) this.computed = true;
  }

  #probe(source: unknown): Promise<Probed | undefined> {
    return probe(this.#node, this.#sources, source);
  }
}

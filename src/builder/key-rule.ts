import type { Column, Model } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
import { isSearchable } from "../values/compare.js";
import { canDeriveKey, canHoldName, deriveKey, nameValue } from "../values/key-value.js";
import { derivableKey, keyNeeded, namingColumn } from "./identity.js";
import type { Kind } from "./kind.js";
import { mayReadIdentifier, type Probe } from "./probe.js";

/** What a child's key is worked out from. `Step` is whatever the caller has to do to run a function. */
interface KeySources<Step, Answer> {
  readonly kind: Kind;
  readonly identifier: string;
  /** The columns that its slots name, and the foreign keys to its siblings. */
  readonly fromSlots: Row;
  /** The builders' attributes and DEFAULTS. */
  readonly general: Row;
  /** Its canned attributes. */
  readonly own: Row;
  /** The fields that the call sets. */
  readonly overridden: Row | undefined;
  /** Nothing, for a value that doesn't follow from the identifier alone. */
  probe(source: unknown): Generator<Step, Probe | undefined, Answer>;
}

/** The rules by which a child is found, in their order. Stored rows depend on them. */
export class KeyRule<Step, Answer> {
  values: Row;
  /** Whether a builder's function gave part of it, and so may have lost what tells two names apart. */
  computed = false;
  readonly #from: KeySources<Step, Answer>;
  readonly #model: Model;
  readonly #own: Row;
  readonly #sources: Row;

  constructor(from: KeySources<Step, Answer>) {
    this.#from = from;
    this.#model = assertDefined(from.kind.model);
    this.#own = from.own;
    this.#sources = { ...from.general, ...from.own, ...from.fromSlots };
    this.values = { ...from.fromSlots };
  }

  apply(): Generator<Step, void, Answer> {
    const { key } = this.#from.kind;
    return key ? this.#fromList(key) : this.#fromFreeSlots();
  }

  *#fromList(fields: readonly string[]): Generator<Step, void, Answer> {
    const fromSlots = this.values;
    this.values = {};
    const columns = fields.flatMap((field) => this.#model.relations.get(field)?.from ?? this.#model.column(field));
    const lacking: Column[] = [];
    let tellsApart = false;
    for (const column of columns) {
      const probed = yield* this.#from.probe(this.#sources[column.name]);
      if (probed) this.#take(column, probed);
      // A parent that the story supplies is no part of a key.
      else if (column.relations.length === 0) lacking.push(column);
      if (probed && (column.name in fromSlots || column.name in this.#own || probed.tellsApart)) tellsApart = true;
    }
    for (const column of lacking) {
      if (column.default !== undefined && (tellsApart || !canHoldName(column)))
        this.values[column.name] = column.default;
      else if (canHoldName(column)) this.values[column.name] = nameValue(column, this.#from.identifier);
      else if (canDeriveKey(column))
        this.values[column.name] = deriveKey(column, this.#from.kind.name, this.#from.identifier);
      else
        throw this.#from.kind.fault(
          `the key field ${column.name} of "${this.#from.identifier}" has no steady value. Give it one in a slot, in canned attributes, or by a function of name or slots.`,
        );
      tellsApart ||= column.default === undefined || canHoldName(column);
    }
    if (!tellsApart) yield* this.#fromWholeName();
  }

  *#fromFreeSlots(): Generator<Step, void, Answer> {
    const { freeSlots } = this.#from.kind;
    const uncovered = new Set(freeSlots);
    for (const field of freeSlots.length > 0 ? Object.keys(this.#sources) : []) {
      const column = this.#model.columns.get(field);
      if (!column || !isSearchable(column) || field in this.values) continue;
      const isOverridden = this.#from.overridden?.[field] !== undefined;
      // A canned value stands in for the builder's function, so it is in the key if the function would be.
      const rule = [this.#from.general[field], this.#own[field]].find((source) =>
        mayReadIdentifier(source, isOverridden),
      );
      const read = yield* this.#from.probe(rule);
      const covered = freeSlots.filter((slot) => read?.readsName || read?.slots.has(slot));
      if (covered.length === 0) continue;
      const probed = rule === this.#sources[field] ? read : yield* this.#from.probe(this.#sources[field]);
      if (!probed) continue;
      this.#take(column, probed);
      for (const slot of covered) uncovered.delete(slot);
    }
    if (freeSlots.length === 0 || uncovered.size > 0) yield* this.#fromWholeName();
  }

  *#fromWholeName(): Generator<Step, void, Answer> {
    const column = namingColumn(this.#model);
    if (column && !(column.name in this.values)) {
      const source = this.#sources[column.name];
      const isOwn = column.name in this.#own;
      const probed = isOwn || mayReadIdentifier(source) ? yield* this.#from.probe(source) : undefined;
      if (probed && probed.value !== null && (isOwn || probed.readsName)) this.#take(column, probed);
      else this.values[column.name] = nameValue(column, this.#from.identifier);
      return;
    }
    const derivable = derivableKey(this.#model).filter(({ name }) => !(name in this.values));
    const cannedId = this.#model.identity.every(({ name }) => name in this.#own);
    if (derivable.length === 0 && !cannedId) throw keyNeeded(this.#from.kind, this.#model, this.#from.identifier);
    for (const part of cannedId ? this.#model.identity : derivable) {
      const probed = yield* this.#from.probe(this.#own[part.name]);
      this.values[part.name] = probed ? probed.value : deriveKey(part, this.#from.kind.name, this.#from.identifier);
    }
  }

  #take(column: Column, { value, tellsApart }: Probe): void {
    this.values[column.name] = value;
    if (!(column.name in this.#own) && tellsApart) this.computed = true;
  }
}

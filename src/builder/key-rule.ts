import type { Column, Model } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
import { loosely } from "../support/words.js";
import { isSearchable } from "../values/compare.js";
import type { Computed } from "../values/computed.js";
import { canDeriveKey, canHoldName, deriveKey, deriveSerial, nameValue, shortNameValue } from "../values/key-value.js";
import { holdsText, maxLength } from "../values/limits.js";
import { derivableKey, keyNeeded, namingColumn, serialColumn, shortNamingColumn, spareColumn } from "./identity.js";
import type { Kind } from "./kind.js";
import { mayReadIdentifier, type Probe, varies } from "./probe.js";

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
  /** The columns that the database computes. */
  readonly generated: ReadonlySet<Column>;
  /** The fields that the call sets. */
  readonly overridden: Row | undefined;
  /** Nothing, for a value that doesn't follow from the identifier alone. */
  probe(source: unknown): Generator<Step, Probe | undefined, Answer>;
  /** Whether a function reads the slots, whatever else it reads. */
  asksForSlots(source: unknown): Generator<Step, boolean, Answer>;
  /** Tells the child's tenant from others, so that each derives its own ids. Empty without one. */
  tenant(): Generator<Step, string, Answer>;
}

/** The rules by which a child is found, in their order. Stored rows depend on them. */
export class KeyRule<Step, Answer> {
  values: Row;
  /** Whether a builder's function gave part of it, and so may have lost what tells two names apart. */
  computed = false;
  /** Other keys under which the child may be stored: with its name in the naming column, or from before it had a tenant. */
  readonly alternatives: Row[] = [];
  /** The column whose value is a hash with few digits, so that two names could get the same. */
  narrow: Column | undefined;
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

  *apply(): Generator<Step, void, Answer> {
    const { key, variant } = this.#from.kind;
    yield* key ? this.#fromList(key) : this.#fromFreeSlots();
    // A row never changes its variant, so a namesake of another is another child.
    if (variant)
      for (const one of [this.values, ...this.alternatives])
        one[assertDefined(this.#model.discriminator)] = variant.value;
  }

  *#fromList(fields: readonly string[]): Generator<Step, void, Answer> {
    const fromSlots = this.values;
    this.values = {};
    const columns = fields.flatMap((field) => this.#model.relations.get(field)?.from ?? this.#model.column(field));
    const lacking: Column[] = [];
    let tellsApart = false;
    for (const column of columns) {
      const probed = yield* this.#from.probe(this.#sources[column.name]);
      if (varies.get(this.#sources[column.name] as Computed)) throw this.#unsteady(column);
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
    const { kind, identifier } = this.#from;
    const column = namingColumn(this.#model, this.#from.generated);
    if (!column || column.name in this.values) {
      if (yield* this.#withoutNamingColumn()) return;
      throw keyNeeded(kind, this.#model, identifier);
    }
    const source = this.#sources[column.name];
    const isOwn = column.name in this.#own;
    const probed = isOwn || mayReadIdentifier(source) ? yield* this.#from.probe(source) : undefined;
    if (probed && probed.value !== null && (isOwn || probed.readsName)) return this.#take(column, probed);
    const named = { ...this.values, [column.name]: nameValue(column, identifier) };
    // A function that makes the column from the identifier keeps it, even where its value can't be a key.
    const isVarying = varies.get(source as Computed);
    const isKept =
      isVarying || (kind.freeSlots.length > 0 && mayReadIdentifier(source) && (yield* this.#from.asksForSlots(source)));
    if (isKept && (yield* this.#withoutNamingColumn(column))) this.alternatives.push(named);
    else if (isVarying) throw this.#unsteady(column);
    else this.values = named;
  }

  /** False if the model has no place for a name. `kept` is a column that must be left to its function. */
  *#withoutNamingColumn(kept?: Column): Generator<Step, boolean, Answer> {
    const { identifier } = this.#from;
    const model = this.#model;
    const isOpen = (column: Column | undefined): column is Column =>
      !!column && column !== kept && !this.#from.generated.has(column) && !(column.name in this.values);
    const derivable = derivableKey(model).filter(isOpen);
    const hasCannedId = model.identity.every(({ name }) => name in this.#own);
    if (derivable.length > 0 || hasCannedId)
      return yield* this.#derive(hasCannedId ? model.identity : derivable, deriveKey);
    if (model.uniques.some((unique) => unique.every(({ name }) => name in this.values)))
      return yield* this.#fromSiblings();

    const short = shortNamingColumn(model);
    const serial = serialColumn(model);
    const fits = isOpen(short) && (short.name in this.#own || [...identifier].length <= maxLength(short));
    const column = [fits ? short : undefined, serial, short, spareColumn(model)].find(isOpen);
    if (!column) return this.#fromParentsAndEnums();
    if (column === serial || (holdsText(column) && !canHoldName(column) && !fits)) this.narrow = column;
    if (column === serial) return yield* this.#derive([column], deriveSerial);
    if (!holdsText(column)) return yield* this.#derive([column], deriveKey);
    const source = this.#sources[column.name];
    const probed = column.name in this.#own ? yield* this.#from.probe(source) : undefined;
    if (source !== undefined && !probed && column !== short) return false;
    this.values[column.name] = probed?.value ?? (canHoldName(column) ? nameValue : shortNameValue)(column, identifier);
    return true;
  }

  *#derive(columns: readonly Column[], derive: typeof deriveKey): Generator<Step, true, Answer> {
    const { kind, identifier } = this.#from;
    const tenant = yield* this.#from.tenant();
    const untenanted = { ...this.values };
    for (const column of columns) {
      const probed = yield* this.#from.probe(this.#own[column.name]);
      this.values[column.name] = probed ? probed.value : derive(column, kind.name, identifier + tenant);
      untenanted[column.name] = probed ? probed.value : derive(column, kind.name, identifier);
    }
    if (tenant) this.alternatives.push(untenanted);
    return true;
  }

  /**
   * The slots hold a unique key already, so only one row can be meant. A function that read no free slot this time,
   * because of who a sibling is, belongs to the key all the same.
   */
  *#fromSiblings(): Generator<Step, true, Answer> {
    const before = Object.keys(this.values).length;
    for (const [field, source] of Object.entries(this.#sources)) {
      const column = this.#model.columns.get(field);
      if (!column || !isSearchable(column) || field in this.values || !mayReadIdentifier(source)) continue;
      const probed = yield* this.#from.probe(source);
      if (probed?.asksForSlots) this.values[field] = probed.value;
    }
    this.computed = Object.keys(this.values).length === before;
    return true;
  }

  /** The parents hold the name, or else it is a value of the enum that is the primary key. */
  #fromParentsAndEnums(): boolean {
    const { kind, identifier } = this.#from;
    const hasParents = kind.namingParents.length > 0;
    const enums = this.#model.identity.filter((column) => column.enum && !(column.name in this.values));
    for (const column of hasParents || this.#model.identity.length === 1 ? enums : []) {
      const named = column.enum?.find(({ name, label = name }) => loosely(label) === loosely(identifier))?.name;
      const value = hasParents ? (this.#own[column.name] ?? column.default ?? column.enum?.[0]?.name) : named;
      if (value !== undefined) this.values[column.name] = value;
    }
    this.computed = hasParents;
    return hasParents || enums.some(({ name }) => name in this.values);
  }

  #unsteady({ name }: Column): Error {
    return this.#from.kind.fault(
      `${name} changes with the clock or by chance, so "${this.#from.identifier}" could not be found by it again. Compute it from the identifier alone, or give the builder a key without it.`,
    );
  }

  #take(column: Column, { value, tellsApart }: Probe): void {
    this.values[column.name] = value;
    if (!(column.name in this.#own) && tellsApart) this.computed = true;
  }
}

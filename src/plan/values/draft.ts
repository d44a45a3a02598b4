import type { Layer } from "../../builder/kind.js";
import { merge } from "../../builder/layers.js";
import { readValue } from "../../builder/text-values.js";
import type { Trait } from "../../builder/traits.js";
import { type Column, needsValue, type Relation } from "../../schema/model.js";
import { dictionary, isThenable, type Row } from "../../support/objects.js";
import type { Random } from "../../support/random.js";
import { dateOf, forClient } from "../../values/client-value.js";
import { type Computed, type Context, isChanging, isComputed } from "../../values/computed.js";
import { INVENTED } from "../../values/draws/dice.js";
import { isDraw, termsOf } from "../../values/draws/draw.js";
import { type Guard, guarded, NotReady } from "../../values/guard.js";
import { inOrder } from "../../values/invent.js";
import type { RowInHand } from "../../values/invent-text.js";
import type { ValueRules } from "../../values/rules.js";
import type { Ancestry } from "../agree/ancestry.js";
import { Ref, resolved } from "../cell.js";
import type { Node, Values } from "../node.js";
import { isEmpty, type Overrides, overrideLayers } from "../overrides.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";
import { whenReady } from "../user-code.js";
import type { Outbox } from "../write/outbox.js";
import { contextOf, siblingsOf } from "./context.js";
import { diceAt, drawnCopy, randomFor } from "./drawing.js";
import { neededBy, parentsMade, spanToKeep } from "./lifetime.js";
import { sequenceKey } from "./sequence-key.js";

/** What the drafts of one call share. */
export interface DraftTools {
  readonly rules: ValueRules;
  readonly sequences: StoryState["sequences"];
  readonly outbox: Outbox;
  readonly ancestry: Ancestry;
  readonly era: number;
  readonly seed: number;
  /** The fields whose functions have run in this call without needing a saved parent. */
  readonly selfContained: Set<string>;
}

interface DraftOptions {
  readonly n: number;
  readonly layers: readonly Layer[];
  readonly overrides: Overrides;
  /** Optional fields to invent. */
  readonly invent: readonly string[];
  /** The columns that the database computes. */
  readonly generated: ReadonlySet<Column>;
  /** The traits that canned attributes name, for their hooks. */
  readonly cannedTraits?: readonly Trait[];
  readonly isPlain?: boolean;
}

/** Functions that have run without awaiting anything or reading a parent. */
const selfContained = new WeakSet<Computed>();

/** Stops a function that reads a parent while the parents are being chosen. */
const TOO_EARLY = Symbol("too early");

export class Draft implements Values, RowInHand {
  n: number;
  readonly layers: readonly Layer[];
  readonly traits: readonly Trait[];
  readonly sources: Row;
  /** The part of the sources that comes from the call and its traits. */
  readonly overrides: Row;
  /** The fields that the user's functions have read. */
  readonly fieldsRead = new Set<string>();
  readonly generated: ReadonlySet<Column>;
  /** The unique constraints that the row has to keep. */
  uniques: readonly (readonly Column[])[];
  /** The foreign keys that must point at a new parent. */
  readonly fresh: readonly string[];
  readonly #asked: Row;
  #isEarly = false;
  readonly #node: Node;
  readonly #tools: DraftTools;
  readonly #invent: string[];
  readonly #isPlain: boolean;
  readonly #values = dictionary();
  #running: Map<string, Promise<unknown>> | undefined;
  #needs: Map<string, string> | undefined;
  /** What sequences gave each field's function, so that it gets the same if it has to run again. */
  #drawn: Map<string, unknown[]> | undefined;
  /** How often each field's draw has been made anew. */
  #turns: Map<string, number> | undefined;

  constructor(
    node: Node,
    tools: DraftTools,
    { n, layers, overrides, invent, generated, cannedTraits, isPlain = false }: DraftOptions,
  ) {
    this.#node = node;
    this.#tools = tools;
    this.#invent = [...invent];
    this.#isPlain = isPlain;
    this.generated = generated;
    this.uniques = node.kind.uniques;
    this.n = n;
    this.layers = layers;
    this.traits = cannedTraits?.length
      ? [...cannedTraits.filter(({ name }) => !overrides.traits.some((one) => one.name === name)), ...overrides.traits]
      : overrides.traits;
    this.fresh = overrides.fresh ?? [];
    this.#asked = overrides.attributes;
    this.overrides = isEmpty(overrides) ? overrides.attributes : merge(node.kind, overrideLayers(overrides));
    this.sources = merge(node.kind, layers);
    if (!node.isAssured) this.#settleMaybes();
  }

  get seed(): number {
    return this.#tools.seed;
  }

  get isFounder(): boolean {
    return this.n === 1 || this.#node.askedBy?.supplied !== undefined;
  }

  parentsMade(): number | undefined {
    return parentsMade(this.#node);
  }

  neededBy(): number | undefined {
    return neededBy(this.#node);
  }

  peek(field: string): unknown {
    const source = this.sources[field];
    if (field in this.#values || !isComputed(source)) return this.#values[field] ?? source;
    try {
      return isChanging(source) ? this.#get(field) : undefined;
    } catch (error) {
      if (error instanceof NotReady) return undefined;
      throw error;
    }
  }

  isInvented(column: Column): boolean {
    if (column.name in this.sources || this.#parentHolding(column) || this.generated.has(column)) return false;
    return needsValue(column) || (this.isWanted(column.name) && column.relations.length === 0);
  }

  /** Whether the user's code sees its values before they are written. */
  get hasHook(): boolean {
    const { save, beforeSave } = this.#node.kind;
    return save !== undefined || beforeSave.length > 0 || this.traits.some((trait) => trait.beforeSave);
  }

  /** The value to try first. */
  invented(column: Column): unknown {
    const { rules, era } = this.#tools;
    const plain = (one: Column) =>
      rules.invent(one, { n: this.n, name: this.#node.name?.text, isPlain: this.#isPlain, era, row: this });
    const span = spanToKeep(column, rules);
    if (!span) return plain(column);
    // A start or an end keeps to its side of the other.
    const isEnd = span.end === column;
    const other = isEnd ? span.start : span.end;
    const source = this.#values[other.name] ?? this.sources[other.name];
    const known = source ?? (isEnd && this.isInvented(other) ? plain(other) : other.default);
    if (isComputed(known) || (!known && !other.generated)) return plain(column);
    return inOrder(column, plain(column) as Date, known ? dateOf(known) : undefined, isEnd);
  }

  want(field: string): void {
    this.#invent.push(field);
  }

  /** Whether the call, or the relation that needs the object, gives the field itself. */
  isAsked(field: string): boolean {
    return this.#asked[field] !== undefined;
  }

  /** Drops what was written for a relation, so that its parent is supplied. */
  forget(relation: Relation): void {
    for (const { name } of [relation, ...relation.from.filter(({ relations }) => relations.length === 1)]) {
      delete this.sources[name];
      this.unsettle(name);
    }
    this.want(relation.name);
  }

  /** Whether this optional field was asked for. */
  isWanted(field: string): boolean {
    return this.#invent.includes(field);
  }

  isSettled(field: string): boolean {
    return field in this.#values;
  }

  settle(field: string, value: unknown): void {
    this.#values[field] = value;
  }

  unsettle(field: string): void {
    delete this.#values[field];
  }

  /** Has a field that is a draw, or drew from a sequence, take its next value. False for any other field. */
  drawAgain(field: string): boolean {
    const isDrawn = isDraw(this.sources[field]) && this.#node.kind.model?.columns.get(field)?.relations.length === 0;
    if (isDrawn) this.#nextTurn(field);
    const hasDrawn = this.#drawn?.delete(field) || isDrawn;
    if (hasDrawn) this.unsettle(field);
    return hasDrawn;
  }

  /** Puts a child's key above all other sources. */
  pin(key: Row): void {
    Object.assign(this.sources, key);
    Object.assign(this.#values, key);
  }

  /** One field's value, which may be a `Ref`. */
  value(field: string): Plan<unknown> {
    return this.#whenReady(() => this.#get(field));
  }

  /** The same, or undefined if its function reads a parent. */
  *early(field: string): Plan<unknown> {
    const wasEarly = this.#isEarly;
    this.#isEarly = true;
    try {
      return yield* this.value(field);
    } catch (error) {
      if (error !== TOO_EARLY) throw error;
      return undefined;
    } finally {
      this.#isEarly = wasEarly;
    }
  }

  /** The parent that only its foreign key gives. */
  *referred(relation: Relation): Plan<Node | undefined> {
    const node = this.#node;
    if (this.#isUnread(relation)) {
      node.referred = (node.referred ?? new Map()).set(relation, undefined);
      const key: Row = {};
      for (const { name } of relation.from) key[name] = yield* this.early(name);
      yield* this.#tools.ancestry.refer(node, relation, (field) => key[field]);
    }
    return node.referred?.get(relation);
  }

  *readReferred(): Plan<void> {
    for (const relation of this.#isEarly ? [] : this.#node.kind.owningRelations) yield* this.referred(relation);
  }

  /** Every value to save, foreign keys included. */
  data(): Plan<Row> {
    return this.#whenReady(() => {
      const { model, transient } = this.#node.kind;
      // In the order written, so that a function rarely reads an async value that hasn't been awaited.
      for (const field in this.sources) if (!model?.relations.has(field) && !(field in transient)) this.#get(field);
      const data: Row = {};
      for (const field of this.#fields()) {
        const column = model?.columns.get(field);
        const isLeftOut =
          column &&
          !(field in this.sources || field in this.#values || this.#parentHolding(column) || this.isInvented(column));
        const value = isLeftOut ? undefined : this.#get(field);
        if (value !== undefined) data[field] = value;
      }
      return data;
    }) as Plan<Row>;
  }

  *transients(): Plan<Row> {
    const inputs: Row = {};
    for (const input in this.#node.kind.transient) inputs[input] = yield* this.value(input);
    return inputs;
  }

  /** Runs a function whose result is no field's own value, such as an item of a to-many list. */
  compute(field: string, source: Computed): Plan<unknown> {
    this.#drawn?.delete(field);
    this.#nextTurn(field);
    return this.#whenReady(() => (isDraw(source) ? this.#drawnFor(field, source) : this.#run(field, source)));
  }

  read(field: string, asker?: string): unknown {
    if (this.#node.kind.model?.relations.has(field)) return this.#siblings()[field];
    this.fieldsRead.add(field);
    const value = resolved(this.#get(field, asker));
    if (value instanceof Ref && value.cell.data) throw new NotReady();
    if (value instanceof Ref) return undefined;
    const column = this.#node.kind.model?.columns.get(field);
    return column ? forClient(column, value) : value;
  }

  #whenReady(work: () => unknown): Plan<unknown> {
    return whenReady(this.#tools.outbox, work, this);
  }

  #nextTurn(field: string): void {
    this.#turns = (this.#turns ?? new Map()).set(field, (this.#turns?.get(field) ?? 0) + 1);
  }

  #random(field: string): Random {
    return randomFor(this.seed, this.#node, this.n, field, this.#turns?.get(field));
  }

  /** A draw may give a function, and a function a draw. */
  #drawnFor(field: string, written: unknown): unknown {
    let value = written;
    for (let random: Random | undefined; isDraw(value); ) {
      random ??= this.#random(field);
      value = diceAt(this.#node.kind, field, value).next(random);
      if (isComputed(value)) value = this.#run(field, value);
    }
    return value;
  }

  /** Whether a column is invented has to be known before unique values are chosen. */
  #settleMaybes(): void {
    for (const field in this.sources) {
      const source = this.sources[field];
      if (termsOf(source)?.type !== "maybe" || !this.#node.kind.model?.columns.has(field)) continue;
      if (diceAt(this.#node.kind, field, source).next(this.#random(field)) !== INVENTED) continue;
      delete this.sources[field];
      this.want(field);
    }
  }

  #isUnread(relation: Relation): boolean {
    const { parents, referred } = this.#node;
    return (
      !parents.has(relation) &&
      !referred?.has(relation) &&
      relation.from.some(({ name }) => name in this.sources) &&
      relation.from.every((column) => column.name in this.sources || this.#parentHolding(column))
    );
  }

  get #hasUnread(): boolean {
    return !this.#isEarly && this.#node.kind.owningRelations.some((relation) => this.#isUnread(relation));
  }

  #siblings(): Row {
    if (this.#hasUnread) throw new NotReady();
    return siblingsOf(this.#node);
  }

  #get(field: string, asker?: string): unknown {
    if (field in this.#values) return this.#values[field];
    if (asker !== undefined) this.#refuseCircle(asker, field);
    const running = this.#running?.get(field);
    if (running) throw new NotReady(running);

    const { kind, probed } = this.#node;
    const column = kind.model?.columns.get(field);
    const held = column && this.#parentHolding(column);
    if (held) return held.parent.cell.value(held.field);
    const source = field in this.sources ? this.sources[field] : kind.transient[field];
    if (source === undefined && !(column && this.isInvented(column))) return column?.default;
    const isRun = isComputed(source) && !isDraw(source);
    const value = this.#drawnFor(
      field,
      isRun ? (probed?.has(source) ? probed.get(source) : this.#run(field, source)) : source,
    );
    if (isThenable(value)) {
      const finished = Promise.resolve(value)
        .then((result) => this.#keep(field, column, this.#drawnFor(field, result)))
        .finally(() => this.#running?.delete(field));
      // Whoever needs the value hears of a failure, but only after the runner has come round.
      finished.catch(() => {});
      this.#running ??= new Map();
      this.#running.set(field, finished);
      throw new NotReady(finished);
    }
    this.#keep(field, column, value);
    return this.#values[field];
  }

  #keep(field: string, column: Column | undefined, result: unknown): void {
    const isLacking =
      result === INVENTED || (result === undefined && column && (!(field in this.sources) || needsValue(column)));
    let value = column && (isLacking ? this.invented(column) : readValue(column, result, this.#tools.rules));
    // A copy, so that nobody who gets the value can change the builder's.
    if (!isLacking && typeof value === "object")
      value = drawnCopy(this.#node.kind, field, value, () => this.#random(field));
    this.settle(field, column ? value : result);
  }

  /** Parents are saved first unless the function is known not to need them, so that it runs only once. */
  #run(field: string, source: Computed): unknown {
    const node = this.#node;
    const place = `${node.kind.name}.${field}`;
    const isKnown = isChanging(source) || selfContained.has(source) || this.#tools.selfContained.has(place);
    if (!isKnown && (this.#hasUnread || [...node.needs, node.askedBy?.node].some((other) => other?.isPending)))
      throw new NotReady();
    let readsParents = false;
    const onParent = () => {
      if (this.#isEarly) throw TOO_EARLY;
      readsParents = true;
    };
    const result = guarded((guard) => source(this.#context(field, guard, () => guard(onParent))));
    if (!readsParents && !isThenable(result)) {
      selfContained.add(source);
      this.#tools.selfContained.add(place);
    }
    return result;
  }

  #refuseCircle(asker: string, field: string): void {
    this.#needs ??= new Map();
    this.#needs.set(asker, field);
    const path = [asker];
    for (let next = this.#needs.get(asker); next !== undefined && !this.isSettled(next); next = this.#needs.get(next)) {
      if (path.includes(next))
        throw this.#node.kind.fault(
          `attributes depend on each other: ${[...path, next].join(" → ")}. Give one of them a value of its own.`,
        );
      path.push(next);
    }
  }

  #parentHolding(column: Column): { parent: Node; field: string } | undefined {
    for (const relation of column.relations) {
      const parent = this.#node.parents.get(relation);
      if (parent) return { parent, field: relation.to[relation.from.indexOf(column)] as string };
    }
    return undefined;
  }

  #fields(): Iterable<string> {
    const { model, transient } = this.#node.kind;
    return model ? model.columns.keys() : Object.keys(this.sources).filter((field) => !(field in transient));
  }

  #context(field: string, guard: Guard, onParent: () => void): Context {
    const { n } = this;
    let draws = 0;
    return contextOf(this.#node, {
      n,
      guard,
      onParent,
      read: (other) => this.read(other, field),
      fields: () => [...this.#fields()].filter((other) => other !== field),
      siblings: () => this.#siblings(),
      sequences: (id, per, next) => {
        const { outbox, sequences } = this.#tools;
        this.#drawn ??= new Map();
        const drawn = this.#drawn.get(field) ?? [];
        if (draws === drawn.length) {
          const read = (other: string) => this.#get(other, field);
          drawn.push(
            next(
              sequences,
              guard(() => sequenceKey(this.#node.kind, id, per, read, sequences, outbox)),
            ),
          );
        }
        this.#drawn.set(field, drawn);
        return drawn[draws++];
      },
    });
  }
}

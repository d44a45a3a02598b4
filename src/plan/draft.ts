import type { Trait } from "../builder/traits.js";
import { type Column, hasDefault } from "../schema/model.js";
import { dictionary, isThenable, type Row } from "../support/objects.js";
import { type Context, isComputed, SEQUENCES } from "../values/computed.js";
import type { ValueRules } from "../values/rules.js";
import { lazyRow, nameOf, siblingsOf, slotsOf } from "./context.js";
import { isEmpty, type Layer, merge, type Overrides, overrideLayers, slotValues } from "./layers.js";
import type { Node } from "./node.js";
import { toResult } from "./result.js";
import type { StoryState } from "./story-state.js";

/** Thrown through a function that read a value which isn't there yet; the function is run again after. */
class Wait {
  constructor(readonly until: Promise<unknown>) {}
}

interface DraftOptions {
  readonly n: number;
  readonly layers: readonly Layer[];
  readonly asked: Overrides;
  /** Optional fields that a story's `fill` wants invented. */
  readonly invent: readonly string[];
  readonly rules: ValueRules;
  readonly memory: StoryState;
}

/** The values of an object that is about to be written. Each is computed once, and only if it is used. */
export class Draft {
  readonly n: number;
  readonly layers: readonly Layer[];
  readonly traits: readonly Trait[];
  /** The strongest value, or function, of each field. */
  readonly sources: Row;
  /** The part of them that comes from the call and its traits. */
  readonly asked: Row;
  readonly #node: Node;
  readonly #options: DraftOptions;
  readonly #values = dictionary();
  #running: Map<string, Promise<unknown>> | undefined;
  #needs: Map<string, string> | undefined;

  constructor(node: Node, options: DraftOptions) {
    this.#node = node;
    this.#options = options;
    this.n = options.n;
    this.layers = options.layers;
    this.traits = options.asked.traits;
    this.asked = isEmpty(options.asked) ? options.asked.attributes : merge(node.kind, overrideLayers(options.asked));
    this.sources = merge(node.kind, options.layers);
  }

  isInvented(column: Column): boolean {
    if (column.name in this.sources || this.#parentHolding(column)) return false;
    return (
      (!column.optional && !column.list && !hasDefault(column)) ||
      (this.isWanted(column.name) && column.relations.length === 0)
    );
  }

  /** Whether a story's `fill` asks for this optional field. */
  isWanted(field: string): boolean {
    return this.#options.invent.includes(field);
  }

  isSettled(field: string): boolean {
    return field in this.#values;
  }

  settle(field: string, value: unknown): void {
    this.#values[field] = value;
  }

  /** Puts a child's key above all other sources. */
  pin(key: Row): void {
    Object.assign(this.sources, key);
    Object.assign(this.#values, key);
  }

  /** One field's value, at once if nothing has to be awaited. */
  value(field: string): unknown {
    return this.#patiently(() => this.#get(field));
  }

  /** Every value to save, foreign keys included. */
  data(): Row | Promise<Row> {
    return this.#patiently(() => {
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
    });
  }

  transients(): Row | Promise<Row> {
    return this.#patiently(() =>
      Object.fromEntries(Object.keys(this.#node.kind.transient).map((input) => [input, this.#get(input)])),
    );
  }

  /** Runs a function of a to-many list, which is no field's own value. */
  compute(field: string, source: (context: Context) => unknown): unknown {
    return this.#patiently(() => source(this.#context(field)));
  }

  #patiently<T>(work: () => T): T | Promise<T> {
    const again = (error: unknown) => {
      if (error instanceof Wait) return error.until.then(() => this.#patiently(work));
      throw error;
    };
    try {
      const result = work();
      return isThenable(result) ? (Promise.resolve(result).catch(again) as Promise<T>) : result;
    } catch (error) {
      return again(error);
    }
  }

  #get(field: string, asker?: string): unknown {
    if (field in this.#values) return this.#values[field];
    if (asker !== undefined) this.#refuseCircle(asker, field);
    const running = this.#running?.get(field);
    if (running) throw new Wait(running);

    const { model, transient } = this.#node.kind;
    const column = model?.columns.get(field);
    const holder = column && this.#parentHolding(column);
    if (holder) return holder[1].row && holder[0].keyFor(holder[1].row)[field];
    const source = field in this.sources ? this.sources[field] : transient[field];
    let value = isComputed(source) ? source(this.#context(field)) : source;
    if (isThenable(value)) throw new Wait(this.#await(field, value));
    if (
      value === undefined &&
      column &&
      (isComputed(source) ? !column.optional && !column.list && !hasDefault(column) : this.isInvented(column))
    ) {
      value = this.#options.rules.invent(column, { n: this.n, name: this.#node.name?.text });
    }
    if (value === undefined && source === undefined) return column?.default;
    this.#values[field] = value;
    return value;
  }

  #await(field: string, value: PromiseLike<unknown>): Promise<unknown> {
    const finished = Promise.resolve(value)
      .then(
        (result) => this.settle(field, result),
        (error) => (error instanceof Wait ? error.until : Promise.reject(error)),
      )
      .finally(() => this.#running?.delete(field));
    // A function's own try/catch may swallow the Wait, and with it the only listener.
    finished.catch(() => {});
    this.#running ??= new Map();
    this.#running.set(field, finished);
    return finished;
  }

  #refuseCircle(asker: string, field: string): void {
    this.#needs ??= new Map();
    this.#needs.set(asker, field);
    const path = [asker];
    for (
      let next: string | undefined = field;
      next !== undefined && !(next in this.#values);
      next = this.#needs.get(next)
    ) {
      if (path.includes(next))
        throw this.#node.kind.fault(
          `attributes depend on each other: ${[...path, next].join(" → ")}. Give one of them a value of its own.`,
        );
      path.push(next);
    }
  }

  #parentHolding(column: Column) {
    for (const relation of column.relations) {
      const parent = this.#node.parents.get(relation);
      if (parent) return [relation, parent] as const;
    }
    return undefined;
  }

  #fields(): string[] {
    const { model, transient } = this.#node.kind;
    return model ? [...model.columns.keys()] : Object.keys(this.sources).filter((field) => !(field in transient));
  }

  #row(asker: string | undefined): Row {
    const fields = () => this.#fields().filter((field) => field !== asker);
    return lazyRow(fields, (field) =>
      this.#node.kind.model?.relations.has(field) ? siblingsOf(this.#node)[field] : this.#get(field, asker),
    );
  }

  #context(field: string): Context {
    const node = this.#node;
    const read = (other: string) => this.#get(other, field);
    const row = () => this.#row(field);
    // A child is drafted after its siblings, and until then only its slots are known.
    const askerRow = (asker: Node) => {
      if (asker.row) return toResult(asker);
      return asker.draft ? asker.draft.#row(undefined) : asker.name && slotValues(asker.name);
    };
    const groupOf = (other: string) => {
      if (!node.kind.hasField(other))
        throw node.kind.fault(`a sequence counts per "${other}". ${node.kind.noSuchField(other)}`);
      return (node.kind.model?.relations.get(other)?.from.map(({ name }) => name) ?? [other]).map(read);
    };
    return {
      name: nameOf(node),
      n: this.n,
      get slots() {
        return slotsOf(node, read);
      },
      get siblings() {
        return siblingsOf(node);
      },
      get row() {
        return row();
      },
      get transient() {
        return lazyRow(() => Object.keys(node.kind.transient), read);
      },
      get askedBy() {
        return node.askedBy && askerRow(node.askedBy.node);
      },
      [SEQUENCES]: { states: this.#options.memory.sequences, groupOf },
    };
  }
}

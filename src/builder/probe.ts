import { isThenable, lazyRow, type Row } from "../support/objects.js";
import { type Computed, type Context, isChanging, isComputed, SEQUENCES } from "../values/computed.js";
import { type Guard, guarded } from "../values/guard.js";

/** What a function may read of a child without ceasing to follow from its identifier. */
export interface Subject {
  readonly name: string;
  slots(): Row;
  siblings(): Row;
  /** The value or function of another attribute. */
  source(field: string): unknown;
  readonly transient: Row;
}

/** Functions whose value for one identifier changes with the clock or by chance, and those seen not to. */
export const varies = new WeakMap<Computed, boolean>();

export const UNSTEADY = new Error("This value depends on more than the identifier.");

/** Whether each function that has been probed looked at its context at all. */
const usesContext = new WeakMap<Computed, boolean>();

/** False where running the function can't show that it reads the identifier. */
export function mayReadIdentifier(source: unknown, isOverridden = false): source is Computed {
  if (!isComputed(source) || isChanging(source)) return false;
  return usesContext.get(source) ?? (source.length > 0 || !isOverridden);
}

/**
 * Runs an attribute function while watching what it reads. One that reads a counter, a transient
 * input or an invented value throws `UNSTEADY`: another process would compute something else.
 */
export class Probe {
  /** The slots that the function itself read. */
  readonly slots = new Set<string>();
  readsName = false;
  readsRow = false;
  /** Whether it, or an attribute that it read, depends on the identifier. */
  tellsApart = false;
  /** Whether it asked for the slots or the siblings, even on a branch that used none of them. */
  asksForSlots = false;
  value: unknown;
  readonly #subject: Subject;
  /** The other attributes that are being evaluated. */
  readonly #reading = new Set<string>();

  /** A lenient probe goes on past a counter or a transient input, to see what else the function reads. */
  constructor(
    subject: Subject,
    private readonly isLenient = false,
  ) {
    this.#subject = subject;
  }

  evaluate(source: unknown): unknown {
    if (!isComputed(source)) return source;
    usesContext.set(source, usesContext.get(source) ?? false);
    return guarded((guard) => source(this.#context(source, guard)));
  }

  #context(source: Computed, guard: Guard): Context {
    const subject = this.#subject;
    const isDirect = this.#reading.size === 0;
    const unsteady = () => guard(throwUnsteady);
    const watched = (values: Row) =>
      lazyRow(
        () => Object.keys(values),
        (slot) => {
          this.tellsApart = true;
          if (isDirect) this.slots.add(slot);
          return slot in values ? values[slot] : unsteady();
        },
      );
    const parts = {
      name: () => {
        this.tellsApart = true;
        this.readsName ||= isDirect;
        return subject.name;
      },
      slots: () => watched(subject.slots()),
      siblings: () => watched(guard(subject.siblings)),
      row: () => lazyRow(unsteady, (field) => guard(() => this.#other(field))),
      transient: () => (this.isLenient ? subject.transient : lazyRow(unsteady, unsteady)),
      n: () => (this.isLenient ? 1 : unsteady()),
      askedBy: () => (this.isLenient ? undefined : unsteady()),
      [SEQUENCES]: () => (this.isLenient ? () => 1 : unsteady()),
    };
    return new Proxy(parts, {
      get: (_, part) => {
        usesContext.set(source, true);
        this.asksForSlots ||= isDirect && (part === "slots" || part === "siblings");
        return parts[part as keyof typeof parts]?.();
      },
    }) as unknown as Context;
  }

  #other(field: string): unknown {
    const source = this.#subject.source(field);
    this.readsRow = true;
    if (this.isLenient && (source === undefined || isComputed(source))) return "";
    if (this.#reading.has(field) || source === undefined || isChanging(source)) throwUnsteady();
    this.#reading.add(field);
    try {
      const value = this.evaluate(source);
      if (!isThenable(value)) return value;
      value.then(undefined, () => {});
      return throwUnsteady();
    } finally {
      this.#reading.delete(field);
    }
  }
}

function throwUnsteady(): never {
  throw UNSTEADY;
}

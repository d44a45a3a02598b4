import { isThenable, type Row } from "../support/objects.js";
import { type Computed, type Context, isChanging, isComputed, SEQUENCES } from "../values/computed.js";
import { lazyRow, siblingsOf, slotsOf } from "./context.js";
import type { Node } from "./node.js";

/** A value that follows from the identifier alone, and the slots that it came from. */
export interface Probed {
  readonly value: unknown;
  readonly slots: ReadonlySet<string>;
  readonly readsName: boolean;
}

const UNSTEADY = new Error("This value depends on more than the identifier.");

/**
 * Runs an attribute function while watching what it reads. One that reads a counter, a transient
 * input or an invented value gives `undefined`: another process would compute something else.
 */
export async function probe(node: Node, sources: Row, source: unknown): Promise<Probed | undefined> {
  if (source === undefined || isChanging(source)) return undefined;
  const slots = new Set<string>();
  let readsName = false;
  const watched = (values: Row) =>
    lazyRow(
      () => Object.keys(values),
      (slot) => {
        slots.add(slot);
        return slot in values ? values[slot] : unsteady();
      },
    );
  const reading = new Set<string>();
  const other = (field: string) => {
    if (reading.has(field) || sources[field] === undefined || isChanging(sources[field])) return unsteady();
    reading.add(field);
    const value = evaluate(sources[field]);
    reading.delete(field);
    if (!isThenable(value)) return value;
    value.then(undefined, () => {});
    return unsteady();
  };
  const context: Context = {
    get name() {
      readsName = true;
      return node.name?.text ?? "";
    },
    get slots() {
      return watched(slotsOf(node)) as Record<string, string>;
    },
    get siblings() {
      return watched(siblingsOf(node));
    },
    get row() {
      return lazyRow(unsteady, other);
    },
    get transient() {
      return lazyRow(unsteady, unsteady);
    },
    get n() {
      return unsteady();
    },
    get askedBy() {
      return unsteady();
    },
    get [SEQUENCES]() {
      return unsteady();
    },
  };
  const evaluate = (value: unknown): unknown => (isComputed(value) ? value(context) : value);
  try {
    const value = await evaluate(source);
    return value === undefined ? undefined : { value, slots, readsName };
  } catch (error) {
    if (error === UNSTEADY) return undefined;
    throw error;
  }
}

function unsteady(): never {
  throw UNSTEADY;
}

const verdicts = new WeakMap<Computed, boolean>();

/** False only where a function's parameters show that it can't see the identifier, which spares it a run. */
export function maySeeIdentifier(source: unknown): source is Computed {
  if (!isComputed(source) || isChanging(source)) return false;
  let verdict = verdicts.get(source);
  if (verdict === undefined) {
    const text = String(source);
    const [matched, taken = ""] =
      /^(?:async\s*)?(?:function\s*)?[\w$]*\s*\(\s*(?:\{([\w$\s,:]*)\}\s*)?\)/.exec(text) ?? [];
    verdict = !matched || /\b(slots|name|siblings)\b/.test(taken) || /\barguments\b|\[native code\]/.test(text);
    verdicts.set(source, verdict);
  }
  return verdict;
}

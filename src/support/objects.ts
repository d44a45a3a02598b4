import { types } from "node:util";

export type Row = Record<string, unknown>;

export function isRecord(value: unknown): value is Row {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** An object, or what `import * as all` gives. */
export function isRecordOrModule(value: unknown): value is Row {
  return isRecord(value) || Object.prototype.toString.call(value) === "[object Module]";
}

/**
 * A deep copy of lists, plain objects, dates and bytes. Other classes, such as Decimal, can't be changed in place.
 * `replace` gives what to put in place of a function.
 */
export function copyOf(value: unknown, replace?: (part: unknown) => unknown): unknown {
  if (typeof value === "function" && replace) return replace(value);
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => copyOf(item, replace));
  if (types.isDate(value)) return new Date(value.getTime());
  if (types.isUint8Array(value)) return Uint8Array.prototype.slice.call(value);
  const isPlain = isRecord(value) && (Object.getPrototypeOf(value)?.constructor?.name ?? "Object") === "Object";
  return isPlain ? Object.fromEntries(Object.entries(value).map(([key, part]) => [key, copyOf(part, replace)])) : value;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

// V8 keeps an object with no prototype at all in a slower and larger form.
const NO_MEMBERS = Object.create(null);

/** Names come from users, and `constructor` is as good a name as any. */
export function dictionary<T = unknown>(): Record<string, T> {
  return Object.create(NO_MEMBERS);
}

export function getOrCreate<K, V>(
  cache: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  compute: () => V,
): V {
  let value = cache.get(key);
  if (value === undefined) {
    value = compute();
    cache.set(key, value);
  }
  return value;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrCreate(groups, keyOf(item), (): T[] => []).push(item);
  return groups;
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  const result: T[][] = [];
  for (let start = 0; start < items.length; start += size) result.push(items.slice(start, start + size));
  return result;
}

/** For an element that the code around it has shown to be there. */
export function assertDefined<T>(value: T | undefined | null): T {
  if (value === undefined || value === null)
    throw new Error("prisma-mother lost track of a value: please report this bug.");
  return value;
}

/** An object whose properties are worked out when they are read. */
export function lazyRow(fields: () => readonly string[], read: (field: string) => unknown): Row {
  return new Proxy(dictionary(), {
    get: (_, field) => (typeof field === "string" ? read(field) : undefined),
    has: (_, field) => fields().includes(String(field)),
    ownKeys: () => [...new Set(fields())],
    getOwnPropertyDescriptor: (_, field) =>
      fields().includes(String(field))
        ? { enumerable: true, configurable: true, get: () => read(String(field)) }
        : undefined,
  });
}

/** Splits a list wherever the next item is of another sort. */
export function runsOf<T>(items: readonly T[], sortOf: (item: T) => unknown): T[][] {
  const runs: T[][] = [];
  let last: unknown;
  for (const item of items) {
    const sort = sortOf(item);
    if (runs.length > 0 && sort === last) runs.at(-1)?.push(item);
    else runs.push([item]);
    last = sort;
  }
  return runs;
}

/** Gives numbers from 0 up to, but without, 1. */
export type Random = () => number;

/** One 32-bit number from two. For one `seed`, no two parts that are numbers give the same. */
export function mixed(seed: number, part: number | string): number {
  if (typeof part === "number") return scrambled(scrambled(seed) + Math.imul(part, 0x9e3779b1));
  let hash = scrambled(seed);
  for (let index = 0; index < part.length; index++) hash = Math.imul(hash ^ part.charCodeAt(index), 0x01000193);
  return scrambled(hash);
}

/** Seeding costs nothing, so each value can have a stream of its own, whatever was drawn before it. */
export function randomFrom(seed: number): Random {
  let count = 0;
  return () => mixed(seed, count++) / 2 ** 32;
}

/** A whole number from 0 up to, but without, `size`. */
export function below(size: number, random: Random): number {
  return Math.min(size - 1, Math.floor((size > 2 ** 24 ? random() + random() / 2 ** 32 : random()) * size));
}

export function anyOf<T>(items: readonly T[], random: Random): T {
  return items[below(items.length, random)] as T;
}

function scrambled(number: number): number {
  const once = Math.imul(number ^ (number >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return (twice ^ (twice >>> 15)) >>> 0;
}

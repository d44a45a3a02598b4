import { inspect } from "node:util";
import { isThenable } from "./objects.js";

/** Drops what people vary in a name: letter case, underscores, hyphens and spaces. */
export function loosely(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

/** How many letters differ. Its library is loaded on demand, as only mistakes need it. */
export function distance(one: string, other: string): number {
  const library: typeof import("fastest-levenshtein") = require("fastest-levenshtein");
  return library.distance(one, other);
}

export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = loosely(name.slice(0, 200));
  let best: string | undefined;
  let bestDistance = Number.POSITIVE_INFINITY;
  for (const candidate of candidates) {
    // Swapped letters count as two edits, so a tie goes to the name of the same length.
    const apart = distance(wanted, loosely(candidate)) + (loosely(candidate).length === wanted.length ? 0 : 0.5);
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** Whether two names differ by no more than letter case and one letter, or two swapped ones. */
export function isOneSlipFrom(name: string, other: string): boolean {
  const [one, two] = [loosely(name), loosely(other)];
  const letters = (word: string) => [...word].sort().join("");
  return distance(one, two) <= (letters(one) === letters(two) ? 2 : 1);
}

/** A sentence to append to an error, with its leading space. There is none if no candidate is close. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const best = nearest(String(name), candidates);
  if (best === undefined) return "";
  const [one, other] = [loosely(String(name).slice(0, 200)), loosely(best)];
  const isPart = Math.min(one.length, other.length) > 2 && (one.includes(other) || other.includes(one));
  const isNear = distance(one, other) <= Math.max(one.length, other.length) / 2 || isOneSlipFrom(one, other);
  return isPart || isNear ? ` Did you mean "${best}"?` : "";
}

export function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function wordsOf(name: string): string[] {
  return name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{L}+|\p{N}+/gu) ?? [];
}

/** `blog_post` and `blogPost` give `Blog Post`. */
export function titled(name: string): string {
  return wordsOf(name).map(upperFirst).join(" ");
}

export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 120 ? `${value.slice(0, 120)}…` : value);
  if (isThenable(value)) return "a promise (await it first)";
  if (Object.prototype.toString.call(value) === "[object Decimal]") return String(value);
  return inspect(value, { depth: 1, breakLength: Number.POSITIVE_INFINITY, maxArrayLength: 5 });
}

/** Without its middle, if it is too long. */
export function shortened(text: string, width: number): string {
  return text.length > width ? `${text.slice(0, width / 2)}…${text.slice(-width / 2)}` : text;
}

export function isSecret(field: string, value: unknown): boolean {
  return typeof value === "string" && /passw(or)?d/i.test(field);
}

export function showValue(field: string, value: unknown): string {
  return isSecret(field, value) ? "***" : show(value);
}

export function showFields(row: Readonly<Record<string, unknown>>): string {
  return Object.entries(row)
    .map(([field, value]) => `${field}: ${showValue(field, value)}`)
    .join(", ");
}

export function messageOf(error: unknown): string {
  return String((error as Error | undefined)?.message ?? error);
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function notice(message: string): void {
  process.stderr.write(`prisma-mother: ${message}\n`);
}

const noticed = new Set<string>();

export function noticeOnce(message: string): void {
  if (!noticed.has(message)) notice(message);
  noticed.add(message);
}

import { randomInt, randomUUID } from "node:crypto";
import { BadAttributesError } from "../errors.js";
import { type Column, describeColumn } from "../schema/model.js";
import { getOrCreate, isRecord } from "../support/objects.js";
import { signature } from "../values/compare.js";
import { holdsText, isUnfit } from "../values/limits.js";
import { meaningfulTexts } from "../values/meaning.js";
import type { ValueRules } from "../values/rules.js";

const MAX_TRIES = 2000;

/** For text whose look says more than its column's name. */
const SHAPES: readonly (readonly [RegExp, (n: number) => string])[] = [
  [/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, () => randomUUID()],
  [/^[^\s@]+@[^\s@]+\.\w+$/, (n) => `person${n}@example.com`],
  [/^https?:\/\/\S+$/, (n) => `https://example.com/${n}`],
];

interface Ledger {
  readonly byOriginal: Map<string, unknown>;
  /** In lower case, as a collation may compare them. */
  readonly used: Set<string>;
  count: number;
}

/** Invents a value for each original. It is drawn in turn, so nothing can be worked out from it. */
export class Replacements {
  /** Two exports must not give two customers one id. */
  readonly #start = randomInt(100_000, 900_000);
  readonly #ledgers = new Map<Column, Ledger>();
  readonly #texts = new Map<string, string>();
  readonly #inJson = new Map<string, number>();

  /** No replacement is one of the `originals`, which are in lower case. */
  constructor(
    private readonly rules: ValueRules,
    private readonly originals: ReadonlySet<string>,
  ) {}

  of(column: Column, original: unknown): unknown {
    if (original === null || original === undefined || original === "") return original;
    if (column.list) return (original as unknown[]).map((item) => this.#single(column, item));
    return this.#single(column, original);
  }

  /** Makes a value the replacement from now on. */
  set(column: Column, original: unknown, value: unknown): void {
    const { byOriginal, used } = this.#ledger(column);
    byOriginal.set(signature({ ...column, list: false }, original), value);
    used.add(signature({ ...column, list: false }, value).toLowerCase());
    if (typeof original === "string" && typeof value === "string" && !this.#texts.has(original))
      this.#texts.set(original, value);
  }

  isFree(column: Column, value: unknown): boolean {
    const text = signature({ ...column, list: false }, value).toLowerCase();
    const isOriginal = column.type === "String" && this.originals.has(text);
    return !isOriginal && !isUnfit({ ...column, list: false }, value) && !this.#ledger(column).used.has(text);
  }

  #single(column: Column, original: unknown): unknown {
    if (original === null || original === "") return original;
    const known = this.#ledger(column).byOriginal.get(signature({ ...column, list: false }, original));
    if (known !== undefined) return known;
    const value = this.#invent(column, original);
    this.set(column, original, value);
    return value;
  }

  #invent(column: Column, original: unknown): unknown {
    const single = { ...column, list: false };
    if (column.members && isRecord(original))
      return Object.fromEntries(column.members.map((member) => [member.name, this.of(member, original[member.name])]));
    if (column.type === "Json") return this.#json(original);
    const text = typeof original === "string" && holdsText(single) ? original : undefined;
    const first = text && (this.#texts.get(text) ?? this.#jsonInText(text));
    if (first && this.isFree(column, first)) return first;
    const ledger = this.#ledger(column);
    const isUnique = column.model.uniques.some((unique) => unique.includes(column));
    // There are few currencies or countries, and all come at the start.
    const start = isUnique && meaningfulTexts(column, 1, true).length === 0 ? this.#start : 0;
    const [pattern, shaped] = SHAPES.find(([one]) => one.test(text ?? "")) ?? [];
    let fallback: unknown;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const n = start + ++ledger.count;
      const usual = this.rules.invent(single, { n, mustDiffer: true });
      const choices = shaped && !pattern?.test(String(usual)) ? [shaped(this.#start + n), usual] : [usual];
      const free = choices.find(
        (value) => this.isFree(column, value) && signature(single, value) !== signature(single, original),
      );
      if (free !== undefined) return free;
      fallback = signature(single, usual) === signature(single, original) ? fallback : usual;
      if (!isUnique && fallback !== undefined && tries >= Math.min(50, this.rules.capacity(single))) return fallback;
    }
    throw new BadAttributesError(
      `${describeColumn(column)} has no room for a replacement of each value. If they are harmless, add --keep ${column.model.kind}.${column.name}.`,
    );
  }

  /** Keys are masked too, since a name or an address may be one. */
  #json(value: unknown): unknown {
    const numberOf = (text: string) => getOrCreate(this.#inJson, text, () => this.#inJson.size + 1);
    const word = (text: string, stem: string) => {
      const made = SHAPES.find(([pattern]) => pattern.test(text))?.[1] ?? ((n: number) => `${stem}${n}`);
      return text === "" ? text : getOrCreate(this.#texts, text, () => made(numberOf(text)));
    };
    if (Array.isArray(value)) return value.map((item) => this.#json(item));
    if (isRecord(value))
      return Object.fromEntries(Object.entries(value).map(([key, part]) => [word(key, "key"), this.#json(part)]));
    if (typeof value === "number") return numberOf(`\0${value}`);
    return typeof value === "string" ? word(value, "Example text ") : value;
  }

  #jsonInText(text: string): string | undefined {
    try {
      return /^[[{]/.test(text) ? JSON.stringify(this.#json(JSON.parse(text))) : undefined;
    } catch {
      return undefined;
    }
  }

  #ledger(column: Column): Ledger {
    return getOrCreate(this.#ledgers, column, () => ({ byOriginal: new Map(), used: new Set(), count: 0 }));
  }
}

import { BadBuilderError } from "../errors.js";
import type { Column, Model } from "../schema/model.js";
import type { Schema } from "../schema/schema.js";
import { isRecord } from "../support/objects.js";
import { didYouMean, messageOf, show } from "../support/words.js";
import { capacity, invent } from "./invent.js";
import type { Invention } from "./invent-text.js";
import { readText } from "./read.js";
import { plainText } from "./typed-text.js";
import { Unreadable } from "./unreadable.js";

export interface ValueRule<T = unknown> {
  /** When a value is taken in a unique column, this is called again with another `n`. */
  readonly invent?: (field: {
    readonly model: string;
    readonly field: string;
    readonly n: number;
    readonly name: string | undefined;
  }) => T;
  /** Reads the value's text in a YAML file. */
  readonly read?: (text: string) => T;
}

/** Under this key, the `values` option holds a rule for all fields that have none of their own. */
export const BY_FIELD_NAME = Symbol.for("prisma-mother.valuesByFieldName");

export interface GeneralRule {
  /** Nothing leaves the column to the usual values. */
  invent(column: Column, invention: Invention): unknown;
  /** The columns to invent although they have a default or may be empty. Only rows with a past have any. */
  readonly fills: ((model: Model) => readonly Column[]) | undefined;
}

const SCALAR_TYPES = ["String", "Boolean", "Int", "BigInt", "Float", "Decimal", "DateTime", "Json", "Bytes"];

/** How values are invented and read: by the user's `values` option first, and else by ours. */
export class ValueRules {
  readonly #rules: ReadonlyMap<string, ValueRule | undefined>;

  readonly general: GeneralRule | undefined;

  constructor(schema: Schema, rules: Readonly<Record<string, ValueRule | undefined>> = {}) {
    if (!isRecord(rules))
      throw new BadBuilderError(`The values option must be an object of rules, not ${show(rules)}.`);
    this.#rules = new Map(Object.entries(rules));
    this.general = (rules as { [BY_FIELD_NAME]?: GeneralRule })[BY_FIELD_NAME];
    if (this.#rules.size === 0) return;
    const known = new Set([
      ...SCALAR_TYPES,
      ...[...schema.models.values()].flatMap((model) => [...model.columns.values()].flatMap(selectors)),
    ]);
    for (const [key, rule] of this.#rules) {
      if (!known.has(key))
        throw new BadBuilderError(
          `The values option has "${key}", which is no field or type of the schema.${didYouMean(key, known)}`,
        );
      if (!isRecord(rule) || !(rule.invent || rule.read))
        throw new BadBuilderError(`The values option for "${key}" must be { invent, read }, with either or both.`);
    }
  }

  invent(column: Column, invention: Invention): unknown {
    const own = this.#find(column, "invent");
    if (!own)
      return (invention.isPlain ? undefined : this.general?.invent(column, invention)) ?? invent(column, invention);
    const value = own({ model: column.model.name, field: column.name, n: invention.n, name: invention.name });
    return column.list && !Array.isArray(value) ? [value] : value;
  }

  capacity(column: Column): number {
    return this.#find(column, "invent") ? Number.MAX_SAFE_INTEGER : capacity(column);
  }

  hasInventor(column: Column): boolean {
    return this.#find(column, "invent") !== undefined;
  }

  hasReader(column: Column): boolean {
    return this.#find(column, "read") !== undefined;
  }

  read(column: Column, text: string): unknown {
    const own = this.#find(column, "read");
    // Not in `readText`, or "Infinity" in a sentence would be a number.
    if (!own && column.type === "Float" && /^(-?Infinity|NaN)$/.test(text)) return Number(text);
    if (!own) return readText(column, plainText(column, text));
    let value: unknown;
    try {
      value = own(text);
    } catch (cause) {
      throw new Unreadable(`The values option couldn't read ${show(text)}: ${messageOf(cause)}`, { cause });
    }
    if (value === undefined || Number.isNaN(value))
      throw new Unreadable(`The values option read ${show(text)} as ${value}. Correct the text or the reader.`);
    return value;
  }

  #find<K extends keyof ValueRule>(column: Column, job: K): ValueRule[K] | undefined {
    if (this.#rules.size === 0) return undefined;
    return selectors(column)
      .map((key) => this.#rules.get(key)?.[job])
      .find((rule) => rule !== undefined);
  }
}

/** Most specific first. */
function selectors({ model, name, native, type }: Column): string[] {
  return [`${model.name}.${name}`, name, native ?? type, type];
}

import { BadAttributesError } from "../../errors.js";
import { hiddenField } from "../../support/hidden-field.js";
import { type Computed, markChanging } from "../computed.js";

/**
 * What `between`, `oneOf`, `maybe`, `many` and `existing` give: an attribute that each row draws for itself.
 *
 * @example
 * const few: Draw<number> = between(1, 3);
 */
export interface Draw<Value> {
  readonly "~draws": Value;
}

/** In types, the row that `existing` picks. */
export interface Picked {
  readonly "~existing": true;
}

/** In types, the list that `many` gives. Where the compiler can, it learns `Wanted` from the field. */
export interface Many<Each, Wanted = Each> {
  readonly "~each": Each;
  "~wanted"?(wanted: Wanted): void;
}

type KeysOf<Union> = Union extends object ? keyof Union : never;

/** An inferred argument gets no check for excess keys from the compiler. */
type NoExcess<Each, Wanted> = NoInfer<
  unknown extends Wanted
    ? unknown
    : string extends keyof Each
      ? unknown
      : Record<Exclude<keyof Each, KeysOf<Wanted>>, never>
>;

/** Gives a function its context where the field's own isn't known. */
interface AnyAttributes {
  readonly [field: string]:
    | NonNullable<unknown>
    | null
    | undefined
    | ((context: { readonly n: number; readonly name: string }) => unknown);
}

type Count = number | Draw<number | Draw<number>>;

/** The arguments as they were written. They are checked once their field is known, so that an error can name it. */
export type Terms =
  | { readonly type: "between"; readonly low: unknown; readonly high: unknown }
  | { readonly type: "oneOf"; readonly choices: unknown; readonly weights?: readonly unknown[] | undefined }
  | { readonly type: "maybe"; readonly chance: unknown; readonly value: unknown }
  | { readonly type: "many"; readonly count: unknown; readonly value: unknown }
  | { readonly type: "existing"; readonly count: unknown };

const allTerms = hiddenField<Terms>();

/** A function that is never run, because the planner takes any function for a value that it doesn't know yet. */
export function drawOf(terms: Terms): Computed & Draw<never> {
  const draw = markChanging(() => {
    throw new BadAttributesError(`${terms.type}() stands in place of an attribute's value, and can't be used here.`);
  });
  allTerms.set(draw, terms);
  return draw as Computed & Draw<never>;
}

export function termsOf(value: unknown): Terms | undefined {
  return typeof value === "function" ? allTerms.of(value) : undefined;
}

export function isDraw(value: unknown): boolean {
  return termsOf(value) !== undefined;
}

/** The values that a draw may give. */
export function partsOf(terms: Terms): unknown[] {
  if (terms.type === "oneOf") return Array.isArray(terms.choices) ? terms.choices : [];
  return "value" in terms ? [terms.value] : [];
}

export function withParts(terms: Terms, parts: readonly unknown[]): unknown {
  if (terms.type === "oneOf") return drawOf({ ...terms, choices: parts });
  return drawOf("value" in terms ? { ...terms, value: parts[0] } : terms);
}

/**
 * A count, a number or a date from `low` to `high`, both included. Dates may be in words.
 *
 * @example
 * await story.imagine("user", { posts: between(1, 5), joinedAt: between("1 year ago", "now") });
 */
export function between(low: number | `${number}`, high: number | `${number}`): Draw<number>;
export function between(low: bigint | number, high: bigint | number): Draw<bigint>;
export function between(low: Date | string, high: Date | string): Draw<Date>;
export function between(low: unknown, high: unknown): unknown {
  return drawOf({ type: "between", low, high });
}

/**
 * One item of a list, or one key of an object of weights. For a relation, they are rows or identifiers.
 *
 * @example
 * await story.imagineMany("user", 20, { role: oneOf({ member: 9, admin: 1 }), zip: oneOf(["10115", "20095"]) });
 */
export function oneOf<const Choice>(choices: readonly Choice[]): Draw<Choice>;
export function oneOf<Choice extends string | number>(weights: { readonly [Key in Choice]?: number }): Draw<Choice>;
export function oneOf(choices: unknown): unknown {
  const hasWeights = Object.prototype.toString.call(choices) === "[object Object]";
  return hasWeights
    ? drawOf({ type: "oneOf", choices: Object.keys(choices as object), weights: Object.values(choices as object) })
    : drawOf({ type: "oneOf", choices: Array.isArray(choices) ? [...choices] : choices });
}

/**
 * The value, or an invented one, with a chance from 0 to 1. Otherwise null, or an empty list.
 *
 * @example
 * await story.imagineMany("user", 20, { zip: maybe(0.5), manager: maybe(0.8, "Ann") });
 */
export function maybe(chance: number): Draw<null>;
export function maybe<const Value>(chance: number, value: Value): Draw<Value | null>;
export function maybe(chance: number, value?: unknown): unknown {
  return drawOf({ type: "maybe", chance, value });
}

/**
 * That many new rows for a list, each with these attributes, or with those that a function gives for its index.
 *
 * @example
 * await story.imagine("user", { posts: many(between(1, 5), { published: oneOf([true, false]) }) });
 */
export function many(count: Count): Draw<Many<never>>;
export function many<const Each extends AnyAttributes, Wanted = unknown>(
  count: Count,
  attributes: Each & NoExcess<Each, Wanted>,
): Draw<Many<Each, Wanted>>;
export function many<const Each>(count: Count, each: Draw<Each> | ((index: number) => Each)): Draw<Many<Each>>;
export function many(count: unknown, attributes?: unknown): unknown {
  return drawOf({ type: "many", count, value: attributes });
}

/**
 * A row that is there, or that many different ones for a list. With none to pick, one is imagined.
 *
 * @example
 * await story.imagineMany("comment", 20, { author: existing(), post: existing() });
 */
export function existing(): Draw<Picked>;
export function existing(count: Count): Draw<readonly Picked[]>;
export function existing(count: unknown = 1): unknown {
  return drawOf({ type: "existing", count });
}

import { BadAttributesError } from "../../errors.js";
import { type Column, Relation } from "../../schema/model.js";
import { getOrCreate, isRecord } from "../../support/objects.js";
import { below, type Random } from "../../support/random.js";
import { show } from "../../support/words.js";
import { sameValue } from "../compare.js";
import { isComputed } from "../computed.js";
import { readText } from "../read.js";
import { Unreadable } from "../unreadable.js";
import { isDraw, type Terms, termsOf } from "./draw.js";
import { type Range, rangeOf } from "./ranges.js";

/** A draw that has been checked against its field. */
export interface Dice extends Range {}

/** What a draw is for. `plain` is a transient input, a part of a Json value, or a field without a model. */
export type Field = Column | Relation | "count" | "plain";

/** Stands for a value that the mother is to invent. */
export const INVENTED = Symbol("invented");

/** Stands for a row that the planner is to pick. */
export class Pick {
  constructor(readonly random: Random) {}
}

/** Stands for a list of that many items. */
export class Repeated {
  constructor(
    readonly count: number,
    readonly each: unknown,
  ) {}
}

const known = new WeakMap<Terms, Map<Field, Dice>>();

/** `place` names the field in an error. All branches are checked, so that a fault doesn't wait for its turn. */
export function diceFor(draw: unknown, field: Field, place: () => string): Dice {
  try {
    return diceOf(draw, field);
  } catch (error) {
    throw error instanceof Unreadable ? new BadAttributesError(`${place()}: ${error.message}`) : error;
  }
}

function diceOf(value: unknown, field: Field): Dice {
  const terms = termsOf(value);
  if (!terms) return constant(value, field);
  return getOrCreate(
    getOrCreate(known, terms, () => new Map()),
    field,
    () => compile(terms, field),
  );
}

function compile(terms: Terms, field: Field): Dice {
  switch (terms.type) {
    case "between":
      return between(terms.low, terms.high, field);
    case "oneOf":
      return oneOf(terms.choices, terms.weights, field);
    case "maybe":
      return maybe(terms.chance, terms.value, field);
    case "many":
      return many(diceOf(terms.count, "count"), terms.value, field);
    default:
      return existing(terms.count, field);
  }
}

function columnOf(field: Field): Column | undefined {
  return typeof field === "string" || field instanceof Relation ? undefined : field;
}

function isList(field: Field): boolean {
  return typeof field !== "string" && field.list === true;
}

function countOf(written: unknown): number {
  const count =
    typeof written === "string" && /^\d[\d_]*$/.test(written) ? Number(written.replaceAll("_", "")) : written;
  if (Number.isSafeInteger(count) && (count as number) >= 0) return count as number;
  throw new Unreadable(`a count is a whole number from 0 up, not ${show(written)}.`);
}

function constant(written: unknown, field: Field): Dice {
  const column = columnOf(field);
  const isCount =
    field === "count" ||
    (field instanceof Relation && field.list && /^\d+$/.test(`${typeof written === "string" && written}`));
  // An object's keys are text, whatever the field holds.
  const isTyped = column && !column.list && (column.enum || /^(Boolean|Int|Float)$/.test(column.type));
  let value = isCount ? countOf(written) : written;
  if (isTyped && typeof written === "string")
    value = written === "null" && column.optional ? null : readText(column, written);
  return { next: () => value, allows: (held) => !column || isComputed(value) || sameValue(column, held, value) };
}

function between(low: unknown, high: unknown, field: Field): Dice {
  if (field === "count" || (field instanceof Relation && field.list))
    return rangeOf(countOf(low), countOf(high), undefined);
  if (field instanceof Relation) throw new Unreadable("between() gives no row. Use oneOf() or existing().");
  return rangeOf(low, high, columnOf(field));
}

function oneOf(choices: unknown, weights: readonly unknown[] | undefined, field: Field): Dice {
  if (!Array.isArray(choices))
    throw new Unreadable(`oneOf() takes a list, or an object of weights, not ${show(choices)}.`);
  if (choices.length === 0) throw new Unreadable("oneOf() has nothing to choose from. Give it at least one value.");
  const all = choices.map((choice) => diceOf(choice, field));
  let total = 0;
  const ends = weights?.map((weight, index) => {
    if (typeof weight !== "number" || !Number.isFinite(weight) || weight < 0)
      throw new Unreadable(`the weight of ${show(choices[index])} is ${show(weight)}. Give a number from 0 up.`);
    total += weight;
    return total;
  });
  if (ends && total === 0) throw new Unreadable("all weights of oneOf() are 0. Give one of them more.");
  return {
    allows: (held) => all.some((dice, index) => weights?.[index] !== 0 && dice.allows(held)),
    next(random) {
      const point = ends ? random() * total : below(all.length, random);
      return all[ends ? ends.findIndex((end) => point < end) : point]?.next(random);
    },
  };
}

function maybe(chance: unknown, value: unknown, field: Field): Dice {
  if (typeof chance !== "number" || !(chance >= 0 && chance <= 1))
    throw new Unreadable(`maybe() takes a chance from 0 to 1, such as 0.25, not ${show(chance)}.`);
  const isRequired =
    field instanceof Relation ? field.required : field === "count" || (field !== "plain" && !field.optional);
  if (isRequired && !isList(field))
    throw new Unreadable("maybe() leaves a field empty, and this one is required. Use oneOf() with weights.");
  if (field === "plain" && value === undefined)
    throw new Unreadable("nothing can be invented without a column. Give maybe() a value.");
  const filling = field instanceof Relation ? new Repeated(1, undefined) : INVENTED;
  const filled = value === undefined ? undefined : diceOf(value, field);
  const isBlank = (held: unknown) => held === null || (isList(field) && (held as unknown[]).length === 0);
  return {
    allows: (held) => (isBlank(held) ? chance < 1 : chance > 0 && (filled?.allows(held) ?? true)),
    next(random) {
      if (random() >= chance) return isList(field) ? [] : null;
      if (filled) return filled.next(random);
      return field instanceof Relation && !field.list ? {} : filling;
    },
  };
}

function many(count: Dice, each: unknown, field: Field): Dice {
  const column = columnOf(field);
  if (field instanceof Relation && field.list) {
    if (isDraw(each)) diceOf(each, field);
    else if (each !== undefined && !isRecord(each) && !isComputed(each))
      throw new Unreadable(`many() takes attributes after its count, not ${show(each)}.`);
    return { allows: () => true, next: (random) => new Repeated(count.next(random) as number, each) };
  }
  if (field !== "plain" && !column?.list && column?.type !== "Json")
    throw new Unreadable("many() gives a list, and this field holds none.");
  if (each === undefined) throw new Unreadable("many() needs a value to repeat here, such as oneOf([…]).");
  const item = diceOf(each, column?.list ? { ...column, list: false } : "plain");
  const itemAt = (random: Random, index: number) =>
    isComputed(each) && !isDraw(each) ? (each as (index: unknown) => unknown)(index) : item.next(random);
  return {
    allows: (held) => Array.isArray(held) && count.allows(held.length) && held.every(item.allows),
    next: (random) => Array.from({ length: count.next(random) as number }, (_, index) => itemAt(random, index)),
  };
}

function existing(written: unknown, field: Field): Dice {
  if (!(field instanceof Relation)) {
    const relation = columnOf(field)?.relations[0];
    throw new Unreadable(`existing() picks a row, so it is for a relation${relation ? `: ${relation.name}` : ""}.`);
  }
  const count = diceOf(written, "count");
  if (!field.list && (isDraw(written) || countOf(written) !== 1))
    throw new Unreadable("this holds one row, so existing() takes no count.");
  return {
    allows: () => true,
    next: (random) => (field.list ? new Repeated(count.next(random) as number, new Pick(random)) : new Pick(random)),
  };
}

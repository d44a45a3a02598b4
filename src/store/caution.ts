import { isContention, isNullViolation, isUniqueViolation } from "../database/failures.js";
import type { Column, Model } from "../schema/model.js";
import { Refused } from "./refusal.js";

const MAX_ATTEMPTS = 10;

/** What refusals have taught a mother, for its later calls. */
export class Lessons {
  /** Models in which invented values were taken. */
  readonly crowded = new Set<Model>();
  /** Columns whose `dbgenerated()` stands for a trigger that this database doesn't have. */
  readonly unfilled = new Set<Column>();
}

/**
 * A call first assumes that its invented values are free and that nobody races it, which saves
 * queries. Each refusal makes the next attempt more careful, until it is clear that care won't help.
 */
export class Caution {
  /** Once the user's code has had effects, the call can't be tried again. */
  isLastChance = false;
  readonly #lessons: Lessons;
  readonly #countsOn = new Set<Model>();
  readonly #rowByRow = new Set<Model>();
  readonly #refusals = new Set<string>();
  #attempts = 1;

  constructor(lessons: Lessons) {
    this.#lessons = lessons;
  }

  unfilled(model: Model): string[] {
    return [...this.#lessons.unfilled].filter((column) => column.model === model).map(({ name }) => name);
  }

  checksValues(model: Model): boolean {
    return this.isLastChance || this.#lessons.crowded.has(model);
  }

  /** Whether `n` should go on from the table's size, for a builder's `user${n}` meeting an earlier run's. */
  countsOn(model: Model): boolean {
    return this.#countsOn.has(model);
  }

  /** A statement that writes many rows doesn't say which one was refused. */
  writesRowByRow(model: Model): boolean {
    return this.isLastChance ? false : this.#rowByRow.has(model);
  }

  allowsRetry(error: unknown): boolean {
    if (this.isLastChance || ++this.#attempts > MAX_ATTEMPTS) return false;
    if (isContention(error) || isContention((error as Error | undefined)?.cause)) return true;
    if (!(error instanceof Refused)) return false;
    const { model, rows } = Refused.about(error);
    const blank = [...model.columns.values()].find(
      (column) => column.generated === "dbgenerated" && isNullViolation(error.cause, column.mapped ?? column.name),
    );
    if (blank && addNew(this.#lessons.unfilled, blank)) return true;
    if (isUniqueViolation(error.cause)) {
      this.#lessons.crowded.add(model);
      if (addNew(this.#refusals, error.message) && this.#attempts < MAX_ATTEMPTS - 2) return true;
      if (addNew(this.#countsOn, model)) return true;
    }
    return rows > 1 && addNew(this.#rowByRow, model);
  }
}

function addNew<T>(set: Set<T>, item: T): boolean {
  return set.size < set.add(item).size;
}

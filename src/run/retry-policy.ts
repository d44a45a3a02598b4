import { isContention, isNullViolation, isUniqueViolation } from "../database/failures.js";
import { Refused } from "../plan/refusal.js";
import type { Precautions } from "../plan/request.js";
import type { UserCallback } from "../plan/round.js";
import type { Column, Model } from "../schema/model.js";

const MAX_ATTEMPTS = 10;

/** What refusals have taught a mother, for its later calls. */
export class KnownConflicts {
  /** Models in which invented values were taken. */
  readonly crowded = new Set<Model>();
  /** Columns whose `dbgenerated()` stands for a trigger that this database doesn't have. */
  readonly unfilled = new Set<Column>();
}

/**
 * A call first assumes that its invented values are free and that nobody races it, which saves
 * queries. Each refusal makes the next attempt more careful, until it is clear that care won't help.
 */
export class RetryPolicy implements Precautions {
  /** False once the user's code has had effects. */
  canRetry: boolean;
  readonly #distrusted = new Set<Model>();
  readonly #rowByRow = new Set<Model>();
  readonly #refusals = new Set<string>();
  #attempts = 1;
  #hasRunHook = false;
  /** Set for an attempt that may find what another process made meanwhile, but may not run a hook again. */
  #refusalAfterHook: Refused | undefined;

  constructor(
    private readonly known: KnownConflicts,
    canRetry: boolean,
  ) {
    this.canRetry = canRetry;
  }

  unfilled(model: Model): string[] {
    return [...this.known.unfilled].filter((column) => column.model === model).map(({ name }) => name);
  }

  checksValues(model: Model): boolean {
    return !this.canRetry || this.#hasRunHook || this.known.crowded.has(model);
  }

  distrustsFunctions(model: Model): boolean {
    return this.#distrusted.has(model);
  }

  /** A statement that writes many rows doesn't say which one was refused. */
  writesRowByRow(model: Model): boolean {
    return this.#rowByRow.has(model);
  }

  willRun(type: UserCallback["type"]): void {
    if (type === "attribute" || type === "find") return;
    if (this.#refusalAfterHook) {
      this.canRetry = false;
      throw this.#refusalAfterHook;
    }
    this.#hasRunHook = true;
    if (type !== "beforeSave") this.canRetry = false;
  }

  allowsRetry(error: unknown): boolean {
    if (!this.canRetry || ++this.#attempts > MAX_ATTEMPTS) return false;
    if (isContention(error) || isContention((error as Error | undefined)?.cause)) return true;
    if (!(error instanceof Refused)) return false;
    const { model, rows } = Refused.about(error);
    const blank = [...model.columns.values()].find(
      (column) => column.generated === "dbgenerated" && isNullViolation(error.cause, column.mapped ?? column.name),
    );
    if (blank && addNew(this.known.unfilled, blank)) return true;
    if (this.#hasRunHook) this.#refusalAfterHook ??= error;
    if (isUniqueViolation(error.cause)) {
      this.known.crowded.add(model);
      if (addNew(this.#refusals, error.message) && this.#attempts < MAX_ATTEMPTS - 2) return true;
      if (addNew(this.#distrusted, model)) return true;
    }
    return rows > 1 && addNew(this.#rowByRow, model);
  }
}

function addNew<T>(set: Set<T>, item: T): boolean {
  return set.size < set.add(item).size;
}

import type { Precautions } from "../plan/request.js";
import type { UserCallback } from "../plan/round.js";
import { Refused } from "../plan/write/refusal.js";
import { type Column, type Model, needsValue } from "../schema/model.js";
import type { TableRules } from "../schema/rules.js";
import { failureBehind, isFailure, quotedIn } from "../support/failure.js";
import { assertDefined, type Row } from "../support/objects.js";
import { isChoice, variantOf } from "../values/variants.js";

/** Each table on the way to an object may take a few. */
const MAX_ATTEMPTS = 30;
const MAX_REFUSALS = 10;

/** What refusals have taught a mother, for its later calls. */
export class KnownConflicts {
  /** Models in which invented values were taken. */
  readonly crowded = new Set<Model>();
  /** Models whose CHECKs have refused invented values. */
  readonly checked = new Set<Model>();
  /** Columns that are NOT NULL in the database, though the schema has them optional or generated. */
  readonly unfilled = new Set<Column>();
  /** The enums and Booleans that a model's triggers have accepted, after refusing the usual ones. */
  readonly variants = new Map<Model, Row>();
}

/**
 * A call first assumes that its invented values are free and that nobody races it, which saves
 * queries. Each refusal makes the next attempt more careful, until it is clear that care won't help.
 */
export class RetryPolicy implements Precautions {
  /** False once the user's code has had effects. */
  canRetry: boolean;
  readonly #distrusted = new Set<Model>();
  readonly #indexed = new Set<Model>();
  /** The refusal after which each model's text became plain words. */
  readonly #plain = new Map<Model, Refused>();
  /** The index of the variant that each model is tried with. */
  readonly #variants = new Map<Model, number>();
  #heedsAllChecks = false;
  readonly #rowByRow = new Set<Model>();
  readonly #refusals = new Set<string>();
  #attempts = 1;
  #hasRunHook = false;
  #wasUnexplained = false;
  /** Set for an attempt that may find what another process made meanwhile, but may not run a hook again. */
  #refusalAfterHook: Refused | undefined;

  constructor(
    private readonly known: KnownConflicts,
    canRetry: boolean,
  ) {
    this.canRetry = canRetry;
  }

  /** See `Terms.mayRepeat`. */
  get mayRepeat(): boolean {
    return this.canRetry && !this.#hasRunHook && !this.#wasUnexplained;
  }

  unfilled(model: Model): string[] {
    const fields = [];
    for (const column of this.known.unfilled) if (column.model === model) fields.push(column.name);
    return fields;
  }

  checksValues(model: Model): boolean {
    return !this.canRetry || this.#hasRunHook || this.known.crowded.has(model);
  }

  distrustsFunctions(model: Model): boolean {
    return this.#distrusted.has(model);
  }

  heedsChecks(model: Model): boolean {
    return !this.canRetry || this.#hasRunHook || this.#heedsAllChecks || this.known.checked.has(model);
  }

  heedsIndexes(model: Model): boolean {
    return !this.canRetry || this.#hasRunHook || this.#indexed.has(model);
  }

  usesPlainText(model: Model): boolean {
    // Once they have made no difference, the usual text is back.
    return this.#plain.has(model) && !this.#variants.has(model);
  }

  variant(model: Model): Row | undefined {
    const index = this.#variants.get(model);
    return index === undefined ? this.known.variants.get(model) : variantOf(model, index);
  }

  succeeded(): void {
    for (const model of this.#variants.keys()) this.known.variants.set(model, assertDefined(this.variant(model)));
  }

  /** Where other values didn't help either, the refusal of the usual ones says more. */
  finalError(error: unknown): unknown {
    const first = error instanceof Refused ? this.#plain.get(Refused.about(error).model) : undefined;
    const isFutile =
      first &&
      (this.#variants.has(Refused.about(first).model) ||
        failureBehind(first)?.message === failureBehind(error)?.message);
    return isFutile ? first : error;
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

  allowsRetry(error: unknown, rulesOf: (model: Model) => TableRules): boolean {
    if (isFailure(error, "unexplained")) {
      this.#wasUnexplained = true;
      return true;
    }
    if (!this.canRetry || ++this.#attempts > MAX_ATTEMPTS) return false;
    if (isFailure(failureBehind(error), "contention")) return true;
    if (!(error instanceof Refused)) return false;
    const { model, rows, failure } = Refused.about(error);
    const blank = [...model.columns.values()].find(
      (column) =>
        !needsValue(column) &&
        column.default === undefined &&
        failure.kind === "null" &&
        quotedIn(failure).includes(column.mapped ?? column.name),
    );
    if (blank && addNew(this.known.unfilled, blank)) return true;
    if (this.#hasRunHook) this.#refusalAfterHook ??= error;
    if (failure.kind === "unique") {
      this.known.crowded.add(model);
      this.known.checked.add(model);
      this.#indexed.add(model);
      if (addNew(this.#refusals, error.message) && this.#refusals.size < MAX_REFUSALS) return true;
      if (addNew(this.#distrusted, model)) return true;
    }
    const { checks, hasTriggers, hasPolicies } = rulesOf(model);
    const mayBeOurs = failure.kind !== "unique" && failure.kind !== "callers";
    if (mayBeOurs && !this.#heedsAllChecks && (checks.length > 0 || !model.schema.traits.insertReturnsRows)) {
      this.known.checked.add(model);
      this.#heedsAllChecks = true;
      return true;
    }
    if (rows > 1 && addNew(this.#rowByRow, model)) return true;
    return mayBeOurs && (hasTriggers || hasPolicies) && this.#triesOtherValues(model, error);
  }

  /** A trigger or a policy doesn't say what it wants. Plain words come first, and then each variant. */
  #triesOtherValues(model: Model, error: Refused): boolean {
    const first = this.#plain.get(model);
    if (!first) return Boolean(this.#plain.set(model, error));
    const next = (this.#variants.get(model) ?? -1) + 1;
    const hasChoice = Refused.about(first).invented.some(isChoice) || this.known.variants.has(model);
    if (!hasChoice || !variantOf(model, next)) return false;
    this.#variants.set(model, next);
    this.#attempts--;
    return true;
  }
}

function addNew<T>(set: Set<T>, item: T): boolean {
  return set.size < set.add(item).size;
}

import type { Sql } from "../ports/sql.js";
import type { Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";

/**
 * What one call wrote, so that it can be told from what the app did. Plain inserts are known by their
 * rows, which costs no query. Whatever may have further effects, such as a hook, a trigger or an update,
 * is known by the stretch of the journal that it filled.
 */
export class OwnWrites {
  readonly created: (readonly [Model, Row])[] = [];
  stretch: readonly [start: bigint, end: bigint] | undefined;
  /** Why the stretch isn't known. */
  failure: unknown;
  #start: bigint | undefined;

  constructor(readonly journal: { readonly recordsLate: boolean; position(db: Sql): Promise<bigint> }) {}

  get isEmpty(): boolean {
    return this.created.length === 0 && !this.stretch && !this.failure;
  }

  noteCreated(model: Model, row: Row | undefined): void {
    if (row && this.#start === undefined) this.created.push([model, asItIsNow(model, row)]);
  }

  async openStretch(db: Sql): Promise<void> {
    this.#start ??= await this.#ask(db);
  }

  /** After a failure only a hook's own writes are left, and a rollback may have given positions back. */
  async close(db: Sql, hasFailed: boolean): Promise<void> {
    if (hasFailed) this.created.length = 0;
    if (this.#start === undefined) return;
    const end = await this.#ask(db);
    if (end > this.#start) this.stretch = [this.#start, end];
  }

  /** A journal that has been dropped mustn't fail the call. */
  #ask(db: Sql): Promise<bigint> {
    return this.journal.position(db).catch((error) => {
      this.failure = error;
      return 0n;
    });
  }
}

/** The test gets the row's Json values, lists, dates and bytes too, and may change them in place. */
function asItIsNow(model: Model, row: Row): Row {
  const copy: Row = {};
  for (const { name, type } of model.columns.values()) {
    const value = row[name];
    if (value instanceof Date) copy[name] = new Date(value);
    else copy[name] = value && typeof value === "object" && type !== "Decimal" ? structuredClone(value) : value;
  }
  return copy;
}

import type { Session } from "../ports/orm.js";
import type { Sql } from "../ports/sql.js";
import type { Model } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
import { dateOf } from "../values/client-value.js";

const MAX_COPIES = 500;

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

  /** A copy of each row of a large call would stay in memory until the story ends. */
  hasRoomFor(rows: number): boolean {
    return this.created.length + rows <= MAX_COPIES;
  }

  noteCreated(model: Model, row: Row | undefined): void {
    if (!row || this.#start !== undefined) return;
    this.created.push([model, asItIsNow(model, row)]);
    for (const part of model.parts) this.created.push([part, asItIsNow(part, row)]);
  }

  async openStretch(session: Session): Promise<void> {
    this.#start ??= await this.#ask(session);
  }

  /** After a failure only a hook's own writes are left, and a rollback may have given positions back. */
  async close(session: Session, hasFailed: boolean): Promise<void> {
    if (hasFailed) this.created.length = 0;
    if (this.#start === undefined) return;
    const end = await this.#ask(session);
    if (end > this.#start) this.stretch = [this.#start, end];
  }

  /** A journal that has been dropped mustn't fail the call. */
  #ask({ sql }: Session): Promise<bigint> {
    return this.journal.position(assertDefined(sql)).catch((error) => {
      this.failure = error;
      return 0n;
    });
  }
}

const copyOfTime = (time: unknown) => new Date(dateOf(time));

/** The test gets the row's Json values, lists, dates and bytes too, and may change them in place. */
function asItIsNow(model: Model, row: Row): Row {
  const copy: Row = {};
  for (const { name, type } of model.columns.values()) {
    const value = row[name];
    if (!value || typeof value !== "object" || type === "Decimal") copy[name] = value;
    else if (type !== "DateTime") copy[name] = structuredClone(value);
    else copy[name] = Array.isArray(value) ? value.map(copyOfTime) : copyOfTime(value);
  }
  return copy;
}

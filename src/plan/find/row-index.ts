import { inspect } from "node:util";
import type { Related } from "../../ports/store.js";
import type { Column, Model } from "../../schema/model.js";
import { assertDefined, getOrCreate, groupBy, type Row } from "../../support/objects.js";
import { identitySignature, matchKeys } from "../../values/compare.js";
import { concrete, holds, RowCell, signatureOf, tick } from "../cell.js";
import { type Plan, readRows } from "../round.js";

/** A model's cells by the values of some columns. It is filled when it is asked, from `indexed` on. */
interface Buckets {
  readonly columns: readonly Column[];
  readonly cells: Map<string, RowCell[]>;
  indexed: number;
}

/**
 * The rows that one call knows, by any of their values. The database is asked before the call
 * writes, so this index is what shows a later child the rows of an earlier one.
 */
export class RowIndex {
  /** Changes whenever the user's code may have changed the database. */
  factsVersion = tick();
  /** Counts the additions to the index. */
  changes = 0;
  readonly #firstVersion = this.factsVersion;
  readonly #byIdentity = new Map<string, RowCell>();
  readonly #written = new Map<Model, { readonly cells: RowCell[]; readonly byFields: Map<string, Buckets> }>();
  readonly #lookedUp = new Map<string, RowCell | null>();

  /** The one cell of a row that was just read. */
  cellOf(model: Model | undefined, row: Row): RowCell {
    const cell = model
      ? getOrCreate(this.#byIdentity, identitySignature(model, row), () => new RowCell(model))
      : new RowCell(model);
    cell.row = row;
    cell.factsVersion = this.factsVersion;
    return cell;
  }

  /** The cell of a row that the user passed, which may be older than what this call has read. */
  cellOfGiven(model: Model | undefined, row: Row): RowCell {
    return (model && this.#byIdentity.get(identitySignature(model, row))) || new RowCell(model, row);
  }

  /** Notes a row that the call plans to write. */
  add(cell: RowCell): void {
    this.changes++;
    if (cell.model) getOrCreate(this.#written, cell.model, () => ({ cells: [], byFields: new Map() })).cells.push(cell);
  }

  /** Keeps later rows clear of the unique values in what `build` gave the user. */
  reserve(model: Model | undefined, data: Row): void {
    this.add(Object.assign(new RowCell(model), { data, isReserved: true }));
  }

  /** Notes it again with the values that the database gave it. */
  saved(cell: RowCell, row: Row, isReal: boolean): void {
    cell.row = row;
    cell.data = undefined;
    cell.factsVersion = this.factsVersion;
    if (cell.model && isReal) this.#byIdentity.set(identitySignature(cell.model, row), cell);
    this.add(cell);
  }

  /** After the user's code or a trigger has run, only the database knows. */
  expire(pending: readonly RowCell[] = []): void {
    this.factsVersion = tick();
    this.#written.clear();
    this.#lookedUp.clear();
    for (const cell of pending) this.add(cell);
  }

  /** The call's own rows that may hold these values, in a collation that is blind to case and accents. */
  findCandidates(model: Model, values: Row): readonly RowCell[] {
    const written = this.#written.get(model);
    if (!written) return [];
    const fields = Object.keys(values);
    const buckets = getOrCreate(written.byFields, fields.join(), () => ({
      columns: fields.map((field) => model.column(field)),
      cells: new Map(),
      indexed: 0,
    }));
    for (; buckets.indexed < written.cells.length; buckets.indexed++) {
      const cell = written.cells[buckets.indexed] as RowCell;
      const key = blindSignature(buckets.columns, (field) => cell.value(field));
      const bucket = buckets.cells.get(key);
      // A list that is pushed to takes room for 17, and nearly all hold one.
      if (bucket) bucket.push(cell);
      else buckets.cells.set(key, [cell]);
    }
    return buckets.cells.get(blindSignature(buckets.columns, (field) => values[field])) ?? [];
  }

  holding(model: Model, values: Row, withReserved = false): RowCell[] {
    const candidates = this.findCandidates(model, values);
    if (candidates.length === 0) return [];
    return [...new Set(candidates)].filter((cell) => (withReserved || !cell.isReserved) && holds(cell, values));
  }

  /** The row with a unique key, saved or pending. The database is asked once for each key. */
  *withKey(model: Model, values: Row): Plan<RowCell | undefined> {
    const [own] = this.holding(model, values);
    const key = concrete(values);
    if (own || !key) return own;
    const question = questionOf({ model, key });
    if (!this.#lookedUp.has(question)) yield* this.lookUp([{ model, key }]);
    return this.#lookedUp.get(question) ?? undefined;
  }

  /** Asks for many unique keys at once, so that `withKey` needn't. */
  *lookUp(sought: readonly Sought[]): Plan<void> {
    const found = yield* findExactly(sought);
    for (const [index, one] of sought.entries()) {
      const row = found[index]?.[0];
      this.#lookedUp.set(questionOf(one), row ? this.cellOf(one.model, row) : null);
    }
  }

  /** Reads rows again by their primary key; a row that is gone is cleared. */
  *refresh(cells: Iterable<RowCell>, include?: unknown): Plan<void> {
    const sought = [...new Set(cells)].flatMap((cell) =>
      cell.model && cell.row ? { cell, model: cell.model, key: cell.model.identityOf(cell.row) } : [],
    );
    const found = yield* findExactly(sought, include);
    sought.forEach(({ cell }, index) => {
      cell.row = found[index]?.[0];
      cell.factsVersion = this.factsVersion;
    });
  }

  refreshStale(holders: readonly { readonly cell: RowCell }[]): Plan<void> {
    return this.refresh(holders.map(({ cell }) => cell).filter((cell) => this.isStale(cell)));
  }

  /** Whether the user's code or a trigger has run in this call. */
  get hasExpired(): boolean {
    return this.factsVersion !== this.#firstVersion;
  }

  /** Whether the user's code has run since this call read the row. */
  isStale({ row, factsVersion }: RowCell): boolean {
    return row !== undefined && factsVersion >= this.#firstVersion && factsVersion !== this.factsVersion;
  }
}

export interface Sought {
  readonly model: Model;
  readonly key: Row;
  /** What the row must match besides. */
  readonly related?: readonly Related[] | undefined;
}

function questionOf({ model, key }: Sought): string {
  const asked = Object.keys(key).map((field) => [field, signatureOf(model.column(field), key[field])]);
  return model.name + JSON.stringify(asked);
}

/** For each key, the rows that hold exactly its values, with one lookup for each model and filter. */
export function* findExactly(sought: readonly Sought[], include?: unknown): Plan<Row[][]> {
  const filterOf = ({ path, key }: Related) => path.map(({ name }) => name) + inspect(key);
  const groups = [
    ...groupBy(sought, ({ model, related }) => (related ? model.name + related.map(filterOf) : model)).values(),
  ];
  const lookups = groups.map((group) => {
    const { model, related } = assertDefined(group[0]);
    return { model, keys: group.map(({ key }) => key), related, include };
  });
  const found = yield* readRows(...lookups);
  const matches = new Map<Sought, Row[]>();
  lookups.forEach(({ model }, index) => {
    const match = matchKeys(model, found[index] ?? []);
    for (const one of groups[index] ?? []) matches.set(one, match(one.key));
  });
  return sought.map((one) => matches.get(one) ?? []);
}

export function blindSignature(columns: readonly Column[], read: (field: string) => unknown): string {
  let text = "";
  for (const column of columns) text += `${signatureOf(column, read(column.name))}\n`;
  if (!columns.some(({ type }) => type === "String")) return text;
  return (/[\u0080-\uffff]/.test(text) ? text.normalize("NFD").replace(/\p{M}/gu, "") : text).toLowerCase();
}

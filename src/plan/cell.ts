import type { Column, Model, Relation } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { signature } from "../values/compare.js";
import { Pending } from "../values/pending.js";

let ticks = 0;

/** A number that is larger than all before it, in any call. */
export function tick(): number {
  return ++ticks;
}

/** Holds one row, saved or still to be saved. Two names for one row share a cell. */
export class RowCell {
  readonly id = tick();
  row: Row | undefined;
  /** The values of a row that waits to be written. */
  data: Row | undefined;
  /** Whether its call makes the row. */
  isNew = false;
  /** Whether `data` was given to the user to save, so that it only stands for values that are taken. */
  isReserved = false;
  /** The version of the facts in which `row` was read. */
  factsVersion = 0;
  /** Where rows have a past, and this one has no creation time: when its youngest parent was made. */
  parentsMade: number | undefined;
  #lastRef: Ref | undefined;

  constructor(
    readonly model: Model | undefined,
    row?: Row,
  ) {
    this.row = row;
  }

  /** A field's value, or a `Ref` if only saving the row will tell. */
  value(field: string): unknown {
    if (this.row) return this.row[field];
    if (this.data?.[field] !== undefined) return resolved(this.data[field]);
    const column = this.model?.columns.get(field);
    return this.data && column && !column.generated ? (column.default ?? null) : this.#refTo(field);
  }

  /** Nearly all point at the id, and a large batch asks for it millions of times. */
  #refTo(field: string): Ref {
    if (this.#lastRef?.field !== field) this.#lastRef = new Ref(this, field);
    return this.#lastRef;
  }
}

/** A pending value that knows its cell, and so its value once that is saved. */
export class Ref extends Pending {
  readonly signature: string;

  constructor(
    readonly cell: RowCell,
    field: string,
  ) {
    super(cell.id, field);
    this.signature = `\u0001${cell.id}.${field}`;
  }
}

/** The value behind a `Ref`, as far as it is known by now. */
export function resolved(value: unknown): unknown {
  return value instanceof Ref ? value.cell.value(value.field) : value;
}

/** The values to ask the database for, or nothing if one is a `Ref`: no saved row can hold that. */
export function concrete(values: Row): Row | undefined {
  const known: Row = {};
  for (const field in values) {
    known[field] = resolved(values[field]);
    if (known[field] instanceof Ref) return undefined;
  }
  return known;
}

export function signatureOf(column: Column, value: unknown): string {
  const known = resolved(value);
  return known instanceof Ref ? known.signature : signature(column, known);
}

export function holds(cell: RowCell, values: Row): boolean {
  for (const field in values) {
    const column = cell.model?.columns.get(field);
    if (column && signatureOf(column, cell.value(field)) !== signatureOf(column, values[field])) return false;
  }
  return true;
}

/** The foreign key that points at a parent, saved or not. */
export function foreignKey({ from, to }: Relation, parent: RowCell): Row {
  const key: Row = {};
  from.forEach(({ name }, index) => {
    key[name] = parent.value(to[index] as string);
  });
  return key;
}

/** A foreign key may refer to an optional column. */
export function blankReference({ to }: Relation, cell: RowCell): string | undefined {
  return to.find((field) => cell.value(field) === null);
}

import { namingColumn } from "../../builder/identity.js";
import { type Column, type Model, pick } from "../../schema/model.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { isSearchable, stampOf } from "../../values/compare.js";
import { exactSignature, looseValue } from "../../values/exact.js";
import { type ExactRows, sameCells } from "./rows.js";

interface Sought {
  readonly values: Row;
  readonly was: Row | undefined;
}

/** Its row, if the database has it. Otherwise, whether another row has one of its serial numbers. */
interface Twin {
  row?: Row | undefined;
  isNumberTaken?: boolean;
}

export const isSerial = ({ generated }: Column) => generated === "autoincrement";

/**
 * Finds the rows of a file that the database has already. A whole key says so, but a name never does, and a serial
 * number only with the row's other values: in another database it is somebody else's.
 */
export class Twins {
  readonly #claimed = new Set<string>();

  constructor(private readonly rows: ExactRows) {}

  /** False if an earlier row of the file has it. */
  claim(model: Model, row: Row): boolean {
    return this.#claimed.size < this.#claimed.add(model.name + exactSignature(model.identity, row)).size;
  }

  async find(model: Model, isReference: boolean, all: readonly Sought[]): Promise<Twin[]> {
    const twins = all.map((): Twin => ({}));
    const tryKeys = async (
      keyOf: (one: Sought, twin: Twin) => Row | undefined,
      fits = (_: Sought, __: Row) => true,
    ) => {
      const open = all.flatMap((one, index) => {
        const twin = assertDefined(twins[index]);
        const key = twin.row ? undefined : keyOf(one, twin);
        return key ? { one, twin, key } : [];
      });
      const found = await this.rows.match(
        model,
        open.map(({ key }) => key),
      );
      for (const [index, { one, twin }] of open.entries()) {
        const rows = found[index] ?? [];
        twin.row = rows.find((row) => fits(one, row) && this.claim(model, row));
        if (!twin.row && rows.length > 0) twin.isNumberTaken = true;
      }
    };
    const natural = model.uniques.filter((unique) => !unique.some(isSerial));
    const name = isReference && natural.length === 0 && namingColumn(model);
    for (const unique of name ? [[name]] : natural) await tryKeys(({ values }) => wholeKey(values, unique));
    for (const unique of model.uniques.filter((one) => one.some(isSerial)))
      await tryKeys(
        ({ values }) => wholeKey(values, unique),
        (one, row) => isSameRow(model, one, row),
      );
    // An earlier seed of this file has met the same stranger, and has given the row another number.
    await tryKeys(
      ({ values }, { isNumberTaken }) => (isNumberTaken ? tellingPart(model, values) : undefined),
      ({ values }, row) => sameCells(model, withoutSerials(model, values), row),
    );
    return twins;
  }
}

function wholeKey(values: Row, unique: readonly Column[]): Row | undefined {
  return unique.every(({ name }) => (values[name] ?? null) !== null) ? pick(values, unique) : undefined;
}

function isSameRow(model: Model, { values, was }: Sought, row: Row): boolean {
  if (sameCells(model, values, row) || (was && sameCells(model, { ...values, ...was }, row))) return true;
  // Rows of one statement share their creation time, so it counts only beside the name.
  const loose = (cells: Row) =>
    Object.fromEntries([...model.columns].map(([field, column]) => [field, looseValue(column, cells[field] ?? null)]));
  const [stamp, name] = [stampOf(model, loose(values)), namingColumn(model)?.name];
  return stamp !== undefined && stamp === stampOf(model, loose(row)) && (!name || values[name] === row[name]);
}

export function withoutSerials(model: Model, values: Row): Row {
  return Object.fromEntries(Object.entries(values).filter(([field]) => !isSerial(model.column(field))));
}

/** A few values by which to look for a row that has no key. */
function tellingPart(model: Model, values: Row): Row | undefined {
  const columns = [...model.columns.values()].filter(
    (column) =>
      !isSerial(column) &&
      isSearchable(column) &&
      /^(String|Int|BigInt)$/.test(column.type) &&
      (values[column.name] ?? null) !== null,
  );
  return columns.length > 0 ? pick(values, columns.slice(0, 4)) : undefined;
}

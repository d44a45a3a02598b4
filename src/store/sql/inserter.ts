import { type Client, removeRows } from "../../database/client.js";
import { matchReturned } from "../../database/returned-order.js";
import { Ref } from "../../plan/cell.js";
import type { NewRow } from "../../plan/round.js";
import type { Model } from "../../schema/model.js";
import { assertDefined, chunks, type Row } from "../../support/objects.js";
import { withRefsFilled } from "../store.js";
import { type Encoded, encodeValue, query, type SqlDialect, type SqlTable } from "./table.js";

/** Bounds the text of one statement, and so the memory that it takes. */
const ROWS_PER_STATEMENT = 5000;

export interface Insert {
  readonly model: Model;
  readonly rows: readonly NewRow[];
  readonly runs: readonly Encoded[];
}

/** Runs the inserts of one round. */
export class Inserter {
  readonly saved = new Map<number, Row>();
  readonly #made: (readonly [SqlTable, readonly unknown[][]])[] = [];

  constructor(
    private readonly transaction: { readonly reader: Client },
    private readonly dialect: SqlDialect,
  ) {}

  /** One row for each table, in one statement. */
  async chain(inserts: readonly Insert[]): Promise<void> {
    const ids = inserts.map(({ rows }) => assertDefined(rows[0]).id);
    const runs = inserts.flatMap((one) => one.runs);
    const made = await query(
      this.transaction.reader,
      assertDefined(this.dialect.chain)(runs, ({ cell }) => ids.indexOf(cell.id)),
    );
    for (const [index, { table }] of runs.entries()) this.#made.push([table, [assertDefined(made[index])]]);
    for (const [index, { table }] of runs.entries())
      this.saved.set(assertDefined(ids[index]), table.decode(assertDefined(made[index])));
  }

  async insert({ model, rows, runs }: Insert): Promise<void> {
    const { saved } = this;
    let done = 0;
    for (const { table, columns, rows: all } of runs) {
      for (const some of chunks(all, ROWS_PER_STATEMENT)) {
        for (const values of some) {
          values.forEach((value, index) => {
            if (value instanceof Ref)
              values[index] = encodeValue(assertDefined(columns[index]), saved.get(value.cell.id)?.[value.field]);
          });
        }
        const own = rows.slice(done, done + some.length);
        done += some.length;
        const made = await query(this.transaction.reader, this.dialect.insert({ table, columns, rows: some }));
        this.#made.push([table, made]);
        const returned = made.map((values) => table.decode(values));
        const inOrder =
          own.length === 1
            ? returned
            : matchReturned(
                model,
                own.map(({ data }) => withRefsFilled(data, saved)),
                returned,
              );
        own.forEach(({ id }, index) => void saved.set(id, assertDefined(inOrder[index])));
      }
    }
  }

  async takeBack(client: Client): Promise<void> {
    for (const [table, rows] of this.#made.toReversed())
      await removeRows(
        client,
        table.model,
        rows.map((values) => table.decodeKey(values)),
      );
  }
}

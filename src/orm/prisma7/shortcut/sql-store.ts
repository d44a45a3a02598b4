import { StoryError } from "../../../errors.js";
import type { Sql } from "../../../ports/sql.js";
import type { Insert, Query, Store, Terms, Write } from "../../../ports/store.js";
import type { Model } from "../../../schema/model.js";
import { Failure } from "../../../support/failure.js";
import { assertDefined, chunks, type Row } from "../../../support/objects.js";
import { Pending, withPendingFilled } from "../../../values/pending.js";
import { matchReturned } from "../../shared/returned-order.js";
import { NOT_FOR_SQL } from "./plain.js";
import { type Encoded, encodeValue, type SqlTable, type Statement, type Statements } from "./table.js";
import type { SqlTables } from "./tables.js";

/** The most tables in one statement. */
const MAX_PARTS = 20;

/** Bounds the text of one statement, and so the memory that it takes. */
const ROWS_PER_STATEMENT = 5000;

type EncodedInsert = Pick<Insert, "model" | "rows"> & { readonly runs: readonly Encoded[] };

/**
 * Answers plain lookups and inserts with SQL of its own, on Prisma's connection, and passes all others on.
 * If a statement fails, the call runs again through Prisma, which gives its own error or succeeds.
 */
export class SqlStore implements Store {
  /** What `isAtomic` has encoded, for the `write` that follows. */
  readonly #chains = new WeakMap<readonly Write[], EncodedInsert[] | undefined>();

  constructor(
    private readonly tables: SqlTables,
    private readonly db: Sql,
    private readonly prisma: Store,
  ) {}

  async read(queries: readonly Query[], terms?: Terms): Promise<(Row[] | number)[]> {
    const isPlain = ({ keys, related, only, orderBy, limit, include, counts }: Query) =>
      keys && !(related || only || orderBy || limit || include || counts);
    const statements =
      terms && queries.length <= MAX_PARTS && queries.every(isPlain) && (await this.#statements(terms));
    const encoded =
      statements &&
      ifEncodable(() => queries.map(({ model, keys = [] }) => this.#table(statements, model, terms).encodeKeys(keys)));
    if (!encoded || encoded.length === 0) return this.prisma.read(queries, terms);
    return repeatable(async () => {
      const lists = (await this.#run(statements.select(encoded))) as unknown[][][];
      return encoded.map(({ table }, index) => assertDefined(lists[index]).map((values) => table.decode(values)));
    });
  }

  async write(writes: readonly Write[], saved: Map<number, Row>, terms: Terms): Promise<void> {
    const statements = await this.#statements(terms);
    const inserts = statements && (this.#chains.get(writes) ?? this.#encode(statements, writes, terms));
    if (!inserts?.length || !statements) return this.prisma.write(writes, saved, terms);
    await repeatable(async () => {
      if (isChain(statements, writes)) return this.#chain(statements, inserts, saved);
      for (const insert of inserts) await this.#insert(statements, insert, saved, terms);
    });
  }

  async isAtomic(writes: readonly Write[], terms: Terms): Promise<boolean> {
    if (await this.prisma.isAtomic(writes, terms)) return true;
    const statements = await this.#statements(terms);
    if (statements && isChain(statements, writes)) this.#chains.set(writes, this.#encode(statements, writes, terms));
    return this.#chains.get(writes) !== undefined;
  }

  #statements({ mayRepeat }: Terms): Statements | Promise<Statements> | undefined {
    return mayRepeat() ? (this.tables.statements ?? repeatable(() => this.tables.open(this.db))) : undefined;
  }

  #table(statements: Statements, model: Model, terms: Terms): SqlTable {
    const table = this.tables.table(statements, model, terms);
    if (!table) throw NOT_FOR_SQL;
    return table;
  }

  #encode(statements: Statements, writes: readonly Write[], terms: Terms): EncodedInsert[] | undefined {
    const now = new Date();
    return ifEncodable(() =>
      writes.map((write) => {
        if (write.type !== "insert") throw NOT_FOR_SQL;
        const table = this.#table(statements, write.model, terms);
        if (!table.isPlain) throw NOT_FOR_SQL;
        return { model: write.model, rows: write.rows, runs: table.encodeRows(write.rows, now) };
      }),
    );
  }

  async #run({ sql, values }: Statement): Promise<unknown[][]> {
    const rows: unknown[][] = [];
    for (const { json } of await this.db.query<{ json: string }>(sql, ...values))
      for (const row of JSON.parse(json)) rows.push(row);
    return rows;
  }

  /** One row for each table, in one statement. */
  async #chain({ chain }: Statements, inserts: readonly EncodedInsert[], saved: Map<number, Row>): Promise<void> {
    const ids = inserts.map(({ rows }) => assertDefined(rows[0]).id);
    const runs = inserts.flatMap((one) => one.runs);
    const made = await this.#run(assertDefined(chain)(runs, ({ id }) => ids.indexOf(id)));
    saveSingles(saved, ids, runs, made);
  }

  async #insert(
    statements: Statements,
    { model, rows, runs }: EncodedInsert,
    saved: Map<number, Row>,
    terms: Terms,
  ): Promise<void> {
    let done = 0;
    for (const run of runs) {
      const { table, columns, rows: all } = run;
      for (const some of chunks(all, ROWS_PER_STATEMENT)) {
        for (const values of some) {
          values.forEach((value, index) => {
            if (value instanceof Pending)
              values[index] = encodeValue(assertDefined(columns[index]), saved.get(value.id)?.[value.field]);
          });
        }
        const own = rows.slice(done, done + some.length);
        done += some.length;
        terms.onStatement();
        const made = await this.#run(statements.insert({ table, columns, rows: some }));
        if (own[0] && own.length === 1) {
          saveSingles(saved, [own[0].id], [run], made);
          continue;
        }
        const inputs = own.map(({ data }) => withPendingFilled(data, saved));
        const returned = matchReturned(
          model,
          inputs,
          made.map((values) => table.decode(values)),
        );
        own.forEach(({ id }, index) => void saved.set(id, assertDefined(returned[index])));
      }
    }
  }
}

/** For one row of each run. They may have no transaction to take them back, so their keys are kept whatever can't be read. */
function saveSingles(saved: Map<number, Row>, ids: readonly number[], runs: readonly Encoded[], made: unknown[][]) {
  const save = (decode: "decode" | "decodeKey") =>
    runs.forEach(
      ({ table }, index) => void saved.set(assertDefined(ids[index]), table[decode](assertDefined(made[index]))),
    );
  try {
    save("decode");
  } catch (error) {
    save("decodeKey");
    throw error;
  }
}

/** The parts of one statement run in no promised order, which would show in the ids of one table. */
function isChain({ chain }: Statements, writes: readonly Write[]): boolean {
  return (
    chain !== undefined &&
    writes.length <= MAX_PARTS &&
    writes.every((write) => write.type === "insert" && write.rows.length === 1) &&
    new Set(writes.map(({ model }) => model)).size === writes.length
  );
}

function ifEncodable<T>(encode: () => T): T | undefined {
  try {
    return encode();
  } catch (error) {
    if (error === NOT_FOR_SQL) return undefined;
    throw error;
  }
}

function repeatable<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((cause) => {
    throw cause instanceof StoryError ? cause : new Failure("unexplained", "the SQL store failed", cause);
  });
}

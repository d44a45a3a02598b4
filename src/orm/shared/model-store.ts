import type { LinkRows, NewRow, Query, Store, Terms, Update, Write } from "../../ports/store.js";
import type { Model } from "../../schema/model.js";
import { Failure } from "../../support/failure.js";
import { chunks, type Row, runsOf } from "../../support/objects.js";
import { identitySignature } from "../../values/compare.js";
import { withPendingFilled } from "../../values/pending.js";

/** Prisma's cost per row grows with the size of a statement. */
const ROWS_PER_INSERT = 1000;

/** Reads and writes through a client's model calls, one after the other. */
export abstract class ModelStore implements Store {
  /** Throws an error of the client as a `Failure`. */
  protected abstract fail(error: unknown): never;
  protected abstract count(query: Query): Promise<number>;
  /** The answers of the calls that it takes. */
  protected abstract find(query: Query): Promise<Row[][]>;
  /** Neighbours for which this gives the same may share an insert. */
  protected abstract sortOf(model: Model, row: NewRow): unknown;
  /** Gives the rows in the order of their inputs. */
  protected abstract create(model: Model, rows: readonly NewRow[]): Promise<Row[]>;
  protected abstract update(write: Update | LinkRows): Promise<Row | undefined>;
  protected abstract remove(model: Model, rows: readonly Row[]): Promise<void>;

  async read(queries: readonly Query[], terms?: Terms): Promise<(Row[] | number)[]> {
    const answers: (Row[] | number)[] = [];
    for (const query of queries) {
      terms?.onStatement();
      try {
        answers.push(await (query.counts ? this.count(query) : this.rows(query)).catch((error) => this.fail(error)));
      } catch (error) {
        if (error instanceof Failure) error.model = query.model.name;
        throw error;
      }
    }
    return answers;
  }

  async write(writes: readonly Write[], saved: Map<number, Row>, terms: Terms): Promise<void> {
    try {
      for (const write of writes) {
        terms.onStatement();
        if (write.type === "insert") await this.#insert(write.model, write.rows, saved, terms);
        else if (write.type === "remove") await this.remove(write.model, write.rows);
        else {
          const updated = await this.update(write);
          if (!updated) throw new Error("it returned no row for the update");
          saved.set(write.id, updated);
        }
      }
    } catch (error) {
      this.fail(error);
    }
  }

  /** Where an insert returns no row, Prisma may lose a key that the database generates. */
  async isAtomic([write, other]: readonly Write[]): Promise<boolean> {
    if (other || write?.type !== "insert" || write.rows.length > 1) return false;
    const { identity, schema } = write.model;
    return schema.traits.insertReturnsRows || !identity.some(({ generated }) => generated === "dbgenerated");
  }

  protected async rows(query: Query): Promise<Row[]> {
    const found = await this.find(query);
    if (found.length === 1 || query.only) return found.flat();
    // Two filters may match the same row.
    return [...new Map(found.flat().map((row) => [identitySignature(query.model, row), row])).values()];
  }

  async #insert(model: Model, given: readonly NewRow[], saved: Map<number, Row>, terms: Terms): Promise<void> {
    const rows = given.map((row) => ({ ...row, data: withPendingFilled(row.data, saved) }));
    const serials = [...model.columns.values()].filter(({ generated }) => generated === "autoincrement");
    // Rows with explicit ids go in statements of their own, so that the next id follows them.
    const runs = runsOf(rows, (row) => serials.filter(({ name }) => row.data[name] !== undefined).length);
    const alike = runs.flatMap((run) => runsOf(run, (row) => this.sortOf(model, row)));
    for (const some of alike.flatMap((run) => chunks(run, ROWS_PER_INSERT))) {
      terms.onStatement();
      const written = await this.create(model, some);
      if (written.length < some.length)
        throw new Error(
          "it returned no row for the insert. If the database generates the primary key, give that a value",
        );
      some.forEach(({ id }, index) => void saved.set(id, written[index] as Row));
    }
  }
}

import type { LinkRows, NewRow, Query, Store, Terms, Update, Write } from "../../ports/store.js";
import { type Model, pick } from "../../schema/model.js";
import { Failure } from "../../support/failure.js";
import { assertDefined, chunks, type Row, runsOf } from "../../support/objects.js";
import { identitySignature, matchKeys } from "../../values/compare.js";
import { withPendingFilled } from "../../values/pending.js";
import { type Client, type Delegate, delegateOf, forPrisma, whereUnique } from "./client.js";
import { type Confine, confinedDelegate } from "./escapes.js";
import { omittedFields, withHidden } from "./extensions.js";
import { matchReturned } from "./returned-order.js";
import { argumentsFor } from "./where.js";

/** Prisma's cost per row grows with the size of a statement. */
const ROWS_PER_INSERT = 1000;

interface Setting {
  readonly isLayered: boolean;
  readonly confine?: Confine | undefined;
  fail(error: unknown): never;
}

/** Reads and writes through a client's model calls. */
export class PrismaStore implements Store {
  constructor(
    private readonly client: Client,
    private readonly setting: Setting,
  ) {}

  async read(queries: readonly Query[], terms?: Terms): Promise<(Row[] | number)[]> {
    const answers: (Row[] | number)[] = [];
    for (const query of queries) {
      terms?.onStatement();
      try {
        answers.push(await (query.counts ? this.#count(query) : this.#find(query)).catch(this.setting.fail));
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
        else if (write.type === "remove") await this.#remove(write.model, write.rows);
        else saved.set(write.id, await this.#update(write));
      }
    } catch (error) {
      this.setting.fail(error);
    }
  }

  /** Where an insert returns no row, Prisma may lose a key that the database generates. */
  async isAtomic([write, other]: readonly Write[]): Promise<boolean> {
    if (other || write?.type !== "insert" || write.rows.length > 1) return false;
    const { identity, schema } = write.model;
    return schema.traits.insertReturnsRows || !identity.some(({ generated }) => generated === "dbgenerated");
  }

  #delegate(model: Model): Delegate {
    return confinedDelegate(delegateOf(this.client, model), this.setting.confine);
  }

  async #count(query: Query): Promise<number> {
    return this.#delegate(query.model).count(argumentsFor(query, false)[0] ?? {});
  }

  async #find(query: Query): Promise<Row[]> {
    const { model, only } = query;
    const found: Row[][] = [];
    for (const given of argumentsFor(query, this.setting.isLayered))
      found.push(await this.#rows(model, "findMany", given));
    if (found.length === 1 || only) return found.flat();
    // Two filters may match the same row.
    return [...new Map(found.flat().map((row) => [identitySignature(model, row), row])).values()];
  }

  /** Runs an operation that returns rows, with the fields that the client omits: they may be keys. */
  async #rows(
    model: Model,
    operation: "findMany" | "create" | "createManyAndReturn" | "update",
    given: Row,
  ): Promise<Row[]> {
    const omitted = given.select ? [] : omittedFields(this.client, model);
    const omit = omitted.length > 0 && { omit: Object.fromEntries(omitted.map((field) => [field, false])) };
    const rows = [(await this.#delegate(model)[operation]?.({ ...given, ...omit })) ?? []].flat();
    return omit ? rows.map((row) => withHidden(row, omitted)) : rows;
  }

  async #update(write: Update | LinkRows): Promise<Row> {
    const { model, row } = write;
    const data =
      write.type === "update"
        ? forPrisma(model, write.data)
        : {
            [write.relation.name]: {
              [write.type === "link" ? "connect" : "disconnect"]: write.others.map((other) =>
                whereUnique(write.relation.target, other),
              ),
            },
          };
    const [updated] = await this.#rows(model, "update", { where: whereUnique(model, row), data });
    if (!updated) throw new Error("it returned no row for the update");
    return updated;
  }

  async #remove(model: Model, rows: readonly Row[]): Promise<void> {
    for (const some of chunks(rows, 100))
      await this.#delegate(model).deleteMany({ where: { OR: some.map((row) => model.identityOf(row)) } });
  }

  async #insert(model: Model, given: readonly NewRow[], saved: Map<number, Row>, terms: Terms): Promise<void> {
    const rows = given.map((row) => ({ ...row, data: withPendingFilled(row.data, saved) }));
    const serials = [...model.columns.values()].filter(({ generated }) => generated === "autoincrement");
    const returnsRows = model.schema.traits.insertReturnsRows && this.#delegate(model).createManyAndReturn;
    // Rows with explicit ids go in statements of their own, so that the next id follows them.
    // Where no rows are returned, only those that can be found again by their values share one.
    const sortOf = (row: NewRow) =>
      returnsRows || tellingValues(model, row)
        ? serials.filter(({ name }) => row.data[name] !== undefined).length
        : row;
    for (const some of runsOf(rows, sortOf).flatMap((run) => chunks(run, ROWS_PER_INSERT))) {
      terms.onStatement();
      const written = await this.#create(model, some, Boolean(returnsRows));
      if (written.length < some.length)
        throw new Error(
          "it returned no row for the insert. If the database generates the primary key, give that a value",
        );
      some.forEach(({ id }, index) => void saved.set(id, written[index] as Row));
    }
  }

  async #create(model: Model, rows: readonly NewRow[], returnsRows: boolean): Promise<Row[]> {
    const data = rows.map((row) => forPrisma(model, row.data));
    if (data.length === 1) return this.#rows(model, "create", { data: data[0] });
    if (returnsRows) {
      const inputs = rows.map((row) => row.data);
      return matchReturned(model, inputs, await this.#rows(model, "createManyAndReturn", { data }));
    }
    await this.#delegate(model).createMany({ data });
    const keys = rows.map((row) => assertDefined(tellingValues(model, row)));
    const found = keys.map(matchKeys(model, await this.#find({ model, keys })));
    if (found.some((matches) => matches.length !== 1))
      throw new Error("the rows that were written can't be found again by their values");
    return found.flat();
  }
}

function tellingValues(model: Model, { data, key }: NewRow): Row | undefined {
  const isExact = (value: unknown) => typeof value === "string" || typeof value === "bigint" || Number.isInteger(value);
  const unique = model.uniques.find((columns) => columns.every(({ name }) => isExact(data[name])));
  if (unique) return pick(data, unique);
  return key && Object.fromEntries(Object.keys(key).map((field) => [field, data[field]]));
}

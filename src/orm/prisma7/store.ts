import type { LinkRows, NewRow, Query, Update } from "../../ports/store.js";
import { type Model, pick, type Relation } from "../../schema/model.js";
import { assertDefined, chunks, type Row } from "../../support/objects.js";
import { quoteName } from "../../support/sql-text.js";
import { matchKeys } from "../../values/compare.js";
import { ModelStore } from "../shared/model-store.js";
import { matchReturned } from "../shared/returned-order.js";
import { type Client, type Delegate, delegateOf, forPrisma, whereUnique } from "./client.js";
import { type Confine, confinedDelegate } from "./escapes.js";
import { omittedFields, withHidden } from "./extensions.js";
import type { Transactions } from "./transaction.js";
import { argumentsFor } from "./where.js";

interface Setting {
  readonly isLayered: boolean;
  readonly confine?: Confine | undefined;
  readonly transactions: Transactions;
  fail(error: unknown): never;
}

export class PrismaStore extends ModelStore {
  constructor(
    private readonly client: Client,
    private readonly setting: Setting,
  ) {
    super();
  }

  protected fail(error: unknown): never {
    return this.setting.fail(error);
  }

  protected async count(query: Query): Promise<number> {
    return this.#delegate(query.model).count(argumentsFor(query, false)[0] ?? {});
  }

  protected async find(query: Query): Promise<Row[][]> {
    const found: Row[][] = [];
    for (const given of argumentsFor(query, this.setting.isLayered))
      found.push(await this.#returned(query.model, "findMany", given));
    return found;
  }

  /** Where no rows are returned, only those that can be found again by their values share an insert. */
  protected sortOf(model: Model, row: NewRow): unknown {
    // Prisma opens a transaction of its own for several rows.
    if (this.setting.transactions.areMissing) return row;
    // It also takes all infinite numbers of one statement for the same.
    for (const field in row.data)
      if (typeof row.data[field] === "number" && !Number.isFinite(row.data[field])) return row;
    return this.#returnsRows(model) || tellingValues(model, row) ? "alike" : row;
  }

  protected async create(model: Model, rows: readonly NewRow[]): Promise<Row[]> {
    const data = rows.map((row) => forPrisma(model, row.data));
    if (data.length === 1) return this.#returned(model, "create", { data: data[0] });
    if (this.#returnsRows(model)) {
      const inputs = rows.map((row) => row.data);
      return matchReturned(model, inputs, await this.#returned(model, "createManyAndReturn", { data }));
    }
    await this.#delegate(model).createMany({ data });
    const keys = rows.map((row) => assertDefined(tellingValues(model, row)));
    const found = keys.map(matchKeys(model, await this.rows({ model, keys })));
    if (found.some((matches) => matches.length !== 1))
      throw new Error("the rows that were written can't be found again by their values");
    return found.flat();
  }

  protected async update(write: Update | LinkRows): Promise<Row | undefined> {
    const { model, row } = write;
    const change = async (data: Row) =>
      (await this.#returned(model, "update", { where: whereUnique(model, row), data }))[0];
    if (write.type === "update") return change(forPrisma(model, write.data));
    const { name, target, link } = write.relation;
    try {
      const others = write.others.map((other) => whereUnique(target, other));
      return await change({ [name]: { [write.type === "link" ? "connect" : "disconnect"]: others } });
    } catch (error) {
      if (!this.setting.transactions.areMissing || !link) throw error;
      await linkWithoutTransaction(this.client, write, link);
      return row;
    }
  }

  protected async remove(model: Model, rows: readonly Row[]): Promise<void> {
    for (const some of chunks(rows, this.setting.transactions.areMissing ? 1 : 100))
      await this.#delegate(model).deleteMany({ where: { OR: some.map((row) => model.identityOf(row)) } });
  }

  #delegate(model: Model): Delegate {
    return confinedDelegate(delegateOf(this.client, model), this.setting.confine);
  }

  #returnsRows(model: Model): boolean {
    return model.schema.traits.insertReturnsRows && this.#delegate(model).createManyAndReturn !== undefined;
  }

  /** Runs an operation that returns rows, with the fields that the client omits: they may be keys. */
  async #returned(
    model: Model,
    operation: "findMany" | "create" | "createManyAndReturn" | "update",
    given: Row,
  ): Promise<Row[]> {
    const omitted = given.select ? [] : omittedFields(this.client, model);
    const omit = omitted.length > 0 && { omit: Object.fromEntries(omitted.map((field) => [field, false])) };
    const rows = [(await this.#delegate(model)[operation]?.({ ...given, ...omit })) ?? []].flat();
    return omit ? rows.map((row) => withHidden(row, omitted)) : rows;
  }
}

/** Prisma links rows only in a transaction, which Neon over HTTP refuses. */
async function linkWithoutTransaction(client: Client, write: LinkRows, link: NonNullable<Relation["link"]>) {
  const { type, model, relation, row, others } = write;
  const table = [link.namespace ?? [], link.table].flat().map(quoteName).join(".");
  const sql =
    type === "link"
      ? `INSERT INTO ${table} ("A", "B") VALUES ($1, $2) ON CONFLICT DO NOTHING`
      : `DELETE FROM ${table} WHERE "A" = $1 AND "B" = $2`;
  for (const other of others) {
    const ids = [model.identityOf(row), relation.target.identityOf(other)].flatMap(Object.values);
    await client.$executeRawUnsafe(sql, ...(link.side === "A" ? ids : ids.reverse()));
  }
}

function tellingValues(model: Model, { data, key }: NewRow): Row | undefined {
  const isExact = (value: unknown) => typeof value === "string" || typeof value === "bigint" || Number.isInteger(value);
  const unique = model.uniques.find((columns) => columns.every(({ name }) => isExact(data[name])));
  if (unique) return pick(data, unique);
  return key && Object.fromEntries(Object.keys(key).map((field) => [field, data[field]]));
}

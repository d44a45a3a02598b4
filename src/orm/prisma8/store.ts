import type { LinkRows, NewRow, Query, Update, Write } from "../../ports/store.js";
import type { Variant } from "../../schema/description.js";
import type { Model, Relation } from "../../schema/model.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { rowForClient } from "../../values/client-value.js";
import { ModelStore } from "../shared/model-store.js";
import { matchReturned } from "../shared/returned-order.js";
import type { Collection, Scope, Statement } from "./client.js";
import type { Entry } from "./entries.js";
import type { Route } from "./middleware.js";
import { holding, narrowed, variantsFor } from "./where.js";

export interface Setting {
  readonly entries: ReadonlyMap<string, Entry>;
  fail(error: unknown): never;
}

export class CollectionStore extends ModelStore {
  constructor(
    private readonly scope: Scope,
    private readonly setting: Setting,
    private readonly route: Route,
  ) {
    super();
  }

  /** A variant's row may take two statements. */
  override async isAtomic(writes: readonly Write[]): Promise<boolean> {
    return writes[0]?.model.parts.length === 0 && super.isAtomic(writes);
  }

  protected fail(error: unknown): never {
    return this.setting.fail(error);
  }

  protected async count(query: Query): Promise<number> {
    let sum = 0;
    for (const rows of this.#matching(query))
      sum += Number((await this.route(() => rows.aggregate((of) => ({ count: of.count() })))).count);
    return sum;
  }

  protected async find(query: Query): Promise<Row[][]> {
    const found: Row[][] = [];
    for (const rows of this.#matching(query)) found.push(await this.route(() => rows.all()));
    return found;
  }

  protected sortOf(model: Model, { data }: NewRow): unknown {
    return model.variantOf(data);
  }

  protected async create(model: Model, rows: readonly NewRow[]): Promise<Row[]> {
    const variant = model.variantOf(rows[0]?.data ?? {});
    const isOwn = ([field]: [string, unknown]) => !model.isOfVariant(field) || variant?.fields.includes(field);
    const inputs = rows.map(({ data }) => Object.fromEntries(Object.entries(rowForClient(model, data)).filter(isOwn)));
    const collection = this.#collection(model, variant);
    const [only, other] = inputs;
    if (only && !other) return [await this.route(() => collection.create(only))];
    return matchReturned(model, inputs, await this.route(() => collection.createAll(inputs)));
  }

  protected async update(write: Update | LinkRows): Promise<Row | undefined> {
    const { model, row } = write;
    const key = model.identityOf(row);
    if (write.type !== "update") {
      for (const other of write.others) await this.#link(write.type, write.relation, row, other);
      return row;
    }
    const data = Object.entries(rowForClient(model, write.data));
    const variant = model.variantOf(row);
    const stray = data.find(([field, value]) =>
      model.isOfVariant(field)
        ? !variant?.fields.includes(field)
        : field === model.discriminator && value !== variant?.value,
    );
    if (stray) throw new Error(`it is a ${variant?.name} for good, and can't be given that ${stray[0]}`);
    const [own, shared] = [true, false].map((isOwn) => data.filter(([field]) => model.isOfVariant(field) === isOwn));
    // A collection updates only the fields that all variants have.
    if (variant && own?.length) {
      const { namespaceId, table } = this.#entry(variant).model.storage;
      const statement = assertDefined(this.scope.sql[namespaceId]?.[table]).update(
        stored(model, Object.fromEntries(own)),
      );
      await this.#execute(statement, stored(model, rowForClient(model, key)));
    }
    if (!shared?.length) return (await this.rows({ model, keys: [key] }))[0];
    const [updated] = await this.route(() =>
      holding(this.#collection(model), model, key).updateAll(Object.fromEntries(shared)),
    );
    return updated && variant ? (await this.rows({ model, keys: [model.identityOf(updated)] }))[0] : updated;
  }

  protected async remove(model: Model, rows: readonly Row[]): Promise<void> {
    const [column, other] = model.identity;
    const keys = rows.map((row) => rowForClient(model, model.identityOf(row)));
    const all = this.#collection(model);
    const matches =
      column && !other
        ? [all.where((fields) => fields[column.name]?.in(keys.map((key) => key[column.name])))]
        : keys.map((key) => holding(all, model, key));
    for (const some of matches) await this.route(() => some.deleteAll());
  }

  /** In the join table, for a list whose join model has no relations to make its rows by. */
  async #link(type: "link" | "unlink", { model, name, target }: Relation, row: Row, other: Row): Promise<void> {
    const { on, through } = assertDefined(this.#entry(model).model.relations?.[name]);
    const { namespaceId, table, parentColumns, childColumns } = assertDefined(through);
    const link = Object.fromEntries([
      ...parentColumns.map((column, index) => [column, row[String(on.localFields[index])]]),
      ...childColumns.map((column, index) => [column, other[String(target.identity[index]?.name)]]),
    ]);
    const join = assertDefined(this.scope.sql[namespaceId]?.[table]);
    await (type === "link" ? this.#execute(join.insert([link]), {}) : this.#execute(join.delete(), link));
  }

  #execute(statement: Statement, key: Row): Promise<unknown> {
    const filtered = Object.entries(key).reduce(
      (some, [column, value]) => some.where((columns, { eq }) => eq(columns[column], value)),
      statement,
    );
    return this.route(() => this.scope.execute(filtered.build()));
  }

  #matching(query: Query): Collection[] {
    return variantsFor(query).flatMap((variant) => narrowed(this.#collection(query.model, variant), query, variant));
  }

  #entry({ name }: Model | Variant): Entry {
    return assertDefined(this.setting.entries.get(name));
  }

  #collection(model: Model, variant?: Variant): Collection {
    const { reference } = this.#entry(model);
    const all = assertDefined(this.scope.orm[reference.namespace]?.[reference.model]);
    return variant ? all.variant(variant.value) : all;
  }
}

function stored(model: Model, row: Row): Row {
  return Object.fromEntries(Object.entries(row).map(([field, value]) => [model.column(field).mapped ?? field, value]));
}

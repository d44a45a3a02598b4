import type { Unsaved } from "../../ports/orm.js";
import type { Model } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";

/** The part of a Prisma client that we use. */
export interface Client {
  $transaction?<T>(work: (client: Client) => Promise<T>, options?: { timeout: number; maxWait: number }): Promise<T>;
  $queryRawUnsafe<T = Row>(sql: string, ...values: unknown[]): Promise<T[]>;
  $executeRawUnsafe(sql: string, ...values: unknown[]): Promise<number>;
  $extends(extension: object): Client;
  $disconnect(): Promise<void>;
}

export interface Delegate {
  findMany(query: Row): Promise<Row[]>;
  count(query: Row): Promise<number>;
  create(query: Row): Promise<Row>;
  createMany(query: Row): Promise<unknown>;
  createManyAndReturn?(query: Row): Promise<Row[]>;
  update(query: Row): Promise<Row>;
  deleteMany(query: Row): Promise<unknown>;
}

export function delegateOf(client: Client, model: Model): Delegate {
  return (client as unknown as Record<string, Delegate>)[model.kind] as Delegate;
}

/** Prisma wants to be told which null a Json column gets. */
export function forPrisma(model: Model, row: Row): Row {
  if (model.schema.traits.holdsDocuments) return row;
  let data = row;
  for (const field in row) {
    const column = row[field] === null ? model.columns.get(field) : undefined;
    if (column?.type === "Json")
      data = { ...data, [field]: column.optional ? model.schema.values.sqlNull : model.schema.values.jsonNull };
  }
  return data;
}

export function whereUnique(model: Model, row: Row): Row {
  const identity = model.identityOf(row);
  return model.identity.length === 1 ? identity : { [model.identityName]: identity };
}

/** Input for `prisma.x.create`. */
export function createInput({ model, values, dependents }: Unsaved): Row {
  const nested = dependents.map(({ relation, made, linked }) => {
    const writes = Object.entries({
      create: made.map(createInput),
      connect: linked.map((row) => whereUnique(relation.target, row)),
    });
    const given = writes.flatMap(([verb, some]) => (some.length > 0 ? [[verb, relation.list ? some : some[0]]] : []));
    return [relation.name, Object.fromEntries(given)];
  });
  return model ? { ...forPrisma(model, values), ...Object.fromEntries(nested) } : values;
}

/** A transaction's own client has no `$connect`. */
export function isInTransaction(client: Client): boolean {
  return !(client as { $connect?: unknown }).$connect;
}

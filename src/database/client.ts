import type { Model } from "../schema/model.js";
import { chunks, type Row } from "../support/objects.js";

/** The part of a Prisma client that we use. */
export interface Client {
  $transaction?<T>(work: (client: Client) => Promise<T>, options?: { timeout: number; maxWait: number }): Promise<T>;
  $queryRawUnsafe<T = Row>(sql: string, ...values: unknown[]): Promise<T[]>;
  $executeRawUnsafe(sql: string, ...values: unknown[]): Promise<number>;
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
  let data = row;
  for (const field in row) {
    const column = row[field] === null ? model.columns.get(field) : undefined;
    if (column?.type === "Json")
      data = { ...data, [field]: column.optional ? model.schema.prisma.DbNull : model.schema.prisma.JsonNull };
  }
  return data;
}

export async function removeRows(client: Client, model: Model, rows: readonly Row[]): Promise<void> {
  for (const chunk of chunks(rows.toReversed(), 100)) {
    await delegateOf(client, model).deleteMany({ where: { OR: chunk.map((row) => model.identityOf(row)) } });
  }
}

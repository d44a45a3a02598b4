import type { Row } from "../../support/objects.js";
import type { Contract } from "./contract.js";

// The part of a Prisma 8 client that we use. It leaves out `update` and `delete`, which releases name differently.

interface Accessor {
  eq(value: unknown): unknown;
  in(values: readonly unknown[]): unknown;
  isNull(): unknown;
  asc(): unknown;
  some(predicate: Predicate | Row): unknown;
}

export type Predicate = (fields: Readonly<Record<string, Accessor>>) => unknown;

export interface Collection {
  variant(value: string): Collection;
  where(predicate: Predicate | Row): Collection;
  select(...fields: string[]): Collection;
  include(relation: string, refine?: (related: Collection) => unknown): Collection;
  orderBy(predicate: Predicate): Collection;
  limit(count: number): Collection;
  offset(count: number): Collection;
  all(): PromiseLike<Row[]>;
  aggregate(selectors: (of: { count(): unknown }) => Row): Promise<Row>;
  create(data: Row): Promise<Row>;
  createAll(data: readonly Row[]): PromiseLike<Row[]>;
  updateAll(data: Row): PromiseLike<Row[]>;
  deleteAll(): PromiseLike<Row[]>;
}

/** What a callback for a relation is given. */
export interface Mutator {
  create(rows: unknown): unknown;
  connect(keys: unknown): unknown;
}

export interface Statement {
  where(predicate: (columns: Row, functions: { eq(column: unknown, value: unknown): unknown }) => unknown): Statement;
  build(): object;
}

type ByNamespace<T> = Readonly<Record<string, Readonly<Record<string, T>>>>;

/** A client, or a transaction of one. */
export interface Scope {
  readonly orm: ByNamespace<Collection>;
  readonly sql: ByNamespace<{
    update(values: Row): Statement;
    insert(rows: readonly Row[]): Statement;
    delete(): Statement;
  }>;
  readonly raw: {
    sql(parts: TemplateStringsArray): { returnsRow(codecs: Row): Statement; affectedCount(): Statement };
  };
  query(plan: object): PromiseLike<Row[]>;
  execute(plan: object): Promise<{ affectedRows: number }>;
  transaction(work: (inner: Scope) => PromiseLike<unknown>, options?: { timeout: null }): Promise<unknown>;
}

interface Codec {
  readonly dataType: { fromContract(text: string, parameters: unknown): unknown };
  readonly dataTypeParams: unknown;
  fromDataTypeValue(value: unknown): unknown;
}

export interface Client extends Scope {
  readonly contract: Contract;
  readonly context: { readonly contractCodecs: { forCodecRef(reference: { codecId: string }): Codec } };
  runtime(): { middleware?: readonly { readonly name?: string }[] };
  close(): Promise<void>;
}

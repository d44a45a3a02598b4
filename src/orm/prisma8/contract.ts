import { BadBuilderError } from "../../errors.js";

// The parts of a contract that we read. They are the same in contract.json and in `db.contract`.

type ByName<T> = Readonly<Record<string, T>>;

export interface Reference {
  readonly namespace: string;
  readonly model: string;
}

export interface Entity {
  readonly namespaceId: string;
  readonly entityName: string;
}

export interface Field {
  readonly nullable?: boolean;
  readonly many?: unknown;
  readonly type: Partial<Entity> & {
    readonly kind: string;
    readonly codecId?: string;
    readonly typeParams?: { length?: number; precision?: number; scale?: number; sql?: string };
  };
  readonly valueSet?: Entity;
}

export interface ContractRelation {
  readonly to: Reference;
  readonly cardinality: "1:1" | "1:N" | "N:1" | "N:M";
  readonly on: { readonly localFields: readonly string[]; readonly targetFields: readonly string[] };
  readonly through?: {
    readonly namespaceId: string;
    readonly table: string;
    readonly parentColumns: readonly string[];
    readonly childColumns: readonly string[];
  };
}

export interface ContractModel {
  readonly fields: ByName<Field>;
  readonly relations?: ByName<ContractRelation>;
  readonly storage: {
    readonly namespaceId: string;
    readonly table: string;
    readonly fields: ByName<{ column: string }>;
  };
  readonly discriminator?: { readonly field: string };
  readonly variants?: ByName<Reference>;
  readonly base?: Reference;
}

interface Columns {
  readonly columns?: readonly string[];
}

export interface ContractTable {
  readonly columns: ByName<{
    readonly nullable?: boolean;
    readonly default?: { readonly kind: string; readonly value?: unknown; readonly expression?: string };
    readonly valueSet?: Entity;
  }>;
  readonly primaryKey?: Columns;
  readonly uniques?: readonly Columns[];
  readonly indexes?: readonly (Columns & { readonly unique?: boolean; readonly where?: string })[];
  readonly foreignKeys?: readonly {
    readonly source: Columns;
    readonly target: Columns & { readonly tableName: string };
  }[];
}

export interface Contract {
  readonly schemaVersion?: unknown;
  readonly formatVersion?: unknown;
  readonly target: string;
  readonly domain: {
    readonly namespaces: ByName<{
      readonly models?: ByName<ContractModel>;
      readonly enum?: ByName<{ readonly members: readonly { name: string; value: unknown }[] }>;
    }>;
  };
  readonly storage: {
    readonly namespaces: ByName<{
      readonly entries: {
        readonly table?: ByName<ContractTable>;
        readonly valueSet?: ByName<{ readonly values: readonly unknown[] }>;
        readonly valueObject?: ByName<{ readonly fields: ByName<Field> }>;
      };
    }>;
  };
  readonly execution?: {
    readonly mutations?: {
      readonly defaults?: readonly {
        readonly ref: { readonly namespace: string; readonly entry: string; readonly field: string };
        readonly onCreate?: { readonly id: string };
        readonly onUpdate?: unknown;
      }[];
    };
  };
}

/** By a contract's target. */
const PROVIDERS: Readonly<Record<string, string>> = { postgres: "postgresql" };

/** Refuses a contract that we can't read. A client drops the version from its copy of a contract, once it has checked it. */
export function providerOf({ schemaVersion, formatVersion = schemaVersion, target }: Contract): string {
  if (formatVersion !== undefined && String(formatVersion) !== "1")
    throw new BadBuilderError(
      `The contract has format version ${formatVersion}, and prisma-mother reads version 1. Upgrade prisma-mother.`,
    );
  const provider = PROVIDERS[target];
  if (!provider)
    throw new BadBuilderError(
      `With Prisma 8, prisma-mother works on PostgreSQL only, and this contract is for ${target}. Give it a Prisma 7 client for that database, or a Prisma 6 client for MongoDB.`,
    );
  return provider;
}

/** Such a namespace's tables are found by the connection's search path. */
export function isUnbound(namespace: string): boolean {
  return namespace === "unbound" || namespace === "__unbound__";
}

/** What the generator writes. Compact, because a large schema has thousands of fields. */
export interface SchemaDescription {
  readonly format: number;
  readonly provider: string;
  readonly enums: Readonly<Record<string, readonly EnumValue[]>>;
  readonly models: readonly ModelDescription[];
  /** Tables of the schema that are no kinds: implicit many-to-many tables and `@@ignore` models. */
  readonly otherTables: readonly Table[];
  /** The schema's path from its package, and its hash, by which the command spots a stale mother. */
  readonly source: { readonly path: string; readonly hash: string };
}

export const DESCRIPTION_FORMAT = 1;

export interface Table {
  readonly table: string;
  readonly namespace?: string;
}

export interface EnumValue {
  readonly name: string;
  readonly mapped?: string;
}

export interface ModelDescription extends Table {
  readonly name: string;
  readonly columns: readonly ColumnDescription[];
  readonly relations: readonly RelationDescription[];
  /** The primary key, or else a required unique; `name` is its name in a `where`. */
  readonly identity: { readonly name: string; readonly fields: readonly string[] };
  readonly uniques: readonly (readonly string[])[];
  /** Required columns that Prisma can't write. */
  readonly unwritable?: readonly string[];
}

export interface ColumnDescription {
  readonly name: string;
  readonly type: string;
  readonly mapped?: string;
  readonly native?: string;
  /** The native type's arguments: a length, or precision and scale. */
  readonly size?: readonly number[];
  readonly list?: boolean;
  readonly optional?: boolean;
  readonly default?: unknown;
  /** The function that fills it: `autoincrement`, `now`, `uuid`, `dbgenerated`, `updatedAt`… */
  readonly generated?: string;
  /** Of `uuid` and `cuid`. */
  readonly version?: number;
}

export interface RelationDescription {
  readonly name: string;
  readonly type: string;
  readonly back?: string;
  readonly list?: boolean;
  readonly optional?: boolean;
  readonly from?: readonly string[];
  readonly to?: readonly string[];
  /** For an implicit many-to-many list: its table, and the column there that holds this model's id. */
  readonly link?: Table & { readonly side: "A" | "B" };
}

/** How a database treats values and statements, where that differs. */
export interface Traits {
  /** Of an `Int` without a native type. */
  readonly integerBits: number;
  /** Of a `String` without a native type. */
  readonly textLength: number;
  /** Of a table's name. */
  readonly nameLength: number;
  /** Under its limit on one statement's parameters, with room to spare. */
  readonly maxParameters: number;
  readonly insertReturnsRows: boolean;
  readonly hasUnsignedTinyInt?: boolean;
  readonly keepsDecimalsAsFloats?: boolean;
  /** Whether a client has one connection, so that its transactions take turns. */
  readonly hasOneConnection?: boolean;
}

/** The client's own values, which plain data can't stand for. */
export interface ClientValues {
  /** The two nulls of a Json column. */
  readonly sqlNull: unknown;
  readonly jsonNull: unknown;
  readonly Decimal: new (digits: string) => unknown;
}

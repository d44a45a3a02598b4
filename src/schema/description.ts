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

/** Each model and each variant, with the fields that it has. */
export function kindsIn({ models }: SchemaDescription): ModelDescription[] {
  return models.flatMap(({ variants = [], ...model }) =>
    [undefined, ...variants].map((variant) => {
      const has = ({ name }: { name: string }) =>
        variant?.fields.includes(name) || !variants.some(({ fields }) => fields.includes(name));
      const own = <Field extends { name: string }>(fields: readonly Field[]) =>
        fields
          .filter(has)
          .map((field) => (variant?.required.includes(field.name) ? { ...field, optional: false } : field));
      return { ...model, name: (variant ?? model).name, columns: own(model.columns), relations: own(model.relations) };
    }),
  );
}

export interface Table {
  readonly table: string;
  readonly namespace?: string;
}

export interface EnumValue {
  /** As the client takes it. */
  readonly name: string;
  readonly mapped?: string;
  /** What people call it, where the client takes the stored value. */
  readonly label?: string;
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
  /** Where each row is one of several variants: the enum that says which. `columns` and `relations` hold those of all. */
  readonly discriminator?: string;
  readonly variants?: readonly Variant[];
}

export interface Variant {
  readonly name: string;
  /** The discriminator's. */
  readonly value: string;
  /** The columns and relations that it adds, which the model has as optional. */
  readonly fields: readonly string[];
  /** Those of them that it needs a value for. */
  readonly required: readonly string[];
  /** The table of its columns, if that isn't the model's. */
  readonly part?: Table;
  /** Why its rows can't be made. */
  readonly fault?: string;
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
  /** For a Json column that holds a composite type. */
  readonly members?: readonly ColumnDescription[];
  /** For the native type `Other`: the database's name for it. */
  readonly otherType?: string;
  /** The client's own note on how it holds a value, for `ClientValues.convert`. */
  readonly form?: string;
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
  /** For a many-to-many list through a join model: that model, and its relations to this one and to the other. */
  readonly through?: { readonly model: string; readonly own: string; readonly other: string };
  /** Set if it leads to one variant of `type`. */
  readonly variant?: string;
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
  /** Whether rows are documents: a field may be absent as well as null, and Json has no null of its own. */
  readonly holdsDocuments?: boolean;
  /** Whether it has no savepoints, so that a refused write ends the whole transaction. */
  readonly lacksSavepoints?: boolean;
}

/** The client's own values, which plain data can't stand for. */
export interface ClientValues {
  /** The two nulls of a Json column. */
  readonly sqlNull: unknown;
  readonly jsonNull: unknown;
  /** Its text is the same for equal numbers. */
  readonly Decimal: new (
    digits: string,
  ) => { toFixed(): string };
  /** One value as the client takes and gives it, where that isn't our own form, such as a `Date`. It takes either. */
  convert?(column: ColumnDescription, value: unknown): unknown;
}

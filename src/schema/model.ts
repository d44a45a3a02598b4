import { assertDefined, type Row } from "../support/objects.js";
import { lowerFirst } from "../support/words.js";
import type {
  ClientValues,
  ColumnDescription,
  EnumValue,
  ModelDescription,
  RelationDescription,
  Table,
  Traits,
  Variant,
} from "./description.js";

export interface Column extends ColumnDescription {
  readonly model: Model;
  readonly enum: readonly EnumValue[] | undefined;
  /** The relations whose foreign key holds this column. */
  readonly relations: Relation[];
  readonly members: readonly Column[] | undefined;
}

/** What a model needs to know of its schema. */
interface Surroundings {
  readonly models: ReadonlyMap<string, Model>;
  readonly enums: ReadonlyMap<string, readonly EnumValue[]>;
  readonly traits: Traits;
  readonly values: ClientValues;
}

export class Model implements Table {
  readonly schema: Surroundings;
  readonly name: string;
  /** Also the name of the model's delegate on the client. */
  readonly kind: string;
  readonly table: string;
  readonly namespace: string | undefined;
  readonly columns = new Map<string, Column>();
  readonly relations = new Map<string, Relation>();
  readonly identity: readonly Column[];
  /** Every unique constraint, the identity included. */
  readonly uniques: readonly (readonly Column[])[];
  readonly unwritable: readonly string[];
  /** What the client calls a primary key of several columns. */
  readonly identityName: string;
  readonly discriminator: string | undefined;
  readonly variants: readonly Variant[];
  /** The tables that hold its variants' own columns, each as a model that is no kind. */
  readonly parts: readonly Model[];

  /** `whole` is the model that this one is a part of. */
  constructor(
    schema: Surroundings,
    description: ModelDescription,
    readonly whole?: Model,
  ) {
    this.schema = schema;
    this.name = description.name;
    this.kind = lowerFirst(description.name);
    this.table = description.table;
    this.namespace = description.namespace;
    for (const column of description.columns) this.columns.set(column.name, this.#columnOf(column));
    for (const relation of description.relations) this.relations.set(relation.name, new Relation(this, relation));
    this.identity = description.identity.fields.map((name) => this.column(name));
    this.uniques = [this.identity, ...description.uniques.map((names) => names.map((name) => this.column(name)))];
    this.unwritable = description.unwritable ?? [];
    this.identityName = description.identity.name;
    this.discriminator = description.discriminator;
    this.variants = description.variants ?? [];
    this.parts = this.variants.flatMap(({ name, fields, part }) => {
      const { identity } = description;
      const columns = description.columns.filter((column) => [...identity.fields, ...fields].includes(column.name));
      return part ? new Model(schema, { ...part, name, identity, columns, relations: [], uniques: [] }, this) : [];
    });
  }

  #columnOf(column: ColumnDescription): Column {
    const members = column.members?.map((member) => this.#columnOf(member));
    return { ...column, model: this, enum: this.schema.enums.get(column.type), relations: [], members };
  }

  variantOf(row: Row): Variant | undefined {
    return this.variants.find(({ value }) => value === row[this.discriminator ?? ""]);
  }

  /** The model's kind, or that of the row's variant. */
  kindOf(row: Row): string {
    return lowerFirst((this.variantOf(row) ?? this).name);
  }

  /** Whether only some variants have a field. */
  isOfVariant(field: string): boolean {
    return this.variants.some(({ fields }) => fields.includes(field));
  }

  /** The variants that have all of these fields. */
  variantsWith(wanted: readonly string[]): Variant[] {
    const own = wanted.filter((field) => this.isOfVariant(field));
    return this.variants.filter(({ fields }) => own.every((field) => fields.includes(field)));
  }

  column(name: string): Column {
    return assertDefined(this.columns.get(name));
  }

  get fieldNames(): string[] {
    return [...this.columns.keys(), ...this.relations.keys()];
  }

  identityOf(row: Row): Row {
    return pick(row, this.identity);
  }
}

export class Relation {
  readonly model: Model;
  readonly name: string;
  readonly list: boolean;
  /** The foreign key; empty on the side that doesn't hold it. */
  readonly from: readonly Column[];
  /** Whether the database wants a parent, which an optional field over required columns does too. */
  readonly required: boolean;
  readonly #description: RelationDescription;

  constructor(model: Model, description: RelationDescription) {
    this.model = model;
    this.name = description.name;
    this.list = description.list ?? false;
    this.from = (description.from ?? []).map((name) => model.column(name));
    this.required = this.from.length > 0 && this.from.every((column) => !column.optional);
    this.#description = description;
    for (const column of this.from) column.relations.push(this);
  }

  get target(): Model {
    return assertDefined(this.model.schema.models.get(this.#description.type));
  }

  /** The target's fields that `from` refers to, in the same order. */
  get to(): readonly string[] {
    return this.#description.to ?? [];
  }

  get link(): RelationDescription["link"] {
    return this.#description.link;
  }

  /** The kind of the rows that it leads to, unless a builder names another. */
  get targetKind(): string {
    const { variant } = this.#description;
    return variant === undefined ? this.target.kind : lowerFirst(variant);
  }

  /** Whether its foreign key is unique. */
  get isOneToOne(): boolean {
    return this.model.uniques.some((unique) => unique.every((column) => this.from.includes(column)));
  }

  get isManyToMany(): boolean {
    return this.list && (this.#description.through !== undefined || this.back?.list === true);
  }

  /** The join model's relations to this model and to the target. */
  get through(): readonly [own: Relation, other: Relation] | undefined {
    const { through } = this.#description;
    if (!through) return undefined;
    const { relations } = assertDefined(this.model.schema.models.get(through.model));
    return [assertDefined(relations.get(through.own)), assertDefined(relations.get(through.other))];
  }

  get back(): Relation | undefined {
    return this.target.relations.get(this.#description.back ?? "");
  }

  /** The foreign key that points at `parent`. */
  keyFor(parent: Row): Row {
    const key: Row = {};
    this.from.forEach((column, index) => {
      key[column.name] = parent[assertDefined(this.to[index])];
    });
    return key;
  }

  /** The reverse: what a parent must hold, for those columns of the foreign key that `row` has. */
  parentFor(row: Row): Row {
    const parent: Row = {};
    this.from.forEach((column, index) => {
      if (row[column.name] !== undefined) parent[assertDefined(this.to[index])] = row[column.name];
    });
    return parent;
  }
}

export function pick(row: Row, columns: readonly Column[]): Row {
  const picked: Row = {};
  for (const { name } of columns) picked[name] = row[name];
  return picked;
}

export function hasDefault(column: Column): boolean {
  return column.default !== undefined || column.generated !== undefined;
}

/** Whether a new row can't be saved without a value for it. */
export function needsValue(column: Column): boolean {
  return !column.optional && !column.list && !hasDefault(column);
}

/** Whether the column's default differs from row to row, as an id's does. */
export function isFreshEachTime({ generated }: Column): boolean {
  return generated !== undefined && generated !== "now" && generated !== "updatedAt";
}

export function describeColumn({ model, name, type, native, size }: Column): string {
  return `${model.name}.${name} (${native ?? type}${size?.length ? `(${size.join(", ")})` : ""})`;
}

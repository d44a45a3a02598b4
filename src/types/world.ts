/** What the generator declares for each model, under its kind. */
interface ModelTypes {
  readonly name: string;
  readonly plural: string;
  readonly row: object;
  readonly json: string;
  readonly foreignKeys: string;
  /** The implicit traits. */
  readonly traits: string;
  /** Each to-one relation's kind, with `null` if it is optional. */
  readonly one: object;
  readonly many: object;
  /** Only for a client whose types are written out: what its create takes, and what else the mother takes for a field. */
  readonly input?: object;
  readonly accepts?: object;
}

export interface SchemaTypes {
  readonly models: object;
  readonly client: unknown;
  readonly jsonNull: unknown;
  /** Set where the models' types are written out, because they can't be asked of a delegate. */
  readonly anyClient?: unknown;
}

/** What `define` learns from a builder's options. */
export interface BuilderTypes {
  /** The model's kind. */
  readonly model: string | undefined;
  /** What `find` and `save` return, for a kind without a model. */
  readonly object: unknown;
  readonly identifier: string;
  readonly siblings: object;
  readonly transient: object;
  readonly traits: string;
  readonly helpers: unknown;
}

export interface Builder<Types extends BuilderTypes = BuilderTypes> {
  /** For the compiler only. */
  readonly "~types": Types;
}

export type Nothing = Record<never, never>;

/** All that a mother's types depend on. In hooks and scenarios the builders aren't known, and it is `open`. */
export interface World {
  readonly schema: SchemaTypes;
  readonly client: unknown;
  readonly builders: object;
  readonly open: boolean;
  readonly tenant: unknown;
}

export interface WorldOf<
  Schema extends SchemaTypes,
  Client,
  Builders extends object,
  Open extends boolean = false,
  Tenant = never,
> {
  readonly schema: Schema;
  readonly client: Client;
  readonly builders: Builders;
  readonly open: Open;
  readonly tenant: Tenant;
}

export type OpenWorld<Schema extends SchemaTypes> = WorldOf<Schema, Schema["client"], Nothing, true>;

type ModelKind<W extends World> = keyof W["schema"]["models"] & string;

export type KnownKind<W extends World> = ModelKind<W> | (keyof W["builders"] & string);

/** `string & Nothing` keeps an editor's suggestions. */
export type Kind<W extends World> = KnownKind<W> | (W["open"] extends true ? string & Nothing : never);

/** A call may give a kind by its model's name. */
export type KindName<W extends World> = Kind<W> | (Get<W["schema"]["models"][ModelKind<W>], "name"> & string);

export type Get<T, Key, Else = never> = Key extends keyof T ? T[Key] : Else;

interface Unbuilt<Model, Traits> {
  readonly model: Model;
  readonly object: Record<string, unknown>;
  readonly identifier: "";
  readonly siblings: Nothing;
  readonly transient: Nothing;
  readonly traits: Traits;
  readonly helpers: unknown;
}

type OpenTraits<W extends World> = W["open"] extends true ? string & Nothing : never;

export type TypesOf<W extends World, K> = K extends keyof W["builders"]
  ? Get<W["builders"][K], "~types">
  : K extends ModelKind<W>
    ? Unbuilt<K, OpenTraits<W>>
    : Uncapitalize<K & string> extends keyof W["builders"] & ModelKind<W>
      ? Get<W["builders"][Uncapitalize<K & string>], "~types">
      : Unbuilt<Uncapitalize<K & string> extends ModelKind<W> ? Uncapitalize<K & string> : undefined, OpenTraits<W>>;

/** One of a model's declared types, or `Else` for a kind without a model. */
export type OfModel<W extends World, Types, Part extends keyof ModelTypes, Else = Nothing> = Get<
  Get<W["schema"]["models"], Get<Types, "model">, Nothing>,
  Part,
  Else
>;

export type PlainRow<W extends World, Types> = OfModel<W, Types, "row", Get<Types, "object">>;

export type TraitOf<W extends World, Types> = Get<Types, "traits"> | OfModel<W, Types, "traits", never>;

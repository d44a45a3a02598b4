import type { Attributes, FieldName, Known } from "./attributes.js";
import type { Mother } from "./mother.js";
import type { Undecorated } from "./results.js";
import type { Builder, BuilderTypes, Get, Nothing, OfModel, OpenWorld, SchemaTypes, TraitOf, World } from "./world.js";

export interface HookContext<W extends World, Types> extends Known<W, Types> {
  /** The client that sees the story's rows. */
  readonly prisma: W["client"];
  readonly story: Mother<W>;
}

type Maybe<T> = T | null | undefined;
type Awaitable<T> = T | PromiseLike<T>;
type Values<W extends World, Types> = OfModel<W, Types, "row", Record<string, unknown>>;

interface Hooks<W extends World, Types> {
  /** May change the values, or return those to change. */
  readonly beforeSave?: (row: Values<W, Types>, context: HookContext<W, Types>) => unknown;
  readonly afterCreate?: (
    object: Undecorated<W, Types> & Get<Types, "helpers">,
    context: HookContext<W, Types>,
  ) => unknown;
}

type Trait<W extends World, Types> = Attributes<W, Types> &
  Omit<
    Hooks<W, Types> & { readonly traits?: readonly TraitOf<W, Types>[] },
    FieldName<W, Types> & FieldsOfModel<W, Types>
  >;
type FieldsOfModel<W extends World, Types> = Get<Types, "model"> extends string ? FieldName<W, Types> : never;

/** A builder's own types on top of its parent's. */
export interface Inherited<
  Parent extends BuilderTypes,
  Model extends string | undefined,
  Identifier extends string,
  Siblings,
  Transient,
  Traits extends string,
  Helpers,
  Object,
> {
  readonly model: Model;
  readonly object: Object;
  readonly identifier: [Identifier] extends [never] ? Parent["identifier"] : Identifier;
  readonly siblings: Omit<Parent["siblings"], keyof Siblings> & Siblings;
  readonly transient: Omit<Parent["transient"], keyof Transient> & Transient;
  readonly traits: Parent["traits"] | Traits;
  readonly helpers: Parent["helpers"] & Helpers;
}

export interface Orphan {
  readonly model: never;
  readonly object: unknown;
  readonly identifier: "";
  readonly siblings: Nothing;
  readonly transient: Nothing;
  readonly traits: never;
  readonly helpers: unknown;
}

/** The options from which types are inferred, and those that only use them. */
interface Options<
  W extends World,
  Parent extends BuilderTypes,
  Identifier,
  Siblings,
  Transient,
  Traits extends string,
  Helpers,
  Types,
> extends Hooks<W, Types> {
  /** A template such as `"{author}'s Comment on {post}"`. */
  readonly identifier?: Identifier;
  /** The fields by which a child is found. */
  readonly key?: readonly FieldName<W, Types>[];
  /** Slot to kind, where a slot isn't a relation's name or needs a special kind. */
  readonly siblings?: Siblings;
  readonly parent?: Builder<Parent>;
  /** Inputs for attribute functions, traits and hooks, with their defaults. Never saved. */
  readonly transient?: Transient;
  readonly attributes?: Attributes<W, Types>;
  readonly traits?: Record<Traits, Trait<W, Types>>;
  /** Gives helpers to add to every object that a call returns. */
  readonly decorate?: (object: Undecorated<W, Types> & Parent["helpers"]) => Helpers;
  /** Removes what `save` made, when its story rolls back. */
  readonly destroy?: (object: Undecorated<W, Types>, context: HookContext<W, Types>) => unknown;
}

interface OwnPersistence<W extends World, Types> {
  readonly find?: (context: HookContext<W, Types>) => Awaitable<Maybe<Values<W, Types> | readonly Values<W, Types>[]>>;
  readonly save?: (row: Values<W, Types>, context: HookContext<W, Types>) => unknown;
}

type ModelName<Schema extends SchemaTypes> = Get<Schema["models"][keyof Schema["models"]], "name"> & string;

export interface Define<Schema extends SchemaTypes> {
  /** A kind that lives outside Prisma. */
  <
    Object extends object,
    const Identifier extends string = never,
    const Siblings extends Readonly<Record<string, string>> = Nothing,
    Transient extends object = Nothing,
    Traits extends string = never,
    Helpers = unknown,
    Parent extends BuilderTypes = Orphan,
  >(
    options: Options<
      OpenWorld<Schema>,
      Parent,
      Identifier,
      Siblings,
      Transient,
      Traits,
      Helpers,
      NoInfer<Inherited<Parent, undefined, Identifier, Siblings, Transient, string, unknown, Object>>
    > & {
      readonly find: (
        context: HookContext<
          OpenWorld<Schema>,
          NoInfer<Inherited<Parent, undefined, Identifier, Siblings, Transient, never, unknown, unknown>>
        >,
      ) => Awaitable<Maybe<Object>>;
      readonly save: (
        values: Record<string, unknown>,
        context: HookContext<
          OpenWorld<Schema>,
          NoInfer<Inherited<Parent, undefined, Identifier, Siblings, Transient, never, unknown, unknown>>
        >,
      ) => unknown;
    },
  ): Builder<Inherited<Parent, undefined, Identifier, Siblings, Transient, Traits, Helpers, Object>>;

  /** Says how one kind is named, found and made. */
  <
    Name extends ModelName<Schema>,
    const Identifier extends string = never,
    const Siblings extends Readonly<Record<string, string>> = Nothing,
    Transient extends object = Nothing,
    Traits extends string = never,
    Helpers = unknown,
    Parent extends BuilderTypes & { readonly model: Uncapitalize<Name> } = Orphan,
  >(
    model: Name,
    options?: Options<
      OpenWorld<Schema>,
      Parent,
      Identifier,
      Siblings,
      Transient,
      Traits,
      Helpers,
      NoInfer<Inherited<Parent, Uncapitalize<Name>, Identifier, Siblings, Transient, string, unknown, unknown>>
    > &
      OwnPersistence<
        OpenWorld<Schema>,
        NoInfer<Inherited<Parent, Uncapitalize<Name>, Identifier, Siblings, Transient, never, unknown, unknown>>
      >,
  ): Builder<Inherited<Parent, Uncapitalize<Name>, Identifier, Siblings, Transient, Traits, Helpers, unknown>>;
}

import type { SiblingKind, SiblingSlot } from "./slots.js";
import type { Get, Nothing, OfModel, PlainRow, TypesOf, World } from "./world.js";

/**
 * A client's folder adds what its delegate for a model takes and gives (`findArguments`, `createArguments` and `row`),
 * and `anyClient`, which each of its clients is.
 * @public because only an exported interface can be added to
 */
// biome-ignore lint/correctness/noUnusedVariables: the declarations that merge with it use them
export interface ClientTypes<Delegate, Given> {
  readonly [name: string]: unknown;
}

type Delegate<W extends World, Types> = Get<W["client"], Get<Types, "model">>;

// While a kind is still generic, `infer` keeps the compiler from trying Prisma's types on every model's delegate.
type Argument<W extends World, K, Operation extends "findArguments" | "createArguments", Name> =
  Delegate<W, TypesOf<W, K>> extends infer Own ? Get<ClientTypes<Own, Nothing>[Operation], Name> : never;

type IsWrittenOut<W extends World> = "anyClient" extends keyof W["schema"] ? true : false;

type Relations<W extends World, Types> = OfModel<W, Types, "one"> & OfModel<W, Types, "many">;

type RelationNames<W extends World, Types, All = Relations<W, Types>> = {
  readonly [Relation in keyof All]?:
    | boolean
    | { readonly include?: RelationNames<W, TypesOf<W, NonNullable<All[Relation]>>> };
};

type WithRelations<W extends World, Types, Included, All = Relations<W, Types>> = PlainRow<W, Types> & {
  -readonly [Relation in keyof Included & keyof All as Included[Relation] extends false | undefined
    ? never
    : Relation]: WithRelations<
    W,
    TypesOf<W, NonNullable<All[Relation]>>,
    Get<Included[Relation], "include", Nothing>
  > extends infer Related
    ? Relation extends keyof OfModel<W, Types, "many">
      ? Related[]
      : Related | Extract<All[Relation], null>
    : never;
};

export type Include<W extends World, K> =
  IsWrittenOut<W> extends true ? RelationNames<W, TypesOf<W, K>> : Argument<W, K, "findArguments", "include">;

export type ExactInclude<W extends World, K, Given> = Given & {
  [Relation in keyof Given]: Relation extends keyof NonNullable<Include<W, K>> ? unknown : never;
};

/** The row as the user's own client returns it, with the fields of its extensions. */
type ClientRow<W extends World, Types, Included> =
  Get<Types, "model"> extends string
    ? IsWrittenOut<W> extends true
      ? [Included] extends [undefined]
        ? PlainRow<W, Types>
        : WithRelations<W, Types, Included>
      : Delegate<W, Types> extends infer Own
        ? ClientTypes<Own, [Included] extends [undefined] ? Nothing : { include: Included }>["row"]
        : never
    : Get<Types, "object">;

type Siblings<W extends World, Types> = [SiblingSlot<W, Types>] extends [never]
  ? unknown
  : { [Slot in SiblingSlot<W, Types>]: Child<W, SiblingKind<W, Types, Slot>> };

export type Undecorated<W extends World, Types, Included = undefined> = ClientRow<W, Types, Included> &
  Siblings<W, Types>;

/** An object as calls return it: the row, its siblings, and its builder's helpers. */
export type Child<W extends World, K, Included = undefined> = K extends unknown
  ? Undecorated<W, TypesOf<W, K>, Included> & Get<TypesOf<W, K>, "helpers">
  : never;

type One<W extends World, K> = OfModel<W, TypesOf<W, K>, "one">;

type Parents<W extends World, Types, Included, Ones = OfModel<W, Types, "one">> = {
  [Relation in keyof Ones as null extends Ones[Relation] ? never : Exclude<Relation, keyof Included>]: Child<
    W,
    SiblingKind<W, Types, Relation>
  >;
};

/** What `imagine` returns: also the parents that the row requires. `infer` waits until the kind is known. */
export type Imagined<W extends World, K, Included = undefined> = [K] extends [infer Own]
  ? Own extends unknown
    ? Child<W, Own, Included> & Parents<W, TypesOf<W, Own>, Included>
    : never
  : never;

export type Stub<W extends World, K> = Child<W, K> & {
  [Relation in keyof One<W, K> as null extends One<W, K>[Relation] ? never : Relation]: Stub<W, One<W, K>[Relation]>;
} & {
  [Relation in keyof One<W, K> as null extends One<W, K>[Relation] ? Relation : never]?: Stub<
    W,
    NonNullable<One<W, K>[Relation]>
  >;
} & {
  [Relation in keyof OfModel<W, TypesOf<W, K>, "many">]?: Stub<W, OfModel<W, TypesOf<W, K>, "many">[Relation]>[];
};

export type Built<W extends World, K> =
  Get<TypesOf<W, K>, "model"> extends string
    ? IsWrittenOut<W> extends true
      ? OfModel<W, TypesOf<W, K>, "input">
      : Exclude<Argument<W, K, "createArguments", "data">, readonly unknown[]>
    : PlainRow<W, TypesOf<W, K>>;

export type Scalars<W extends World, K> = Omit<Built<W, K>, ForeignKey<W, K>> &
  Partial<Pick<Built<W, K>, ForeignKey<W, K> & keyof Built<W, K>>>;

type ForeignKey<W extends World, K> = OfModel<W, TypesOf<W, K>, "foreignKeys", never> & string;

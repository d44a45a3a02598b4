import type { Draw, Many, Picked } from "../values/draws/draw.js";
import type { Child } from "./results.js";
import type { SiblingKind, SiblingSlot, SlotName, SlotObject } from "./slots.js";
import type { Get, OfModel, PlainRow, TraitOf, TypesOf, World } from "./world.js";

type Json =
  | string
  | number
  | boolean
  | null
  | readonly Json[]
  | { readonly [key: string]: Json | undefined }
  | { toJSON(): unknown };

/** What Prisma takes for a column that it returns as `Value`. */
type Input<Value> = Value extends Date
  ? Date | string
  : Value extends bigint
    ? bigint | number | `${bigint}`
    : Value extends { toDecimalPlaces: unknown }
      ? Value | number | string
      : Value extends readonly (infer Item)[]
        ? readonly Input<Item>[]
        : Value | (string extends Value ? never : AsText<Value>);

/** Text that is read as such a value, as it is in YAML. */
type AsText<Value> = Value extends boolean
  ? `${Value}` | "yes" | "no"
  : Value extends number
    ? `${number}`
    : Value extends string
      ? Lowercase<Value> | Capitalize<Lowercase<Value>>
      : never;

type RelatedKinds<W extends World, Types> = NonNullable<
  ValuesOf<OfModel<W, Types, "one">> | ValuesOf<OfModel<W, Types, "many">>
>;
type ValuesOf<T> = T[keyof T];
type AnyOf<Rows> = {
  readonly [Field in Rows extends unknown ? keyof Rows : never]?: Rows extends unknown ? Get<Rows, Field> : never;
};
type RowOfEach<W extends World, K> = K extends unknown ? PlainRow<W, TypesOf<W, K>> : never;

/** What attribute functions and hooks know of their object. */
export interface Known<W extends World, Types> {
  /** The canonical identifier, or a made-up name for an unnamed object. */
  readonly name: string;
  readonly slots: { readonly [Slot in SlotName<Types>]: string };
  /** Siblings by slot, and other parents by relation. */
  readonly siblings: {
    readonly [Slot in SiblingSlot<W, Types> | keyof OfModel<W, Types, "one">]:
      | Child<W, SiblingKind<W, Types, Slot>>
      | (Slot extends SiblingSlot<W, Types>
          ? never
          : null extends Get<OfModel<W, Types, "one">, Slot>
            ? undefined
            : never);
  };
  readonly transient: Get<Types, "transient">;
}

export interface AttributeContext<W extends World, Types> extends Known<W, Types> {
  /** The other attributes. */
  readonly row: OfModel<W, Types, "row", Readonly<Record<string, unknown>>>;
  /** Counts the model's new objects, from 1. */
  readonly n: number;
  /** The object whose relation asked for this one. */
  readonly askedBy: AnyOf<RowOfEach<W, RelatedKinds<W, Types>>> | undefined;
}

type Traits<W extends World, Types> = {
  readonly [Key in "$traits" | Exclude<"traits", FieldName<W, Types> | keyof Get<Types, "transient">>]?:
    | readonly TraitOf<W, Types>[]
    | undefined;
};

type Related<W extends World, K> =
  | string
  | Picked
  | PlainRow<W, TypesOf<W, K>>
  | (Attributes<W, TypesOf<W, K>> & Traits<W, TypesOf<W, K>>)
  | SlotObject<W, TypesOf<W, K>>;

type List<W extends World, K> =
  | number
  | readonly (Related<W, K> | Draw<number | Related<W, K> | readonly Related<W, K>[] | Many<Related<W, K>> | null>)[];

type FieldValue<W extends World, Types, Field> = Field extends keyof Get<Types, "transient">
  ? Get<Types, "transient">[Field]
  : Field extends keyof OfModel<W, Types, "one">
    ? Related<W, SiblingKind<W, Types, Field>> | Extract<OfModel<W, Types, "one">[Field], null>
    : Field extends keyof OfModel<W, Types, "many">
      ? List<W, OfModel<W, Types, "many">[Field]> | { readonly add: Drawn<List<W, OfModel<W, Types, "many">[Field]>> }
      : Field extends OfModel<W, Types, "json", never>
        ? Json | W["schema"]["jsonNull"]
        : Input<Get<PlainRow<W, Types>, Field>> | Get<OfModel<W, Types, "accepts">, Field>;

/** A list also takes `many`, and `maybe` leaves it empty. A Json value isn't taken for one. */
type ForList<Value> = Value extends readonly (infer Item)[] ? (null extends Item ? never : Many<Item> | null) : never;

type Drawn<Value> = Value | Draw<Drawn<Value> | ForList<Value>>;

type Valued<Value, Context> =
  | Value
  | Draw<Valued<Value, Context> | ForList<Value>>
  | ((context: Context) => Drawn<Value> | undefined | PromiseLike<Drawn<Value> | undefined>);

export type FieldName<W extends World, Types> =
  keyof PlainRow<W, Types> | keyof OfModel<W, Types, "one"> | keyof OfModel<W, Types, "many">;

/** A kind without a model takes whatever its `save` does. */
export type Attributes<W extends World, Types> =
  Get<Types, "model"> extends string
    ? {
        readonly [Field in FieldName<W, Types> | keyof Get<Types, "transient">]?:
          | Valued<FieldValue<W, Types, Field>, AttributeContext<W, Types>>
          | undefined;
      }
    : { readonly [field: string]: Valued<Json | bigint | object, AttributeContext<W, Types>> | undefined };

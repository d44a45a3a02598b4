import type { Get, Kind, KnownKind, OfModel, PlainRow, TypesOf, World } from "./world.js";

type SlotsIn<Template> = Template extends `${string}{${infer Slot}}${infer Rest}` ? Slot | SlotsIn<Rest> : never;

export type SlotName<Types> = SlotsIn<Get<Types, "identifier">>;

export type SiblingSlot<W extends World, Types> = SlotName<Types> &
  (keyof Get<Types, "siblings"> | keyof OfModel<W, Types, "one">);

/** The kind behind a slot or a to-one relation. */
export type SiblingKind<W extends World, Types, Slot> =
  Get<Get<Types, "siblings">, Slot, undefined> extends infer Named
    ? Named extends KnownKind<W>
      ? Named
      : NonNullable<Get<OfModel<W, Types, "one">, Slot, Named>>
    : never;

type ColumnSlot<Value> = string extends Value
  ? string | number
  : Value extends string
    ? Value | Lowercase<Value>
    : Value | string;

type SlotValue<W extends World, Types, Slot> =
  Slot extends SiblingSlot<W, Types>
    ? Identifier<W, SiblingKind<W, Types, Slot>> | PlainRow<W, TypesOf<W, SiblingKind<W, Types, Slot>>>
    : ColumnSlot<NonNullable<Get<OfModel<W, Types, "row">, Slot, string>>>;

/** Slots that have a name of their own, such as `{voter}` for the relation `user`. */
type RenamedSlot<W extends World, Types> = Exclude<SiblingSlot<W, Types>, keyof OfModel<W, Types, "one">>;

/** Slots that can be left out, or given by their relation's name. */
type LooseSlot<W extends World, Types> = RenamedSlot<W, Types> | TenantSlot<W, Types, SiblingSlot<W, Types>>;

type TenantSlot<W extends World, Types, Slot> = Slot extends unknown
  ? SiblingKind<W, Types, Slot> extends W["tenant"]
    ? Slot
    : never
  : never;

type ByRelation<W extends World, Types> = [RenamedSlot<W, Types>] extends [never]
  ? unknown
  : {
      readonly [Relation in Exclude<keyof OfModel<W, Types, "one">, SlotName<Types>>]?: SlotValue<
        W,
        Types,
        RenamedSlot<W, Types>
      >;
    };

export type SlotObject<W extends World, Types> = [SlotName<Types>] extends [never]
  ? { readonly name: string }
  : { readonly [Slot in Exclude<SlotName<Types>, LooseSlot<W, Types>>]: SlotValue<W, Types, Slot> } & {
      readonly [Slot in LooseSlot<W, Types>]?: SlotValue<W, Types, Slot>;
    } & ByRelation<W, Types>;

export type Identifier<W extends World, K> =
  string | (W["open"] extends true ? Readonly<Record<string, unknown>> : SlotObject<W, TypesOf<W, K>>);

type Pattern<Template> = Template extends `${infer Before}{${string}}${infer Rest}`
  ? `${Lowercase<Before>}${string}${Pattern<Rest>}`
  : Lowercase<Template & string>;

type Fitting<W extends World, Text extends string> = {
  [K in keyof W["builders"]]: Lowercase<Text> extends Pattern<Get<TypesOf<W, K>, "identifier">> ? K : never;
}[keyof W["builders"]];

type HeldBy<W extends World, K> = K extends unknown
  ? Exclude<SiblingKind<W, TypesOf<W, K>, SiblingSlot<W, TypesOf<W, K>>>, K>
  : never;

/** The kinds whose templates a literal identifier fits, or else all of them. */
export type InferredKind<W extends World, Text extends string> =
  Exclude<Fitting<W, Text>, HeldBy<W, Fitting<W, Text>>> extends infer Fits
    ? [Fits] extends [never]
      ? Kind<W>
      : Fits
    : never;

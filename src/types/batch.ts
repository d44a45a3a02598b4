import type { Attributes } from "./attributes.js";
import type { Child } from "./results.js";
import type { Identifier } from "./slots.js";
import type { Get, KnownKind, TypesOf, World } from "./world.js";

type RegularPlural<K extends string> = K extends `${string}${"s" | "x" | "z" | "ch" | "sh"}`
  ? `${K}es`
  : K extends `${string}${"a" | "e" | "i" | "o" | "u"}y`
    ? `${K}s`
    : K extends `${infer Stem}y`
      ? `${Stem}ies`
      : `${K}s`;

type KindsByPlural<W extends World> = {
  [K in KnownKind<W> as Get<Get<W["schema"]["models"], K, unknown>, "plural", RegularPlural<K>> & string]: K;
};

type KindOfKey<W extends World, Key> = Key extends KnownKind<W> ? Key : Get<KindsByPlural<W>, Key>;

type Many<W extends World, K> = readonly Identifier<W, K>[] | Readonly<Record<string, Attributes<W, TypesOf<W, K>>>>;

export type Batch<W extends World> = {
  readonly [Key in KnownKind<W> | keyof KindsByPlural<W>]?:
    | (Key extends KnownKind<W> ? Identifier<W, Key> : never)
    | (Key extends keyof KindsByPlural<W> ? Many<W, KindOfKey<W, Key>> : never);
};

type IsMap<W extends World, Key, Value> = Value extends string | readonly unknown[]
  ? false
  : Key extends keyof KindsByPlural<W>
    ? true
    : false;

/** For an argument that is no batch, the compiler tries `Batch` itself, which is too large to go through. */
export type ExactBatch<W extends World, Given> = Given &
  (keyof Batch<W> extends keyof Given ? unknown : NoExcess<W, Given>);

/** An inferred argument gets no check for excess keys from the compiler. */
type NoExcess<W extends World, Given> = {
  [Key in keyof Given]: Key extends keyof Batch<W>
    ? IsMap<W, Key, Given[Key]> extends true
      ? {
          [Name in keyof Given[Key]]: Record<
            Exclude<keyof Given[Key][Name], keyof Attributes<W, TypesOf<W, KindOfKey<W, Key>>>>,
            never
          >;
        }
      : unknown
    : never;
};

type Each<Given, Result> = { -readonly [Index in keyof Given]: Result };

export type BatchResult<W extends World, Given> = {
  -readonly [Key in keyof Given]: Given[Key] extends readonly unknown[]
    ? Each<Given[Key], Child<W, KindOfKey<W, Key>>>
    : IsMap<W, Key, Given[Key]> extends true
      ? Each<Given[Key], Child<W, KindOfKey<W, Key>>>
      : Child<W, KindOfKey<W, Key>>;
};

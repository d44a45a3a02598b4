import type { Attributes, FieldName } from "./attributes.js";
import type { Identifier, InferredKind } from "./slots.js";
import type { Get, KindName, KnownKind, OfModel, PlainRow, TypesOf, World } from "./world.js";

type Links<W extends World, Many> = {
  readonly [Relation in keyof Many]?: Readonly<Record<"added" | "removed", PlainRow<W, TypesOf<W, Many[Relation]>>[]>>;
};

interface ChangeOf<W extends World, K, Types, Event, Before> {
  readonly event: Event;
  readonly kind: K;
  /**
   * Absent if the row has no name.
   *
   * @example
   * const names = (await story.changes()).map(({ identifier }) => identifier); // ["Joe", undefined]
   */
  readonly identifier: string | undefined;
  /**
   * The row as it is now, or as it was when it was deleted.
   *
   * @example
   * const [change] = await story.changes({ kinds: ["user"] });
   * expect(change?.row.role).toBe("admin");
   */
  readonly row: PlainRow<W, Types>;
  /**
   * The row as it was.
   *
   * @example
   * const [change] = await story.changes({ kinds: ["user"] });
   * expect(change?.before?.role).toBe("member");
   */
  readonly before: Before;
  /**
   * The fields that were updated, and the many-to-many lists that changed.
   *
   * @example
   * expect(await story.changes()).toMatchObject([{ event: "updated", fields: ["role"] }]);
   */
  readonly fields: FieldName<W, Types>[];
  /**
   * What was added to and removed from those lists.
   *
   * @example
   * const [change] = await story.changes({ kinds: ["post"] });
   * expect(change?.links?.tags?.added).toHaveLength(1);
   */
  readonly links?: Links<W, OfModel<W, Types, "many">>;
}

/**
 * One row's net difference between two moments.
 *
 * @example
 * const [change] = await story.changes();
 * expect(change).toMatchObject({ event: "updated", kind: "user", identifier: "Joe" });
 */
type Change<W extends World, K> = K extends unknown
  ?
      | ChangeOf<W, K, TypesOf<W, K>, "created", undefined>
      | ChangeOf<W, K, TypesOf<W, K>, "updated" | "deleted", PlainRow<W, TypesOf<W, K>>>
  : never;

/** A special kind's rows are listed under their model's kind, unless it has a template of its own. */
type WithModel<W extends World, K> = K extends unknown ? K | (Get<TypesOf<W, K>, "model"> & string) : never;

/** `infer` waits until the kinds are known. */
export type Changes<W extends World, K> = [K] extends [infer Own] ? Change<W, WithModel<W, Own>>[] : never;

/** Checks one entry of `ignore`, without listing every field of a large schema. */
type Ignorable<W extends World, Path> = Path extends `${infer K}.${string}`
  ? K extends KnownKind<W>
    ? `${K}.${FieldName<W, TypesOf<W, K>> & string}`
    : KindName<W>
  : KindName<W>;

export interface ChangeOptions<W extends World, K, Path extends string> {
  /**
   * Only changes of these kinds.
   *
   * @example
   * await story.changes({ kinds: ["vote"] });
   */
  readonly kinds?: readonly K[];
  /**
   * Kinds, such as `"session"`, and fields, such as `"user.lastSeenAt"`, to leave out.
   *
   * @example
   * await story.changes({ ignore: ["session", "user.lastSeenAt"] });
   */
  readonly ignore?: readonly (Path extends Ignorable<W, Path> ? Path : Ignorable<W, Path>)[];
}

export interface Timing {
  /**
   * In Playwright, how many milliseconds to keep trying. By default, `expect`'s own time-out.
   *
   * @example
   * await expect(story).toHaveChanges(['created user "Ann"'], { timeout: 10_000 });
   */
  readonly timeout?: number;
}

/** The world of the story that was passed to `expect`. */
export type WorldIn<Story> = Story extends { readonly "~world"?: infer W extends World } ? W : never;

type Expected<W extends World, K> = Attributes<W, TypesOf<W, K>>;

export type ChildOfKind<W extends World, K> = [
  kind: K,
  id: Identifier<W, NoInfer<K>>,
  attributes?: Expected<W, NoInfer<K>>,
  options?: Timing,
];

export type ChildByName<W extends World, Text extends string> = [
  id: Text,
  attributes?: InferredKind<W, NoInfer<Text>> extends infer K ? (K extends unknown ? Expected<W, K> : never) : never,
  options?: Timing,
];

type Line<W extends World> =
  `${"created" | "updated" | "deleted"} ${KindName<W> & string}${"" | ` ${string}` | `:${string}`}`;

/** A line whose text the compiler knows must open with an event and a kind. */
type CheckedLine<W extends World, Text> = string extends Text
  ? Text
  : Text extends `${"created" | "updated" | "deleted"} ${infer Rest}`
    ? FirstWord<Rest> extends KindName<W>
      ? Text
      : Line<W>
    : Line<W>;

type FirstWord<Text> = Text extends `${infer Word} ${string}`
  ? FirstWord<Word>
  : Text extends `${infer Word}:`
    ? Word
    : Text;

export type ExpectedChanges<W extends World, Text extends string, Path extends string> = [
  lines: readonly ((Text extends CheckedLine<W, Text> ? Text : CheckedLine<W, Text>) | RegExp)[],
  options?: ChangeOptions<W, KindName<W>, Path> & Timing,
];

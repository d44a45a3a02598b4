import type { Attributes, FieldName } from "./attributes.js";
import type { Batch, BatchResult, ExactBatch } from "./batch.js";
import type { ChangeOptions, Changes } from "./changes.js";
import type { CheckResult } from "./check.js";
import type { HookContext } from "./define.js";
import type { Built, Child, ExactInclude, Imagined, Include, Scalars, Stub } from "./results.js";
import type { Scenario } from "./scenario.js";
import type { Identifier, InferredKind } from "./slots.js";
import type { Builder, KindName, KnownKind, Nothing, PlainRow, TraitOf, TypesOf, World, WorldOf } from "./world.js";

type Given<W extends World, K> = Attributes<W, TypesOf<W, K>>;

/** Attributes, or a list of optional fields to invent. */
type GivenOrFields<W extends World, K> = Given<W, K> | readonly FieldName<W, TypesOf<W, K>>[];

interface TraitOptions<W extends World, K> {
  /** Applied left to right. */
  readonly traits?: readonly TraitOf<W, TypesOf<W, K>>[];
}

interface FindOptions<W extends World, K, Included> {
  /** Prisma's `include`, for the result. */
  readonly include?: ExactInclude<W, K, Included>;
}

interface CallOptions<W extends World, K, Included> extends TraitOptions<W, K>, FindOptions<W, K, Included> {}

interface StoryOptions {
  /** False keeps the rows, until an outer story rolls back. */
  readonly rollback?: boolean;
}

type Make<W extends World, K> = <const Included extends Include<W, K> | undefined = undefined>(
  id: Identifier<W, K>,
  attributes?: Given<W, K>,
  options?: CallOptions<W, K, Included>,
) => Promise<Child<W, K, Included>>;

type Find<W extends World, K> = <const Included extends Include<W, K> | undefined = undefined>(
  id: Identifier<W, K>,
  options?: FindOptions<W, K, Included>,
) => Promise<Child<W, K, Included>>;

export interface Verbs<W extends World> {
  /** Finds or makes many children, and returns them in the same shape. */
  spawn<const Wanted extends Batch<W>>(batch: ExactBatch<W, Wanted>): Promise<BatchResult<W, Wanted>>;
  /** Finds or makes a child, whose kind is inferred. */
  spawn<const Text extends string>(id: Text): Promise<Child<W, InferredKind<W, Text>>>;
  /** Finds or makes a child. */
  spawn<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    id: Identifier<W, NoInfer<K>>,
    attributes?: Given<W, NoInfer<K>>,
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Child<W, K, Included>>;

  /** Makes a child that must not exist yet. */
  create<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    id: Identifier<W, NoInfer<K>>,
    attributes?: Given<W, NoInfer<K>>,
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Child<W, K, Included>>;

  /** Finds a child, whose kind is inferred. Never writes. */
  find<const Text extends string>(id: Text): Promise<Child<W, InferredKind<W, Text>>>;
  /** Finds a child that must exist. Never writes. */
  find<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    id: Identifier<W, NoInfer<K>>,
    options?: FindOptions<W, NoInfer<K>, Included>,
  ): Promise<Child<W, K, Included>>;

  /** A new, valid, unnamed object, with its required parents attached. */
  imagine<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    attributes?: GivenOrFields<W, NoInfer<K>>,
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Imagined<W, K, Included>>;
  /** One new object for each item of the list. */
  imagineMany<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    attributes: readonly Given<W, NoInfer<K>>[],
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Imagined<W, K, Included>[]>;
  /** Several new objects, with the attributes that a function gives for each index, from 0. */
  imagineMany<
    K extends KindName<W>,
    const Each extends Given<W, K>,
    const Included extends Include<W, K> | undefined = undefined,
  >(
    kind: K,
    count: number,
    attributes: (index: number) => Each & Record<Exclude<keyof Each, keyof Given<W, K>>, never>,
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Imagined<W, K, Included>[]>;
  /** Several new objects. */
  imagineMany<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    count: number,
    attributes?: GivenOrFields<W, NoInfer<K>> | readonly Given<W, NoInfer<K>>[],
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Imagined<W, K, Included>[]>;

  /** Input for `prisma.x.create`. Required parents are saved. */
  build<K extends KindName<W>>(
    kind: K,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Built<W, K>>;
  buildMany<K extends KindName<W>>(
    kind: K,
    count: number,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Built<W, K>[]>;
  /** Scalar values only. Never touches the database. */
  attributesFor<K extends KindName<W>>(
    kind: K,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Scalars<W, K>>;
  attributesForMany<K extends KindName<W>>(
    kind: K,
    count: number,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Scalars<W, K>[]>;
  /** A whole row with an id, defaults and stubbed parents. Never touches the database. */
  stub<K extends KindName<W>>(
    kind: K,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Stub<W, K>>;
  stubMany<K extends KindName<W>>(
    kind: K,
    count: number,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Stub<W, K>[]>;

  /** The current character, imagined if there is none. */
  get<K extends KindName<W>>(kind: K): Promise<Child<W, K>>;
  /** The object of each kind that was last made or looked up. */
  readonly current: { readonly [K in KnownKind<W>]: Child<W, K> | undefined };
  /** Other current characters, as rows or identifiers, for the length of `work`. */
  with<T>(
    characters: { readonly [K in KnownKind<W>]?: PlainRow<W, TypesOf<W, K>> | Identifier<W, K> },
    work: (story: Mother<W>) => T,
  ): Promise<Awaited<T>>;
  /** Defaults for this story and those inside it, or a list of optional fields to invent. */
  fill<K extends KindName<W>>(kind: K, attributes: GivenOrFields<W, NoInfer<K>>): void;
  /** A hook for this story and those inside it. */
  afterImagine<K extends KindName<W>>(
    kind: K,
    hook: (object: Child<W, K>, context: HookContext<W, TypesOf<W, K>>) => unknown,
  ): void;
  /** In this story, whatever needs a `role` gets a `part`. */
  cast(role: KindName<W>, part: KindName<W>): void;
  /** Plays a scenario, once per story for the same options. */
  play<Options, Results>(
    scenario: Scenario<Options, Results>,
    ...options: Nothing extends Options ? [options?: NoInfer<Options>] : [options: NoInfer<Options>]
  ): Promise<Results>;

  /** Runs `work` in a story, which rolls back when it returns or throws. */
  story<T>(work: (story: Story<W>) => T, options?: StoryOptions): Promise<Awaited<T>>;
  /** Opens a story that lasts until its `end`. */
  begin(options?: StoryOptions): Promise<Story<W>>;
  /**
   * What any process has written since the story began, leaving out the mother's own calls. As text, a line each.
   *
   * @example
   * String(await story.changes({ ignore: ["session"] })); // 'updated user "Joe": role member → admin'
   */
  changes<K extends KnownKind<W> = KnownKind<W>, Path extends string = never>(
    options?: ChangeOptions<W, K, Path>,
  ): Promise<Changes<W, K>>;
  /**
   * What was written while `work` ran.
   *
   * @example
   * const [vote] = await story.changes(() => upvote(comment), { kinds: ["vote"] });
   */
  changes<K extends KnownKind<W> = KnownKind<W>, Path extends string = never>(
    work: () => unknown,
    options?: ChangeOptions<W, K, Path>,
  ): Promise<Changes<W, K>>;
  /** For the compiler only. */
  readonly "~world"?: W;
  /** The client that sees this story's rows. */
  readonly prisma: W["client"];

  /** Makes every kind, trait and canned child, each rolled back. Rejects with all failures together. */
  check(): Promise<CheckResult[]>;
  /** A mother with builders added or replaced, in the same stories. This one is unchanged. */
  extend<Added extends Readonly<Record<string, Builder>>>(options: {
    readonly builders: Added;
  }): Mother<WorldOf<W["schema"], W["client"], Omit<W["builders"], keyof Added> & Added, W["open"], W["tenant"]>>;
  /** Ends open stories and takes the journal out of the database. Leaves your client connected. */
  close(): Promise<void>;
}

type Reserved = keyof Verbs<World> | "end" | "then" | keyof typeof Object.prototype;

export type Mother<W extends World> = Verbs<W> & {
  readonly [K in KnownKind<W> as `spawn${Capitalize<K>}` | `create${Capitalize<K>}` | Exclude<K, Reserved>]: Make<W, K>;
} & { readonly [K in KnownKind<W> as `find${Capitalize<K>}`]: Find<W, K> };

export interface Ending extends AsyncDisposable {
  /** Rolls the story back. */
  end(): Promise<void>;
}

export type Story<W extends World> = Mother<W> & Ending;

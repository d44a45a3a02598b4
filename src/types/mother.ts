import type { Draw } from "../values/draws/draw.js";
import type { Attributes, FieldName, Known } from "./attributes.js";
import type { Batch, BatchResult, ExactBatch } from "./batch.js";
import type { ChangeOptions, Changes } from "./changes.js";
import type { CheckResult } from "./check.js";
import type { Built, Child, ExactInclude, Imagined, Include, Scalars, Stub } from "./results.js";
import type { Scenario } from "./scenario.js";
import type { Identifier, InferredKind } from "./slots.js";
import type {
  Builder,
  KindName,
  KnownKind,
  Nothing,
  OpenWorld,
  PlainRow,
  SchemaTypes,
  TraitOf,
  TypesOf,
  World,
  WorldOf,
} from "./world.js";

type Given<W extends World, K> = Attributes<W, TypesOf<W, K>>;

/** Attributes, or a list of optional fields to invent. */
type GivenOrFields<W extends World, K> = Given<W, K> | readonly FieldName<W, TypesOf<W, K>>[];

interface TraitOptions<W extends World, K> {
  /**
   * Applied left to right.
   *
   * @example
   * await story.imagine("post", {}, { traits: ["draft"] });
   */
  readonly traits?: readonly TraitOf<W, TypesOf<W, K>>[];
}

interface FindOptions<W extends World, K, Included> {
  /**
   * Prisma's `include`, for the result.
   *
   * @example
   * const { posts } = await story.findUser("Joe", { include: { posts: true } });
   */
  readonly include?: ExactInclude<W, K, Included>;
}

interface CallOptions<W extends World, K, Included> extends TraitOptions<W, K>, FindOptions<W, K, Included> {}

interface StoryOptions {
  /**
   * False keeps the rows, until an outer story rolls back.
   *
   * @example
   * await mother.story((story) => story.spawnUser("Joe"), { rollback: false });
   */
  readonly rollback?: boolean;
}

type Make<W extends World, K> =
  /**
   * `spawn` without the kind. Every kind has one, and also a `createUser` and a bare `user`, which spawns.
   *
   * @example
   * const joe = await story.spawnUser("Joe", { zip: "10115" });
   */
  <const Included extends Include<W, K> | undefined = undefined>(
    id: Identifier<W, K>,
    attributes?: Given<W, K>,
    options?: CallOptions<W, K, Included>,
  ) => Promise<Child<W, K, Included>>;

type Find<W extends World, K> =
  /**
   * `find` without the kind.
   *
   * @example
   * const joe = await story.findUser("Joe");
   */
  <const Included extends Include<W, K> | undefined = undefined>(
    id: Identifier<W, K>,
    options?: FindOptions<W, K, Included>,
  ) => Promise<Child<W, K, Included>>;

export interface Verbs<W extends World> {
  /**
   * Finds or makes many children, and returns them in the same shape.
   *
   * @example
   * const { users, post } = await story.spawn({ users: ["Ann", "Bo"], post: "Post about Birds" });
   */
  spawn<const Wanted extends Batch<W>>(batch: ExactBatch<W, Wanted>): Promise<BatchResult<W, Wanted>>;
  /**
   * Finds or makes a child, whose kind is inferred.
   *
   * @example
   * const comment = await story.spawn("Joe's Comment on Post about Birds");
   */
  spawn<const Text extends string>(id: Text): Promise<Child<W, InferredKind<W, Text>>>;
  /**
   * Finds or makes a child.
   *
   * @example
   * const joe = await story.spawn("user", "Joe", { zip: "10115" });
   */
  spawn<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    id: Identifier<W, NoInfer<K>>,
    attributes?: Given<W, NoInfer<K>>,
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Child<W, K, Included>>;

  /**
   * Makes a child that must not exist yet.
   *
   * @example
   * const ann = await story.create("user", "Ann", { role: "admin" });
   */
  create<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    id: Identifier<W, NoInfer<K>>,
    attributes?: Given<W, NoInfer<K>>,
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Child<W, K, Included>>;

  /**
   * Finds a child, whose kind is inferred. Never writes.
   *
   * @example
   * const post = await story.find("Post about Birds");
   */
  find<const Text extends string>(id: Text): Promise<Child<W, InferredKind<W, Text>>>;
  /**
   * Finds a child that must exist. Never writes.
   *
   * @example
   * const joe = await story.find("user", "Joe", { include: { posts: true } });
   */
  find<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    id: Identifier<W, NoInfer<K>>,
    options?: FindOptions<W, NoInfer<K>, Included>,
  ): Promise<Child<W, K, Included>>;

  /**
   * A new, valid, unnamed object, with its required parents attached.
   *
   * @example
   * const { post, author } = await story.imagine("comment", { body: "Nice" });
   */
  imagine<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    attributes?: GivenOrFields<W, NoInfer<K>>,
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Imagined<W, K, Included>>;
  /**
   * One new object for each item of the list.
   *
   * @example
   * const [ann, bo] = await story.imagineMany("user", [{ name: "Ann" }, { name: "Bo" }]);
   */
  imagineMany<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    attributes: readonly Given<W, NoInfer<K>>[],
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Imagined<W, K, Included>[]>;
  /**
   * Several new objects, with the attributes that a function gives for each index, from 0.
   *
   * @example
   * await story.imagineMany("post", 3, (index) => ({ title: `Part ${index + 1}` }));
   */
  imagineMany<
    K extends KindName<W>,
    const Each extends Given<W, K>,
    const Included extends Include<W, K> | undefined = undefined,
  >(
    kind: K,
    count: number | Draw<number>,
    attributes: (index: number) => Each & Record<Exclude<keyof Each, keyof Given<W, K>>, never>,
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Imagined<W, K, Included>[]>;
  /**
   * Several new objects.
   *
   * @example
   * const drafts = await story.imagineMany("post", 3, { published: false });
   */
  imagineMany<K extends KindName<W>, const Included extends Include<W, K> | undefined = undefined>(
    kind: K,
    count: number | Draw<number>,
    attributes?: GivenOrFields<W, NoInfer<K>> | readonly Given<W, NoInfer<K>>[],
    options?: CallOptions<W, NoInfer<K>, Included>,
  ): Promise<Imagined<W, K, Included>[]>;

  /**
   * Input for `prisma.x.create`. Required parents are saved.
   *
   * @example
   * await prisma.post.create({ data: await story.build("post", { title: "Tea" }) });
   */
  build<K extends KindName<W>>(
    kind: K,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Built<W, K>>;
  /**
   * Input for `prisma.x.createMany`. Required parents are saved.
   *
   * @example
   * await prisma.post.createMany({ data: await story.buildMany("post", 3) });
   */
  buildMany<K extends KindName<W>>(
    kind: K,
    count: number | Draw<number>,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Built<W, K>[]>;
  /**
   * Scalar values only. Never touches the database.
   *
   * @example
   * const { name, email } = await story.attributesFor("user");
   */
  attributesFor<K extends KindName<W>>(
    kind: K,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Scalars<W, K>>;
  /**
   * Scalar values for several objects. Never touches the database.
   *
   * @example
   * const signUps = await story.attributesForMany("user", 3);
   */
  attributesForMany<K extends KindName<W>>(
    kind: K,
    count: number | Draw<number>,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Scalars<W, K>[]>;
  /**
   * A whole row with an id, defaults and stubbed parents. Never touches the database.
   *
   * @example
   * const { id, author } = await story.stub("post");
   */
  stub<K extends KindName<W>>(
    kind: K,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Stub<W, K>>;
  /**
   * Several whole rows, as from `stub`. Never touches the database.
   *
   * @example
   * const drafts = await story.stubMany("post", 3, { published: false });
   */
  stubMany<K extends KindName<W>>(
    kind: K,
    count: number | Draw<number>,
    attributes?: Given<W, NoInfer<K>>,
    options?: TraitOptions<W, NoInfer<K>>,
  ): Promise<Stub<W, K>[]>;

  /**
   * The current character, imagined if there is none.
   *
   * @example
   * await story.spawnUser("Joe");
   * const joe = await story.get("user"); // as the database has him now
   */
  get<K extends KindName<W>>(kind: K): Promise<Child<W, K>>;
  /**
   * The object of each kind that was last made or looked up.
   *
   * @example
   * await story.spawnUser("Joe");
   * story.current.user?.name; // "Joe"
   */
  readonly current: { readonly [K in KnownKind<W>]: Child<W, K> | undefined };
  /**
   * Other current characters, as rows or identifiers, for the length of `work`.
   *
   * @example
   * const annsPost = await story.with({ user: "Ann" }, () => story.imagine("post"));
   */
  with<T>(
    characters: { readonly [K in KnownKind<W>]?: PlainRow<W, TypesOf<W, K>> | Identifier<W, K> },
    work: (story: Mother<W>) => T,
  ): Promise<Awaited<T>>;
  /**
   * Defaults for this story and those inside it, or a list of optional fields to invent.
   *
   * @example
   * story.fill("post", { published: false });
   * story.fill("user", ["zip"]);
   */
  fill<K extends KindName<W>>(kind: K, attributes: GivenOrFields<W, NoInfer<K>>): void;
  /**
   * A hook for this story and those inside it.
   *
   * @example
   * story.afterImagine("post", (post, { story }) => story.imagine("comment", { post }));
   */
  afterImagine<K extends KindName<W>>(
    kind: K,
    hook: (object: Child<W, K>, context: HookContext<W, TypesOf<W, K>>) => unknown,
  ): void;
  /**
   * In this story, whatever needs a `role` gets a `part`.
   *
   * @example
   * story.cast("user", "admin");
   * await story.imagine("post"); // by an admin
   */
  cast(role: KindName<W>, part: KindName<W>): void;
  /**
   * Plays a scenario, once per story for the same options.
   *
   * @example
   * const users = await story.play(crowd, { size: 20 });
   */
  play<Options, Results>(
    scenario: Scenario<Options, Results>,
    ...options: Nothing extends Options ? [options?: NoInfer<Options>] : [options: NoInfer<Options>]
  ): Promise<Results>;
  /**
   * Plays a seed file or a folder of them, once per story. A relative path starts at the working directory.
   *
   * @example
   * await story.play("seeds/acme.yml");
   */
  play(path: string | URL): Promise<void>;

  /**
   * Runs `work` in a story, which rolls back when it returns or throws.
   *
   * @example
   * await mother.story(async (story) => {
   *   await story.spawnUser("Joe");
   * }); // Joe is gone
   */
  story<T>(work: (story: Story<W>) => T, options?: StoryOptions): Promise<Awaited<T>>;
  /**
   * Opens a story that lasts until its `end`.
   *
   * @example
   * const story = await mother.begin();
   * await story.spawnUser("Joe");
   * await story.end();
   */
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
  /**
   * The client that sees this story's rows.
   *
   * @example
   * expect(await story.prisma.user.count()).toBe(1);
   */
  readonly prisma: W["client"];

  /**
   * Makes every kind, trait and canned child, each rolled back. Rejects with all failures together.
   *
   * @example
   * test("every builder works", () => mother.check());
   */
  check(): Promise<CheckResult[]>;
  /**
   * A mother with builders added or replaced, in the same stories. This one is unchanged.
   *
   * @example
   * const draft = define("Post", { attributes: { published: false } });
   * await mother.extend({ builders: { draft } }).imagine("draft");
   */
  extend<Added extends Readonly<Record<string, Builder>>>(options: {
    readonly builders: Added;
  }): Mother<WorldOf<W["schema"], W["client"], Omit<W["builders"], keyof Added> & Added, W["open"], W["tenant"]>>;
  /**
   * Ends open stories and takes the journal out of the database. Leaves your client connected.
   *
   * @example
   * afterAll(() => mother.close());
   */
  close(): Promise<void>;
}

type Reserved = keyof Verbs<World> | "end" | "then" | keyof typeof Object.prototype;

export type Mother<W extends World> = Verbs<W> & {
  readonly [K in KnownKind<W> as `spawn${Capitalize<K>}` | `create${Capitalize<K>}` | Exclude<K, Reserved>]: Make<W, K>;
} & { readonly [K in KnownKind<W> as `find${Capitalize<K>}`]: Find<W, K> };

export interface Ending extends AsyncDisposable {
  /**
   * Rolls the story back.
   *
   * @example
   * afterEach(() => story.end());
   */
  end(): Promise<void>;
}

export type Story<W extends World> = Mother<W> & Ending;

export interface HookContext<W extends World, Types> extends Known<W, Types> {
  /**
   * The client that sees the story's rows.
   *
   * @example
   * afterCreate: ({ id }, { prisma }) => prisma.session.create({ data: { userId: id } }),
   */
  readonly prisma: W["client"];
  /**
   * The story of the call, for making more objects.
   *
   * @example
   * afterCreate: (post, { story }) => story.imagine("comment", { post }),
   */
  readonly story: Mother<W>;
}

/**
 * A story of the generated schema whose builders aren't known.
 *
 * @example
 * scenario((story) => story.spawnUser("Ann")); // knows the models
 * scenario((story: typeof mother) => story.spawnAdmin("Ann")); // knows your builders too
 */
export type AnyStory = Mother<OpenWorld<Extract<PrismaMotherSchemas[keyof PrismaMotherSchemas], SchemaTypes>>>;

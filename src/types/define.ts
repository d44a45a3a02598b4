import type { Attributes, FieldName } from "./attributes.js";
import type { HookContext } from "./mother.js";
import type { Undecorated } from "./results.js";
import type { Builder, BuilderTypes, Get, Nothing, OfModel, OpenWorld, SchemaTypes, TraitOf, World } from "./world.js";

type Maybe<T> = T | null | undefined;
type Awaitable<T> = T | PromiseLike<T>;
type ParentPath<First extends string> = First | `${First}.${string}`;
type Values<W extends World, Types> = OfModel<W, Types, "row", Record<string, unknown>>;

interface Hooks<W extends World, Types, Made = Types> {
  /**
   * May change the values, or return those to change.
   *
   * @example
   * define("User", { beforeSave: (row) => ({ email: row.email.toLowerCase() }) });
   */
  readonly beforeSave?: (row: NoInfer<Values<W, Types>>, context: NoInfer<HookContext<W, Types>>) => unknown;
  /**
   * Runs once for each new object, after it is saved.
   *
   * @example
   * define("Post", { afterCreate: (post, { story }) => story.imagine("comment", { post }) });
   */
  readonly afterCreate?: (
    object: NoInfer<Undecorated<W, Made> & Get<Types, "helpers">>,
    context: NoInfer<HookContext<W, Types>>,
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

/** The options from which types are inferred. */
interface Telling<Parent extends BuilderTypes, Identifier, Siblings, Transient> {
  /**
   * A template such as `"{author}'s Comment on {post}"`.
   *
   * @example
   * define("Comment", { identifier: "{author}'s Comment on {post}" });
   */
  readonly identifier?: Identifier;
  /**
   * Slot to kind, where a slot isn't a relation's name or needs a special kind.
   *
   * @example
   * define("Comment", { identifier: "{critic}'s Review of {post}", siblings: { critic: "admin" } });
   */
  readonly siblings?: Siblings;
  /**
   * A builder of the same model to inherit from.
   *
   * @example
   * const admin = define("User", { parent: user, attributes: { role: "admin" } });
   */
  readonly parent?: Builder<Parent>;
  /**
   * Inputs for attribute functions, traits and hooks, with their defaults. Never saved.
   *
   * @example
   * define("User", { transient: { postCount: 2 }, attributes: { posts: ({ transient }) => transient.postCount } });
   */
  readonly transient?: Transient;
}

/** Those that use them. `Made` also knows the object, which the compiler may learn only from a later `find`. */
interface Using<W extends World, Types, Made, Traits extends string, Helpers> extends Hooks<W, Types, Made> {
  /**
   * The fields by which a child is found.
   *
   * @example
   * define("User", { key: ["email"], attributes: { email: ({ name }) => `${name}@example.com` } });
   */
  readonly key?: NoInfer<readonly FieldName<W, Types>[]>;
  /**
   * Lists of paths that lead to one row. It replaces the guess that relations of the same name agree.
   *
   * @example
   * define("Vote", { agree: [["user", "comment.author"]] });
   */
  readonly agree?: NoInfer<readonly (readonly ParentPath<keyof OfModel<W, Types, "one"> & string>[])[]>;
  /**
   * For a table that migrations fill: its rows are found, in any letter case, and never made.
   *
   * @example
   * define("Role", { reference: true });
   */
  readonly reference?: boolean;
  /**
   * A value or a function for each field that shouldn't be invented.
   *
   * @example
   * define("Post", { attributes: { published: true, body: ({ row }) => `All about ${row.title}` } });
   */
  readonly attributes?: NoInfer<Attributes<W, Types>>;
  /**
   * Named sets of attributes, which a call asks for with `{ traits: ["draft"] }`.
   *
   * @example
   * define("Post", { traits: { draft: { published: false } } });
   */
  readonly traits?: Record<Traits, NoInfer<Trait<W, Types>>>;
  /**
   * Gives helpers to add to every object that a call returns.
   *
   * @example
   * define("User", { decorate: ({ name }) => ({ firstName: name.split(" ")[0] }) });
   */
  readonly decorate?: (object: NoInfer<Undecorated<W, Made> & Get<Types, "helpers">>) => Helpers;
  /**
   * Removes what `save` made, when its story rolls back.
   *
   * @example
   * destroy: (_, { name }) => inboxes.delete(name),
   */
  readonly destroy?: (object: NoInfer<Undecorated<W, Made>>, context: NoInfer<HookContext<W, Types>>) => unknown;
}

interface Persistence<W extends World, Types, Found> {
  /**
   * Looks for a child in your own way, and gives nothing if there is none.
   *
   * @example
   * find: ({ name }) => inboxes.get(name),
   */
  readonly find: (context: NoInfer<HookContext<W, Types>>) => Awaitable<Maybe<Found>>;
  /**
   * Replaces the insert, and returns the saved object.
   *
   * @example
   * define("User", { save: ({ name, email }) => signUp({ name, email }) });
   */
  readonly save: (row: NoInfer<Values<W, Types>>, context: NoInfer<HookContext<W, Types>>) => unknown;
}

type SoFar<
  Parent extends BuilderTypes,
  Model extends string | undefined,
  Identifier extends string,
  Siblings,
  Transient,
  Object = unknown,
> = Inherited<Parent, Model, Identifier, Siblings, Transient, string, unknown, Object>;

type WithModel<W extends World, Types, Traits extends string, Helpers> = Using<W, Types, Types, Traits, Helpers> &
  Partial<Persistence<W, Types, NoInfer<Values<W, Types> | readonly Values<W, Types>[]>>>;

type ModelName<Schema extends SchemaTypes> = Get<Schema["models"][keyof Schema["models"]], "name"> & string;

export interface Define<Schema extends SchemaTypes> {
  /**
   * A kind that lives outside Prisma.
   *
   * @example
   * const mailbox = define({
   *   find: ({ name }) => inboxes.get(name),
   *   save: (_, { name }) => inboxes.set(name, { address: `${name}@mail.test` }).get(name),
   *   destroy: (_, { name }) => inboxes.delete(name),
   * });
   */
  <
    Object extends object,
    const Identifier extends string = never,
    const Siblings extends Readonly<Record<string, string>> = Nothing,
    Transient extends object = Nothing,
    Traits extends string = never,
    Helpers = unknown,
    Parent extends BuilderTypes = Orphan,
  >(
    options: Telling<Parent, Identifier, Siblings, Transient> &
      Persistence<OpenWorld<Schema>, SoFar<Parent, undefined, Identifier, Siblings, Transient>, Object> &
      Using<
        OpenWorld<Schema>,
        SoFar<Parent, undefined, Identifier, Siblings, Transient>,
        SoFar<Parent, undefined, Identifier, Siblings, Transient, Object>,
        Traits,
        Helpers
      >,
  ): NoInfer<Builder<Inherited<Parent, undefined, Identifier, Siblings, Transient, Traits, Helpers, Object>>>;

  /**
   * Says how one kind is named, found and made.
   *
   * @example
   * export const post = define("Post", {
   *   identifier: "Post about {subject}",
   *   attributes: { title: ({ slots }) => `Thoughts on ${slots.subject}` },
   * });
   */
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
    options?: Telling<Parent, Identifier, Siblings, Transient> &
      WithModel<OpenWorld<Schema>, SoFar<Parent, Uncapitalize<Name>, Identifier, Siblings, Transient>, Traits, Helpers>,
  ): NoInfer<Builder<Inherited<Parent, Uncapitalize<Name>, Identifier, Siblings, Transient, Traits, Helpers, unknown>>>;
}

import type { Model, Relation } from "../schema/model.js";
import type { Failure } from "../support/failure.js";
import type { Held } from "../support/held.js";
import type { Row } from "../support/objects.js";
import type { Sql } from "./sql.js";
import type { Store } from "./store.js";

/** The user's client, outside a transaction or inside one. */
export interface Session {
  /** Through the user's extensions, middleware or wrapper. */
  readonly store: Store;
  /** Beneath them, for hidden unique values and for taking a row back. It is `store` itself where there are none. */
  readonly plainStore: Store;
  /** Beneath them too. A database of documents has none, and its dialect asks for none. */
  readonly sql: Sql | undefined;
  /** Through them, for a row of the user's that the store can't write. */
  readonly usersSql: Sql | undefined;
  /** What hooks get. */
  readonly usersClient: unknown;
  /**
   * A transaction, or a savepoint inside one. Where there is no such thing, it fails as `unsupported`.
   * `maxWait` is how many milliseconds to wait for a connection.
   */
  hold(maxWait?: number): Promise<Held<Session>>;
}

/** A story that is a transaction, as its client sees it. */
export interface StorySessions {
  /** That of the innermost savepoint. */
  readonly session: Session;
  /** Runs `work` in its turn and in a savepoint of its own. `isTransaction` says that the user counts on that. */
  guard<T>(work: (session: Session) => PromiseLike<T>, isTransaction?: boolean): Promise<T>;
}

/** An object that `build` has planned, with what is to be made or linked along with it. */
export interface Unsaved {
  readonly model: Model | undefined;
  readonly values: Row;
  readonly dependents: readonly {
    readonly relation: Relation;
    readonly made: readonly Unsaved[];
    readonly linked: readonly Row[];
  }[];
}

/** One client of the user's. */
export interface Orm {
  readonly root: Session;
  /** The same object for all extensions of one client, which share its connections. */
  readonly connections: object;
  /** Whether the user's code sees the store's writes, and so may change them or add others. */
  readonly isIntercepted: boolean;
  /** Set for a server's engine that runs in this process, on one connection. */
  readonly embedded: { readonly isInMemory: boolean } | undefined;
  /** Patterns for Prisma's own bookkeeping, which is never undone. */
  readonly ownTables: readonly string[];
  /** A transaction that refuses any operation which the user's code would take out of it. */
  holdForStory(maxWait?: number): Promise<Held<Session>>;
  /** What `story.prisma` is in such a story. */
  storyClient(story: StorySessions): unknown;
  /** For an error that the user's own call of the client has thrown. */
  unwrap(error: unknown): Failure;
  /** What `build()` returns. */
  createInput(unsaved: Unsaved): Row;
  /** `isForGood` says that the process has no more use for the client. */
  disconnect(isForGood: boolean): Promise<void>;
}

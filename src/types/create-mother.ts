import type { ValueRule } from "../values/rules.js";
import type { Define } from "./define.js";
import type { LogOption } from "./log.js";
import type { Mother } from "./mother.js";
import type { ClientTypes } from "./results.js";
import type { Builder, Get, KnownKind, Nothing, SchemaTypes, WorldOf } from "./world.js";

interface MotherOptions<Client, Builders, Kind extends string, Tenant> {
  /**
   * Your client, extended or not.
   *
   * @example
   * createMother({ prisma });
   */
  readonly prisma: Client;
  /**
   * A builder's key is its kind.
   *
   * @example
   * createMother({ prisma, builders: { admin: define("User", { attributes: { role: "admin" } }) } });
   */
  readonly builders?: Builders;
  /**
   * The folder of canned attributes. By default, `attributes` beside the package.json nearest to the caller, or else to the working directory.
   *
   * @example
   * createMother({ prisma, attributes: new URL("../attributes", import.meta.url) });
   */
  readonly attributes?: string | URL;
  /**
   * The kind that owns other rows, such as `"org"`, or a list of such kinds with the outermost first.
   *
   * @example
   * createMother({ prisma, tenant: ["org", "project"] });
   */
  readonly tenant?: Tenant | readonly Tenant[];
  /**
   * `journal`, the default, undoes what any process wrote. `transaction` undoes only the story's own client.
   *
   * @example
   * createMother({ prisma, rollback: "transaction" });
   */
  readonly rollback?: "journal" | "transaction";
  /**
   * Whether the journal may undo everyone's writes. By default, if "test" is a word of the database's name.
   *
   * @example
   * createMother({ prisma, disposable: process.env.CI === "true" });
   */
  readonly disposable?: boolean;
  /**
   * How many milliseconds to wait for another story, a lock or a connection. 60,000 by default.
   *
   * @example
   * createMother({ prisma, turnTimeout: 10_000 });
   */
  readonly turnTimeout?: number;
  /**
   * Tables to undo besides the schema's and those tied to them: `"all"`, or names and patterns such as `["pgboss.*"]`.
   *
   * @example
   * createMother({ prisma, tables: ["outbox", "pgboss.*"] });
   */
  readonly tables?: "all" | readonly string[];
  /**
   * Whether an undo also puts auto-increment counters back, so that each story gets the same ids. Off by default.
   *
   * @example
   * createMother({ prisma, rewindIds: true });
   */
  readonly rewindIds?: boolean;
  /**
   * False sends every lookup and insert through Prisma's own calls. So does `MOTHER_SQL=0`. By default, plain ones are faster SQL.
   *
   * @example
   * createMother({ prisma, sql: false });
   */
  readonly sql?: boolean;
  /**
   * How values are invented and read, by `Model.field`, field name, native type or type.
   *
   * @example
   * createMother({ prisma, values: { "User.zip": { invent: () => "10115" } } });
   */
  readonly values?: Readonly<Record<string, ValueRule>>;
  /**
   * Decides what `between`, `oneOf`, `maybe`, `existing` and `realistic` draw. The same number gives the same data; 0 by default.
   *
   * @example
   * createMother({ prisma, randomSeed: 42 });
   */
  readonly randomSeed?: number;
  /**
   * Reports each object that is found, made, updated, reused or undone, with the reason. Off by default.
   *
   * @example
   * createMother({ prisma, log: true });
   * createMother({ prisma, log: { kinds: ["user"], events: ["made"] } });
   */
  readonly log?: LogOption<Kind>;
}

/** Builders whose keys aren't known, as from `loadBuilders`, leave the kinds open. */
type WorldFor<Schema extends SchemaTypes, Client, Builders extends object, Tenant> = string extends keyof Builders
  ? WorldOf<Schema, Client, Nothing, true, Tenant>
  : WorldOf<Schema, Client, Builders, false, Tenant>;

export type CreateMother<Schema extends SchemaTypes> =
  /**
   * Makes the mother, which finds and makes your test data. Only `prisma` is required.
   *
   * @example
   * export const mother = createMother({ prisma, builders: { post, comment } });
   */
  <
    Client extends Get<Schema, "anyClient", ClientTypes<never, Nothing>["anyClient"]>,
    Builders extends Readonly<Record<string, Builder>> = Nothing,
    Tenant extends KnownKind<WorldOf<Schema, unknown, Builders>> = never,
  >(
    options: MotherOptions<Client, Builders, NoInfer<KnownKind<WorldOf<Schema, unknown, Builders>>>, Tenant>,
  ) => Mother<WorldFor<Schema, Client, Builders, Tenant>>;

export interface Bound<Schema extends SchemaTypes> {
  readonly define: Define<Schema>;
  readonly createMother: CreateMother<Schema>;
}

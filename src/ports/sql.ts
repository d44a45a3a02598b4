import type { Held } from "../support/held.js";
import type { Row } from "../support/objects.js";

/** Statements with parameters, written as the database writes them. Whatever fails throws a `Failure`. */
export interface Sql {
  /** For a statement that gives rows. */
  query<T = Row>(text: string, ...values: unknown[]): Promise<T[]>;
  /** Gives the number of rows that it changed. */
  execute(text: string, ...values: unknown[]): Promise<number>;
  /** A transaction, or a savepoint inside one. `maxWait` is how many milliseconds to wait for a connection. */
  hold(maxWait?: number): Promise<Held<Sql>>;
  /** Runs statements on a connection of their own. A client that prepares every statement has it for those that can't be. */
  readonly script?: ((statements: readonly string[]) => Promise<void>) | undefined;
}

import type { Held } from "../support/held.js";
import type { Row } from "../support/objects.js";

/** Statements with parameters, written as the database writes them. Whatever fails throws a `Failure`. */
export interface Sql {
  query<T = Row>(text: string, ...values: unknown[]): Promise<T[]>;
  /** Gives the number of rows that it changed. */
  execute(text: string, ...values: unknown[]): Promise<number>;
  /** A transaction, or a savepoint inside one. `maxWait` is how many milliseconds to wait for a connection. */
  hold(maxWait?: number): Promise<Held<Sql>>;
}

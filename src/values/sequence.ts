import { isThenable } from "../support/objects.js";
import { type Computed, type Context, markChanging, SEQUENCES } from "./computed.js";

interface SequenceOptions {
  /**
   * The first `n`; 1 by default.
   *
   * @example
   * sequence((n) => `INV-${n}`, { start: 1000 });
   */
  readonly start?: number;
  /**
   * A field or relation, or several, for each value of which the sequence counts separately.
   *
   * @example
   * sequence((n) => `Reply ${n}`, { per: "post" }); // each post has a "Reply 1"
   */
  readonly per?: string | readonly string[];
}

let sequences = 0;

/**
 * An attribute value that counts. Builders may share one, and it rewinds with its story.
 *
 * @example
 * define("User", { attributes: { email: sequence((n) => `reader${n}@example.com`) } });
 */
export function sequence<T>(
  next: (n: number, previous: Awaited<T> | undefined) => T,
  options: SequenceOptions = {},
): (context: object) => T {
  const id = ++sequences;
  const { start = 1, per = [] } = options;
  const compute: Computed = (context: Context) =>
    context[SEQUENCES](id, [per].flat(), (states, key) => {
      const { count, previous } = states.get(key) ?? { count: 0, previous: undefined };
      const advance = (value: unknown) => {
        states.set(key, { count: count + 1, previous: value });
        return value;
      };
      const value = next(start + count, previous as Awaited<T> | undefined);
      return isThenable(value) ? value.then(advance) : advance(value);
    });
  return markChanging(compute) as (context: object) => T;
}

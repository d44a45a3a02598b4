import type { StorySessions } from "../../ports/orm.js";
import { Failure } from "../../support/failure.js";
import type { Client, Scope } from "./client.js";

/** From a scope, the way to what the user is building. */
type Way = (scope: Scope) => unknown;

/** What Prisma runs at once, and not only when it is awaited. */
const EAGER = /^(create|upsert|(update|delete)(First)?(OrThrow)?|\w+AndCount|execute)$/;

/**
 * What `story.prisma` is in a transaction. A scope takes no statement while one inside it is open, and a failed one
 * poisons it. So each chain of calls is noted, and made again on a savepoint of its own once its result is wanted.
 */
export function storyClient(client: Client, story: StorySessions): Client {
  // The user's code is to get Prisma's own errors, also from a savepoint.
  const guard = (way: Way) =>
    story
      .guard(async ({ usersClient }) => way(usersClient as Scope))
      .catch((error) => Promise.reject(error instanceof Failure ? error.cause : error));

  const member = (way: Way, key: string | symbol): unknown =>
    new Proxy(() => {}, {
      get: (_, next) =>
        next === "then" || typeof next === "symbol" ? undefined : member((scope) => Object(way(scope))[key], next),
      apply: (_, __, args) => result((scope) => Object(way(scope))[key](...args), EAGER.test(String(key))),
    });

  const result = (way: Way, isEager: boolean): unknown => {
    let outcome = isEager ? guard(way) : undefined;
    const settled = () => (outcome ??= guard(way));
    if (outcome) return outcome;
    return new Proxy(Object.create(Promise.prototype), {
      get(_, key) {
        if (key === "then" || key === "catch" || key === "finally") return settled()[key].bind(settled());
        if (key !== Symbol.asyncIterator) return typeof key === "symbol" ? undefined : member(way, key);
        return async function* () {
          yield* (await settled()) as unknown[];
        };
      },
    });
  };

  const guarded: Client = new Proxy(client, {
    get(_, key) {
      if (key === "transaction") return (work: (inner: Client) => unknown) => guard(() => work(guarded));
      if (key === "runtime") return () => guarded;
      return key === "orm" || key === "query" || key === "execute"
        ? member((scope) => scope, key)
        : Reflect.get(client, key);
    },
  });
  return guarded;
}

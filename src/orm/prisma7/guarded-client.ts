import type { StorySessions } from "../../ports/orm.js";
import { Failure } from "../../support/failure.js";
import type { Client } from "./client.js";
import type { Confine } from "./escapes.js";

type Send = (client: Client) => PromiseLike<unknown>;
type Methods = Record<string | symbol, (...args: unknown[]) => PromiseLike<unknown>>;

const OPERATION =
  /^(find(Unique|First)(OrThrow)?|findMany|(create|update)(Many(AndReturn)?)?|upsert|delete(Many)?|count|aggregate|groupBy|(find|aggregate)Raw|\$(query|execute|runCommand)Raw\w*)$/;

/** A transaction's client in which each operation has a savepoint, so that a caught error doesn't poison the rest. */
export function guardedClient(story: StorySessions, confine: Confine = (operation) => operation()): Client {
  const innermost = () => story.session.usersClient as Client;
  // The user's code is to get Prisma's own errors, also from a savepoint.
  const guard = (send: Send, isTransaction = false) =>
    story
      .guard(({ usersClient }) => send(usersClient as Client), isTransaction)
      .catch((error) => Promise.reject(error instanceof Failure ? error.cause : error));

  /** Lazy like Prisma's own promises, and open to its fluent calls: `findUnique(…).posts()`. */
  const lazily = (send: Send): unknown => {
    let result: Promise<unknown> | undefined;
    return new Proxy(Object.create(Promise.prototype), {
      get(_, key) {
        if (key === Symbol.toStringTag) return "PrismaPromise";
        if (typeof key === "symbol") return undefined;
        if (key !== "then" && key !== "catch" && key !== "finally")
          return (...args: unknown[]) => lazily((client) => invoke(send(client), key, args));
        result ??= guard((client) => confine(() => send(client)));
        return result[key].bind(result);
      },
    });
  };

  const operationsOf = (pick: (client: Client) => object, others: (key: string | symbol) => unknown) =>
    new Proxy(pick(innermost()), {
      get: (_, key) =>
        typeof key === "string" && OPERATION.test(key)
          ? (...args: unknown[]) => lazily((client) => invoke(pick(client), key, args))
          : others(key),
    });

  const transaction = (work: ((client: Client) => PromiseLike<unknown>) | readonly PromiseLike<unknown>[]) =>
    guard(async () => {
      if (typeof work === "function") return work(guarded);
      const results: unknown[] = [];
      for (const operation of work) results.push(await operation);
      return results;
    }, true);

  const guarded = operationsOf(
    (client) => client,
    (key) => {
      if (key === "$transaction") return transaction;
      const member = Reflect.get(innermost(), key);
      if (typeof member?.findMany !== "function") return member;
      return operationsOf(
        (client) => Reflect.get(client, key),
        (name) => Reflect.get(member, name),
      );
    },
  ) as Client;
  return guarded;
}

function invoke(target: object, method: string, args: unknown[]): PromiseLike<unknown> {
  return Reflect.apply(Reflect.get(target as Methods, method), target, args);
}

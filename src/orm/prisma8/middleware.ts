import { AsyncLocalStorage } from "node:async_hooks";
import { getOrCreate } from "../../support/objects.js";
import type { Client } from "./client.js";

// Prisma has no public way past a client's middleware that shares a transaction with calls through it.
// Its runtime reads the list anew for each statement, so ours are shown another list.

export type Route = <T>(work: () => PromiseLike<T>) => Promise<T>;

interface Routes {
  readonly through: Route;
  /** It is `through` where there is no middleware to go beneath. */
  readonly beneath: Route;
}

/** Prisma's own, which change nothing, and would refuse a lookup for having no LIMIT. */
const GUARDS = ["lints", "budgets"];

const shown = new AsyncLocalStorage<readonly unknown[]>();
const known = new WeakMap<object, Routes>();
const directly: Route = async (work) => await work();

/** This binds the client to its database, so it waits until there is something to send. */
export function routesOf(client: Client): Routes {
  const runtime = client.runtime();
  return getOrCreate(known, runtime, () => {
    const { middleware: all = [] } = runtime;
    if (all.length === 0) return { through: directly, beneath: directly };
    Object.defineProperty(runtime, "middleware", { get: () => shown.getStore() ?? all });
    const showing =
      (list: readonly unknown[]): Route =>
      (work) =>
        shown.run(list, () => directly(work));
    const own = all.filter(({ name = "" }) => !GUARDS.includes(name));
    const through = showing(own);
    return { through, beneath: own.length > 0 ? showing([]) : through };
  });
}

export function hasMiddleware(client: Client): boolean {
  const { through, beneath } = routesOf(client);
  return through !== beneath;
}

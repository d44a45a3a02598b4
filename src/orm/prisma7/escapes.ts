import { AsyncLocalStorage } from "node:async_hooks";
import { StoryError } from "../../errors.js";
import type { Client, Delegate } from "./client.js";
import { isExtended, withoutExtensions } from "./extensions.js";

// A client extension can answer a query through the client that it closed over, outside the transaction
// that the query was made in. Prisma has no hook for that, so the two ways out are wrapped on the client itself.

interface Request {
  readonly action?: string;
  readonly transaction?: unknown;
}

interface PlainClient {
  $connect?: unknown;
  $transaction(...args: unknown[]): unknown;
  _request?(request: Request): unknown;
}

export type Confine = <T>(operation: () => PromiseLike<T>) => PromiseLike<T>;

const confined = new AsyncLocalStorage<{ isRunning: boolean }>();
const wrapped = new WeakSet<PlainClient>();

/** Gives a function that runs one operation, and refuses it if an extension would take it out of its transaction. */
export function confinementFor(client: Client): Confine | undefined {
  if (!isExtended(client)) return undefined;
  const plain = withoutExtensions(client) as unknown as PlainClient;
  if (!wrapped.has(plain)) wrap(plain);
  wrapped.add(plain);
  return async (operation) => {
    const state = { isRunning: true };
    try {
      return await confined.run(state, async () => await operation());
    } finally {
      state.isRunning = false;
    }
  };
}

export function confinedDelegate(delegate: Delegate, confine: Confine | undefined): Delegate {
  if (!confine) return delegate;
  return new Proxy(delegate, {
    get(_, name) {
      const operation = Reflect.get(delegate, name);
      return operation && ((query: unknown) => confine(() => operation.call(delegate, query)));
    },
  });
}

function wrap(client: PlainClient): void {
  const { $transaction, _request } = client;
  const refuse = (what: string) =>
    Promise.reject(
      new StoryError(
        `A client extension ${what}, so under rollback: "transaction" its rows would be committed and never undone. Nothing was written.\n` +
          "Use the journal (the default), which undoes every connection's writes, or give createMother the client without that extension.",
      ),
    );
  client.$transaction = function (this: PlainClient, ...args) {
    // A transaction's own client has no `$connect`, and nests inside it.
    const escapes = confined.getStore()?.isRunning && this.$connect;
    return escapes ? refuse("opens a transaction of its own") : $transaction.apply(this, args);
  };
  if (!_request) return;
  client._request = function (this: PlainClient, request) {
    const isWrite = !request.transaction && /^(create|update|upsert|delete|executeRaw)/.test(request.action ?? "");
    return isWrite && confined.getStore()?.isRunning
      ? refuse("writes through the client outside the story")
      : _request.call(this, request);
  };
}

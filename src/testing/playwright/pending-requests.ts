import type { APIRequestContext, BrowserContext, Request } from "@playwright/test";
import { settlesWithin } from "../../support/clock.js";
import { notice } from "../../support/words.js";

// With one shared `webServer` nothing of ours stands before the app, so the client's side must tell what is in flight.

export const SETTLE_TIMEOUT = 10_000;

export async function awaitingPageRequests(context: BrowserContext, test: () => Promise<void>): Promise<void> {
  const pending = new Map<Request, { readonly answered: Promise<void>; done(): void }>();
  const done = (request: Request) => {
    pending.get(request)?.done();
    pending.delete(request);
  };
  context.on("request", (request) => {
    let resolve = () => {};
    const answered = new Promise<void>((settle) => {
      resolve = settle;
    });
    pending.set(request, { answered, done: resolve });
  });
  context.on(
    "response",
    (response) => response.headers()["content-type"]?.startsWith("text/event-stream") && done(response.request()),
  );
  context.on("requestfinished", done).on("requestfailed", done);
  context.on("close", () => [...pending.keys()].map(done));

  await awaitingApiCalls(context.request, test);
  await context.route("**", (route) => route.abort().catch(() => {})).catch(() => {});
  await settle([...pending.values()].map(({ answered }) => answered));
}

export async function awaitingApiCalls(api: APIRequestContext, test: () => Promise<void>): Promise<void> {
  const calls: Promise<unknown>[] = [];
  const fetch = api.fetch.bind(api);
  // `get`, `post` and the rest all go through it.
  api.fetch = ((...args: Parameters<typeof fetch>) => {
    const call = fetch(...args);
    calls.push(call);
    return call;
  }) as typeof api.fetch;
  await test();
  await settle(calls);
}

async function settle(requests: readonly Promise<unknown>[]): Promise<void> {
  if (await settlesWithin(Promise.allSettled(requests), SETTLE_TIMEOUT)) return;
  notice(
    `a request was unanswered ${SETTLE_TIMEOUT / 1000} s after its test. What the server writes for it later may reach another test.`,
  );
}

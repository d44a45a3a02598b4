import { join } from "node:path";
import type { Fixtures, PlaywrightTestArgs, PlaywrightTestOptions } from "@playwright/test";
import { makeWorkerCopy, workerUrl } from "../copies/run.js";
import { internalsOf } from "../story/internals.js";
import { notice } from "../support/words.js";
import { AppServer } from "./app-server.js";
import { awaitingApiCalls, awaitingPageRequests } from "./pending-requests.js";
import { settings, type WorkerOptions, workersRun } from "./playwright-settings.js";
import { type FixtureOptions, failureReport, SharedStory } from "./stories.js";
import { pointAtCopy } from "./worker-database.js";

/** Wraps playwright.config.ts to give each worker its own copy of the database and, if asked, its own server. */
export function withWorkerDatabases<Config extends { globalSetup?: string | string[] }>(
  config: Config,
  options: WorkerOptions = {},
): Config {
  settings.options = options;
  const own = workersRun();
  if (own) pointAtCopy(own.run, own.worker);
  else if ("webServer" in config && config.webServer && !options.server)
    notice(
      "the config's webServer gets no copy of the database. If it is your app, start it by the server option instead.",
    );
  return { ...config, globalSetup: [config.globalSetup ?? [], join(__dirname, "playwright-run.js")].flat() };
}

/** For `test.extend`: gives each test a `story` that rolls back however the test ends, the server's writes included. */
export function storyFixtures<Story, Shared = undefined>(
  mother: { begin(): Promise<Story> },
  options: FixtureOptions<Story, Shared> = {},
): Fixtures<{ story: Story }, { shared: Shared }> {
  const internals = internalsOf(mother);
  // Waiting for a turn or for the server has limits of its own, and isn't the test's time.
  const fixtures: Fixtures<
    { story: Story },
    { shared: Shared; motherServer: AppServer | undefined },
    PlaywrightTestArgs & PlaywrightTestOptions
  > = {
    motherServer: [
      // biome-ignore lint/correctness/noEmptyPattern: Playwright wants the pattern
      async ({}, use) => {
        const own = workersRun();
        if (own) await makeWorkerCopy(own.run, own.worker);
        const given = settings.options?.server;
        // Last, because `env: { ...process.env }` in the config holds the source's URL.
        const copy = own && { [own.run.variable]: workerUrl(own.run, own.worker) };
        const server = given && new AppServer({ ...given, env: { ...given.env, ...copy } });
        try {
          await server?.start();
          await use(server);
        } finally {
          await server?.stop();
        }
      },
      { scope: "worker", timeout: 0, box: true },
    ],
    shared: [
      ({ motherServer: _ }, use) => new SharedStory(internals, options.shared).hold(use),
      { scope: "worker", auto: true, timeout: 0 },
    ],
    story: [
      async ({ motherServer }, use, test) => {
        const own = await internals.begin(test.titlePath.join(" › "));
        try {
          await use(own.handle as Story);
          await motherServer?.settle();
          const output = motherServer?.takeOutput();
          if (test.status === test.expectedStatus || test.status === "skipped") return;
          await test.attach("story", { body: await failureReport(own), contentType: "text/plain" });
          if (output) await test.attach("server", { body: output, contentType: "text/plain" });
        } finally {
          await own.end();
        }
      },
      { auto: true, timeout: 0 },
    ],
    baseURL: ({ baseURL, motherServer }, use) => use(motherServer?.url ?? baseURL),
    context: ({ context, motherServer }, use) =>
      motherServer ? use(context) : awaitingPageRequests(context, () => use(context)),
    request: ({ request, motherServer }, use) =>
      motherServer ? use(request) : awaitingApiCalls(request, () => use(request)),
  };
  return fixtures as never;
}

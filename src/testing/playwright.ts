import { join } from "node:path";
import type { Fixtures, PlaywrightTestArgs, PlaywrightTestOptions } from "@playwright/test";
import { projectsNear } from "../codegen/project.js";
import { refreshMothers } from "../codegen/refresh.js";
import { StoryError } from "../errors.js";
import { internalsOf } from "../mother/internals.js";
import { allowServerOnly } from "../support/server-only.js";
import { notice } from "../support/words.js";
import { isOlderThan } from "../support/workspace.js";
import type { ChildByName, ChildOfKind, ExpectedChanges, WorldIn } from "../types/changes.js";
import type { KindName } from "../types/world.js";
import { matchersWith } from "./matchers.js";
import { mainBaseURL, onServer, workersConfig } from "./playwright/addresses.js";
import { attachFailure } from "./playwright/attachments.js";
import { enterHub, settleServer } from "./playwright/hub-client.js";
import { awaitingApiCalls, awaitingPageRequests } from "./playwright/pending-requests.js";
import { reroute } from "./playwright/reroute.js";
import { checkServerOptions } from "./playwright/server-options.js";
import { type Config, HUB_VARIABLE, settings, type WorkerOptions } from "./playwright/settings.js";
import { noticingStrays } from "./playwright/stray-requests.js";
import { type FixtureOptions, failureReport, SharedStory } from "./stories.js";
import { pointAtCopy } from "./worker-database.js";

declare global {
  namespace PlaywrightTest {
    interface Matchers<R, T = unknown> {
      /**
       * The child exists, with these attributes. Never writes, and tries until `expect`'s time-out.
       *
       * @example
       * await expect(story).toHaveChild("user", "Joe", { role: "admin" });
       */
      toHaveChild<K extends KindName<WorldIn<T>>>(...child: ChildOfKind<WorldIn<T>, K>): Promise<void>;
      /**
       * The child, whose kind is inferred, exists with these attributes. Never writes.
       *
       * @example
       * await expect(story).toHaveChild("Post about Birds", { author: "Joe" });
       */
      toHaveChild<Text extends string>(...child: ChildByName<WorldIn<T>, Text>): Promise<void>;
      /**
       * `story.changes()` has these lines, in any order, and no others. Tries until `expect`'s time-out.
       *
       * @example
       * await expect(story).toHaveChanges(['created user "Ann"'], { ignore: ["session"] });
       */
      toHaveChanges<Text extends string, Path extends string = never>(
        ...expected: ExpectedChanges<WorldIn<T>, Text, Path>
      ): Promise<void>;
    }
  }
}

/**
 * `toHaveChild` and `toHaveChanges`.
 *
 * @example
 * export const expect = baseExpect.extend(storyMatchers);
 */
export const storyMatchers = matchersWith(
  // Before 1.45 Playwright doesn't tell a matcher its time-out. To Playwright, 0 means none.
  ({ timeout = 5000 }) => timeout || Number.POSITIVE_INFINITY,
);

/**
 * Wraps playwright.config.ts to give each worker its own copy of the database and, if asked, its own server.
 *
 * @example
 * export default withWorkerDatabases(defineConfig({ testDir: "e2e" }), { server: { command: "npm start" } });
 */
export function withWorkerDatabases<Config extends { globalSetup?: string | string[] }>(
  config: Config,
  options: WorkerOptions = {},
): Config {
  Object.assign(settings, { options, config });
  allowServerOnly([process.cwd(), ...projectsNear(process.cwd()).map(({ root }) => root)]);
  const slot = process.env.TEST_PARALLEL_INDEX;
  return (slot && process.env[HUB_VARIABLE] ? inWorker(config, options, slot) : inRunner(config, options)) as Config;
}

function inRunner(config: Config, options: WorkerOptions): Config {
  if (isOlderThan("@playwright/test", "1.22"))
    throw new StoryError(
      "prisma-mother needs Playwright 1.22 or later, for fixtures with a time limit of their own. Upgrade @playwright/test.",
    );
  checkServerOptions(config, options);
  // Here rather than in the global set-up, because Playwright lists tests without running that.
  refreshMothers();
  if (config.webServer && !options.server)
    notice(
      "the config's webServer gets no copy of the database. If it is your app, start it by the server option instead.",
    );
  const ours = join(__dirname, "playwright/global-setup.js");
  if (!isOlderThan("@playwright/test", "1.49"))
    return { ...config, globalSetup: [config.globalSetup ?? [], ours].flat() };
  settings.unlistedSetup = config.globalSetup?.toString();
  return { ...config, globalSetup: ours };
}

function inWorker(config: Config, { server }: WorkerOptions, slot: string): Config {
  const baseURL = mainBaseURL(config);
  if (!settings.admission) {
    settings.admission = enterHub({ pid: process.pid, slot, server, baseURL, environment: process.env });
    if (settings.admission.route) reroute(settings.admission.route);
  }
  const { run, copy, serverURL, ports, restarts, storyFile } = settings.admission;
  pointAtCopy(run, copy, { restarts, storyFile });
  Object.assign(process.env, ports);
  // Playwright's own default for baseURL.
  if (serverURL) process.env.PLAYWRIGHT_TEST_BASE_URL = serverURL;
  return workersConfig(config, settings.admission);
}

/**
 * For `test.extend`: gives each test a `story` that rolls back however the test ends, the server's writes included.
 *
 * @example
 * const test = base.extend(storyFixtures(mother));
 * test("a post has a page", async ({ page, story }) => {
 *   const post = await story.imagine("post");
 *   await page.goto(`/posts/${post.id}`);
 * });
 */
export function storyFixtures<Story, Shared = undefined>(
  mother: { begin(): Promise<Story> },
  options: FixtureOptions<Story, Shared> = {},
): Fixtures<{ story: Story }, { shared: Shared; serverURL: string }> {
  const internals = internalsOf(mother);
  const { slot = "", serverURL, route, isSetup = false } = settings.admission ?? {};
  const configured = mainBaseURL(settings.config ?? {});
  // Waiting for a turn or for the server has limits of its own, and isn't the test's time.
  const fixtures: Fixtures<
    { story: Story },
    { shared: Shared; serverURL: string },
    PlaywrightTestArgs & PlaywrightTestOptions
  > = {
    serverURL: [
      // biome-ignore lint/correctness/noEmptyPattern: Playwright wants the pattern
      ({}, use, { project }) => {
        const url = project.use.baseURL ?? process.env.PLAYWRIGHT_TEST_BASE_URL;
        if (url) return use(url);
        throw new StoryError(
          "There is no server to give the URL of. Pass the server option to withWorkerDatabases, or set use.baseURL.",
        );
      },
      { scope: "worker" },
    ],
    shared: [
      // Its rollback would take a setup project's rows with it.
      // biome-ignore lint/correctness/noEmptyPattern: Playwright wants the pattern
      ({}, use) => new SharedStory(internals, isSetup ? undefined : options.shared).hold(use),
      { scope: "worker", auto: true, timeout: 0 },
    ],
    story: [
      // biome-ignore lint/correctness/noEmptyPattern: Playwright wants the pattern
      async ({}, use, test) => {
        const own = await internals.begin(test.titlePath.join(" › "));
        try {
          await use(own.handle as Story);
          const output = serverURL && (await settleServer(slot));
          if (test.status === test.expectedStatus || test.status === "skipped") return;
          await attachFailure(test, await failureReport(own), output || "");
        } finally {
          await own.end(isSetup && test.status === "passed");
        }
      },
      { auto: true, timeout: 0 },
    ],
    baseURL: ({ baseURL }, use) => use(serverURL && !route ? onServer(baseURL, serverURL, configured) : baseURL),
    context: ({ context }, use, test) => {
      if (!serverURL) return awaitingPageRequests(context, () => use(context));
      return route ? use(context) : noticingStrays(context, configured, test, () => use(context));
    },
    request: ({ request }, use) => (serverURL ? use(request) : awaitingApiCalls(request, () => use(request))),
  };
  // Untyped, and kept for fixtures that read its `url`.
  return { ...fixtures, motherServer: [serverURL && { url: serverURL }, { scope: "worker", box: true }] } as never;
}

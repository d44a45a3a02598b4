import { dirname, join } from "node:path";
import type { Assertion } from "vitest" with { "resolution-mode": "import" };
import { StoryError } from "../errors.js";
import { internalsOf } from "../mother/internals.js";
import { EMPTY_MODULE } from "../support/server-only.js";
import { isOlderThan } from "../support/workspace.js";
import type { ChildByName, ChildOfKind, ExpectedChanges, WorldIn } from "../types/changes.js";
import type { KindName } from "../types/world.js";
import { matchersWith } from "./matchers.js";
import { checkConnection } from "./redirection.js";
import { type FixtureOptions, failureReport, SharedStory } from "./stories.js";
import type { DatabaseOptions } from "./worker-database.js";

type Before5<This> = This extends Assertion<infer Received> ? Received : never;
// biome-ignore lint/suspicious/noTsIgnore: whether it is an error depends on the user's Vitest
/** @ts-ignore Vitest 5 puts the return type first. */
type Since5<This> = This extends Assertion<infer _Returned, infer Received> ? { received: Received } : never;
type Subject<This> = WorldIn<
  [WorldIn<Before5<This>>] extends [never] ? (Since5<This> extends { received: infer R } ? R : never) : Before5<This>
>;

// Chai's interface is the one that all versions of Vitest extend in the same way.
declare global {
  namespace Chai {
    interface Assertion {
      /**
       * The child exists, with these attributes. Never writes.
       *
       * @example
       * await expect(story).toHaveChild("user", "Joe", { role: "admin" });
       */
      toHaveChild<This, K extends KindName<Subject<This>>>(
        this: This,
        ...child: ChildOfKind<Subject<This>, K>
      ): Promise<void>;
      /**
       * The child, whose kind is inferred, exists with these attributes. Never writes.
       *
       * @example
       * await expect(story).toHaveChild("Post about Birds", { author: "Joe" });
       */
      toHaveChild<This, Text extends string>(this: This, ...child: ChildByName<Subject<This>, Text>): Promise<void>;
      /**
       * `story.changes()` has these lines, in any order, and no others.
       *
       * @example
       * await expect(story).toHaveChanges(['created user "Ann"'], { ignore: ["session"] });
       */
      toHaveChanges<This, Text extends string, Path extends string = never>(
        this: This,
        ...expected: ExpectedChanges<Subject<This>, Text, Path>
      ): Promise<void>;
    }
  }
}

/**
 * `toHaveChild` and `toHaveChanges`.
 *
 * @example
 * expect.extend(storyMatchers);
 */
export const storyMatchers = matchersWith(() => 0);

/** The part of Vitest's test context that the fixtures use. */
interface Context {
  readonly task: {
    readonly name: string;
    readonly concurrent?: boolean;
    readonly result?: { readonly state: string; readonly errors?: { message: string }[] };
  };
  onTestFinished(work: () => Promise<void>, timeout: number): void;
}

type Use<T> = (value: T) => Promise<void>;

/**
 * For `test.extend`: gives each test a `story` that rolls back however the test ends.
 *
 * @example
 * const test = base.extend(storyFixtures(mother));
 * test("Joe has no posts", async ({ story }) => {
 *   await story.spawnUser("Joe");
 *   expect(await prisma.post.count()).toBe(0);
 * });
 */
export function storyFixtures<Story, Shared = undefined>(
  mother: { begin(): Promise<Story> },
  options: FixtureOptions<Story, Shared> = {},
): { story: Story; shared: Shared } {
  const internals = internalsOf(mother);
  const shared = new SharedStory(internals, options.shared);
  const hasWorkerFixtures = !isOlderThan("vitest", "3.2");
  if (options.shared && !hasWorkerFixtures)
    throw new StoryError(
      "The shared option needs Vitest 3.2 or later, whose fixtures can last for a worker. Upgrade vitest, or begin a story in beforeAll.",
    );
  const hold = (use: Use<never>) =>
    hasWorkerFixtures ? shared.hold(use) : checkConnection(internals).then(() => use(undefined as never));
  // Vitest runs `beforeAll` hooks before it sets up a worker's fixtures.
  if (options.shared) internals.core.stories.prelude = () => shared.openFirst();
  // Vitest reads a fixture's needs from the names that its first parameter takes apart.
  const story = async ({ task, onTestFinished, shared: _ }: Context & { shared?: unknown }, use: Use<Story>) => {
    if (task.concurrent) {
      throw new StoryError(
        `"${task.name}" is concurrent, and a worker's tests share one database, on which stories take turns. Remove .concurrent: test files still run in parallel.`,
      );
    }
    // Vitest counts this as the test's time. After a time-out it goes on without us, and would still run the test.
    const refuseLateStart = () => {
      if (task.result?.state === "fail") throw new StoryError(`"${task.name}" timed out before its story had begun.`);
    };
    refuseLateStart();
    const beginning = internals.begin(task.name);
    onTestFinished(
      () =>
        beginning.then(
          (late) => late.end(),
          () => {},
        ),
      0,
    );
    const own = await beginning;
    try {
      refuseLateStart();
      await use(own.handle as Story);
      const error = task.result?.state === "fail" ? task.result.errors?.at(-1) : undefined;
      if (error) error.message += `\n\n${(await failureReport(own)).text}\n`;
    } finally {
      await own.end();
    }
  };
  const fixtures = {
    // biome-ignore lint/correctness/noEmptyPattern: Vitest wants the pattern
    shared: [({}, use: Use<never>) => hold(use), { scope: "worker", auto: true }],
    story: [story, { auto: true }],
  };
  // Typed as their values, which is the one form from which `extend` infers a test's context exactly.
  return fixtures as never;
}

interface TestConfig {
  globalSetup?: string | string[];
  provide?: { motherOptions?: object };
}

/**
 * A plugin for vitest.config.ts that gives each worker its own copy of the database.
 *
 * @example
 * export default defineConfig({ plugins: [workerDatabases()] });
 */
export function workerDatabases(options: DatabaseOptions = {}): { name: string; config(config: object): void } {
  if (isOlderThan("vitest", "3")) throw new StoryError("prisma-mother needs Vitest 3 or later. Upgrade vitest.");
  const plugin = {
    name: "prisma-mother",
    enforce: "pre",
    resolveId: (name: string) => (name === "server-only" ? EMPTY_MODULE : undefined),
    // A project that extends the root's config may have another root.
    configResolved({ configFile, test }: { configFile?: string; test?: TestConfig }) {
      if (configFile) Object.assign(test?.provide?.motherOptions ?? {}, { folder: dirname(configFile) });
    },
    config(config: { test?: TestConfig }) {
      config.test ??= {};
      const { globalSetup = [], provide } = config.test;
      // The copy is made after the user's own set-up has migrated.
      config.test.globalSetup = [globalSetup, join(__dirname, "vitest/global-setup.mjs")].flat();
      config.test.provide = { ...provide, motherOptions: { ...options } };
    },
  };
  return plugin;
}

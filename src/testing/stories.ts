import { keepCopy } from "../copies/run.js";
import type { Internals } from "../mother/internals.js";
import { messageOf, notice } from "../support/words.js";
import { workersCopy } from "../support/workers-copy.js";
import type { Scenario } from "../types/scenario.js";
import type { Nothing } from "../types/world.js";
import { checkConnection } from "./redirection.js";
import { type StoryReport, storyReport } from "./report.js";

export interface FixtureOptions<Story, Shared> {
  /**
   * Played once per worker, in a story that is the outer story of all its tests. Its results are the `shared` fixture.
   *
   * @example
   * const test = base.extend(storyFixtures(mother, { shared: (story) => story.spawnUser("Ann") }));
   */
  readonly shared?: Scenario<Nothing, Shared> | ((story: Story) => Shared | PromiseLike<Shared>);
}

/** A worker's outer story, if it has one. */
export class SharedStory {
  readonly #mother: Internals;
  readonly #setUp: unknown;
  #story: Internals | undefined;
  #results: Promise<unknown> | undefined;

  constructor(mother: Internals, setUp: unknown) {
    this.#mother = mother;
    this.#setUp = setUp;
  }

  /** Doesn't wait if it is being set up, because the set-up may be what asks. */
  async openFirst(): Promise<void> {
    if (!this.#results) await this.#open();
  }

  #open(): Promise<unknown> {
    this.#results ??= this.#play();
    return this.#results;
  }

  /** Keeps it open while `use` runs the worker's tests. */
  async hold(use: (results: never) => Promise<void>): Promise<void> {
    try {
      await use((await this.#open()) as never);
    } finally {
      this.#results = undefined;
      await this.#story?.end();
      // A copy is dropped whole, and its next test file can use the journal that is there.
      if (workersCopy()) this.#mother.core.log.close();
      else await this.#mother.close();
    }
  }

  async #play(): Promise<unknown> {
    await checkConnection(this.#mother);
    const setUp = this.#setUp;
    if (!setUp) return undefined;
    this.#story = await this.#mother.begin("the worker's shared story");
    const story = this.#story.handle as { play(script: unknown): Promise<unknown> };
    return typeof setUp === "function" ? setUp(story) : story.play(setUp);
  }
}

/** What a failed test's story holds. Under MOTHER_KEEP its database is kept too. */
export async function failureReport(story: Internals): Promise<StoryReport> {
  if (story.scope.status !== "open") return { text: "The test ended its story itself." };
  const report = await storyReport(story);
  if (!process.env.MOTHER_KEEP || process.env.MOTHER_KEEP === "0") return report;
  const kept = await keepDatabase(story).catch(
    (error) => `MOTHER_KEEP couldn't keep the database: ${messageOf(error)}`,
  );
  notice(`"${story.scope.opening?.title}" failed. ${kept}`);
  return { ...report, text: `${report.text}\n${kept}` };
}

async function keepDatabase({ core, scope }: Internals): Promise<string> {
  const copy = workersCopy();
  const url = copy?.url ?? process.env.DATABASE_URL;
  if (scope.connection.isPrivate)
    throw new Error('under rollback: "transaction" no other connection sees the rows. Use the journal.');
  if (!url) throw new Error("DATABASE_URL is not set.");
  // PostgreSQL copies only a database without connections. The client reconnects by itself.
  await core.stories.orm.disconnect(false);
  return `Its database is kept until \`npx mother clean\`. Open it with:\n  ${await keepCopy(url, copy?.source)}`;
}

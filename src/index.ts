import { loadBuilders as load } from "./builder/load.js";
import { type Script, scenario as script } from "./story/script.js";
import { CallSite } from "./support/call-site.js";
import type { Row } from "./support/objects.js";
import type { WorkerDatabase } from "./testing/own-database.js";
import type { DatabaseOptions } from "./testing/worker-database.js";
import type { AnyStory } from "./types/mother.js";
import type { Scenario } from "./types/scenario.js";
import type { Builder, Nothing } from "./types/world.js";

export {
  AmbiguousChildError,
  BadAttributesError,
  BadBuilderError,
  BadChildIdentifierError,
  MotherError,
  NotPersistedError,
  ObjectExistsError,
  ObjectNotFoundError,
  StoryError,
} from "./errors.js";
export type { WorkerDatabase } from "./testing/own-database.js";
export { between, type Draw, existing, many, maybe, oneOf } from "./values/draws/draw.js";
export { realistic } from "./values/lifelike/realistic.js";
export { sequence } from "./values/sequence.js";

/**
 * The type of a mother's stories: `StoryOf<typeof mother>`.
 *
 * @example
 * const addAuthor = (story: StoryOf<typeof mother>) => story.spawnUser("Ann", { posts: 2 });
 */
export type StoryOf<Mother extends { begin(): Promise<unknown> }> = Awaited<ReturnType<Mother["begin"]>>;

/**
 * A reusable piece of set-up, for `play`.
 *
 * @example
 * const staff = scenario((story) => story.spawn({ users: ["Ann", "Bo"] }));
 * const { users } = await story.play(staff);
 */
export function scenario<Results, Options extends object = Nothing, Story = AnyStory>(
  run: (story: Story, options: Options) => Results,
): Scenario<Options, Awaited<Results>>;
/**
 * A reusable piece of set-up, with defaults for its options.
 *
 * @example
 * const crowd = scenario((story, { size }) => story.imagineMany("user", size), { size: 3 });
 * await story.play(crowd, { size: 20 });
 */
export function scenario<Results, Options extends object, Story = AnyStory>(
  run: (story: Story, options: Options) => Results,
  defaults: Options,
): Scenario<Partial<Options>, Awaited<Results>>;
export function scenario(run: Script["run"], defaults: Row = {}): unknown {
  return script(run, defaults, String(new CallSite()));
}

/**
 * Each file's builder, under the file's name: `blog-post.ts` gives `blogPost`.
 *
 * @example
 * createMother({ prisma, builders: await loadBuilders("mothers") });
 */
export function loadBuilders(folder: string | URL): Promise<Record<string, Builder>> {
  return load(folder) as Promise<never>;
}

/**
 * Gives this process its own copy of the database, under any test runner, and drops it when the process exits.
 * Await it before your Prisma client is imported.
 *
 * @example
 * // test/database.ts, for `node --import ./test/database.ts --test`
 * await useWorkerDatabase();
 */
export function useWorkerDatabase(options: DatabaseOptions = {}): Promise<WorkerDatabase> {
  // Loaded on demand: most importers never need it.
  const { ownDatabase }: typeof import("./testing/own-database.js") = require("./testing/own-database.js");
  return ownDatabase(options);
}

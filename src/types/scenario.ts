declare global {
  /** Each generated mother adds its schema, which is how `scenario` knows the models. */
  interface PrismaMotherSchemas {}
}

/**
 * A reusable piece of set-up. `scenario` makes one, and `play` runs it.
 *
 * @example
 * const staff = scenario((story) => story.spawn({ users: ["Ann", "Bo"] }));
 * const { users } = await story.play(staff);
 */
export interface Scenario<Options, Results> {
  /** For the compiler only. */
  readonly "~types": (options: Options) => Results;
}

import type { Mother } from "./mother.js";
import type { OpenWorld, SchemaTypes } from "./world.js";

declare global {
  /** Each generated mother adds its schema, which is how `scenario` knows the models. */
  interface PrismaMotherSchemas {}
}

export interface Scenario<Options, Results> {
  /** For the compiler only. */
  readonly "~types": (options: Options) => Results;
}

/** A story of the generated schema whose builders aren't known. */
export type AnyStory = Mother<OpenWorld<Extract<PrismaMotherSchemas[keyof PrismaMotherSchemas], SchemaTypes>>>;

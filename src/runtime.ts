// For generated code only. The types are here so that a user's declaration files can name them.
import { define } from "./builder/define.js";
import { createMother } from "./mother/create-mother.js";
import { type PrismaValues, Schema } from "./schema/schema.js";
import type { Bound } from "./types/create-mother.js";
import type { SchemaTypes } from "./types/world.js";

export type { AttributeContext, Attributes } from "./types/attributes.js";
export type { BatchResult } from "./types/batch.js";
export type { ChangeOptions, Changes } from "./types/changes.js";
export type { CheckResult } from "./types/check.js";
export type { CreateMother } from "./types/create-mother.js";
export type { Define, HookContext, Inherited, Orphan } from "./types/define.js";
export type { Ending, Mother, Story, Verbs } from "./types/mother.js";
export type { Child, Imagined, Scalars, Stub } from "./types/results.js";
export type { Scenario } from "./types/scenario.js";
export type { Builder, Nothing, WorldOf } from "./types/world.js";

export function bindSchema<Types extends SchemaTypes>(description: string, prisma: PrismaValues): Bound<Types> {
  let schema: Schema | undefined;
  const bound = {
    define,
    createMother: (options: unknown) => {
      schema ??= new Schema(JSON.parse(description), prisma);
      return createMother(schema, options);
    },
  };
  return bound as unknown as Bound<Types>;
}

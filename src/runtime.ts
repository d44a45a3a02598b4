// For generated code only. The types are here so that a user's declaration files can name them.
import { define } from "./builder/define.js";
import { dialectOf } from "./dialects/index.js";
import { createMother } from "./mother/create-mother.js";
import { clientValues, type PrismaValues, prisma7 } from "./orm/prisma7/index.js";
import type { SchemaDescription } from "./schema/description.js";
import { Schema } from "./schema/schema.js";
import type { Bound } from "./types/create-mother.js";
import type { SchemaTypes } from "./types/world.js";

export type {} from "./orm/prisma7/types.js";
export type { AttributeContext, Attributes } from "./types/attributes.js";
export type { BatchResult } from "./types/batch.js";
export type { ChangeOptions, Changes } from "./types/changes.js";
export type { CheckResult } from "./types/check.js";
export type { CreateMother } from "./types/create-mother.js";
export type { Define, Inherited, Orphan } from "./types/define.js";
export type { Ending, HookContext, Mother, Story, Verbs } from "./types/mother.js";
export type { Child, Imagined, Scalars, Stub } from "./types/results.js";
export type { Scenario } from "./types/scenario.js";
export type { Builder, Nothing, WorldOf } from "./types/world.js";

export function bindSchema<Types extends SchemaTypes>(description: string, prisma: PrismaValues): Bound<Types> {
  let schema: Schema | undefined;
  const bound = {
    define,
    createMother: (options: unknown) => {
      schema ??= schemaOf(JSON.parse(description), prisma);
      const [own, dialect] = [schema, dialectOf(schema.provider)];
      return createMother(
        own,
        dialect,
        (client, allowsSql) => prisma7(prisma, own, dialect.kindOf, client, allowsSql),
        options,
      );
    },
  };
  return bound as unknown as Bound<Types>;
}

function schemaOf(description: SchemaDescription, prisma: PrismaValues): Schema {
  return new Schema(description, dialectOf(description.provider).traits, clientValues(prisma));
}

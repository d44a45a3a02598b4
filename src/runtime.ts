// For generated code only. The types are here so that a user's declaration files can name them.
import { define } from "./builder/define.js";
import { dialectOf } from "./dialects/index.js";
import { createMother } from "./mother/create-mother.js";
import { bindClient } from "./orm/index.js";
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

/** What `data` and `client` hold is between a client's folder and the code that it generates. */
export function bindSchema<Types extends SchemaTypes>(data: string, client: object): Bound<Types> {
  const open = bindClient(data, client, dialectOf);
  return { define, createMother: (options: unknown) => createMother(open, options) } as unknown as Bound<Types>;
}

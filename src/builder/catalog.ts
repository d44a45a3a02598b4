import { AttributeFolder } from "../attributes/folder.js";
import type { Schema } from "../schema/schema.js";
import type { Row } from "../support/objects.js";
import { type ValueRule, ValueRules } from "../values/rules.js";
import { Canned, type Listed } from "./canned.js";
import { Kinds } from "./kinds.js";

export interface Recipes {
  readonly builders: Row;
  /** The folder's absolute path. */
  readonly attributes: string;
  /** The tenants' kinds, outermost first. */
  readonly tenants?: readonly string[];
  /** For rows that have been through their hooks once already. */
  readonly skipsHooks?: boolean;
  readonly listed?: Listed;
  readonly randomSeed?: number;
  readonly values: Readonly<Record<string, ValueRule | undefined>> | undefined;
}

/** What one mother knows about making objects: its kinds, their canned attributes, and how values are invented. */
export class Catalog {
  readonly schema: Schema;
  readonly recipes: Recipes;
  readonly kinds: Kinds;
  readonly canned: Canned;
  readonly rules: ValueRules;

  constructor(schema: Schema, recipes: Recipes) {
    this.schema = schema;
    this.recipes = recipes;
    this.rules = new ValueRules(schema, recipes.values);
    this.kinds = new Kinds(schema, this.rules, recipes.builders, recipes.tenants, recipes.skipsHooks);
    this.canned = new Canned(
      this.kinds,
      new AttributeFolder(recipes.attributes, this.kinds.names),
      this.rules,
      recipes.listed,
    );
  }
}

import { AttributeFolder } from "../attributes/folder.js";
import { Canned } from "../builder/canned.js";
import { Kinds } from "../builder/kinds.js";
import type { Schema } from "../schema/schema.js";
import { Lessons } from "../store/caution.js";
import { getOrCreate, type Row } from "../support/objects.js";
import { type ValueRule, ValueRules } from "../values/rules.js";
import type { OpenStories } from "./open-stories.js";
import type { Scope } from "./scope.js";

export interface Recipes {
  readonly builders: Row;
  /** The folder's absolute path. */
  readonly attributes: string;
  readonly values: Readonly<Record<string, ValueRule | undefined>> | undefined;
}

/** What one mother knows of making objects. Mothers made by `extend` share a stage, and each has an engine. */
export class Engine {
  readonly schema: Schema;
  readonly stage: OpenStories;
  readonly recipes: Recipes;
  readonly kinds: Kinds;
  readonly canned: Canned;
  readonly rules: ValueRules;
  readonly lessons = new Lessons();
  readonly #handles = new WeakMap<Scope, object>();
  readonly #makeHandle: (engine: Engine, scope: Scope) => object;

  constructor(
    schema: Schema,
    stage: OpenStories,
    recipes: Recipes,
    makeHandle: (engine: Engine, scope: Scope) => object,
  ) {
    this.schema = schema;
    this.stage = stage;
    this.recipes = recipes;
    this.kinds = new Kinds(schema, recipes.builders);
    this.rules = new ValueRules(schema, recipes.values);
    this.canned = new Canned(this.kinds, new AttributeFolder(recipes.attributes, this.kinds.names), this.rules);
    this.#makeHandle = makeHandle;
  }

  /** The object through which users make calls in a scope: a story, or the mother itself. */
  handleFor(scope: Scope): object {
    return getOrCreate(this.#handles, scope, () => this.#makeHandle(this, scope));
  }

  with(recipes: Partial<Recipes>): Engine {
    return new Engine(this.schema, this.stage, { ...this.recipes, ...recipes }, this.#makeHandle);
  }
}

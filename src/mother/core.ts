import { Catalog, type Recipes } from "../builder/catalog.js";
import { KnownConflicts } from "../run/retry-policy.js";
import type { Caller } from "../story/call.js";
import type { OpenStories } from "../story/open-stories.js";
import type { Scope } from "../story/scope.js";
import { getOrCreate } from "../support/objects.js";
import type { Log } from "./log.js";

/** What stands behind one mother and all of its stories. */
export class MotherCore implements Caller {
  readonly conflicts = new KnownConflicts();
  readonly #handles = new WeakMap<Scope, object>();

  constructor(
    readonly catalog: Catalog,
    readonly stories: OpenStories,
    readonly log: Log,
    private readonly makeHandle: (core: MotherCore, scope: Scope) => object,
  ) {}

  handleFor(scope: Scope): object {
    return getOrCreate(this.#handles, scope, () => this.makeHandle(this, scope));
  }

  /** Another mother with the same stories. */
  with(recipes: Partial<Recipes>): MotherCore {
    const catalog = new Catalog(this.catalog.schema, { ...this.catalog.recipes, ...recipes });
    return new MotherCore(catalog, this.stories, this.log, this.makeHandle);
  }
}

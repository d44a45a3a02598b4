import type { Model, Relation } from "../schema/model.js";
import { getOrCreate, groupBy } from "../support/objects.js";
import { loosely, wordsOf } from "../support/words.js";

/** Which models belong to which tenants. Without the `tenant` option there are no levels, and nothing belongs. */
export class Tenancy {
  readonly #paths = new Map<Model, Map<Model, readonly Relation[]>>();
  readonly #optionalPaths = new Map<Model, Map<Model, readonly Relation[]>>();
  readonly #owners = new Map<Model, readonly Model[]>();
  readonly #homes = new Map<Model, readonly Model[]>();

  /** `levels` are the tenants' models, outermost first. */
  constructor(readonly levels: readonly Model[]) {}

  /** The shortest chain of required relations from a model to a tenant. A row's tenant is the one at its end. */
  path(model: Model, tenant: Model): readonly Relation[] | undefined {
    return model === tenant ? undefined : getOrCreate(this.#paths, tenant, () => pathsFrom([[tenant, []]])).get(model);
  }

  /** That chain, or else one whose last relation is optional, and which leads to a tenant only where that is set. */
  anyPath(model: Model, tenant: Model): readonly Relation[] | undefined {
    // What a tenant itself needs, such as its owner, is the same row in all tenants.
    if (model === tenant || this.path(tenant, model)) return this.path(model, tenant);
    const optional = () => {
      const links = optionalLinksTo(tenant).filter((link) => !this.path(tenant, link.model));
      return pathsFrom(links.map((link) => [link.model, [link]]));
    };
    return this.path(model, tenant) ?? getOrCreate(this.#optionalPaths, tenant, optional).get(model);
  }

  /** The tenants that a model's rows can be in, outermost first. */
  homesOf(model: Model | undefined): readonly Model[] {
    if (!model || this.levels.length === 0) return [];
    return getOrCreate(this.#homes, model, () => this.levels.filter((tenant) => this.anyPath(model, tenant)));
  }

  /** The tenants that a model belongs to, outermost first. */
  ownersOf(model: Model | undefined): readonly Model[] {
    if (!model || this.levels.length === 0) return [];
    return getOrCreate(this.#owners, model, () => this.levels.filter((tenant) => this.path(model, tenant)));
  }

  /** Whether a row of the model says which tenant is meant: it is that tenant, or can be in it. */
  tells(model: Model | undefined, tenant: Model): boolean {
    return model === tenant || this.homesOf(model).includes(tenant);
  }
}

/** Extends the paths of some models to all that need one of them. */
function pathsFrom(starts: readonly (readonly [Model, readonly Relation[]])[]): Map<Model, readonly Relation[]> {
  const paths = new Map(starts);
  const required = starts[0] ? parentRelations(starts[0][0]).filter((relation) => relation.required) : [];
  for (const [reached, rest] of paths)
    for (const relation of required)
      if (relation.target === reached && !paths.has(relation.model)) paths.set(relation.model, [relation, ...rest]);
  return paths;
}

/** For each model, the optional relation that says where its row is. A pointer such as `lastVisitedOrg` doesn't. */
function optionalLinksTo(tenant: Model): Relation[] {
  const all = parentRelations(tenant).filter(({ target, model }) => target === tenant && model !== tenant);
  const usual = [tenant.kind, ...all.flatMap(({ name, required }) => (required ? name : []))].map(loosely);
  const optional = groupBy(
    all.filter(({ required }) => !required),
    ({ model }) => model,
  );
  return [...optional.values()].flatMap(
    (links) =>
      links.find(({ name }) => usual.includes(loosely(name))) ??
      links.filter(({ name }) => links.length === 1 && wordsOf(name).length === 1),
  );
}

function parentRelations({ schema }: Model): Relation[] {
  return [...schema.models.values()].flatMap(({ relations }) =>
    [...relations.values()].filter(({ from }) => from.length > 0),
  );
}

import type { Model, Relation } from "../schema/model.js";
import { getOrCreate } from "../support/objects.js";

/** Which models belong to which tenants. Without the `tenant` option there are no levels, and nothing belongs. */
export class Tenancy {
  readonly #paths = new Map<Model, Map<Model, readonly Relation[]>>();
  readonly #owners = new Map<Model, readonly Model[]>();

  /** `levels` are the tenants' models, outermost first. */
  constructor(readonly levels: readonly Model[]) {}

  /** The shortest chain of required relations from a model to a tenant. A row's tenant is the one at its end. */
  path(model: Model, tenant: Model): readonly Relation[] | undefined {
    return model === tenant ? undefined : getOrCreate(this.#paths, tenant, () => pathsTo(tenant)).get(model);
  }

  /** The tenants that a model belongs to, outermost first. */
  ownersOf(model: Model | undefined): readonly Model[] {
    if (!model || this.levels.length === 0) return [];
    return getOrCreate(this.#owners, model, () => this.levels.filter((tenant) => this.path(model, tenant)));
  }

  /** Whether a row of the model says which tenant is meant: it is that tenant, or belongs to it. */
  tells(model: Model | undefined, tenant: Model): boolean {
    return model === tenant || this.ownersOf(model).includes(tenant);
  }
}

function pathsTo(tenant: Model): Map<Model, readonly Relation[]> {
  const paths = new Map<Model, readonly Relation[]>([[tenant, []]]);
  const required = [...tenant.schema.models.values()].flatMap(({ relations }) =>
    [...relations.values()].filter((relation) => relation.required),
  );
  for (const [reached, rest] of paths)
    for (const relation of required)
      if (relation.target === reached && !paths.has(relation.model)) paths.set(relation.model, [relation, ...rest]);
  return paths;
}

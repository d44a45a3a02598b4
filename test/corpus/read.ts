const coreOf = (mother) => mother[Symbol.for("prisma-mother.internals")].core;

export const schemaOf = (mother) => coreOf(mother).catalog.schema;

export const kindOf = (mother, kind) => coreOf(mother).catalog.kinds.get(kind);

/** Through the store, which is the same for every client. */
export async function read(mother, kind, query = {}) {
  const { model } = kindOf(mother, kind);
  return (await coreOf(mother).stories.orm.root.store.read([{ model, ...query }]))[0];
}

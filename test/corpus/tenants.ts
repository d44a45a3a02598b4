import { NotPersistedError } from "prisma-mother";
import { read, schemaOf } from "./read.js";

/**
 * Makes rows of a kind in two tenants by turns, with every optional parent. It then reads back each row's
 * ancestors and fails if they lead to another tenant, or if a tenant was made that nobody asked for.
 */
export async function keepsTenantsApart(story, kind, tenants) {
  if (tenants.includes(kind)) return;
  const { models } = schemaOf(story);
  const model = [...models.values()].find((one) => one.kind === kind);
  const parentsOf = ({ relations }) => [...relations.values()].filter(({ from }) => from.length > 0);
  const counts = () => Promise.all(tenants.map((tenant) => read(story, tenant, { counts: true })));
  const homes = [];
  for (const _ of ["one", "other"]) {
    const home = {};
    for (const tenant of tenants) home[tenant] = await story.imagine(tenant);
    homes.push(home);
  }
  const before = await counts();
  const optional = parentsOf(model)
    .filter(({ required }) => !required)
    .map(({ name }) => name);

  async function check(of, row, home, isRoot = false) {
    if (home[of.kind] && JSON.stringify(of.identityOf(row)) !== JSON.stringify(of.identityOf(home[of.kind])))
      throw new Error(`a parent is in another ${of.kind}`);
    for (const relation of parentsOf(of).filter(({ required }) => required || isRoot)) {
      const where = relation.parentFor(row);
      if (Object.values(where).includes(null)) continue;
      await check(relation.target, (await read(story, relation.target.kind, { keys: [where] }))[0], home);
    }
  }
  for (const home of [...homes, ...homes]) {
    // A model may have room for one row in each tenant.
    const row = await story
      .with(home, () => story.imagine(kind, optional))
      .catch((error) => {
        if (!(error instanceof NotPersistedError && error.message.includes("in the way"))) throw error;
      });
    if (row) await check(model, row, home, true);
  }
  if (String(await counts()) !== String(before)) throw new Error("a tenant was made that nobody asked for");
}

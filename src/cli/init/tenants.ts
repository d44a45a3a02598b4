import type { ModelDescription } from "../../schema/description.js";
import { loosely, lowerFirst } from "../../support/words.js";
import { requiredParents } from "./scaffold.js";

const OUTER = /^(org|organi[sz]ation|tenant|workspace|company|team|account)s?$/;
/** These are tenants only if people are their members. */
const JOINED = /^(space|project|group|club|school|shop|store|site)s?$/;
const PEOPLE = /^(user|person|profile|account)s?$/;
const INNER = /^(workspace|project)s?$/;

/** The kinds that evidently own an app's other rows, outermost first. */
export function proposeTenants(models: readonly ModelDescription[]): string[] {
  const ownedBy = ({ name }: ModelDescription) => {
    const reached = new Set([name]);
    for (const parent of reached)
      for (const model of models)
        if (requiredParents(model).some(({ type }) => type === parent)) reached.add(model.name);
    reached.delete(name);
    return reached;
  };
  const largest = (pattern: RegExp, isFit: (model: ModelDescription) => boolean) =>
    models
      .filter((model) => pattern.test(loosely(model.name)) && isFit(model))
      .sort((one, other) => ownedBy(other).size - ownedBy(one).size)[0];
  // An account that belongs to a user is a login or a bank account.
  const isPersonal = (model: ModelDescription) => /^account/i.test(model.name) && requiredParents(model).length > 0;
  const hasMembers = ({ name }: ModelDescription) =>
    models.some((model) => {
      const parents = requiredParents(model).map(({ type }) => type);
      const joinsPeople = parents.includes(name) && parents.some((parent) => PEOPLE.test(loosely(parent)));
      return joinsPeople && /(member|membership|user|seat)s?$/.test(loosely(model.name));
    });
  const outer =
    largest(OUTER, (model) => ownedBy(model).size >= 2 && !isPersonal(model)) ??
    largest(JOINED, (model) => ownedBy(model).size >= 2 && hasMembers(model));
  if (!outer) return [];
  const owned = ownedBy(outer);
  const inner = largest(INNER, (model) => owned.has(model.name) && ownedBy(model).size > Math.max(2, owned.size / 2));
  return [outer, inner].flatMap((model) => (model ? lowerFirst(model.name) : []));
}

import type { Tenancy } from "../builder/tenancy.js";
import { isGiven } from "../plan/name/names.js";
import type { Name, Tenants } from "../plan/node.js";
import { type Plan, readRows } from "../plan/round.js";
import { type Model, pick } from "../schema/model.js";
import { groupBy } from "../support/objects.js";
import { identitySignature, matchKeys, rowSignature } from "../values/compare.js";
import type { Cast, Member } from "./cast.js";

/** Where a changed row is. */
export interface Place {
  /** Its tenants, innermost first, but for those that its name or its parents show anyway. */
  readonly tenants: readonly Member[];
  /** How many of those it takes to tell it from the current tenant. */
  readonly foreign: number;
  /** Whether another tenant has a row of the same name. */
  readonly hasNamesake: boolean;
}

interface Setting {
  readonly tenancy: Tenancy;
  readonly cast: Cast;
  readonly names: ReadonlyMap<Member, Name | undefined>;
  readonly keyFields: ReadonlyMap<Name, readonly string[]>;
  readonly current: Tenants;
  /** Whether the story has met a child of this name in the current tenant. */
  isMetHere(name: Name): boolean;
}

/** The places of those rows that are in a tenant. */
export function* placesOf(changed: readonly Member[], setting: Setting): Plan<Map<Member, Place>> {
  const { tenancy, cast, names, current } = setting;
  const isForeign = ({ model, row }: Member) => {
    const here = current.get(model)?.row;
    return here !== undefined && identitySignature(model, here) !== identitySignature(model, row);
  };
  const places = changed.flatMap((member) => {
    const name = names.get(member);
    let named: Member | undefined;
    const tenants = tenancy.homesOf(member.model).flatMap((level) => {
      const path = tenancy.anyPath(member.model, level) ?? [];
      let at: Member | undefined = member;
      for (const step of path) {
        if (at && names.get(at)) named ??= at;
        at = at && cast.parent(step, at.row);
      }
      return at && !(name ? mentions(name, level) : path.length === 1) ? [at] : [];
    });
    const foreign = tenants.reverse().findLastIndex(isForeign) + 1;
    return tenants.length > 0 ? [{ member, named, tenants, foreign }] : [];
  });
  const shared = yield* withNamesakes(
    places.flatMap(({ named, foreign }) => (foreign > 0 && named) || []),
    setting,
  );
  return new Map(
    places.map(({ member, named, ...place }) => [
      member,
      { ...place, hasNamesake: named !== undefined && shared.has(named) },
    ]),
  );
}

function mentions({ kind, parts }: Name, level: Model): boolean {
  return (
    kind.model === level || parts.some((part) => typeof part !== "string" && !isGiven(part) && mentions(part, level))
  );
}

/** Namesakes show among the story's rows, and in the database where the key holds the whole name. */
function* withNamesakes(members: readonly Member[], setting: Setting): Plan<Set<Member>> {
  const { tenancy, names, keyFields, isMetHere } = setting;
  const byName = groupBy(names.values(), (name) => name?.token);
  const shared = new Set<Member>();
  const sought = members.flatMap((member) => {
    const [{ model }, name] = [member, names.get(member)];
    if (name && (isMetHere(name) || (byName.get(name.token)?.length ?? 0) > 1)) shared.add(member);
    const columns = ((name && keyFields.get(name)) ?? [])
      .map((field) => model.column(field))
      .filter(({ relations }) => !relations.some(({ target }) => tenancy.levels.includes(target)));
    return columns.length > 0 ? [{ member, model, key: pick(member.before ?? member.row, columns) }] : [];
  });
  for (const [model, some] of groupBy(sought, ({ model }) => model)) {
    const [rows = []] = yield* readRows({ model, keys: some.map(({ key }) => key), seesHidden: true });
    const match = matchKeys(model, rows);
    for (const { member, key } of some)
      if (match(key).some((row) => rowSignature(model.identity, row) !== rowSignature(model.identity, member.row)))
        shared.add(member);
  }
  return shared;
}

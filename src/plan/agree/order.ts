import { withTraits } from "../../builder/call-values.js";
import type { Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import type { Node } from "../node.js";
import type { Relative } from "../overrides.js";
import { isBound, reachOf } from "./demands.js";

// A new parent follows those before it, so the parents that can't follow, or that say most, are planned first.

export const SAYS_NOTHING = 0;

export function weightOf(owner: Node, relation: Relation, relative: Relative): number {
  if (relative.node?.isAssured) return Number.MAX_SAFE_INTEGER;
  const reach = reachOf(owner, relation);
  return reach > 0 ? 1 + reach : Number(namesAncestor(owner, relation, relative));
}

/** Sorts the parents that have to agree. The others keep their places. */
export function heaviestFirst<T extends { relation: Relation | undefined; relative: Relative | undefined }>(
  owner: Node,
  all: readonly T[],
): T[] {
  const weights = new Map<T, number>();
  for (const one of all)
    if (one.relation && one.relative && isBound(owner, one.relation))
      weights.set(one, weightOf(owner, one.relation, one.relative));
  const sorted = [...weights].sort(([, one], [, other]) => other - one);
  return all.map((one) => (weights.has(one) ? (sorted.shift()?.[0] ?? one) : one));
}

/** Whether attributes give a relation, or its foreign key. */
export function gives(values: Row, { name, from }: Relation): boolean {
  return values[name] !== undefined || from.some((column) => values[column.name] !== undefined);
}

/** Whether the path through a parent goes on through this relation of the parent, or through one that it agrees with. */
export function leadsOn({ kind }: Node, relation: Relation, next: Relation): boolean {
  return (
    kind.agreement.groups.flat().some(([first, second]) => first === relation && second === next) ||
    kind.related(relation).agreement.involves(next)
  );
}

function namesAncestor(owner: Node, relation: Relation, relative: Relative): boolean {
  const { kind, node } = relative;
  const written = [withTraits(kind, relative), ...(node?.name?.canned ?? []).map(({ values }) => values)];
  const isNamed = (next: Relation) =>
    written.some((values) => gives(values, next)) || node?.slotParents.some(([filled]) => filled === next);
  return kind.owningRelations.some((next) => isNamed(next) && leadsOn(owner, relation, next));
}

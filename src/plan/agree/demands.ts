import { beginsWith, type Path, pathText } from "../../builder/agreement.js";
import type { Relation } from "../../schema/model.js";
import { isPerson } from "../../schema/people.js";
import type { Row } from "../../support/objects.js";
import { holds } from "../cell.js";
import { type Bond, NO_BONDS, type Node, type Tenants } from "../node.js";
import type { Demands, Overrides } from "../overrides.js";
import type { Plan } from "../round.js";
import { type Ancestry, knownParent } from "./ancestry.js";

// The one rule for parents: what an object has so far makes demands on its next parent. A row that exists serves only
// if it meets them, and a new one is made to. Tenants, shared columns and a kind's agreement are three such demands.

const NO_TENANTS: Tenants = new Map();

export function* demandsOn(ancestry: Ancestry, node: Node, relation: Relation, shared: Row | undefined): Plan<Demands> {
  const tenants = tenantsBelow(node);
  return { tenants, shared, bonds: isBound(node, relation) ? yield* bondsOn(ancestry, node, relation) : NO_BONDS };
}

/** The tenants for whatever is made or reused for an object. A tenant is its own. */
export function tenantsBelow(node: Node): Tenants {
  const { model, tenancy } = node.kind;
  return model && tenancy.levels.includes(model)
    ? new Map(node.tenants).set(model, node)
    : (node.tenants ?? NO_TENANTS);
}

/** Where the parent's paths must lead, as seen from the parent. */
export function* bondsOn(ancestry: Ancestry, node: Node, relation: Relation): Plan<readonly Bond[]> {
  if (!isBound(node, relation)) return NO_BONDS;
  const { agreement } = node.kind;
  const known = [...node.bonds];
  for (const [first = []] of agreement.groups) {
    const paths = agreement.equivalents(first);
    const settled = paths.some(([step]) => step === relation) && (yield* firstSettled(ancestry, node, paths));
    if (settled) known.push(settled);
  }
  const bonds = new Map<string, Bond>();
  for (const bond of known)
    for (const [step, ...path] of agreement.equivalents(bond.path))
      if (step === relation && !bonds.has(pathText(path))) bonds.set(pathText(path), { ...bond, path });
  return [...bonds.values()];
}

function* firstSettled(ancestry: Ancestry, node: Node, paths: readonly Path[]): Plan<Bond | undefined> {
  for (const path of paths) {
    const [first, ...rest] = path;
    const parent = first && knownParent(node, first);
    const bond = parent ? undefined : node.bonds.find((one) => beginsWith(path, one.path));
    const to = parent
      ? yield* ancestry.follow(parent, rest)
      : bond && (yield* ancestry.follow(bond.to, path.slice(bond.path.length)));
    if (to) return { path, to, source: bond?.source ?? `the ${pathText(path)} of ${node.label}` };
  }
  return undefined;
}

/** Why a row can't be the parent, if it can't. A null disagrees with nothing. */
export function* objection(
  ancestry: Ancestry,
  parent: Node,
  { tenants, shared = {}, bonds = NO_BONDS }: Demands,
): Plan<string | undefined> {
  if (!parent.isAssured) return undefined;
  if (!holds(parent.cell, shared)) return `has another ${Object.keys(shared).join(" and ")}`;
  if (tenants?.size && !(yield* ancestry.isWithin(parent.cell, tenants))) return "is in another tenant";
  for (const { path, to } of bonds)
    if ((yield* ancestry.leadsTo(parent.cell, path, to.cell)) === false)
      return path.length > 0 ? `has another ${pathText(path)}` : "is another";
  return undefined;
}

/** Whether it is a person who was invented for another tenant. */
export function isStranger(ancestry: Ancestry, { kind, inventedFor }: Node, tenants: Tenants | undefined): boolean {
  const { model, tenancy } = kind;
  const level = inventedFor && tenancy.levels.find((one) => inventedFor.has(one) && tenants?.has(one));
  return Boolean(level && model && !ancestry.isSame(inventedFor.get(level), tenants?.get(level)) && isPerson(model));
}

/** Whether this parent has to agree with another, or with the object that needs this one. */
export function isBound({ kind, bonds }: Node, relation: Relation): boolean {
  return kind.agreement.involves(relation) || bonds.some(({ path }) => path[0] === relation);
}

/** The bonds of a new object. One that is named is itself, whichever row was wanted in its place. */
export function bondsOf({ bonds = NO_BONDS, link }: Overrides): readonly Bond[] {
  const own = bonds.length > 0 ? bonds.filter(({ path }) => path.length > 0) : bonds;
  return link ? [{ path: [link.relation], to: link.parent, source: link.parent.label }, ...own] : own;
}

/** The row that the parent must be, if its bonds leave no choice. */
export function onlyChoice(bonds: readonly Bond[] = NO_BONDS): Bond | undefined {
  return bonds.find(({ path }) => path.length === 0);
}

/** How many paths lead to this parent. One that contains another has more. */
export function reachOf({ kind }: Node, relation: Relation): number {
  return kind.agreement.involves(relation) ? kind.agreement.equivalents([relation]).length - 1 : 0;
}

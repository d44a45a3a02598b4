import { merge } from "../../builder/layers.js";
import { assertDefined, isRecord } from "../../support/objects.js";
import { isComputed } from "../../values/computed.js";
import { bondsOf, bondsOn } from "../agree/demands.js";
import { sharedValues } from "../agree/shared-columns.js";
import type { Call } from "../call.js";
import { holds } from "../cell.js";
import { keyChange } from "../find/key.js";
import { isIdentifier } from "../name/graph.js";
import { locate } from "../name/locator.js";
import type { Step } from "../need.js";
import type { Node } from "../node.js";
import { NO_OVERRIDES, type Overrides, overrideLayers } from "../overrides.js";
import { slotsInOrder } from "./named-parents.js";

/** Needs each object that a child's identifier names. */
export function* meetSiblings(call: Call, node: Node, overrides: Overrides): Step<void> {
  if (!node.isAssured) node.bonds = bondsOf(overrides);
  const mustAgree = !node.isAssured && (node.kind.agreement.groups.length > 0 || overrides.bonds?.length);
  for (const slot of mustAgree ? yield* slotsInOrder(call, node, overrides) : node.siblings.keys()) {
    const sibling = assertDefined(node.siblings.get(slot));
    if (sibling.state === "named") sibling.askedBy ??= { node, field: slot, optional: false };
    const shared = node.isAssured || sibling.isAssured ? undefined : sharedValues(node, slot, overrides);
    const relation = mustAgree && !sibling.isAssured && node.kind.relationAt(slot);
    const bonds = relation ? yield* bondsOn(call.ancestry, node, relation) : undefined;
    const [before, { tenants }] = [sibling.row, node];
    const demands = shared || tenants || bonds ? { ...NO_OVERRIDES, shared, tenants, bonds } : NO_OVERRIDES;
    const { node: met } = yield { node: sibling, overrides: demands };
    node.siblings.set(slot, met);
    // It was looked for by a sibling of another tenant.
    if (node.state === "open" && node.name?.isPerTenant && before && met.row !== before) node.cell.factsVersion = 0;
  }
}

/** A relation that a slot fills may be repeated in the attributes, but not contradicted. */
export function* refuseOtherSiblings(call: Call, node: Node, overrides: Overrides): Step<void> {
  const values = merge(node.kind, overrideLayers(overrides));
  for (const [relation, sibling] of node.slotParents) {
    const value = values[relation.name];
    if (value === undefined || isComputed(value)) continue;
    const named = isIdentifier(value) ? call.graph.named(sibling.kind, value) : undefined;
    if (named && named.name?.text === sibling.name?.text) continue;
    const other = named && (yield* locate(call, named, { ...NO_OVERRIDES, tenants: node.tenants }));
    const row = other ? other.row : value;
    const isSame =
      other?.cell === sibling.cell || (isRecord(row) && holds(sibling.cell, relation.target.identityOf(row)));
    if (!isSame) throw keyChange(node, relation.name);
  }
}

import type { Kind } from "../../builder/kind.js";
import type { Tenancy } from "../../builder/tenancy.js";
import type { Model } from "../../schema/model.js";
import { identitySignature, stampOf } from "../../values/compare.js";
import { type RowCell, tick } from "../cell.js";
import type { Node, Tenants } from "../node.js";
import type { StoryState } from "../story-state.js";

// Each tenant has current characters and names of its own, so a story files them under the tenant.

/** Equal for one row in all of a story's calls. For a child or a tenant, that holds from before it is saved. */
export function tokenOfRow({ births }: StoryState, { model, row, id }: RowCell): string {
  const identity = model && row && identitySignature(model, row);
  return String(identity ? (births.get(identity) ?? identity) : id);
}

/** Empty for a model that belongs to no tenant. */
export function tenantSuffix(
  state: StoryState,
  { model, tenancy }: Pick<Kind, "model" | "tenancy">,
  tenants: Tenants | undefined,
  levels = tenancy.ownersOf(model),
): string {
  let suffix = "";
  for (const level of levels) {
    const tenant = tenants?.get(level);
    suffix += ` @${tenant ? tokenOfRow(state, tenant.cell) : ""}`;
  }
  return suffix;
}

/** Where a story files an object that it meets, and that object's tenants. */
export function currentEntries(state: StoryState, node: Node, roles = node.kind.lineage): [string, Node][] {
  const { kind, tenants } = node;
  const suffix = tenantSuffix(state, kind, tenants);
  const entries = kind.tenancy.homesOf(kind.model).flatMap((level) => {
    const tenant = tenants?.get(level);
    return tenant ? currentEntries(state, tenant) : [];
  });
  for (const role of roles) entries.push([role + suffix, node]);
  // So that a row which leads to this tenant can give it its name and kind.
  if (kind.model && kind.tenancy.levels.includes(kind.model)) entries.push([`@${tokenOfRow(state, node.cell)}`, node]);
  return entries;
}

/** The current character as the story last saw it, in the given tenants or else the current ones. */
export function knownCurrent(state: StoryState, kind: Kind, given?: Tenants): Node | undefined {
  const tenants = kind.tenancy.ownersOf(kind.model).length > 0 ? withCurrentTenants(state, kind.tenancy, given) : given;
  return state.current.get(kind.name + tenantSuffix(state, kind, tenants));
}

export function withCurrentTenants(state: StoryState, tenancy: Tenancy, given?: Tenants): Tenants {
  const tenants = new Map<Model, Node>(given);
  for (const level of tenancy.levels) {
    const suffix = tenantSuffix(state, { model: level, tenancy }, tenants);
    const current = tenants.get(level) ?? state.current.get(level.kind + suffix);
    if (current) tenants.set(level, current);
  }
  return tenants;
}

/** Under which a story remembers a child's row. */
export function nameKey(state: StoryState, { kind, name, tenants, siblings }: Node): string {
  let key = name?.token + tenantSuffix(state, kind, tenants, kind.tenancy.homesOf(kind.model));
  // A child that has no tenant itself may be named after a sibling that has.
  if (name?.isPerTenant && kind.tenancy.ownersOf(kind.model).length === 0)
    for (const { cell } of siblings.values()) key += ` @${tokenOfRow(state, cell)}`;
  return key;
}

/** Notes the row behind a name, so that the child is still itself after the app renames it. */
export function rememberRow(state: StoryState, node: Node): void {
  const { kind, name, row, cell, outcome } = node;
  const { model } = kind;
  if (!row || (!name && state.labels.isEmpty && kind.tenancy.levels.length === 0)) return;
  const signature = model && identitySignature(model, row);
  const hadName = signature && outcome === "made" && state.labels.get(signature);
  // Nothing is kept of any other row, so that it is freed.
  const isFiled = model && (name || hadName || kind.tenancy.levels.includes(model));
  if (signature && outcome === "made" && isFiled) state.births.set(signature, cell.id);
  // An id or a code is no name for the row.
  if (signature && row === node.keyedRow) return;
  if (signature && (name || hadName)) state.labels.set(signature, name);
  if (!name) return;
  // Without a tenant, the entry only shows the name's kind.
  if (name.isPerTenant) state.names.set(name.token, { identity: undefined, stamp: undefined, tick: 0 });
  state.names.set(nameKey(state, node), {
    identity: model?.identityOf(row),
    stamp: model && stampOf(model, row),
    tick: tick(),
  });
}

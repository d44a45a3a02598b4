import type { Model } from "../../schema/model.js";
import { assertDefined } from "../../support/objects.js";
import { assignTenants } from "../agree/tenants.js";
import type { Call } from "../call.js";
import { RowCell } from "../cell.js";
import { areNamesakes } from "../find/key.js";
import type { Step } from "../need.js";
import type { Node, Tenants } from "../node.js";
import { NO_OVERRIDES, type Overrides } from "../overrides.js";
import { tenantAt } from "../relate/supplier.js";
import { isIncomplete } from "./names.js";

// Settles which child a name means, where that depends on the tenant or on what the database holds.

export function mayMeanAnother({ kind, name, state }: Node): boolean {
  return (!name || state === "named") && (name?.withoutArticles !== undefined || kind.tenancy.levels.length > 0);
}

/** Gives an object its tenants. The result is another node where the name has turned out to be another. */
export function* settleName(call: Call, node: Node, overrides: Overrides, mayMake: boolean): Step<Node> {
  const { graph } = call;
  const { name, kind } = node;
  if (name?.withoutArticles && !(yield* hasArticleInName(call, node, overrides)))
    return standIn(node, graph.ofName(name.withoutArticles));
  if (kind.tenancy.levels.length === 0) return node;
  const guessed = node.tenants;
  yield* assignTenants(call, node, overrides, mayMake);
  if (guessed && name?.isPerTenant && !isInTenants(call, node, guessed)) node.cell = new RowCell(kind.model);
  return name && isIncomplete(name) ? yield* completed(call, node, mayMake) : node;
}

/** Looks for a child and its siblings, and makes nothing. */
export function* locate(call: Call, named: Node, overrides: Overrides): Step<Node> {
  const { finder } = call;
  if (named.state !== "named") return named;
  const node = yield* settleName(call, named, overrides, false);
  if (node !== named) return yield* locate(call, node, overrides);
  if (node.name && isIncomplete(node.name)) return node;
  for (const [slot, sibling] of node.name?.isPerTenant ? node.siblings : [])
    node.siblings.set(slot, yield* locate(call, sibling, { ...NO_OVERRIDES, tenants: node.tenants }));
  yield* finder.findWithSiblings([node]);
  yield* finder.identify(node);
  return node;
}

/** In a cycle, a child may be another name for one further up that is still being planned. */
export function namesakeAbove(call: Call, node: Node): Node | undefined {
  if (!node.name || !node.askedBy || node.isAssured) return undefined;
  return node.chain.find(
    (other) => other !== node && areNamesakes(other, node) && isInTenants(call, node, other.tenants),
  );
}

function isInTenants(call: Call, { kind, tenants }: Node, others: Tenants | undefined): boolean {
  return kind.tenancy
    .homesOf(kind.model)
    .every((level) => call.ancestry.isSame(tenants?.get(level), others?.get(level)));
}

/** A sibling that exists as "the Beatles" keeps its article. */
function* hasArticleInName(call: Call, node: Node, overrides: Overrides): Step<boolean> {
  for (const sibling of node.siblings.values()) {
    const hasArticle = !sibling.kind.template && /^(the|an?) /.test(sibling.name?.text ?? "");
    const isKnown = hasArticle && call.state.names.get(sibling.name?.token ?? "") !== undefined;
    const within = { ...NO_OVERRIDES, tenants: overrides.tenants };
    if (isKnown || (hasArticle && (yield* locate(call, sibling, within)).isAssured)) return true;
    if (yield* hasArticleInName(call, sibling, overrides)) return true;
  }
  return false;
}

function* completed(call: Call, node: Node, mayMake: boolean): Step<Node> {
  const { graph, outbox } = call;
  const tenants = new Map<Model, Node>();
  for (const [level, slot] of leftOut(node)) {
    const tenant = mayMake ? yield* tenantAt(call, node, level, slot) : node.tenants?.get(level);
    if (!tenant?.isAssured && !(mayMake && tenant?.name)) return node;
    if (!tenant.name) yield* outbox.saved(tenant);
    tenants.set(level, tenant);
  }
  return standIn(
    node,
    graph.completed(assertDefined(node.name), (level) => assertDefined(tenants.get(level))),
  );
}

function standIn({ askedBy, overridden }: Node, node: Node): Node {
  if (node.state === "named") node.askedBy ??= askedBy;
  node.overridden ??= overridden;
  return node;
}

/** The tenants that a name and its siblings leave out, each with its slot. */
function leftOut({ kind, name, siblings, isGiven }: Node): [Model, string][] {
  return [
    ...kind.slots.flatMap((slot, index): [Model, string][] =>
      name?.parts[index] === "" && slot.relation ? [[slot.relation.target, slot.name]] : [],
    ),
    ...(isGiven ? [] : [...siblings.values()].flatMap(leftOut)),
  ];
}

import type { Model } from "../../schema/model.js";
import { assertDefined } from "../../support/objects.js";
import type { Ancestry } from "../agree/ancestry.js";
import type { TenantChooser } from "../agree/tenants.js";
import { RowCell } from "../cell.js";
import type { Finder } from "../find/finder.js";
import { areNamesakes } from "../find/key.js";
import type { Node, Tenants } from "../node.js";
import { NO_OVERRIDES, type Overrides } from "../overrides.js";
import type { Supplier } from "../relate/supplier.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";
import type { Outbox } from "../write/outbox.js";
import type { Graph } from "./graph.js";
import { isIncomplete } from "./names.js";

interface Parts {
  readonly state: StoryState;
  readonly graph: Graph;
  readonly outbox: Outbox;
  readonly finder: Finder;
  readonly ancestry: Ancestry;
  readonly chooser: TenantChooser;
  readonly supplier: Supplier;
}

/** Settles which child a name means, where that depends on the tenant or on what the database holds. */
export class Locator {
  constructor(private readonly parts: Parts) {}

  /** Gives an object its tenants. The result is another node where the name has turned out to be another. */
  *settleName(node: Node, overrides: Overrides, mayMake: boolean): Plan<Node> {
    const { graph, chooser } = this.parts;
    const { name, kind } = node;
    if (name && node.state !== "named") return node;
    if (name?.withoutArticles && !(yield* this.#hasArticleInName(node, overrides)))
      return standIn(node, graph.ofName(name.withoutArticles));
    if (kind.tenancy.levels.length === 0) return node;
    const guessed = node.tenants;
    yield* chooser.assign(node, overrides, mayMake);
    if (guessed && name?.isPerTenant && !this.#agree(node, guessed)) node.cell = new RowCell(kind.model);
    return name && isIncomplete(name) ? yield* this.#completed(node, mayMake) : node;
  }

  /** Looks for a child and its siblings, and makes nothing. */
  *locate(named: Node, overrides: Overrides): Plan<Node> {
    const { finder } = this.parts;
    if (named.state !== "named") return named;
    const node = yield* this.settleName(named, overrides, false);
    if (node !== named) return yield* this.locate(node, overrides);
    if (node.name && isIncomplete(node.name)) return node;
    for (const [slot, sibling] of node.name?.isPerTenant ? node.siblings : [])
      node.siblings.set(slot, yield* this.locate(sibling, { ...NO_OVERRIDES, tenants: node.tenants }));
    yield* finder.findWithSiblings([node]);
    yield* finder.identify(node);
    return node;
  }

  /** Completes the tenants of a row that exists. */
  *readTenants(node: Node): Plan<void> {
    const { model, tenancy } = node.kind;
    if (!node.isAssured) return;
    const isWhole = tenancy.homesOf(model).every((level) => node.tenants?.has(level));
    // A child that the story knows is found without its key, wherever the app has moved it.
    if (!isWhole || (!node.key && !(yield* this.parts.ancestry.isWithin(node.cell, node.tenants))))
      node.tenants = new Map([...(node.tenants ?? []), ...(yield* this.parts.ancestry.ownersOf(node.cell))]);
  }

  namesakeAbove(node: Node): Node | undefined {
    return node.chain.find((other) => other !== node && areNamesakes(other, node) && this.#agree(node, other.tenants));
  }

  #agree({ kind, tenants }: Node, others: Tenants | undefined): boolean {
    return kind.tenancy
      .homesOf(kind.model)
      .every((level) => this.parts.ancestry.isSame(tenants?.get(level), others?.get(level)));
  }

  /** A sibling that exists as "the Beatles" keeps its article. */
  *#hasArticleInName(node: Node, overrides: Overrides): Plan<boolean> {
    for (const sibling of node.siblings.values()) {
      const hasArticle = !sibling.kind.template && /^(the|an?) /.test(sibling.name?.text ?? "");
      const isKnown = hasArticle && this.parts.state.names.get(sibling.name?.token ?? "") !== undefined;
      const within = { ...NO_OVERRIDES, tenants: overrides.tenants };
      if (isKnown || (hasArticle && (yield* this.locate(sibling, within)).isAssured)) return true;
      if (yield* this.#hasArticleInName(sibling, overrides)) return true;
    }
    return false;
  }

  *#completed(node: Node, mayMake: boolean): Plan<Node> {
    const { graph, outbox, supplier } = this.parts;
    const tenants = new Map<Model, Node>();
    for (const [level, slot] of leftOut(node)) {
      const tenant = mayMake ? yield* supplier.tenantAt(node, level, slot) : node.tenants?.get(level);
      if (!tenant?.isAssured && !(mayMake && tenant?.name)) return node;
      if (tenant.isPending && !tenant.name) yield* outbox.flush();
      tenants.set(level, tenant);
    }
    return standIn(
      node,
      graph.completed(assertDefined(node.name), (level) => assertDefined(tenants.get(level))),
    );
  }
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

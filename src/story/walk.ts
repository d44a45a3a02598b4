import type { Kind } from "../builder/kind.js";
import { NotPersistedError } from "../errors.js";
import { isIdentifier } from "../plan/graph.js";
import { slotParents } from "../plan/key.js";
import { isEmpty, merge, NO_OVERRIDES, type Overrides, standingLayers } from "../plan/layers.js";
import { Node } from "../plan/node.js";
import { Twins } from "../plan/twins.js";
import { chainOf } from "../store/refusal.js";
import { assertDefined, type Row } from "../support/objects.js";
import { AfterHooks } from "./after-hooks.js";
import type { Call } from "./call.js";
import { Dependents, dependentRelations } from "./dependents.js";
import { startDraft } from "./drafting.js";
import { Lookalikes } from "./lookalikes.js";
import { Parents } from "./parents.js";
import { sharedValues } from "./shared-columns.js";
import { refuseOtherSiblings, update } from "./update.js";

/**
 * Goes through a call's graph in the order that single calls would, and queues what is new.
 * Reads happen before the walk and writes after it, so both are batched.
 */
export class Walk {
  readonly call: Call;
  readonly parents = new Parents(this);
  readonly dependents = new Dependents(this);
  readonly lookalikes: Lookalikes;
  readonly #hooks: AfterHooks;
  readonly #twins = new Twins();

  constructor(call: Call) {
    this.call = call;
    this.lookalikes = new Lookalikes(call);
    this.#hooks = new AfterHooks(call);
  }

  /** Looks for children, their siblings, and the children that the missing ones' attributes name. */
  async prefetch(children: readonly Node[], attributes: readonly Row[] = []): Promise<void> {
    const { finder, graph, canned } = this.call;
    await finder.findWithSiblings(children);
    if (children.length === 1) return;
    const mentioned = children.flatMap((child, index) => this.#mentions(child, attributes[index] ?? {}));
    for (const node of graph.children) {
      if (!node.row && node.name?.canned.length)
        mentioned.push(...this.#mentions(node, merge(node.kind, standingLayers(node.kind, node.name, canned))));
    }
    await finder.findWithSiblings(mentioned);
  }

  /** Finds or makes a child. The result is another node where two names turn out to be one child. */
  async child(named: Node, asked: Overrides = NO_OVERRIDES): Promise<Node> {
    let node = this.#twins.resolve(named);
    if (node.state === "open") return node;
    let isNew = false;
    if (node.state === "planned") {
      if (node.checkedAt !== this.call.moment) await this.call.finder.findWithSiblings([node]);
      node.state = "open";
      for (const [slot, sibling] of node.siblings) {
        // A large batch meets each sibling many times, and every await counts.
        const known = this.#twins.resolve(sibling);
        node.siblings.set(
          slot,
          known.state === "queued" || known.state === "settled"
            ? this.#meetAgain(known)
            : await this.#sibling(node, slot, sibling, asked),
        );
      }
      if (!node.row && (mayOutliveSiblings(node) || cameWithSibling(node))) {
        await this.call.writer.flush();
        await this.call.finder.find([node]);
      } else if (!node.row && this.lookalikes.mayExist(node)) await this.lookalikes.lookAgain(node);
      node = this.#twins.register(node);
      isNew = node === named && !node.row;
      if (node === named && node.row) this.call.finder.accept(node);
    } else {
      this.#meetSiblings(node);
    }
    if (!isEmpty(asked)) refuseOtherSiblings(this.call, node, asked);
    if (isNew) await this.#make(node, asked);
    else if (!isEmpty(asked)) await update(this, node, asked);
    this.call.characters.meet(node);
    return node;
  }

  async imagine(kind: Kind, asked: Overrides = NO_OVERRIDES, askedBy?: Node["askedBy"]): Promise<Node> {
    const node = new Node(this.call.cast(kind));
    node.askedBy = askedBy;
    await this.#make(node, asked);
    this.call.characters.meet(node);
    return node;
  }

  /** Gives a new object its values and its parents, but doesn't queue it. */
  async prepare(node: Node, asked: Overrides): Promise<void> {
    node.state = "open";
    const { caution, store } = this.call;
    const { model } = node.kind;
    startDraft(this.call, node, asked, model && caution.countsOn(model) ? await store.count(model) : 0);
    if (asked.link) node.parents.set(asked.link.relation, asked.link.parent);
    for (const [relation, sibling] of slotParents(node)) node.parents.set(relation, sibling);
    await this.parents.resolve(node);
  }

  /** Writes what is left, and leaves each result with its row as the database has it now. */
  async finish(results: readonly Node[], include?: unknown): Promise<void> {
    const { writer, finder, store, characters } = this.call;
    await writer.finish();
    await this.#hooks.runReady();
    if (store.writes && this.call.caution.isLastChance) {
      const stale = new Set(results);
      for (const { siblings } of stale) for (const sibling of siblings.values()) stale.add(sibling);
      await finder.refresh([...stale].filter(({ row, checkedAt }) => row && checkedAt !== this.call.moment));
    }
    if (include && store.writes)
      await finder.refresh(
        results.filter(({ row }) => row),
        { include },
      );
    const lost = results.find(({ row }) => !row);
    if (lost)
      throw new NotPersistedError(
        `${lost.label} was saved, but is gone again.${chainOf(lost)}\nCheck the hooks, triggers and client extensions that could remove or hide it.`,
      );
    // A hook may have met other characters since.
    const last = results.at(-1);
    if (last) characters.meet(last);
  }

  #meetAgain(node: Node): Node {
    this.#meetSiblings(node);
    this.call.characters.meet(node);
    return node;
  }

  #meetSiblings(node: Node): void {
    for (const sibling of node.siblings.values()) if (sibling.state !== "open") this.#meetAgain(sibling);
  }

  async #sibling(node: Node, slot: string, sibling: Node, asked: Overrides): Promise<Node> {
    if (sibling.state === "planned") sibling.askedBy ??= { node, field: slot, optional: false };
    const shared = node.row || sibling.isAssured ? undefined : await sharedValues(this.call, node, slot, asked);
    return this.child(sibling, shared ? { ...NO_OVERRIDES, shared } : NO_OVERRIDES);
  }

  async #make(node: Node, asked: Overrides): Promise<void> {
    await this.prepare(node, asked);
    this.call.writer.add(node);
    this.lookalikes.made(node);
    this.call.characters.meet(node);
    // Its `save` may do anything, so nothing is planned on top of it before it has run.
    if (node.kind.save) await this.call.writer.flush();
    const draft = assertDefined(node.draft);
    // Most objects have none, and in a large batch every await counts.
    if (dependentRelations(node, draft).length > 0) await this.dependents.resolve(node, draft, false);
    if (this.#hooks.add(node)) {
      await this.call.writer.flush();
      await this.#hooks.runReady();
    }
  }

  #mentions({ kind }: Node, values: Row): Node[] {
    return Object.keys(values).flatMap((field) => {
      const relation = kind.model?.relations.get(field);
      if (!relation) return [];
      return [values[field]]
        .flat()
        .filter(isIdentifier)
        .map((id) => this.call.graph.child(this.call.namer.name(kind.related(relation), id)));
    });
  }
}

/** Whether a new sibling's attributes have filled the one-to-one that this child would. */
function cameWithSibling(node: Node): boolean {
  for (const [slot, { dependents }] of node.siblings) {
    const back = dependents && node.kind.relationAt(slot)?.back;
    if (back && !back.list && dependents.get(back)?.some((dependent) => dependent !== node)) return true;
  }
  return false;
}

/** A foreign key to a new sibling shows that a child is new too. Any other tie doesn't. */
function mayOutliveSiblings({ kind, siblings, key }: Node): boolean {
  if (siblings.size === 0 || key) return false;
  const isLoose =
    kind.find !== undefined ||
    kind.key !== undefined ||
    kind.slots.some(({ sibling, relation }) => sibling && !relation);
  return isLoose && [...siblings.values()].some(({ outcome }) => outcome !== "found");
}

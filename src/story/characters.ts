import type { Kind } from "../builder/kind.js";
import { Node } from "../plan/node.js";
import type { Finder } from "../store/finder.js";
import type { Workshop } from "../store/workshop.js";

/** The current characters, as one call sees them. */
export class Characters {
  /** Every object that the call found or made. */
  readonly met = new Set<Node>();
  /** The call's own copies of earlier calls' characters, which must stay as their story knew them. */
  readonly #copies = new Set<Node>();
  readonly #shop: Workshop;
  readonly #finder: Finder;

  constructor(shop: Workshop, finder: Finder) {
    this.#shop = shop;
    this.#finder = finder;
  }

  meet(node: Node): void {
    if (!this.#copies.has(node)) this.met.add(node);
    for (const kind of node.kind.lineage) this.#shop.memory.current.set(kind, node);
  }

  /** The current character as the database has it now, unless it is gone. */
  async current(kind: Kind): Promise<Node | undefined> {
    const { memory, moment } = this.#shop;
    const known = memory.current.get(kind.name);
    if (!known) return undefined;
    const isOwn = this.met.has(known) || this.#copies.has(known);
    if (isOwn && (!known.row || known.checkedAt === moment)) return known;
    if (!known.row) return undefined;

    const copy = new Node(known.kind, known.name, known.row);
    for (const [slot, sibling] of known.siblings) copy.siblings.set(slot, sibling);
    for (const [relation, parent] of known.parents) copy.parents.set(relation, parent);
    await this.#finder.refresh([copy]);
    this.#copies.add(copy);
    const current = copy.row && (isOwn ? known : copy);
    if (current) Object.assign(current, { row: copy.row, checkedAt: moment });
    for (const name of known.kind.lineage) if (memory.current.get(name) === known) memory.current.set(name, current);
    return current;
  }
}

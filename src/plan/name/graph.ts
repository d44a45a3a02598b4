import { Mention } from "../../attributes/fields.js";
import type { Canned } from "../../builder/canned.js";
import { keyNeeded } from "../../builder/identity.js";
import type { Kind } from "../../builder/kind.js";
import { merge, standingLayers } from "../../builder/layers.js";
import type { Model } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { assertDefined, getOrCreate } from "../../support/objects.js";
import { RowCell, tick } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import { type Given, type Name, Node } from "../node.js";
import { originOf, toResult, withOmitted } from "../result.js";
import { given, isGiven, isIncomplete, type Namer } from "./names.js";

/** The children of one call, each once, linked to their siblings. */
export class Graph {
  readonly #nodes = new Map<string, Node>();

  constructor(
    private readonly namer: Namer,
    private readonly canned: Canned,
    private readonly rows: RowIndex,
  ) {}

  /** The child that an identifier, or an object of slots, names. */
  named(kind: Kind, id: unknown): Node {
    return this.ofName(this.namer.name(kind, id));
  }

  /** The node of a row that stands for itself. */
  ofRow(kind: Kind, row: Row): Node {
    return this.#given(given(kind, row));
  }

  /** The child that a name means once the tenants that it leaves out are known. */
  completed(name: Name, tenantAt: (level: Model) => Node): Node {
    const part = (level: Model) => {
      const tenant = tenantAt(level);
      return tenant.name && !isIncomplete(tenant.name) ? tenant.name : given(tenant.kind, toResult(tenant));
    };
    return this.ofName(this.namer.completed(name, part));
  }

  /** A name that depends on the tenant gets a new node each time, and the row index shows which are one child. */
  ofName(name: Name): Node {
    const known = this.#nodes.get(name.token);
    if (known) return known;
    const node = new Node(name.kind, name);
    this.#nodes.set(name.token, node);
    name.parts.forEach((part, index) => {
      if (typeof part !== "string")
        node.siblings.set(
          assertDefined(name.kind.slots[index]).name,
          isGiven(part) ? this.#given(part) : this.ofName(part),
        );
    });
    if (name.kind.key) this.#addKeySiblings(node, name, name.kind.key);
    if (name.kind.namingParents.length > 0) this.#addNamingParents(node, name);
    for (const sibling of node.siblings.values()) sibling.isRelative = true;
    if (name.isPerTenant) this.#nodes.delete(name.token);
    return node;
  }

  #given(part: Given): Node {
    return getOrCreate(this.#nodes, part.token, () => {
      const node = nodeOfGiven(part);
      node.cell = this.rows.cellOfGiven(part.kind.model, node.row ?? part.row);
      return node;
    });
  }

  get children(): Node[] {
    return [...this.#nodes.values()];
  }

  /** `spawnProfile("Scott")` is the profile of the user Scott, where a profile's only key is its user. */
  #addNamingParents(node: Node, { kind, text, canned }: Name): void {
    const own = Object.assign({}, ...canned.map(({ values }) => values));
    kind.namingParents.forEach((relation, index, all) => {
      if (relation.from.every(({ name }) => name in own)) return;
      const parent = kind.related(relation);
      const isSecond = all.slice(0, index).some(({ target }) => target === relation.target);
      if (!isIdentifier(own[relation.name]) && parent.slots.length > 1) throw keyNeeded(kind, relation.model, text);
      const id = isIdentifier(own[relation.name]) ? own[relation.name] : isSecond ? `${text} (${relation.name})` : text;
      node.siblings.set(relation.name, this.named(parent, id));
    });
  }

  /** A relation in `key` that the attributes name must be found before the child can be. */
  #addKeySiblings(node: Node, name: Name, key: readonly string[]): void {
    const { kind } = node;
    for (const relation of kind.model?.relations.values() ?? []) {
      const isInKey = key.includes(relation.name) || relation.from.some((column) => key.includes(column.name));
      if (!isInKey || kind.slots.some((slot) => slot.relation === relation)) continue;
      const value = merge(kind, standingLayers(kind, this.canned, name.canned))[relation.name];
      if (!isIdentifier(value)) continue;
      const sibling = this.named(kind.related(relation), value);
      if (dependsOn(sibling, node))
        throw kind.fault(
          `the key of ${node.label} needs that child itself, through ${relation.name}. Take ${relation.name} out of the key.`,
        );
      node.siblings.set(relation.name, sibling);
    }
  }
}

export function nodeOfGiven({ kind, row }: Given): Node {
  const origin = originOf(row);
  const node = new Node(kind, origin?.name, new RowCell(kind.model, kind.model ? withOmitted(row) : row));
  return withSiblingsOf(origin, Object.assign(node, { origin, metAt: tick() }));
}

/** Copies, because an earlier call's nodes must stay as that call left them. */
function withSiblingsOf(origin: Node | undefined, node: Node): Node {
  for (const [slot, sibling] of origin?.siblings ?? []) {
    const { kind, name, row } = sibling;
    if (row) node.siblings.set(slot, withSiblingsOf(sibling, new Node(kind, name, new RowCell(kind.model, row))));
  }
  return node;
}

export function isIdentifier(value: unknown): value is string | Mention {
  return typeof value === "string" || value instanceof Mention;
}

function dependsOn(node: Node, other: Node): boolean {
  return node === other || [...node.siblings.values()].some((sibling) => dependsOn(sibling, other));
}

/** Children and their siblings in levels, so that each can be looked for once those before it were. */
export function siblingLevels(children: Iterable<Node>): Node[][] {
  const levels: Node[][] = [];
  const levelOf = new Map<Node, number>();
  const place = (node: Node): number =>
    getOrCreate(levelOf, node, () => {
      if (node.state !== "named") return -1;
      let level = 0;
      for (const sibling of node.siblings.values()) level = Math.max(level, place(sibling) + 1);
      levels[level] ??= [];
      levels[level]?.push(node);
      return level;
    });
  for (const child of children) place(child);
  return levels;
}

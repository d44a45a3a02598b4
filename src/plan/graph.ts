import { Mention } from "../attributes/fields.js";
import type { Canned } from "../builder/canned.js";
import { assertDefined, getOrCreate } from "../support/objects.js";
import { merge, standingLayers } from "./layers.js";
import { isGiven, type Namer } from "./names.js";
import { type Given, type Name, Node } from "./node.js";
import { originOf } from "./result.js";

/** The children of one call, each once, linked to their siblings. */
export class Graph {
  readonly #namer: Namer;
  readonly #canned: Canned;
  readonly #nodes = new Map<string, Node>();

  constructor(namer: Namer, canned: Canned) {
    this.#namer = namer;
    this.#canned = canned;
  }

  child(name: Name): Node {
    const known = this.#nodes.get(name.token);
    if (known) return known;
    const node = new Node(name.kind, name);
    this.#nodes.set(name.token, node);
    name.parts.forEach((part, index) => {
      if (typeof part !== "string")
        node.siblings.set(
          assertDefined(name.kind.slots[index]).name,
          isGiven(part) ? this.given(part) : this.child(part),
        );
    });
    if (name.kind.key) this.#addKeySiblings(node, name, name.kind.key);
    return node;
  }

  given(given: Given): Node {
    return getOrCreate(this.#nodes, given.token, () => nodeOfGiven(given));
  }

  get children(): Node[] {
    return [...this.#nodes.values()];
  }

  /** A relation in `key` that the attributes name must be found before the child can be. */
  #addKeySiblings(node: Node, name: Name, key: readonly string[]): void {
    const { kind } = node;
    for (const relation of kind.model?.relations.values() ?? []) {
      const isInKey = key.includes(relation.name) || relation.from.some((column) => key.includes(column.name));
      if (!isInKey || kind.slots.some((slot) => slot.relation === relation)) continue;
      const value = merge(kind, standingLayers(kind, name, this.#canned))[relation.name];
      if (!isIdentifier(value)) continue;
      const sibling = this.child(this.#namer.name(kind.related(relation), value));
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
  const node = new Node(kind, origin?.name, kind.model ? { ...row } : row);
  for (const [slot, sibling] of origin?.siblings ?? []) node.siblings.set(slot, sibling);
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
      if (node.state !== "planned") return -1;
      let level = 0;
      for (const sibling of node.siblings.values()) level = Math.max(level, place(sibling) + 1);
      levels[level] ??= [];
      levels[level]?.push(node);
      return level;
    });
  for (const child of children) place(child);
  return levels;
}

/**
 * Queued objects in groups that one statement can write, each after those it needs.
 * A model's rows keep their order, so a batch gets the ids that single calls would.
 */
export function writeGroups(queue: readonly Node[]): Node[][] {
  const levels: Map<unknown, Node[]>[] = [];
  const levelOf = new Map<unknown, number>();
  for (const node of queue) {
    const table = node.kind.model ?? node.kind;
    let level = levelOf.get(table) ?? 0;
    for (const needed of node.needs) level = Math.max(level, (levelOf.get(needed) ?? -1) + 1);
    levelOf.set(node, level).set(table, level);
    levels[level] ??= new Map();
    getOrCreate(assertDefined(levels[level]), table, (): Node[] => []).push(node);
  }
  return levels.flatMap((groups) => [...groups.values()]);
}

import type { Kind } from "../builder/kind.js";
import { expandTraits } from "../builder/traits.js";
import { BadAttributesError, ObjectExistsError, ObjectNotFoundError } from "../errors.js";
import type { Wanted } from "../plan/batch.js";
import { checkedAttributes, NO_OVERRIDES, type Overrides } from "../plan/layers.js";
import type { Node } from "../plan/node.js";
import { assertDefined, isRecord } from "../support/objects.js";
import { didYouMean, show, showFields } from "../support/words.js";
import type { Walk } from "./walk.js";

interface CallOptions {
  readonly traits?: readonly string[];
  readonly include?: unknown;
}

export function checkedOptions<T extends object>(
  options: unknown,
  known: readonly (keyof T & string)[],
  fault: (message: string) => Error,
): T {
  if (options === undefined) return {} as T;
  if (!isRecord(options)) throw fault(`The options must be an object of ${known.join(", ")}, not ${show(options)}.`);
  const stray = Object.keys(options).find((option) => !known.includes(option as never));
  if (stray) throw fault(`There is no option "${stray}" here.${didYouMean(stray, known)}`);
  return options as T;
}

function callOptions(options: unknown): CallOptions {
  return checkedOptions<CallOptions>(options, ["traits", "include"], (message) => new BadAttributesError(message));
}

export function askedOf(kind: Kind, attributes: unknown, options: unknown): Overrides {
  if (attributes === undefined && options === undefined) return NO_OVERRIDES;
  return {
    attributes: checkedAttributes(kind, attributes),
    traits: expandTraits(kind, [callOptions(options).traits ?? []].flat()),
  };
}

export async function spawnAll(walk: Walk, wanted: readonly Wanted[], options?: unknown): Promise<Node[]> {
  const { graph, namer } = walk.call;
  const children = wanted.map(({ kind, id }) => graph.child(namer.name(kind, id)));
  const asked = children.map(({ kind }, index) => askedOf(kind, wanted[index]?.attributes, options));
  await walk.prefetch(
    children,
    asked.map(({ attributes }) => attributes),
  );
  const nodes: Node[] = [];
  for (const [index, child] of children.entries()) {
    walk.lookalikes.nextChild();
    nodes.push(await walk.child(child, asked[index]));
  }
  await walk.finish(nodes, callOptions(options).include);
  return nodes;
}

export async function create(walk: Walk, wanted: Wanted, options: unknown): Promise<Node> {
  const { graph, namer } = walk.call;
  const child = graph.child(namer.name(wanted.kind, wanted.id));
  const exists = () =>
    new ObjectExistsError(
      `${child.label} already exists. Use spawn to get it whether or not it does, or give another name.`,
    );
  await walk.prefetch([child]);
  if (child.row) throw exists();
  const node = assertDefined((await spawnAll(walk, [wanted], options))[0]);
  if (node.outcome !== "made") throw exists();
  return node;
}

export async function find(walk: Walk, { kind, id }: Wanted, options: unknown): Promise<Node> {
  const { graph, namer, finder } = walk.call;
  const { include } = checkedOptions<CallOptions>(options, ["include"], (message) => new BadAttributesError(message));
  const child = graph.child(namer.name(kind, id));
  await walk.prefetch([child]);
  if (!child.row) {
    const missing = firstMissing(child);
    const sought = missing.key ? `: no row has { ${showFields(missing.key)} }` : "";
    throw new ObjectNotFoundError(
      `${child.label} doesn't exist${missing === child ? "" : `, because ${missing.label} doesn't`}${sought}. Use spawn to make it when it is missing.`,
    );
  }
  const accept = (node: Node) => {
    for (const [field, sibling] of node.siblings) {
      if (!sibling.row || sibling.state !== "planned") continue;
      sibling.askedBy ??= { node, field, optional: false };
      accept(sibling);
    }
    finder.accept(node);
    walk.call.characters.meet(node);
  };
  accept(child);
  await walk.finish([child], include);
  return child;
}

function firstMissing(node: Node): Node {
  const sibling = [...node.siblings.values()].find(({ row }) => !row);
  return sibling ? firstMissing(sibling) : node;
}

export async function imagineMany(
  walk: Walk,
  kind: Kind,
  count: number,
  attributes: unknown,
  options: unknown,
): Promise<Node[]> {
  const asked = askedOf(walk.call.cast(kind), attributes, options);
  const nodes: Node[] = [];
  while (nodes.length < count) nodes.push(await walk.imagine(kind, asked));
  await walk.finish(nodes, callOptions(options).include);
  return nodes;
}

export async function get(walk: Walk, kind: Kind): Promise<Node> {
  const { call } = walk;
  return (
    (await call.characters.current(call.cast(kind))) ??
    assertDefined((await imagineMany(walk, kind, 1, undefined, undefined))[0])
  );
}

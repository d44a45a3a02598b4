import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import { checkedAttributes, merge, standingLayers } from "../builder/layers.js";
import { expandTraits } from "../builder/traits.js";
import { NotPersistedError, ObjectExistsError, ObjectNotFoundError } from "../errors.js";
import type { Row } from "../support/objects.js";
import { showFields } from "../support/words.js";
import { isIdentifier } from "./graph.js";
import { Node } from "./node.js";
import { isEmpty, NO_OVERRIDES, type Overrides, overrideLayers } from "./overrides.js";
import { type Planners, plannersFor } from "./planners.js";
import { chainOf } from "./refusal.js";
import type { Conditions, Report, Request } from "./request.js";
import type { Plan } from "./round.js";
import { kindOf, type StoryState } from "./story-state.js";
import { attributesFor, build } from "./unsaved.js";

/**
 * Plans one call. It does no I/O: it yields a round of lookups, writes or the user's code, and is
 * resumed with the facts. What the call changes in its story, it writes to `state`.
 */
export function* plan(request: Request, catalog: Catalog, state: StoryState, conditions: Conditions): Plan<Report> {
  const planners = plannersFor(catalog, state, conditions);
  const { graph, characters, objects, notices } = planners;
  const nodes: Node[] = [];
  let values: Row[] | undefined;

  if ("wanted" in request) {
    const children = request.wanted.map(({ kind, id, attributes, naming }): [Node, Overrides] => {
      const node = graph.named(kind ?? kindOf(String(id), catalog, state, naming), id);
      const overrides = overridesOf(node.kind, attributes, request);
      if (!isEmpty(overrides)) node.overridden ??= merge(node.kind, overrideLayers(overrides));
      return [node, overrides];
    });
    yield* lookAhead(planners, catalog, children);
    for (const [node, overrides] of children) {
      if (request.verb === "find" && !node.row) throw notFound(node);
      if (request.verb === "create" && node.row) throw exists(node);
      nodes.push(request.verb === "find" ? objects.found(node) : yield* objects.child(node, overrides));
      if (request.verb === "create" && node.outcome !== "made") throw exists(node);
    }
  } else {
    const kind = characters.cast(request.kind);
    const current = request.verb === "get" ? yield* characters.current(kind) : undefined;
    const unsaved = { build, attributesFor }[request.verb as string];
    if (unsaved) values = [];
    for (const attributes of request.each) {
      const overrides = overridesOf(kind, attributes, request);
      if (unsaved) values?.push(yield* unsaved(planners, new Node(kind), overrides));
      else nodes.push(current ?? (yield* objects.imagine(kind, overrides)));
    }
  }
  yield* finish(planners, nodes, conditions.mode === "write" ? request.include : undefined);
  return { nodes, values, met: characters.met, reuses: characters.reuses, notices };
}

function overridesOf(kind: Kind, attributes: unknown, { traits }: Request): Overrides {
  if (attributes === undefined && traits === undefined) return NO_OVERRIDES;
  return { attributes: checkedAttributes(kind, attributes), traits: expandTraits(kind, [traits ?? []].flat()) };
}

/** Looks for children and their siblings together, and then for the children that their attributes name. */
function* lookAhead({ finder, graph }: Planners, { canned }: Catalog, children: [Node, Overrides][]): Plan<void> {
  yield* finder.findWithSiblings(children.map(([node]) => node));
  if (children.length === 1) return;
  const mentions = ({ kind }: Node, values: Row) =>
    Object.keys(values).flatMap((field) => {
      const relation = kind.model?.relations.get(field);
      const ids = relation ? [values[field]].flat().filter(isIdentifier) : [];
      return ids.flatMap((id) => (relation ? graph.named(kind.related(relation), id) : []));
    });
  const mentioned = children.flatMap(([node, { attributes }]) => mentions(node, attributes));
  for (const node of graph.children) {
    if (!node.row && node.name?.canned.length)
      mentioned.push(...mentions(node, merge(node.kind, standingLayers(node.kind, canned, node.name.canned))));
  }
  yield* finder.findWithSiblings(mentioned);
}

/** Writes what is left, and leaves each result with its row as the database has it now. */
function* finish(
  { saver, outbox, rows, characters }: Planners,
  results: readonly Node[],
  include: unknown,
): Plan<void> {
  saver.refuseUnfinished();
  yield* outbox.flush(true);
  const shown = new Set(results);
  for (const { siblings } of shown) for (const sibling of siblings.values()) shown.add(sibling);
  yield* rows.refresh([...shown].map(({ cell }) => cell).filter((cell) => rows.isStale(cell)));
  if (include)
    yield* rows.refresh(
      results.map(({ cell }) => cell),
      { include },
    );
  const lost = results.find(({ row }) => !row);
  if (lost)
    throw new NotPersistedError(
      `${lost.label} was saved, but is gone again.${chainOf(lost)}\nCheck the hooks, triggers and client extensions that could remove or hide it.`,
    );
  // A hook may have met other characters since.
  const last = results.at(-1);
  if (last && characters.met.has(last)) characters.setCurrent(last);
}

function exists({ label }: Node): ObjectExistsError {
  return new ObjectExistsError(
    `${label} already exists. Use spawn to get it whether or not it does, or give another name.`,
  );
}

function notFound(child: Node): ObjectNotFoundError {
  const firstMissing = (node: Node): Node => {
    const sibling = [...node.siblings.values()].find(({ row }) => !row);
    return sibling ? firstMissing(sibling) : node;
  };
  const missing = firstMissing(child);
  const sought = missing.key ? `: no row has { ${showFields(missing.key)} }` : "";
  return new ObjectNotFoundError(
    `${child.label} doesn't exist${missing === child ? "" : `, because ${missing.label} doesn't`}${sought}. Use spawn to make it when it is missing.`,
  );
}

import { readAsked } from "../builder/call-values.js";
import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import { checkedAttributes, checkedFields, merge, standingLayers } from "../builder/layers.js";
import { NotPersistedError, ObjectExistsError, ObjectNotFoundError } from "../errors.js";
import type { Unsaved } from "../ports/orm.js";
import { assertDefined, getOrCreate, type Row } from "../support/objects.js";
import { showFields } from "../support/words.js";
import { Call, imagined } from "./call.js";
import { takeFound, withNeedsMet } from "./ensure.js";
import { innermostTenant } from "./find/key.js";
import { wholeKeysIn } from "./find/whole-keys.js";
import { type Graph, isIdentifier } from "./name/graph.js";
import { locate } from "./name/locator.js";
import { isIncomplete } from "./name/names.js";
import type { Step } from "./need.js";
import { Node } from "./node.js";
import { isEmpty, NO_OVERRIDES, type Overrides, overrideLayers } from "./overrides.js";
import { isStepOver, resumeList } from "./relate/dependents.js";
import { readParents } from "./relate/saved-relatives.js";
import type { Conditions, Report, Request, Wanted } from "./request.js";
import type { Plan } from "./round.js";
import { expectedRows, refuseTooMany } from "./size.js";
import { kindOf, type StoryState } from "./story-state.js";
import { attributesFor, build } from "./unsaved.js";
import { chainOf } from "./write/refusal.js";
import { refuseUnfinished } from "./write/saver.js";

const LOOK_AHEAD = 200;

/**
 * Plans one call. It does no I/O: it yields a round of lookups, writes or the user's code, and is
 * resumed with the facts. What the call changes in its story, it writes to `state`.
 */
export function plan(request: Request, catalog: Catalog, state: StoryState, conditions: Conditions): Plan<Report> {
  const call = new Call(catalog, state, conditions, request);
  return withNeedsMet(call, answer(call, request));
}

function* answer(call: Call, request: Request): Step<Report> {
  if (request.step === undefined) refuseTooMany(sizeOf(request), "The call");
  const { characters, notices, leftovers, conditions, outbox } = call;
  const { nodes, unsaved } =
    "each" in request
      ? yield* unnamed(call, request)
      : { nodes: "wanted" in request ? yield* children(call, request) : [], unsaved: undefined };
  if ("leftovers" in request) for (const leftover of request.leftovers) yield* resumeList(call, leftover);
  yield* finish(call, nodes, conditions.mode === "write" ? request.include : undefined);
  for (const node of request.verb === "imagine" && !request.step ? nodes : []) {
    const given = node.kind.owningRelations.filter((relation) => relation.required && !node.parents.get(relation)?.row);
    if (node.row && given.length > 0) yield* readParents(call, node, node.row, given);
  }
  const { met, reuses } = characters;
  return { nodes, unsaved, leftovers, met, reuses, notices, latestTime: outbox.times.latest };
}

function sizeOf(request: Request): number {
  if ("wanted" in request)
    return request.wanted.reduce((sum, { kind, attributes }) => sum + (kind ? expectedRows(kind, attributes) : 1), 0);
  return "each" in request ? request.each.reduce<number>((sum, one) => sum + expectedRows(request.kind, one), 0) : 0;
}

/** What `find` would give. The attributes are checked, and are no part of the search. */
export function* findChild(call: Call, wanted: Wanted): Step<Node> {
  const kind = wanted.kind ?? kindOf(String(wanted.id), call.catalog, call.state);
  checkedAttributes(kind, wanted.attributes);
  const [node] = yield* children(call, { verb: "find", wanted: [{ kind, id: wanted.id }] });
  return assertDefined(node);
}

function* children(call: Call, request: Extract<Request, { wanted: unknown }>): Step<Node[]> {
  const { catalog, state, graph, finder } = call;
  const { verb } = request;
  const asked = request.wanted.map(({ kind: given, id, attributes, naming, isRow }): [Node, Overrides] => {
    const kind = given ?? kindOf(String(id), catalog, state, naming);
    const node = isRow ? graph.ofRow(kind, id as Row) : graph.named(kind, id);
    const overrides = overridesOf(node.kind, attributes, request, catalog);
    if (!isEmpty(overrides)) node.overridden ??= merge(node.kind, overrideLayers(overrides));
    return [node, overrides];
  });
  yield* lookAhead(call, asked);
  const nodes: Node[] = [];
  let hasGuessed = false;
  let version = 0;
  for (const [named, overrides] of asked) {
    if (isStepOver(call)) break;
    // Once a hook or a trigger has made the first lookups stale, those of the next children are shared too.
    if (
      version === call.rows.factsVersion &&
      named.state === "named" &&
      !named.name?.isPerTenant &&
      !finder.isLookedFor(named)
    )
      yield* finder.findWithSiblings(asked.slice(nodes.length, nodes.length + LOOK_AHEAD).map(([next]) => next));
    version = call.rows.factsVersion;
    const node = verb === "spawn" ? named : yield* locate(call, named, overrides);
    if (verb === "find" && !node.row) throw node.kind.isReference ? yield* call.existing.missing(node) : notFound(node);
    if (verb === "create" && node.row) throw exists(node);
    const result = verb === "find" ? yield* takeFound(call, node) : (yield { node, overrides }).node;
    if (verb === "create" && result.outcome !== "made") throw exists(result);
    nodes.push(result);
    if (hasGuessed || !named.name?.isPerTenant || !result.tenants) continue;
    // The rest of a batch is most likely in the same tenant.
    hasGuessed = true;
    yield* finder.lookAhead(
      asked.slice(nodes.length).map(([later]) => later),
      result.tenants,
    );
  }
  return nodes;
}

function* unnamed(call: Call, request: Extract<Request, { each: unknown }>): Step<Pick<Report, "nodes" | "unsaved">> {
  const { characters, catalog } = call;
  const kind = characters.cast(request.kind);
  const current = request.verb === "get" ? yield* characters.current(kind) : undefined;
  const planUnsaved = { build, attributesFor }[request.verb as string];
  const [nodes, unsaved]: [Node[], Unsaved[]] = [[], []];
  const read = new Map<unknown, Overrides>();
  const each = request.each.map((attributes) =>
    getOrCreate(read, attributes, () => ({
      ...overridesOf(kind, attributes, request, catalog),
      isCounted: request.isCounted,
    })),
  );
  if (request.findsByKey && !request.isCounted) yield* lookAheadOfRows(call, kind, each);
  for (const overrides of each) {
    if (isStepOver(call)) break;
    if (planUnsaved) unsaved.push(yield* planUnsaved(call, new Node(kind), overrides));
    else nodes.push(current ?? (yield imagined(call, kind, overrides)).node);
  }
  return { nodes, unsaved: planUnsaved && unsaved };
}

function overridesOf(kind: Kind, attributes: unknown, request: Request, { rules }: Catalog): Overrides {
  if (attributes === undefined && request.traits === undefined) return NO_OVERRIDES;
  const traits = kind.traitsNamed([request.traits ?? []].flat());
  if (Array.isArray(attributes)) return { attributes: {}, traits, invent: checkedFields(kind, attributes) };
  const { attributes: own, traits: among } = readAsked(kind, attributes, rules);
  const others = among.filter(({ name }) => !traits.some((trait) => trait.name === name));
  return { attributes: own, traits: [...others, ...traits] };
}

/** Looks for children and their siblings together, and then for the children that their attributes name. */
function* lookAhead({ finder, graph, catalog: { canned } }: Call, children: [Node, Overrides][]): Plan<void> {
  yield* finder.findWithSiblings(children.map(([node]) => node));
  if (children.length === 1) return;
  const mentioned = children.flatMap(([{ kind }, { attributes }]) => mentions(graph, kind, attributes));
  for (const node of graph.children) {
    if (!node.row && node.name?.canned.length)
      mentioned.push(
        ...mentions(graph, node.kind, merge(node.kind, standingLayers(node.kind, canned, node.name.canned))),
      );
  }
  yield* finder.findWithSiblings(mentioned);
}

/** The same for a seed's unnamed rows: their keys, and the children that they name. */
function* lookAheadOfRows({ finder, graph, rows }: Call, kind: Kind, each: readonly Overrides[]): Plan<void> {
  const { model } = kind;
  if (!model) return;
  yield* rows.lookUp(each.flatMap(({ attributes }) => wholeKeysIn(kind, attributes).map((key) => ({ model, key }))));
  const mentioned = each.flatMap(({ attributes }) => mentions(graph, kind, attributes));
  yield* finder.findWithSiblings(mentioned.filter(({ name }) => !name?.isPerTenant));
}

function mentions(graph: Graph, kind: Kind, values: Row): Node[] {
  return Object.keys(values).flatMap((field) => {
    const relation = kind.model?.relations.get(field);
    const ids = relation ? [values[field]].flat().filter(isIdentifier) : [];
    return ids.flatMap((id) => (relation ? graph.named(kind.related(relation), id) : []));
  });
}

/** Writes what is left, and leaves each result with its row as the database has it now. */
function* finish(call: Call, results: readonly Node[], include: unknown): Plan<void> {
  const { outbox, rows, characters } = call;
  refuseUnfinished(call);
  yield* outbox.flush(true);
  if (rows.hasExpired) yield* rows.refreshStale([...shownWith(results)]);
  if (include)
    yield* rows.refresh(
      results.map(({ cell }) => cell),
      include,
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

/** The results, and the objects that hang on them. */
function shownWith(results: readonly Node[]): Set<Node> {
  const shown = new Set(results);
  for (const { parents, name } of results) for (const parent of name ? [] : parents.values()) shown.add(parent);
  for (const { siblings } of shown) for (const sibling of siblings.values()) shown.add(sibling);
  return shown;
}

function exists({ label }: Node): ObjectExistsError {
  return new ObjectExistsError(
    `${label} already exists. Use spawn to get it whether or not it does, or give another name.`,
  );
}

function notFound(child: Node): ObjectNotFoundError {
  const firstMissing = (node: Node): Node => {
    const sibling = [...(node.tenants?.values() ?? []), ...node.siblings.values()].find(({ row }) => !row);
    return sibling ? firstMissing(sibling) : node;
  };
  const missing = firstMissing(child);
  const tenant = innermostTenant(missing);
  let sought = missing.key ? `: no row${tenant ? ` in ${tenant.label}` : ""} has { ${showFields(missing.key)} }` : "";
  if (missing.name && isIncomplete(missing.name)) sought = `: it leaves out its tenant, and none is current`;
  return new ObjectNotFoundError(
    `${child.label} doesn't exist${missing === child ? "" : `, because ${missing.label} doesn't`}${sought}. Use spawn to make it when it is missing.`,
  );
}

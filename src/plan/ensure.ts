import type { Call } from "./call.js";
import { RowCell } from "./cell.js";
import { acceptAsItIs, isGone } from "./find/truth.js";
import { locate, mayMeanAnother, namesakeAbove, settleName } from "./name/locator.js";
import type { Met, Need, Step } from "./need.js";
import type { Node } from "./node.js";
import { isEmpty, type Overrides } from "./overrides.js";
import { dependentRelations, fillLists } from "./relate/dependents.js";
import { draftWithParents } from "./relate/parents.js";
import { meetSiblings, refuseOtherSiblings } from "./relate/siblings.js";
import type { Plan } from "./round.js";
import type { Draft } from "./values/draft.js";
import { queueAfterHooks, runAfterHooks } from "./write/after-hooks.js";
import { bringUpToDate, isUpToDate, takeExisting, update } from "./write/found-rows.js";
import { OutOfValues } from "./write/refusal.js";
import { mayBeMadeByTrigger, save } from "./write/saver.js";

// Only this file goes from making one object to making another, and only it changes a node's `state`.

/** Takes a step to its end, and ensures each object that it needs on the way. */
export function* withNeedsMet<T>(call: Call, step: Step<T>): Plan<T> {
  let next = step.next();
  while (!next.done) {
    const asked = next.value;
    let answer: Met;
    try {
      answer = "node" in asked ? { node: yield* withNeedsMet(call, ensure(call, asked)) } : ((yield asked) as Met);
    } catch (error) {
      next = step.throw(error);
      continue;
    }
    next = step.next(answer);
  }
  return next.value;
}

/** Finds or makes one object, with all that it needs, in the order that single calls would. */
function* ensure(call: Call, { node, overrides, onlyLooks }: Need): Step<Node> {
  const { finder, rows, characters } = call;
  if (onlyLooks) return yield* locate(call, node, overrides);
  // It is being planned further up, by this function or by `build`.
  if (node.state === "open" || node.isUnsaved) return node;
  if (node.state === "planned" && rows.isStale(node.cell) && (yield* isGone(call, node))) reopen(node);

  const meant = mayMeanAnother(node) ? yield* settleName(call, node, overrides, true) : node;
  if (meant !== node) return yield* ensure(call, { node: meant, overrides });

  const isFirstMeeting = node.state === "named";
  const isSought = isFirstMeeting && node.name !== undefined;
  if (isSought && !finder.isLookedFor(node) && !node.name?.isPerTenant) yield* finder.findWithSiblings([node]);
  if (isFirstMeeting) node.state = "open";
  if (node.siblings.size > 0) yield* meetSiblings(call, node, overrides);
  const siblingsMet = node.siblings.size;
  if (isSought) yield* finder.identify(node);
  // Its key may have called for more.
  if (node.siblings.size > siblingsMet) yield* meetSiblings(call, node, overrides);

  const namesake = namesakeAbove(call, node);
  if (namesake) {
    node.state = "named";
    return namesake;
  }
  if (node.siblings.size > 0 && !isEmpty(overrides)) yield* refuseOtherSiblings(call, node, overrides);

  // A row that a trigger has just made still gets the attributes of a new one.
  const isToBeMade = isFirstMeeting && (!node.isAssured || (!node.cell.isNew && mayBeMadeByTrigger(call, node)));
  if (isToBeMade) yield* make(call, node, overrides);
  else if (isFirstMeeting || !isUpToDate(node, overrides)) {
    node.state = "planned";
    yield* bringUpToDate(call, node, overrides, isFirstMeeting);
  }
  characters.setCurrent(node);
  return node;
}

function* make(call: Call, node: Node, overrides: Overrides): Step<void> {
  const { kind, name } = node;
  if (kind.isReference && call.conditions.mode !== "stub") return yield* makeDo(call, node, overrides);
  let draft: Draft;
  try {
    draft = yield* draftWithParents(call, node, overrides);
    node.state = "planned";
    if (!node.outcome) yield* save(call, node, draft);
  } catch (error) {
    if (name || kind.generations.length > 0 || !OutOfValues.allowsExisting(error, node)) throw error;
    return yield* makeDo(call, node, overrides, error);
  }
  call.characters.setCurrent(node);
  // Its attributes have turned out to mean a row that exists.
  if (node.outcome === "found") return yield* update(call, node, overrides);
  if (dependentRelations(node, draft).length > 0) yield* fillLists(call, node, draft, false);
  if (queueAfterHooks(call, node)) yield* call.characters.onTheSide(runAfterHooks(call));
  if (name && node.isAssured) kind.refuseMisspeltSlot();
}

/** With a row that exists, where no new one can be made. */
function* makeDo(call: Call, node: Node, overrides: Overrides, failure?: unknown): Step<void> {
  yield* takeExisting(call, node, overrides, failure);
  node.state = "planned";
}

/** For `find`: takes a child that exists, and those of its siblings that do, without writing anything. */
export function* takeFound(call: Call, node: Node): Step<Node> {
  for (const [field, sibling] of node.siblings) {
    if (!sibling.row || sibling.state !== "named") continue;
    sibling.askedBy ??= { node, field, optional: false };
    yield* takeFound(call, sibling);
  }
  yield* acceptAsItIs(call, node);
  node.state = "planned";
  call.characters.setCurrent(node);
  return node;
}

function reopen(node: Node): void {
  Object.assign(node, { state: "named", cell: new RowCell(node.kind.model), outcome: undefined, draft: undefined });
  node.parents.clear();
}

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

// Only this file recurses from one object into another, and only it changes a node's `state`.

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
  if (node.state === "open" || node.isUnsaved) return node;
  if (node.state === "planned" && rows.isStale(node.cell) && (yield* isGone(call, node))) reopen(node);

  const meant = mayMeanAnother(node) ? yield* settleName(call, node, overrides, true) : node;
  if (meant !== node) return yield* ensure(call, { node: meant, overrides });

  const isFirstMeeting = node.state === "named";
  const isSought = isFirstMeeting && node.name !== undefined;
  if (isSought && !finder.isLookedFor(node) && !node.name?.isPerTenant) yield* finder.findWithSiblings([node]);
  if (isFirstMeeting) node.state = "open";
  if (node.siblings.size > 0) yield* meetSiblings(call, node, overrides);
  const siblings = node.siblings.size;
  if (isSought) yield* finder.identify(node);
  // Its key may have called for more.
  if (node.siblings.size > siblings) yield* meetSiblings(call, node, overrides);

  const namesake = namesakeAbove(call, node);
  if (namesake) {
    node.state = "named";
    return namesake;
  }
  if (node.siblings.size > 0 && !isEmpty(overrides)) yield* refuseOtherSiblings(call, node, overrides);

  if (isFirstMeeting && (!node.isAssured || (!node.cell.isNew && mayBeMadeByTrigger(call, node))))
    yield* make(call, node, overrides);
  else if (isFirstMeeting || !isUpToDate(node, overrides)) {
    node.state = "planned";
    yield* bringUpToDate(call, node, overrides, isFirstMeeting);
  }
  characters.setCurrent(node);
  return node;
}

function* make(call: Call, node: Node, overrides: Overrides): Step<void> {
  const { kind, name } = node;
  let draft: Draft | undefined;
  let failure: unknown;
  try {
    if (!kind.isReference || call.conditions.mode === "stub") draft = yield* draftWithParents(call, node, overrides);
    node.state = "planned";
    if (draft && !node.outcome) yield* save(call, node, draft);
  } catch (error) {
    if (name || kind.generations.length > 0 || !OutOfValues.allowsExisting(error, node)) throw error;
    node.state = "planned";
    failure = error;
  }
  if (!draft || failure) return yield* takeExisting(call, node, overrides, failure);
  call.characters.setCurrent(node);
  // Its attributes have turned out to mean a row that exists.
  if (node.outcome === "found") return yield* update(call, node, overrides);
  if (dependentRelations(node, draft).length > 0) yield* fillLists(call, node, draft, false);
  if (queueAfterHooks(call, node)) yield* call.characters.onTheSide(runAfterHooks(call));
  if (name && node.isAssured) kind.refuseMisspeltSlot();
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

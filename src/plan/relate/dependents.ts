import type { Kind } from "../../builder/kind.js";
import type { Relation } from "../../schema/model.js";
import { assertDefined, chunks, type Row } from "../../support/objects.js";
import { identitySignature } from "../../values/compare.js";
import { type Call, imagined } from "../call.js";
import { foreignKey } from "../cell.js";
import type { Step } from "../need.js";
import { Node } from "../node.js";
import { type Leftover, NO_OVERRIDES, type Relative } from "../overrides.js";
import { toResult } from "../result.js";
import type { Draft } from "../values/draft.js";
import { afterHooksOf } from "../write/after-hooks.js";
import { change } from "../write/updater.js";
import { located, lookAheadOf, reach, readRelative, readRelatives } from "./relatives.js";
import { match, savedRelatives } from "./saved-relatives.js";

/** A list this short is finished in its step, so that an interrupted seed rarely leaves half of one. */
const SHORT_LIST = 100;

// Fills the relations whose foreign key lies elsewhere: to-many lists, and the far side of a one-to-one.

export function isStepOver(call: Call): boolean {
  return call.leftovers.length > 0 || hasMade(call, 1);
}

/** For an object that existed, what is already there counts, and nothing is removed. */
export function* fillLists(call: Call, node: Node, draft: Draft, existed: boolean): Step<void> {
  for (const relation of dependentRelations(node, draft)) {
    if (isFilledByAsker(node, relation)) continue;
    const filling = fillList(call, node, draft, relation, existed);
    yield* draft.isAsked(relation.name) ? filling : call.characters.onTheSide(filling);
  }
}

export function* resumeList(call: Call, leftover: Leftover): Step<void> {
  const { graph, characters } = call;
  if (call.leftovers.length > 0) return void call.leftovers.push(leftover);
  const { relation, isAsked } = leftover;
  const { node: owner } = yield {
    node: graph.ofRow(leftover.owner.kind, toResult(leftover.owner)),
    overrides: NO_OVERRIDES,
  };
  // The nodes of an earlier call know only what that call had read.
  const wanted = [...leftover.relatives];
  const next = wanted.slice(0, 2 * assertDefined(call.seeding.step).rows);
  for (const [index, { node, written }] of next.entries())
    if (node) wanted[index] = yield* readRelative(call, owner, relation, written);
  yield* lookAheadOf(call, owner, wanted.slice(0, next.length));
  const reaching = reachAll(call, { owner, relation, relatives: wanted, isAsked }, [], next.length);
  yield* isAsked ? reaching : characters.onTheSide(reaching);
  characters.setCurrent(owner);
}

function* fillList(call: Call, node: Node, draft: Draft, relation: Relation, existed: boolean): Step<void> {
  const { rows } = call;
  let wanted = yield* readRelatives(call, node, relation, draft.sources[relation.name], draft);
  if (existed) yield* call.outbox.flush();
  const there = existed && node.row && wanted.length > 0 ? yield* savedRelatives(call, relation, node.row) : [];
  const [first] = there;
  if (first) {
    const matches = yield* match(call, wanted, there, node);
    wanted = wanted.filter((relative, index) => relative.node || !matches.has(index));
    // A one-to-one has no room for a second row.
    const only = (kind: Kind) => new Node(kind, undefined, rows.cellOf(relation.target, first));
    if (!relation.list) wanted = wanted.map((relative) => ({ node: only(relative.kind), ...relative }));
  }
  yield* reachAll(call, { owner: node, relation, relatives: wanted, isAsked: draft.isAsked(relation.name) }, there);
}

/** `there` are the rows that the list had before. Relatives from `end` on are not ready for this call. */
function* reachAll(call: Call, list: Leftover, there: readonly Row[], end = list.relatives.length): Step<void> {
  const { conditions, rows } = call;
  const { owner: node, relation, relatives: wanted } = list;
  const { target } = relation;
  if (wanted.some(({ pick }) => pick)) {
    const { picker } = call;
    for (const row of there) picker.exclude(node, relation, rows.cellOf(target, row));
    for (const named of wanted.filter((relative) => relative.node))
      picker.exclude(node, relation, assertDefined((yield* located(call, node, named)).node).cell);
  }
  const reached: Node[] = [];
  for (const relative of wanted) {
    // Picks differ from each other only within one call.
    const isJoined = relative.pick && wanted[reached.length - 1]?.pick;
    if (!isJoined && (reached.length >= end || mustWait(call, list, reached.length))) {
      call.leftovers.push({ ...list, relatives: wanted.slice(reached.length) });
      break;
    }
    reached.push(yield* reachDependent(call, node, relation, relative));
  }
  node.dependents = (node.dependents ?? new Map()).set(relation, reached);
  if (!relation.isManyToMany || conditions.mode !== "write") return;
  const linked = new Set(there.map((row) => identitySignature(target, row)));
  const others = reached.filter(({ row }) => !row || !linked.has(identitySignature(target, row)));
  if (relation.through) yield* join(call, node, relation.through, others);
  else link(call, node, relation, others);
}

/** Once one list waits, all later ones do, so that rows are made in the same order as in one call. */
function mustWait(call: Call, { owner, relation, relatives }: Leftover, done: number): boolean {
  const isOver = call.leftovers.length > 0 || hasMade(call, relatives.length - done > SHORT_LIST ? 1 : 2);
  // A hook is promised its object with all of its lists.
  return isOver && relation.list && !owner.chain.some((node) => afterHooksOf(node, call.state).length > 0);
}

function hasMade({ seeding: { step }, drafter }: Call, steps: number): boolean {
  return step !== undefined && drafter.count >= steps * step.rows;
}

function* reachDependent(call: Call, node: Node, relation: Relation, relative: Relative): Step<Node> {
  const { characters, outbox } = call;
  // Each starts from the object that asked, whatever the one before it met.
  characters.setCurrent(node);
  if (relation.isManyToMany) return yield* reach(call, node, relation, relative);
  const back = assertDefined(relation.back);
  const dependent = yield* reach(call, node, relation, relative, { link: { relation: back, parent: node } });
  if (dependent.parents.get(back)?.cell !== node.cell)
    outbox.later([dependent, node], () => change(call, dependent, foreignKey(back, node.cell)));
  return dependent;
}

/** A join model's row is an object like any other: it has its builder, and may need values of its own. */
function* join(call: Call, node: Node, [own, far]: readonly [Relation, Relation], others: readonly Node[]): Step<void> {
  const { rows } = call;
  for (const other of others) {
    if (yield* rows.withKey(own.model, { ...foreignKey(own, node.cell), ...foreignKey(far, other.cell) })) continue;
    const links = { link: { relation: own, parent: node }, farLink: { relation: far, parent: other } };
    yield imagined(call, node.kind.kindOf(own.model), { ...NO_OVERRIDES, ...links });
  }
}

function link(call: Call, node: Node, relation: Relation, others: readonly Node[]): void {
  const { outbox } = call;
  for (const some of chunks(others, 200)) {
    outbox.later([node, ...some], () =>
      outbox.change(node, { type: "link", relation, others: some.map(({ row }) => assertDefined(row)) }),
    );
  }
}

/** A profile that needs a new user is that user's profile, whatever the user's builder would have made. */
function isFilledByAsker({ askedBy }: Node, { list, back }: Relation): boolean {
  return !list && askedBy?.node.draft !== undefined && askedBy.node.kind.relationAt(askedBy.field) === back;
}

export function dependentRelations({ kind }: Node, { sources }: Draft): Relation[] {
  const relations: Relation[] = [];
  for (const field in sources) {
    const relation = kind.model?.relations.get(field);
    if (relation?.from.length === 0) relations.push(relation);
  }
  return relations;
}

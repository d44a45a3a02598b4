import type { Kind } from "../../builder/kind.js";
import type { Relation } from "../../schema/model.js";
import { assertDefined, chunks, type Row } from "../../support/objects.js";
import { identitySignature } from "../../values/compare.js";
import { foreignKey } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import type { Graph } from "../name/graph.js";
import { Node } from "../node.js";
import { type Leftover, NO_OVERRIDES, type ObjectSource, type Relative } from "../overrides.js";
import type { Conditions } from "../request.js";
import { toResult } from "../result.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";
import type { Draft } from "../values/draft.js";
import type { Drafter } from "../values/drafter.js";
import type { Outbox } from "../write/outbox.js";
import { afterHooksOf } from "../write/saver.js";
import type { Updater } from "../write/updater.js";
import type { Characters } from "./characters.js";
import type { Picker } from "./picker.js";
import type { Relatives } from "./relatives.js";

interface Parts {
  readonly conditions: Conditions;
  readonly state: StoryState;
  readonly graph: Graph;
  readonly picker: Picker;
  readonly drafter: Drafter;
  readonly objects: ObjectSource;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly characters: Characters;
  readonly relatives: Relatives;
  readonly updater: Updater;
}

/** A list this short is finished in its step, so that an interrupted seed rarely leaves half of one. */
const SHORT_LIST = 100;

/** Fills the relations whose foreign key lies elsewhere: to-many lists, and the far side of a one-to-one. */
export class Dependents {
  /** What this step of a seed leaves for the next. */
  readonly leftovers: Leftover[] = [];

  constructor(private readonly parts: Parts) {}

  get isStepOver(): boolean {
    return this.leftovers.length > 0 || this.#hasMade(1);
  }

  /** For an object that existed, what is already there counts, and nothing is removed. */
  *resolve(node: Node, draft: Draft, existed: boolean): Plan<void> {
    for (const relation of dependentRelations(node, draft)) {
      if (isFilledByAsker(node, relation)) continue;
      const filling = this.#fill(node, draft, relation, existed);
      yield* draft.isAsked(relation.name) ? filling : this.parts.characters.onTheSide(filling);
    }
  }

  *resume(leftover: Leftover): Plan<void> {
    const { objects, graph, relatives, characters } = this.parts;
    if (this.leftovers.length > 0) return void this.leftovers.push(leftover);
    const { relation, isAsked } = leftover;
    const owner = yield* objects.child(graph.ofRow(leftover.owner.kind, toResult(leftover.owner)));
    // The nodes of an earlier call know only what that call had read.
    const wanted = [...leftover.relatives];
    const next = wanted.slice(0, 2 * assertDefined(this.parts.conditions.step).rows);
    for (const [index, { node, written }] of next.entries())
      if (node) wanted[index] = yield* relatives.readOne(owner, relation, written);
    yield* relatives.lookAhead(owner, wanted.slice(0, next.length));
    const reaching = this.#reachAll({ owner, relation, relatives: wanted, isAsked }, [], next.length);
    yield* isAsked ? reaching : characters.onTheSide(reaching);
    characters.setCurrent(owner);
  }

  *#fill(node: Node, draft: Draft, relation: Relation, existed: boolean): Plan<void> {
    const { relatives, rows } = this.parts;
    let wanted = yield* relatives.readAll(node, relation, draft.sources[relation.name], draft);
    if (existed) yield* this.parts.outbox.flush();
    const there = existed && node.row && wanted.length > 0 ? yield* relatives.saved(relation, node.row) : [];
    const [first] = there;
    if (first) {
      const matches = yield* relatives.match(wanted, there, node);
      wanted = wanted.filter((relative, index) => relative.node || !matches.has(index));
      // A one-to-one has no room for a second row.
      const only = (kind: Kind) => new Node(kind, undefined, rows.cellOf(relation.target, first));
      if (!relation.list) wanted = wanted.map((relative) => ({ node: only(relative.kind), ...relative }));
    }
    yield* this.#reachAll({ owner: node, relation, relatives: wanted, isAsked: draft.isAsked(relation.name) }, there);
  }

  /** `there` are the rows that the list had before. Relatives from `end` on are not ready for this call. */
  *#reachAll(list: Leftover, there: readonly Row[], end = list.relatives.length): Plan<void> {
    const { conditions, picker, rows, relatives } = this.parts;
    const { owner: node, relation, relatives: wanted } = list;
    const { target } = relation;
    if (wanted.some(({ pick }) => pick)) {
      for (const row of there) picker.exclude(node, relation, rows.cellOf(target, row));
      for (const named of wanted.filter((relative) => relative.node))
        picker.exclude(node, relation, assertDefined((yield* relatives.located(node, named)).node).cell);
    }
    const reached: Node[] = [];
    for (const relative of wanted) {
      // Picks differ from each other only within one call.
      const isJoined = relative.pick && wanted[reached.length - 1]?.pick;
      if (!isJoined && (reached.length >= end || this.#mustWait(list, reached.length))) {
        this.leftovers.push({ ...list, relatives: wanted.slice(reached.length) });
        break;
      }
      reached.push(yield* this.#reach(node, relation, relative));
    }
    node.dependents = (node.dependents ?? new Map()).set(relation, reached);
    if (!relation.isManyToMany || conditions.mode !== "write") return;
    const linked = new Set(there.map((row) => identitySignature(target, row)));
    const others = reached.filter(({ row }) => !row || !linked.has(identitySignature(target, row)));
    if (relation.through) yield* this.#join(node, relation.through, others);
    else this.#link(node, relation, others);
  }

  /** Once one list waits, all later ones do, so that rows are made in the same order as in one call. */
  #mustWait({ owner, relation, relatives }: Leftover, done: number): boolean {
    const isOver = this.leftovers.length > 0 || this.#hasMade(relatives.length - done > SHORT_LIST ? 1 : 2);
    // A hook is promised its object with all of its lists.
    return isOver && relation.list && !owner.chain.some((node) => afterHooksOf(node, this.parts.state).length > 0);
  }

  #hasMade(steps: number): boolean {
    const { conditions, drafter } = this.parts;
    return conditions.step !== undefined && drafter.count >= steps * conditions.step.rows;
  }

  *#reach(node: Node, relation: Relation, relative: Relative): Plan<Node> {
    const { characters, relatives, outbox, updater } = this.parts;
    // Each starts from the object that asked, whatever the one before it met.
    characters.setCurrent(node);
    if (relation.isManyToMany) return yield* relatives.reach(node, relation, relative);
    const back = assertDefined(relation.back);
    const dependent = yield* relatives.reach(node, relation, relative, { link: { relation: back, parent: node } });
    if (dependent.parents.get(back)?.cell !== node.cell)
      outbox.later([dependent, node], () => updater.change(dependent, foreignKey(back, node.cell)));
    return dependent;
  }

  /** A join model's row is an object like any other: it has its builder, and may need values of its own. */
  *#join(node: Node, [own, far]: readonly [Relation, Relation], others: readonly Node[]): Plan<void> {
    const { rows, objects } = this.parts;
    for (const other of others) {
      if (yield* rows.withKey(own.model, { ...foreignKey(own, node.cell), ...foreignKey(far, other.cell) })) continue;
      const links = { link: { relation: own, parent: node }, farLink: { relation: far, parent: other } };
      yield* objects.imagine(node.kind.kindOf(own.model), { ...NO_OVERRIDES, ...links });
    }
  }

  #link(node: Node, relation: Relation, others: readonly Node[]): void {
    const { outbox } = this.parts;
    for (const some of chunks(others, 200)) {
      outbox.later([node, ...some], () =>
        outbox.change(node, { type: "link", relation, others: some.map(({ row }) => assertDefined(row)) }),
      );
    }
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

import type { Relation } from "../../schema/model.js";
import { assertDefined, chunks } from "../../support/objects.js";
import { identitySignature } from "../../values/compare.js";
import { foreignKey } from "../cell.js";
import type { RowIndex } from "../find/row-index.js";
import { Node } from "../node.js";
import { NO_OVERRIDES, type ObjectSource, type Relative } from "../overrides.js";
import type { Mode } from "../request.js";
import type { Plan } from "../round.js";
import type { Draft } from "../values/draft.js";
import type { Outbox } from "../write/outbox.js";
import type { Updater } from "../write/updater.js";
import type { Characters } from "./characters.js";
import type { Relatives } from "./relatives.js";

interface Parts {
  readonly mode: Mode;
  readonly objects: ObjectSource;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly characters: Characters;
  readonly relatives: Relatives;
  readonly updater: Updater;
}

/** Fills the relations whose foreign key lies elsewhere: to-many lists, and the far side of a one-to-one. */
export class Dependents {
  constructor(private readonly parts: Parts) {}

  /** For an object that existed, what is already there counts, and nothing is removed. */
  *resolve(node: Node, draft: Draft, existed: boolean): Plan<void> {
    for (const relation of dependentRelations(node, draft)) {
      if (isFilledByAsker(node, relation)) continue;
      const filling = this.#fill(node, draft, relation, existed);
      yield* draft.isAsked(relation.name) ? filling : this.parts.characters.onTheSide(filling);
    }
  }

  *#fill(node: Node, draft: Draft, relation: Relation, existed: boolean): Plan<void> {
    const { relatives, rows } = this.parts;
    const { target } = relation;
    const wanted = yield* relatives.readAll(node, relation, draft.sources[relation.name], draft);
    if (existed) yield* this.parts.outbox.flush();
    const there = existed && node.row && wanted.length > 0 ? yield* relatives.saved(relation, node.row) : [];
    const matches = yield* relatives.match(wanted, there, node);
    const reached: Node[] = [];
    for (const relative of wanted) {
      if (relative.node || (!matches.has(relative) && (relation.list || !there[0])))
        reached.push(yield* this.#reach(node, relation, relative));
      else if (!matches.has(relative) && there[0]) {
        // A one-to-one has no room for a second row.
        const only = new Node(relative.kind, undefined, rows.cellOf(target, there[0]));
        reached.push(yield* relatives.reach(node, relation, { ...relative, node: only }));
      }
    }
    node.dependents = (node.dependents ?? new Map()).set(relation, reached);
    if (!relation.isManyToMany || this.parts.mode !== "write") return;
    const linked = new Set(there.map((row) => identitySignature(target, row)));
    const others = reached.filter(({ row }) => !row || !linked.has(identitySignature(target, row)));
    if (relation.through) yield* this.#join(node, relation.through, others);
    else this.#link(node, relation, others);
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

import type { Kind } from "../builder/kind.js";
import { BadAttributesError } from "../errors.js";
import type { Draft } from "../plan/draft.js";
import { isAddition } from "../plan/layers.js";
import { Node } from "../plan/node.js";
import type { Relation } from "../schema/model.js";
import { assertDefined, chunks, type Row } from "../support/objects.js";
import { identitySignature } from "../values/compare.js";
import { isComputed } from "../values/computed.js";
import { fits, type Relative, reachRelative, readRelative } from "./relative.js";
import { change } from "./update.js";
import type { Walk } from "./walk.js";

/** Fills the relations whose foreign key lies elsewhere: to-many lists, and the far side of a one-to-one. */
export class Dependents {
  readonly #walk: Walk;

  constructor(walk: Walk) {
    this.#walk = walk;
  }

  /** For an object that existed, what is already there counts, and nothing is removed. */
  async resolve(node: Node, draft: Draft, existed: boolean): Promise<void> {
    for (const relation of dependentRelations(node, draft)) {
      if (isFilledByAsker(node, relation)) continue;
      const relatives = await this.read(node, draft, relation);
      const back = assertDefined(relation.back);
      const rows = existed && relatives.length > 0 ? await this.#existing(node, back) : [];
      const linked = new Set(rows.map((row) => identitySignature(relation.target, row)));
      const named = new Set(
        relatives.map(
          (relative) =>
            "node" in relative && relative.node.row && identitySignature(relation.target, relative.node.row),
        ),
      );
      const spare = rows.filter((row) => !named.has(identitySignature(relation.target, row)));
      const reached: Node[] = [];
      for (const relative of relatives) {
        const index = "node" in relative ? -1 : spare.findIndex((row) => fits(relation, row, relative.attributes));
        if (index >= 0) spare.splice(index, 1);
        else if (!relation.list && spare[0] && !("node" in relative))
          reached.push(await this.#amend(spare[0], relative.kind, relative.attributes));
        else reached.push(await this.#reach(node, relation, relative));
      }
      node.addDependents(relation, reached);
      if (back.list)
        this.#connect(
          node,
          relation,
          reached.filter(({ row }) => !row || !linked.has(identitySignature(relation.target, row))),
        );
    }
  }

  /** What the attributes ask for, with the named children looked up together. */
  async read(node: Node, draft: Draft, relation: Relation): Promise<Relative[]> {
    const { call } = this.#walk;
    const relatives: Relative[] = [];
    const add = async (value: unknown): Promise<void> => {
      if (value === undefined || value === null) return;
      if (isComputed(value)) {
        await call.writer.flush();
        return add(await draft.compute(relation.name, value));
      }
      if (relation.list && isAddition(value)) return add(value.add);
      if (relation.list && Array.isArray(value)) for (const item of value) await add(item);
      else if (relation.list && typeof value === "number") {
        const kind = node.kind.related(relation);
        for (let left = checkedCount(value, `The count of ${relation.name} for ${node.label}`); left > 0; left--)
          relatives.push({ kind, attributes: {} });
      } else relatives.push(await readRelative(call, node, relation, value));
    };
    await add(draft.sources[relation.name]);
    await call.finder.findWithSiblings(relatives.flatMap((relative) => ("node" in relative ? relative.node : [])));
    return relatives;
  }

  async #reach(node: Node, relation: Relation, relative: Relative): Promise<Node> {
    const { call } = this.#walk;
    const back = assertDefined(relation.back);
    // Each starts from the object that asked, whatever the one before it met.
    call.characters.meet(node);
    if (back.list) return reachRelative(this.#walk, node, relation, relative);
    const dependent = await reachRelative(this.#walk, node, relation, relative, {
      link: { relation: back, parent: node },
    });
    if (dependent.parents.get(back) !== node) {
      call.writer.later({
        node: dependent,
        after: [node],
        apply: () => change(call, dependent, back.keyFor(assertDefined(node.row))),
      });
    }
    return dependent;
  }

  /** A one-to-one has no room for a second row. */
  async #amend(row: Row, kind: Kind, attributes: Row): Promise<Node> {
    const dependent = new Node(kind, undefined, row);
    return this.#walk.child(dependent, { attributes, traits: [] });
  }

  #connect(node: Node, relation: Relation, others: readonly Node[]): void {
    const { writer, store } = this.#walk.call;
    for (const some of store.writes ? chunks(others, 200) : []) {
      const apply = () => {
        const keys = some.map(({ row }) => relation.target.whereUnique(assertDefined(row)));
        return writer.update(node, { [relation.name]: { connect: keys } }, { [relation.name]: { disconnect: keys } });
      };
      writer.later({ node, after: some, apply });
    }
  }

  #existing({ row }: Node, back: Relation): Promise<Row[]> {
    const where = back.list
      ? { [back.name]: { some: back.target.identityOf(assertDefined(row)) } }
      : back.keyFor(assertDefined(row));
    return this.#walk.call.store.all(back.model, { where });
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

export function checkedCount(count: unknown, what: string): number {
  if (Number.isSafeInteger(count) && (count as number) >= 0) return count as number;
  throw new BadAttributesError(`${what} must be a whole number from 0 up, not ${String(count)}.`);
}

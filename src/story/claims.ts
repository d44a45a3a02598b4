import type { Node } from "../plan/node.js";
import type { Column, Relation } from "../schema/model.js";
import { isFreshEachTime } from "../store/unique.js";
import { assertDefined, type Row } from "../support/objects.js";
import { isSearchable, signature } from "../values/compare.js";
import { isComputed } from "../values/computed.js";
import type { Call } from "./call.js";

/** An invented column with more values than this never runs out under one parent. */
const ROOMY = 1000;

/** A new row's place in a unique constraint that holds a foreign key. */
interface Claim {
  readonly key: string;
  /** The rows that it competes with; none are saved yet if one of its parents isn't. */
  readonly where: Row | undefined;
  /** How many rows the invented columns can tell apart. */
  readonly room: number;
}

/** Knows when reusing a parent would break a unique constraint, also among rows that are only queued. */
export class Claims {
  readonly #counts = new Map<string, number>();

  add(call: Call, node: Node): void {
    for (const unique of assertDefined(node.kind.model).uniques) {
      const claim = unique.some(({ relations }) => relations.length > 0) && claimOf(call, node, node.parents, unique);
      if (claim) this.#counts.set(claim.key, (this.#counts.get(claim.key) ?? 0) + 1);
    }
  }

  async collides(call: Call, node: Node, relation: Relation, parent: Node): Promise<boolean> {
    const parents = new Map(node.parents).set(relation, parent);
    for (const unique of relation.model.uniques) {
      const claim = relation.from.some((column) => unique.includes(column)) && claimOf(call, node, parents, unique);
      if (!claim) continue;
      const queued = this.#counts.get(claim.key) ?? 0;
      if (
        queued >= claim.room ||
        (claim.where && queued + (await call.store.count(relation.model, claim.where)) >= claim.room)
      )
        return true;
    }
    return false;
  }
}

/** Nothing, where the row is sure to differ from all others or a parent is still to be chosen. */
function claimOf(
  call: Call,
  node: Node,
  parents: ReadonlyMap<Relation, Node>,
  unique: readonly Column[],
): Claim | undefined {
  const draft = assertDefined(node.draft);
  let key = `${node.kind.model?.name} ${unique.map(({ name }) => name)}`;
  let where: Row | undefined = {};
  let room = 1;
  for (const column of unique) {
    const relation = column.relations.find((candidate) => parents.has(candidate));
    const parent = relation && parents.get(relation);
    const source = draft.sources[column.name];
    let value = source === undefined ? column.default : source;
    if (relation && parent) {
      value = parent.row && relation.keyFor(parent.row)[column.name];
      if (!parent.row) where = undefined;
    } else if (
      source === undefined &&
      (column.relations.some(({ required }) => required) || isFreshEachTime(column.generated))
    )
      return undefined;
    else if (draft.isInvented(column)) {
      room *= call.rules.capacity(column);
      continue;
    } else if (isComputed(source) || (source === undefined && column.generated)) {
      // A function is trusted to vary, until the database has said otherwise.
      if (source && !call.caution.countsOn(column.model)) return undefined;
      continue;
    } else if (value === undefined || value === null) return undefined;
    key += ` ${parent ? parent.signature : signature(column, value)}`;
    if (where && isSearchable(column)) where[column.name] = value;
  }
  return room > ROOMY ? undefined : { key, where, room };
}

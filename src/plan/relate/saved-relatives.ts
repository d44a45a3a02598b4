import { withTraits } from "../../builder/call-values.js";
import type { Kind } from "../../builder/kind.js";
import type { Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { sameValue } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";
import { tenantsBelow } from "../agree/demands.js";
import type { Call } from "../call.js";
import { findExactly } from "../find/row-index.js";
import type { Step } from "../need.js";
import { Node } from "../node.js";
import type { Relative } from "../overrides.js";
import { type Plan, readRows } from "../round.js";
import { located, readRelatives } from "./relatives.js";
import { SpareRows } from "./spare-rows.js";

// What a saved row's relations hold, and whether that is what attributes ask for.

/** Gives a saved object the parents that its row has. */
export function* readParents(call: Call, node: Node, row: Row, relations = node.kind.owningRelations): Plan<void> {
  for (const relation of relations) {
    const [parent] = yield* savedRelatives(call, relation, row);
    if (parent) node.parents.set(relation, call.graph.ofRow(node.kind.related(relation), parent));
  }
}

/** The rows at the other end of a saved row's relation. */
export function* savedRelatives(call: Call, relation: Relation, row: Row): Plan<Row[]> {
  const { target, back, from, through } = relation;
  if (through) {
    const [own, far] = through;
    const [joins = []] = yield* readRows({ model: own.model, keys: [own.keyFor(row)] });
    return (yield* findExactly(joins.map((join) => ({ model: target, key: far.parentFor(join) })))).flat();
  }
  if (from.length > 0) {
    const key = relation.parentFor(row);
    const parent = Object.values(key).includes(null) ? undefined : yield* call.rows.withKey(target, key);
    return parent?.row ? [parent.row] : [];
  }
  const related =
    back && (back.list ? { path: [back], key: back.target.identityOf(row) } : { path: [], key: back.keyFor(row) });
  // Rows without a parent aren't the children of one whose key is null.
  if (related && Object.values(related.key).includes(null)) return [];
  return (yield* readRows({ model: target, related: related && [related] })).flat();
}

/**
 * Gives each relative, by its index, a saved row that will do for it, so that spawning twice makes one. Those that ask for most
 * choose first, because any row does for a bare count.
 */
export function* match(
  call: Call,
  relatives: readonly Relative[],
  rows: readonly Row[],
  owner: Node,
): Step<Map<number, Row>> {
  const matches = new Map<number, Row>();
  const model = relatives[0]?.kind.model;
  if (!model || rows.length === 0) return matches;
  const spare = new SpareRows(model, rows);
  const asked = relatives.map((relative, index) => ({
    relative,
    index,
    values: withTraits(relative.kind, relative),
  }));
  const demands = ({ relative, values }: (typeof asked)[number]) =>
    relative.node ? Number.MAX_SAFE_INTEGER : Object.keys(values).length;
  for (const { relative, index, values } of asked.sort((one, other) => demands(other) - demands(one))) {
    const { node } = yield* located(call, owner, relative);
    if (node && !node.row) continue;
    for (const row of spare.holding(node?.row ? model.identityOf(node.row) : values)) {
      if (!node && !(yield* fits(call, relative.kind, values, row, owner))) continue;
      matches.set(index, row);
      if (relative.label) relative.label.holder = { row };
      spare.take(row);
      break;
    }
  }
  return matches;
}

/** Whether a saved row has these attributes. */
export function* fits(call: Call, kind: Kind, attributes: Row, row: Row, owner: Node): Step<boolean> {
  const { model } = kind;
  if (!model) return false;
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined && !isComputed(value));
  if (given.some(([field, value]) => model.columns.has(field) && !sameValue(model.column(field), row[field], value)))
    return false;
  for (const [field, value] of given) {
    const relation = model.relations.get(field);
    if (!relation) continue;
    const wanted = yield* readRelatives(
      call,
      Object.assign(new Node(kind), { tenants: tenantsBelow(owner) }),
      relation,
      value,
    );
    const there = yield* savedRelatives(call, relation, row);
    if ((value === null && there.length > 0) || (yield* match(call, wanted, there, owner)).size < wanted.length)
      return false;
  }
  return true;
}

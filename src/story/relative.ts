import type { Kind } from "../builder/kind.js";
import { BadAttributesError } from "../errors.js";
import { isIdentifier } from "../plan/graph.js";
import { checkedAttributes, NO_OVERRIDES, type Overrides, originOfValue } from "../plan/layers.js";
import { given, isSlotsOf } from "../plan/names.js";
import type { Node } from "../plan/node.js";
import { originOf } from "../plan/result.js";
import type { Relation } from "../schema/model.js";
import { findExactly } from "../store/match.js";
import { isRecord, type Row } from "../support/objects.js";
import { show } from "../support/words.js";
import { sameValue } from "../values/compare.js";
import { isComputed } from "../values/computed.js";
import type { Call } from "./call.js";
import type { Walk } from "./walk.js";

/** What stands at the other end of a relation: a child or a row, or the attributes of an object to imagine. */
export type Relative = { readonly node: Node } | { readonly kind: Kind; readonly attributes: Row };

export async function readRelative(call: Call, owner: Node, relation: Relation, value: unknown): Promise<Relative> {
  const { graph, namer } = call;
  const kind = owner.kind.related(relation);
  const { target } = relation;
  if (isIdentifier(value)) return { node: graph.child(namer.name(kind, value)) };
  if (!isRecord(value)) {
    const key =
      relation.from.length > 0 ? ` For a foreign key, set ${relation.from.map(({ name }) => name).join(" and ")}.` : "";
    throw new BadAttributesError(
      `The ${relation.name} of ${owner.label} takes a row, an identifier or attributes, not ${show(value)}.${key}`,
    );
  }
  if (originOf(value)) return { node: graph.given(given(kind, value)) };
  if (isSlotsOf(kind, value) && Object.keys(value).some((field) => !kind.hasField(field)))
    return { node: graph.child(namer.name(kind, value)) };
  if (target.identity.every(({ name }) => value[name] !== undefined && !isComputed(value[name]))) {
    const isWhole = [...target.columns.keys()].every((field) => field in value);
    if (call.reads) await call.writer.flush();
    const [[row] = []] = await findExactly(call.store, target, [target.identityOf(value)]);
    if (row || (isWhole && !call.reads)) return { node: graph.given(given(kind, row ?? value)) };
  }
  return { kind, attributes: checkedAttributes(call.cast(kind), value) };
}

/** Finds or makes it. */
export function reachRelative(
  walk: Walk,
  owner: Node,
  relation: Relation,
  relative: Relative,
  extra: Partial<Overrides> = {},
): Promise<Node> {
  const askedBy = { node: owner, field: relation.name, optional: !relation.required };
  if (!("node" in relative)) {
    const origin = originOfValue(owner.draft?.layers ?? [], relation.name);
    return walk.imagine(relative.kind, { ...NO_OVERRIDES, attributes: relative.attributes, origin, ...extra }, askedBy);
  }
  if (relative.node.state === "planned") relative.node.askedBy ??= askedBy;
  return walk.child(relative.node, { ...NO_OVERRIDES, ...extra });
}

/** Whether a row that exists will do for these attributes, so that spawning twice makes one. */
export function fits({ target }: Relation, row: Row, attributes: Row): boolean {
  return Object.entries(attributes).every(([field, value]) => {
    const column = target.columns.get(field);
    return !column || value === undefined || isComputed(value) || sameValue(column, row[field], value);
  });
}

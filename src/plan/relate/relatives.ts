import { Labelled } from "../../attributes/labels.js";
import { readAsked } from "../../builder/call-values.js";
import type { Kind } from "../../builder/kind.js";
import { isAddition, originOfValue } from "../../builder/layers.js";
import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import { assertDefined, isRecord, type Row } from "../../support/objects.js";
import { show } from "../../support/words.js";
import { sameValue } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";
import { Pick, Repeated } from "../../values/draws/dice.js";
import { isDraw } from "../../values/draws/draw.js";
import { tenantsBelow } from "../agree/demands.js";
import { type Call, imagined } from "../call.js";
import { isIdentifier } from "../name/graph.js";
import { locate } from "../name/locator.js";
import { isObjectForm } from "../name/names.js";
import type { Step } from "../need.js";
import type { Node } from "../node.js";
import { type Demands, NO_OVERRIDES, type Overrides, type Relative } from "../overrides.js";
import { originOf } from "../result.js";
import type { Plan } from "../round.js";
import { checkedSize } from "../size.js";
import type { Draft } from "../values/draft.js";

// Reads the value that attributes give a relation.

export function* readRelative(call: Call, owner: Node, relation: Relation, value: unknown): Plan<Relative> {
  if (value instanceof Labelled)
    return { ...(yield* readRelative(call, owner, relation, value.value)), label: value.label, written: value };
  const { graph, characters } = call;
  const kind = owner.kind.related(relation);
  if (value instanceof Pick)
    return { attributes: NO_OVERRIDES.attributes, traits: NO_OVERRIDES.traits, kind, pick: value.random };
  const standing = (node: Node) => ({
    ...NO_OVERRIDES,
    kind,
    node: Object.assign(node, { isRelative: true }),
    written: value,
  });
  if (isIdentifier(value)) return standing(graph.named(kind, value));
  if (!isRecord(value)) {
    const key =
      relation.from.length > 0 ? ` For a foreign key, set ${relation.from.map(({ name }) => name).join(" and ")}.` : "";
    throw new BadAttributesError(
      `The ${relation.name} of ${owner.label} takes a row, an identifier or attributes, not ${show(value)}.${key}`,
    );
  }
  if (originOf(value)) return standing(graph.ofRow(kind, value));
  if (isObjectForm(kind, value)) return standing(graph.named(kind, value));
  const hasId = relation.target.identity.every(({ name }) => value[name] !== undefined && !isComputed(value[name]));
  const existing = hasId && (yield* byId(call, kind, relation, value));
  return existing
    ? { ...existing, written: value }
    : { kind, ...readAsked(characters.cast(kind), value, call.catalog.rules) };
}

/** A to-many value is counts, items and functions in any nesting. Its named children are looked up together. */
export function* readRelatives(
  call: Call,
  owner: Node,
  relation: Relation,
  value: unknown,
  draft?: Draft,
): Plan<Relative[]> {
  const relatives: Relative[] = [];
  for (const rest = [value]; rest.length > 0; ) {
    const item = rest.pop();
    if (item === undefined || item === null) continue;
    if (isComputed(item)) rest.push(draft && (yield* draft.compute(relation.name, item)));
    else if (relation.list && isAddition(item)) rest.push(item.add);
    else if (relation.list && Array.isArray(item)) for (const one of item.toReversed()) rest.push(one);
    else if (item instanceof Repeated || (relation.list && typeof item === "number")) {
      const { count: written, each } = item instanceof Repeated ? item : { count: item, each: undefined };
      const what = `The count of ${relation.name} for ${owner.label}`;
      const count = checkedSize(written, what, call.seeding.step !== undefined);
      const alike = count > 0 && !isComputed(each) ? yield* counted(call, owner, relation, each) : undefined;
      for (let index = 0; index < count; index++) {
        if (isDraw(each)) rest.push(each);
        else
          relatives.push(alike ?? (yield* counted(call, owner, relation, (each as (index: number) => unknown)(index))));
      }
    } else relatives.push(yield* readRelative(call, owner, relation, item));
  }
  yield* lookAheadOf(call, owner, relatives);
  return relatives;
}

export function* lookAheadOf(call: Call, owner: Node, relatives: readonly Relative[]): Plan<void> {
  const named = relatives.filter(({ node }) => node).map(({ node }) => node as Node);
  if (named.length > 0) yield* call.finder.lookAhead(named, tenantsBelow(owner));
}

/** One of a count is new, even if its attributes look like a name. */
function* counted(call: Call, owner: Node, relation: Relation, each: unknown): Plan<Relative> {
  if (each instanceof Pick) return yield* readRelative(call, owner, relation, each);
  const kind = owner.kind.related(relation);
  return { kind, isCounted: true, ...readAsked(call.characters.cast(kind), each, call.catalog.rules) };
}

/** Needs a relative, found or made. */
export function* reach(
  call: Call,
  owner: Node,
  relation: Relation,
  { kind, node, attributes, traits, label, pick, isCounted }: Relative,
  more: Demands & { link?: Overrides["link"] } = NO_OVERRIDES,
): Step<Node> {
  const askedBy = { node: owner, field: relation.name, optional: !relation.required };
  const origin = originOfValue(owner.draft?.layers ?? [], relation.name);
  // Spelt out, because spreading `more` would take a twentieth of a large seed's time.
  const { tenants = tenantsBelow(owner), shared, bonds, link } = more;
  const overrides = { attributes, traits, origin, isCounted, tenants, shared, bonds, link };
  if (node?.state === "named") node.askedBy ??= askedBy;
  const picked = pick && (yield* call.picker.pick(owner, relation, overrides, pick));
  let reached = picked ?? node;
  if (picked && isReady(call, picked)) call.characters.setCurrent(picked);
  else reached = (yield reached ? { node: reached, overrides } : imagined(call, kind, overrides, askedBy)).node;
  const result = assertDefined(reached);
  if (pick && relation.from.length === 0) call.picker.exclude(owner, relation, result.cell);
  if (label) label.holder = result;
  return result;
}

/** Whether a picked row has nothing to be read or settled. */
function isReady({ rows, characters }: Call, node: Node): boolean {
  return !rows.isStale(node.cell) && (node.kind.tenancy.levels.length === 0 || characters.met.has(node));
}

/** With its child looked for, and nothing made. */
export function* located(call: Call, owner: Node, relative: Relative): Step<Relative> {
  if (!relative.node) return relative;
  return {
    ...relative,
    node: yield* locate(call, relative.node, { ...NO_OVERRIDES, tenants: tenantsBelow(owner) }),
  };
}

/** Attributes beside an id are applied to that row. A whole row is taken for a copy, which may be out of date. */
function* byId(call: Call, kind: Kind, { target, name }: Relation, value: Row): Plan<Relative | undefined> {
  const { conditions, graph, rows, outbox, notices } = call;
  const columns = [...target.columns.values()];
  const isWhole = columns.every((column) => column.name in value);
  const cell = yield* rows.withKey(target, target.identityOf(value));
  if (cell?.data) yield* outbox.flush();
  const row = cell?.row ?? (isWhole && conditions.mode === "stub" ? value : undefined);
  if (!row) return undefined;
  const node = graph.ofRow(kind, row);
  if (!isWhole) {
    // What Prisma adds to a selection, such as _count, is no attribute.
    const given = Object.entries(value).filter(([field]) => kind.hasField(field) || !field.startsWith("_"));
    return { kind, node, ...readAsked(kind, Object.fromEntries(given), call.catalog.rules) };
  }
  const differing = columns.filter(
    (column) => !column.generated && !sameValue(column, row[column.name], value[column.name]),
  );
  if (differing.length > 0)
    notices.add(
      `the row given as ${name} differs from the database in ${differing.map((column) => column.name).join(", ")}. A whole row is only linked; to change it, pass its id and just those fields.`,
    );
  return { ...NO_OVERRIDES, kind, node };
}

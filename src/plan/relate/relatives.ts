import { type Label, Labelled } from "../../attributes/labels.js";
import { readAsked, withTraits } from "../../builder/call-values.js";
import type { Kind } from "../../builder/kind.js";
import { isAddition, originOfValue } from "../../builder/layers.js";
import { BadAttributesError } from "../../errors.js";
import type { Relation } from "../../schema/model.js";
import { isRecord, type Row } from "../../support/objects.js";
import { show } from "../../support/words.js";
import { sameValue } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";
import { Pick, Repeated } from "../../values/draws/dice.js";
import { isDraw } from "../../values/draws/draw.js";
import type { ValueRules } from "../../values/rules.js";
import { tenantsBelow } from "../agree/tenants.js";
import type { Finder } from "../find/finder.js";
import { findExactly, type RowIndex } from "../find/row-index.js";
import { type Graph, isIdentifier } from "../name/graph.js";
import { isObjectForm } from "../name/names.js";
import { Node } from "../node.js";
import { type Demands, NO_OVERRIDES, type ObjectSource, type Overrides, type Relative } from "../overrides.js";
import type { Conditions } from "../request.js";
import { originOf } from "../result.js";
import { type Plan, readRows } from "../round.js";
import { checkedSize } from "../size.js";
import type { Draft } from "../values/draft.js";
import type { Outbox } from "../write/outbox.js";
import type { Characters } from "./characters.js";
import type { Picker } from "./picker.js";
import { SpareRows } from "./spare-rows.js";

interface Parts {
  readonly conditions: Conditions;
  readonly picker: Picker;
  readonly rules: ValueRules;
  readonly objects: ObjectSource;
  readonly graph: Graph;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly finder: Finder;
  readonly characters: Characters;
  readonly notices: Set<string>;
}

/** Reads the value that attributes give a relation. */
export class Relatives {
  constructor(private readonly parts: Parts) {}

  *readOne(owner: Node, relation: Relation, value: unknown): Plan<Relative> {
    if (value instanceof Labelled)
      return { ...(yield* this.readOne(owner, relation, value.value)), label: value.label, written: value };
    const { graph, characters } = this.parts;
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
        relation.from.length > 0
          ? ` For a foreign key, set ${relation.from.map(({ name }) => name).join(" and ")}.`
          : "";
      throw new BadAttributesError(
        `The ${relation.name} of ${owner.label} takes a row, an identifier or attributes, not ${show(value)}.${key}`,
      );
    }
    if (originOf(value)) return standing(graph.ofRow(kind, value));
    if (isObjectForm(kind, value)) return standing(graph.named(kind, value));
    const hasId = relation.target.identity.every(({ name }) => value[name] !== undefined && !isComputed(value[name]));
    const existing = hasId && (yield* this.#byId(kind, relation, value));
    return existing
      ? { ...existing, written: value }
      : { kind, ...readAsked(characters.cast(kind), value, this.parts.rules) };
  }

  /** A to-many value is counts, items and functions in any nesting. Its named children are looked up together. */
  *readAll(owner: Node, relation: Relation, value: unknown, draft?: Draft): Plan<Relative[]> {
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
        const count = checkedSize(written, what, this.parts.conditions.step !== undefined);
        const alike = count > 0 && !isComputed(each) ? yield* this.#counted(owner, relation, each) : undefined;
        for (let index = 0; index < count; index++) {
          if (isDraw(each)) rest.push(each);
          else
            relatives.push(
              alike ?? (yield* this.#counted(owner, relation, (each as (index: number) => unknown)(index))),
            );
        }
      } else relatives.push(yield* this.readOne(owner, relation, item));
    }
    yield* this.lookAhead(owner, relatives);
    return relatives;
  }

  *lookAhead(owner: Node, relatives: readonly Relative[]): Plan<void> {
    const named = relatives.filter(({ node }) => node).map(({ node }) => node as Node);
    if (named.length > 0) yield* this.parts.finder.lookAhead(named, tenantsBelow(owner));
  }

  /** One of a count is new, even if its attributes look like a name. */
  *#counted(owner: Node, relation: Relation, each: unknown): Plan<Relative> {
    if (each instanceof Pick) return yield* this.readOne(owner, relation, each);
    const kind = owner.kind.related(relation);
    return { kind, isCounted: true, ...readAsked(this.parts.characters.cast(kind), each, this.parts.rules) };
  }

  /** Finds or makes it. */
  reach(
    owner: Node,
    relation: Relation,
    relative: Relative,
    more: Demands & { link?: Overrides["link"] } = NO_OVERRIDES,
  ): Plan<Node> {
    const { kind, node, attributes, traits, label, pick, isCounted } = relative;
    if (label) return labelling(label, this.reach(owner, relation, { ...relative, label: undefined }, more));
    const askedBy = { node: owner, field: relation.name, optional: !relation.required };
    const origin = originOfValue(owner.draft?.layers ?? [], relation.name);
    // Spelt out, because spreading `more` would take a twentieth of a large seed's time.
    const { tenants = tenantsBelow(owner), shared, bonds, link } = more;
    const overrides = { attributes, traits, origin, isCounted, tenants, shared, bonds, link };
    if (pick) return this.parts.picker.pick(askedBy, relation, overrides, pick);
    if (!node) return this.parts.objects.imagine(kind, overrides, askedBy);
    if (node.state === "named") node.askedBy ??= askedBy;
    return this.parts.objects.child(node, overrides);
  }

  /** Gives a saved object the parents that its row has. */
  *readParents(node: Node, row: Row, relations = node.kind.owningRelations): Plan<void> {
    for (const relation of relations) {
      const [parent] = yield* this.saved(relation, row);
      if (parent) node.parents.set(relation, this.parts.graph.ofRow(node.kind.related(relation), parent));
    }
  }

  /** The rows at the other end of a saved row's relation. */
  *saved(relation: Relation, row: Row): Plan<Row[]> {
    const { target, back, from, through } = relation;
    if (through) {
      const [own, far] = through;
      const [joins = []] = yield* readRows({ model: own.model, keys: [own.keyFor(row)] });
      return (yield* findExactly(joins.map((join) => ({ model: target, key: far.parentFor(join) })))).flat();
    }
    if (from.length > 0) {
      const key = relation.parentFor(row);
      const parent = Object.values(key).includes(null) ? undefined : yield* this.parts.rows.withKey(target, key);
      return parent?.row ? [parent.row] : [];
    }
    const related =
      back && (back.list ? { path: [back], key: back.target.identityOf(row) } : { path: [], key: back.keyFor(row) });
    // Rows without a parent aren't the children of one whose key is null.
    if (related && Object.values(related.key).includes(null)) return [];
    return (yield* readRows({ model: target, related: related && [related] })).flat();
  }

  /** With its child looked for, and nothing made. */
  *located(owner: Node, relative: Relative): Plan<Relative> {
    if (!relative.node) return relative;
    return {
      ...relative,
      node: yield* this.parts.objects.locate(relative.node, { ...NO_OVERRIDES, tenants: tenantsBelow(owner) }),
    };
  }

  /**
   * Gives each relative, by its index, a saved row that will do for it, so that spawning twice makes one. Those that ask for most
   * choose first, because any row does for a bare count.
   */
  *match(relatives: readonly Relative[], rows: readonly Row[], owner: Node): Plan<Map<number, Row>> {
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
      const { node } = yield* this.located(owner, relative);
      if (node && !node.row) continue;
      for (const row of spare.holding(node?.row ? model.identityOf(node.row) : values)) {
        if (!node && !(yield* this.fits(relative.kind, values, row, owner))) continue;
        matches.set(index, row);
        if (relative.label) relative.label.holder = { row };
        spare.take(row);
        break;
      }
    }
    return matches;
  }

  /** Whether a saved row has these attributes. */
  *fits(kind: Kind, attributes: Row, row: Row, owner: Node): Plan<boolean> {
    const { model } = kind;
    if (!model) return false;
    const given = Object.entries(attributes).filter(([, value]) => value !== undefined && !isComputed(value));
    if (given.some(([field, value]) => model.columns.has(field) && !sameValue(model.column(field), row[field], value)))
      return false;
    for (const [field, value] of given) {
      const relation = model.relations.get(field);
      if (!relation) continue;
      const wanted = yield* this.readAll(
        Object.assign(new Node(kind), { tenants: tenantsBelow(owner) }),
        relation,
        value,
      );
      const there = yield* this.saved(relation, row);
      if ((value === null && there.length > 0) || (yield* this.match(wanted, there, owner)).size < wanted.length)
        return false;
    }
    return true;
  }

  /** Attributes beside an id are applied to that row. A whole row is taken for a copy, which may be out of date. */
  *#byId(kind: Kind, { target, name }: Relation, value: Row): Plan<Relative | undefined> {
    const { conditions, graph, rows, outbox, notices } = this.parts;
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
      return { kind, node, ...readAsked(kind, Object.fromEntries(given), this.parts.rules) };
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
}

function* labelling(label: Label, reaching: Plan<Node>): Plan<Node> {
  const node = yield* reaching;
  label.holder = node;
  return node;
}

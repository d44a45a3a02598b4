import { BadAttributesError } from "../errors.js";
import { NO_OVERRIDES } from "../plan/layers.js";
import { given } from "../plan/names.js";
import type { Node } from "../plan/node.js";
import type { Model, Relation } from "../schema/model.js";
import { findExactly } from "../store/match.js";
import { requiredCycle } from "../store/writer.js";
import { assertDefined, getOrCreate, type Row } from "../support/objects.js";
import { sameValue } from "../values/compare.js";
import { isComputed } from "../values/computed.js";
import { Claims } from "./claims.js";
import { reachRelative, readRelative } from "./relative.js";
import { canShare, refuseDisagreement, settledColumns } from "./shared-columns.js";
import type { Walk } from "./walk.js";

const owningRelations = new WeakMap<Model, Relation[]>();

/** Fewest columns first: a tenant is chosen before the things that belong to it. */
function owning(model: Model): Relation[] {
  return getOrCreate(owningRelations, model, () =>
    [...model.relations.values()]
      .filter(({ from }) => from.length > 0)
      .sort((one, other) => one.from.length - other.from.length),
  );
}

/** Gives a new object a parent for each foreign key that needs one. */
export class Parents {
  readonly #walk: Walk;
  readonly #claims = new Claims();

  constructor(walk: Walk) {
    this.#walk = walk;
  }

  async resolve(node: Node): Promise<void> {
    const { model } = node.kind;
    if (!model) return;
    const { call } = this.#walk;
    const open = owning(model).filter((relation) => !node.parents.has(relation));
    if (open.length > 0) await this.#choose(node, open);
    if (owning(model).some(canShare)) await refuseDisagreement(call, node);
    for (const [relation, parent] of node.parents) {
      const blank = mayBeBlank(relation) && (await this.#blankReference(relation, parent));
      if (blank)
        throw new BadAttributesError(
          `${node.label} refers to its ${relation.name} by ${blank}, and ${parent.label} has none. Give it a ${blank}.`,
        );
      if (!parent.isAssured && !relation.required && !isSlot(node, relation)) this.#closeLater(node, relation, parent);
    }
    this.#claims.add(call, node);
  }

  async #choose(node: Node, open: readonly Relation[]): Promise<void> {
    const { call } = this.#walk;
    const draft = assertDefined(node.draft);
    const { sources } = draft;
    const computed = open.filter(({ name }) => isComputed(sources[name]));
    const unnamed = open.filter(({ name }) => !(name in sources));

    for (const relation of open)
      if (relation.name in sources && !computed.includes(relation))
        await this.#named(node, relation, sources[relation.name]);
    // As with a named child, functions see the siblings.
    for (const relation of computed.length > 0 ? unnamed : [])
      if (isSlot(node, relation)) await this.#supply(node, relation);
    for (const relation of computed) {
      await call.writer.flush();
      const value = await draft.value(relation.name);
      if (value === undefined) unnamed.push(relation);
      else await this.#named(node, relation, value);
    }
    for (const relation of unnamed) if (!node.parents.has(relation)) await this.#supply(node, relation);
  }

  async #named(node: Node, relation: Relation, value: unknown): Promise<void> {
    const { call } = this.#walk;
    if (value === null) {
      if (relation.required)
        throw new BadAttributesError(
          `The ${relation.name} of ${node.label} is required, so it can't be null. Name one, or leave it out.`,
        );
      for (const column of relation.from)
        if (column.optional && column.relations.length === 1) node.draft?.settle(column.name, null);
      return;
    }
    const shared = relation.parentFor(await settledColumns(call, node, relation));
    node.parents.set(
      relation,
      await reachRelative(this.#walk, node, relation, await readRelative(call, node, relation, value), { shared }),
    );
  }

  /** For a relation that nobody named. */
  async #supply(node: Node, relation: Relation): Promise<void> {
    const { call } = this.#walk;
    const draft = assertDefined(node.draft);
    // The parent that `fill` asked for has the same `fill`, and so would its parent.
    const isRepeat =
      !relation.required &&
      node.askedBy?.supplied !== undefined &&
      node.chain.some(({ askedBy }) => askedBy?.supplied === relation);
    if (isRepeat || relation.from.every(({ name }) => name in draft.sources)) return;
    const defaults =
      relation.from.every((column) => column.default !== undefined || column.relations.length > 1) &&
      relation.from.some((column) => column.default !== undefined);
    if (
      !relation.required &&
      !isSlot(node, relation) &&
      !defaults &&
      ![relation, ...relation.from].some(({ name }) => draft.isWanted(name))
    )
      return;

    const kind = call.cast(node.kind.related(relation));
    const settled = await settledColumns(call, node, relation);
    if (Object.values(settled).includes(null)) return;
    const shared = relation.parentFor(settled);
    const isDetermined = relation.from.every(({ name }) => name in settled);
    const whole = {
      ...relation.parentFor(Object.fromEntries(relation.from.map((column) => [column.name, column.default]))),
      ...shared,
    };
    let parent =
      Object.keys(whole).length === relation.from.length ? await this.#existing(node, relation, whole) : undefined;
    let why: string | undefined;
    if (!parent && !isDetermined) {
      if ([...node.parents.keys()].some(({ target }) => target === relation.target))
        why = `its other ${kind.name} can't serve twice`;
      else parent = askerOf(node, kind.name) ?? (await call.characters.current(kind));
      if (parent && !(await this.#holds(parent, shared)))
        [parent, why] = [undefined, `the current one has another ${Object.keys(shared).join(" and ")}`];
    }
    const blank = parent && mayBeBlank(relation) && (await this.#blankReference(relation, parent));
    if (blank) [parent, why] = [undefined, `the current one has no ${blank}`];
    if (parent && !isDetermined && (await this.#claims.collides(call, node, relation, parent)))
      [parent, why] = [undefined, "the current one would break a unique constraint"];

    if (parent) call.reuses.push({ parent, node, field: relation.name });
    else {
      this.#refuseCycle(node, relation);
      const askedBy = {
        node,
        field: relation.name,
        optional: !relation.required,
        why: why ?? "there is no current one",
        supplied: relation,
      };
      parent = await this.#walk.imagine(kind, { ...NO_OVERRIDES, shared }, askedBy);
    }
    node.parents.set(relation, parent);
  }

  async #existing(node: Node, relation: Relation, key: Row): Promise<Node | undefined> {
    const { call } = this.#walk;
    const kind = node.kind.related(relation);
    const current = await call.characters.current(kind);
    if (current && (await this.#holds(current, key))) return current;
    await call.writer.flush();
    const [[row] = []] = await findExactly(call.store, relation.target, [key]);
    return row && call.graph.given(given(kind, row));
  }

  async #holds(parent: Node, values: Row): Promise<boolean> {
    const fields = Object.keys(values);
    if (fields.length > 0 && parent.state === "queued") await this.#walk.call.writer.flush();
    const { row, kind } = parent;
    return (
      !row || fields.every((field) => sameValue(assertDefined(kind.model).column(field), row[field], values[field]))
    );
  }

  async #blankReference({ to }: Relation, parent: Node): Promise<string | undefined> {
    await this.#walk.call.writer.flush();
    return to.find((field) => parent.row?.[field] === null);
  }

  #refuseCycle(node: Node, relation: Relation): void {
    const steps = [relation];
    for (let link = node.askedBy; link?.supplied; link = link.node.askedBy) {
      steps.unshift(link.supplied);
      if (link.supplied === relation) throw requiredCycle(steps.map(({ model, name }) => `${model.name}.${name}`));
    }
  }

  #closeLater(node: Node, relation: Relation, parent: Node): void {
    const { writer } = this.#walk.call;
    node.parents.delete(relation);
    for (const { name, optional, relations } of relation.from)
      if (optional && relations.length === 1) node.draft?.settle(name, null);
    writer.later({
      node,
      after: [parent],
      apply: async () => {
        await writer.update(node, relation.keyFor(assertDefined(parent.row)));
        node.parents.set(relation, parent);
      },
    });
  }
}

function isSlot({ kind }: Node, relation: Relation): boolean {
  return kind.slots.some((slot) => slot.relation === relation);
}

/** Whether the foreign key refers to an optional column. */
function mayBeBlank({ to, target }: Relation): boolean {
  return to.some((field) => target.column(field).optional);
}

/** An object further up that is waiting for this one through an optional relation, and so can be its parent. */
function askerOf(node: Node, kind: string): Node | undefined {
  let canWait = false;
  for (
    let link = node.askedBy;
    link?.node.state === "open" && link.node.draft && !link.node.isUnsaved;
    link = link.node.askedBy
  ) {
    canWait ||= link.optional;
    if (canWait && link.node.kind.lineage.includes(kind)) return link.node;
  }
  return undefined;
}

import type { Kinds } from "../builder/kinds.js";
import { Tenancy } from "../builder/tenancy.js";
import type { Model, Relation } from "../schema/model.js";
import { isGroup, isPerson } from "../schema/people.js";
import { assertDefined, chunks, groupBy, type Row } from "../support/objects.js";
import { identitySignature } from "../values/compare.js";
import { type Held, parentRelations, type Slice } from "./slice.js";

/**
 * Collects some rows, what belongs to them, and the parents that all these need. It goes down only from what belongs,
 * and never into another row of the roots' kind or another tenant.
 */
export class Walk {
  /** The optional relations that were left empty, since they lead out of the export. */
  readonly emptied = new Set<Relation>();
  readonly #tenancy: Tenancy;
  readonly #root: Model;
  /** The roots and their tenants. */
  readonly #homes: Set<Held>;
  readonly #owned = new Set<Held>();

  constructor(
    private readonly slice: Slice,
    private readonly kinds: Kinds,
    private readonly roots: readonly Held[],
  ) {
    this.#root = assertDefined(roots[0]).model;
    this.#homes = new Set(roots);
    // A person may be in any number of tenants, and what others write about them belongs to them too.
    const outer = kinds.tenancy.ownersOf(this.#root);
    this.#tenancy = new Tenancy(isPerson(this.#root) ? outer : [...outer, this.#root]);
  }

  async run(): Promise<void> {
    for (const level of this.#tenancy.levels)
      for (const home of await this.#homesAt(level, this.roots)) if (home) this.#homes.add(home);
    for (let next = this.#own(this.roots); next.length > 0; ) next = await this.#descend(next);
    let next = [...this.#owned, ...(await this.#follow([...this.#owned]))];
    const loose: [Relation, Held[]][] = [];
    while (next.length > 0) next = await this.#ascend(next, loose);
    for (const [relation, some] of loose) await this.#keepOrEmpty(relation, some);
  }

  #own(some: readonly Held[]): Held[] {
    this.slice.add(some);
    return some.filter((one) => this.#owned.size < this.#owned.add(one).size);
  }

  async #descend(parents: readonly Held[]): Promise<Held[]> {
    const found: Held[][] = [];
    for (const [model, some] of groupBy(parents, ({ model }) => model))
      for (const relation of [...model.schema.models.values()].flatMap(parentRelations)) {
        if (relation.target !== model || !this.#givesOwnership(relation)) continue;
        const children = await this.slice.read(
          relation.model,
          some.map(({ values }) => relation.keyFor(values)),
        );
        if (relation.model === this.#root) for (const child of children) this.#homes.add(child);
        found.push(this.#own(await this.#atHome(children.filter((child) => !this.#owned.has(child)))));
      }
    return found.flat();
  }

  /** A pointer such as `lastVisitedProject` or `manager` doesn't make a row belong. */
  #givesOwnership(relation: Relation): boolean {
    const { model, target, required, name } = relation;
    if (model === this.#root) return target === model && /parent/i.test(name) && !isPerson(model);
    if (isPerson(target) && (isGroup(model) || this.kinds.tenancy.levels.includes(model))) return false;
    if (required) return true;
    if (new Tenancy([]).path(this.#root, model)) return false;
    return !isPerson(model) || this.#tenancy.anyPath(model, this.#root)?.[0] === relation;
  }

  /** Those rows, of one model, that are in no other tenant. */
  async #atHome(all: readonly Held[]): Promise<Held[]> {
    let some = [...all];
    for (const level of this.#tenancy.levels) {
      const homes = await this.#homesAt(level, some);
      some = some.filter((_, index) => !homes[index] || this.#homes.has(homes[index]));
    }
    return some;
  }

  async #homesAt(level: Model, some: readonly Held[]): Promise<readonly (Held | undefined)[]> {
    const model = some[0]?.model;
    const path = model === level ? [] : model && this.#tenancy.anyPath(model, level);
    let ends: readonly (Held | undefined)[] = path ? some : [];
    for (const step of path ?? []) ends = await this.slice.parents(step, ends);
    return ends;
  }

  /** Adds the rows on the implicit many-to-many lists of what belongs, and gives those that are new. */
  async #follow(owned: readonly Held[]): Promise<Held[]> {
    const added: Held[][] = [];
    for (const [model, all] of groupBy(owned, ({ model }) => model))
      for (const relation of [...model.relations.values()].filter(({ link }) => link))
        for (const some of chunks(all, 500)) {
          const { name, target, link } = relation;
          const keys = some.map(({ values }) => model.identityOf(values));
          const [rows] = await this.slice.rows.session.store.read([{ model, keys, include: { [name]: true } }]);
          const lists = new Map((rows as Row[]).map((row) => [identitySignature(model, row), row[name] as Row[]]));
          const keysOf = ({ values }: Held) =>
            (lists.get(identitySignature(model, values)) ?? []).map((far) => target.identityOf(far));
          const far = (await this.slice.find(target, some.flatMap(keysOf))).filter((one) => one !== undefined);
          const kept = new Set(await this.#atHome(far));
          added.push(this.slice.add([...kept]));
          for (const one of some) {
            // A link between two rows that belong is written once.
            const isDue = (other: Held | undefined) =>
              other && kept.has(other) && (link?.side === "A" || !this.#owned.has(other));
            const others = (await this.slice.find(target, keysOf(one))).filter(isDue) as Held[];
            if (others.length > 0)
              one.links.set(
                relation,
                others.map(({ values }) => target.identityOf(values)),
              );
          }
        }
    return added.flat();
  }

  /** Gives the parents that are new. An optional relation that isn't followed goes into `loose`. */
  async #ascend(children: readonly Held[], loose: [Relation, Held[]][]): Promise<Held[]> {
    const added: Held[][] = [];
    for (const [model, all] of groupBy(children, ({ model }) => model))
      for (const relation of parentRelations(model)) {
        const isNeeded = this.#isNeeded(relation);
        const some = isNeeded ? all : all.filter((one) => this.#owned.has(one));
        const parents = [...new Set(await this.slice.parents(relation, some))].filter((one) => one !== undefined);
        added.push(this.slice.add(isNeeded ? parents : await this.#atHome(parents)));
        if (!isNeeded) loose.push([relation, all]);
      }
    return added.flat();
  }

  #isNeeded(relation: Relation): boolean {
    const { checks } = this.slice.rows.rulesOf(relation.model);
    return (
      ownColumns(relation).length === 0 ||
      this.kinds.get(relation.target.kind).isReference ||
      checks.some(({ columns }) => relation.from.some((column) => columns.includes(column)))
    );
  }

  async #keepOrEmpty(relation: Relation, some: readonly Held[]): Promise<void> {
    for (const [index, parent] of (await this.slice.parents(relation, some)).entries()) {
      if (!parent || this.slice.has(parent)) continue;
      for (const { name } of ownColumns(relation)) assertDefined(some[index]).values[name] = null;
      this.emptied.add(relation);
    }
  }
}

/** Those that can be emptied without emptying another relation. */
function ownColumns({ from }: Relation) {
  return from.filter(({ optional, relations }) => optional && relations.length === 1);
}

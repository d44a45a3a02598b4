import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import { merge, standingLayers } from "../builder/layers.js";
import { keyColumns } from "../plan/find/key.js";
import type { Name } from "../plan/node.js";
import type { Column, Model, Relation } from "../schema/model.js";
import type { TableRules } from "../schema/rules.js";
import { assertDefined, getOrCreate, groupBy } from "../support/objects.js";
import { identitySignature, sameValue } from "../values/compare.js";
import type { Member } from "./cast.js";
import type { Survey } from "./survey.js";

/** One entry of a seed file: a row to make, or relations to give to an earlier one. */
export interface SceneEntry {
  readonly member: Member;
  readonly isUpdate: boolean;
  readonly columns: readonly Column[];
  readonly relations: ReadonlyMap<Relation, Member | Member[] | null>;
}

interface Setting {
  readonly catalog: Catalog;
  rulesOf(model: Model): TableRules;
  /** When the story began and now, in milliseconds. */
  readonly period: readonly [number, number];
}

/** Allows for a database server whose clock differs from ours. */
const CLOCK_SKEW = 60_000;

/** The rows that a story made or changed, with all that they refer to, in an order in which they can be made again. */
export class Scene {
  readonly entries: SceneEntry[] = [];
  readonly #members = new Set<Member>();
  readonly #names = new Map<Member, Name | null>();
  readonly #namesakes: Map<string, Member[]>;
  readonly #placed = new Set<Member>();
  readonly #updates: SceneEntry[] = [];

  constructor(
    private readonly survey: Survey,
    private readonly setting: Setting,
  ) {
    for (const { member } of survey.changed) if (!member.isDeleted) this.#members.add(member);
    for (const member of this.#members) {
      for (const relation of this.#kindOf(member).owningRelations)
        this.#members.add(this.#parent(member, relation) ?? member);
      for (const { added } of member.links.values()) for (const other of added) this.#members.add(other);
    }
    this.#namesakes = groupBy(this.#members, (member) => this.#childOf(member));
    const ofModel = groupBy(this.#members, ({ model }) => model);
    for (const model of parentsFirst([...ofModel.keys()]))
      for (const member of assertDefined(ofModel.get(model)).sort(byIdentity)) this.#place(member, new Set());
    this.entries.push(...this.#updates);
  }

  /** The name under which the row is listed, if that finds no other row. */
  nameOf(member: Member): Name | undefined {
    const decide = () => {
      const name = this.survey.names.get(member);
      const isAlone = this.#namesakes.get(this.#childOf(member))?.length === 1;
      if (!name || !isAlone || name.text === "DEFAULTS") return null;
      return this.#siblings(member).every((sibling) => this.isMentionable(sibling)) ? name : null;
    };
    return getOrCreate(this.#names, member, decide) ?? undefined;
  }

  /** Whether its name means the same row whichever tenant is current. */
  isMentionable(member: Member): boolean {
    const name = this.nameOf(member);
    if (!name || name.text.includes("$")) return false;
    const { tenancy, slots, model } = name.kind;
    return tenancy
      .ownersOf(model)
      .every((level) => slots.some(({ relation }) => tenancy.tells(relation?.target, level)));
  }

  #kindOf({ model }: Member): Kind {
    return this.setting.catalog.kinds.get(model.kind);
  }

  #parent({ row }: Member, relation: Relation): Member | undefined {
    const parent = this.survey.cast.parent(relation, row);
    return parent?.isDeleted ? undefined : parent;
  }

  #siblingRelations(member: Member): Relation[] {
    const { slots, namingParents } = this.#kindOf(member);
    return [...slots.flatMap(({ relation }) => relation ?? []), ...namingParents];
  }

  #siblings(member: Member): Member[] {
    return this.#siblingRelations(member).flatMap((relation) => this.#parent(member, relation) ?? []);
  }

  /** Equal for rows that one identifier would find. */
  #childOf(member: Member): string {
    const { tenancy } = this.#kindOf(member);
    const tenants = tenancy.ownersOf(member.model).map((level) => {
      const tenant = tenancy
        .path(member.model, level)
        ?.reduce<Member | undefined>((one, step) => one && this.#parent(one, step), member);
      return tenant && identitySignature(level, tenant.row);
    });
    return `${member.model.name} ${this.survey.names.get(member)?.text.toLowerCase()} ${tenants}`;
  }

  #place(member: Member, open: Set<Member>): void {
    if (this.#placed.has(member) || open.has(member)) return;
    const kind = this.#kindOf(member);
    const name = this.nameOf(member);
    const inName = name ? this.#siblingRelations(member) : [];
    const isNeeded = (relation: Relation) =>
      relation.required ||
      inName.includes(relation) ||
      relation.from.some((column) => keyColumns(kind).includes(column.name));
    for (const relation of kind.owningRelations.filter(isNeeded))
      this.#place(this.#parent(member, relation) ?? member, open.add(member));

    // What the builder or a canned file would give must be overridden, even by a null or a default.
    const standing = merge(kind, standingLayers(kind, this.setting.catalog.canned, name?.canned));
    const [now, later] = [new Map<Relation, Member | Member[] | null>(), new Map<Relation, Member | Member[] | null>()];
    for (const relation of member.model.relations.values()) {
      if (inName.includes(relation)) continue;
      const hasSource = [relation, ...relation.from].some(
        (part) => part.name in standing || ("default" in part && part.default !== undefined),
      );
      const parent = relation.from.length > 0 ? this.#parent(member, relation) : undefined;
      // Each link is given by the later of its two rows.
      const added = member.links.get(relation)?.added.sort(byIdentity) ?? [];
      const earlier = added.filter((other) => this.#placed.has(other));
      if (hasSource && !relation.required) now.set(relation, relation.list ? [] : null);
      if (parent) (this.#placed.has(parent) ? now : later).set(relation, parent);
      if (earlier.length > 0) now.set(relation, earlier);
      if (added.includes(member) && relation.link?.side === "A") later.set(relation, [member]);
    }
    const inKey = name ? (this.survey.keyFields.get(name) ?? []) : [];
    const columns = [...member.model.columns.values()].filter(
      (column) =>
        !inKey.includes(column.name) && this.#isChosen(column, member.row[column.name], column.name in standing),
    );
    this.#placed.add(member);
    const isFound = kind.isReference && name;
    this.entries.push({ member, isUpdate: false, columns: isFound ? [] : columns, relations: now });
    if (later.size > 0) this.#updates.push({ member, isUpdate: true, columns: [], relations: later });
  }

  /** Whether making the row again wouldn't give it this value by itself. */
  #isChosen(column: Column, value: unknown, hasSource: boolean): boolean {
    const { model, generated, relations } = column;
    const { rulesOf, period } = this.setting;
    if (value === undefined || relations.length > 0 || rulesOf(model).generated.has(column)) return false;
    if (generated && value instanceof Date)
      return hasSource || value.getTime() < period[0] - CLOCK_SKEW || value.getTime() > period[1] + CLOCK_SKEW;
    if (generated) {
      // No generator makes an id as short as one that somebody typed.
      const isTyped = /^(uuid|cuid|ulid)$/.test(generated) && String(value).length < 20;
      return isTyped || (generated !== "autoincrement" && !model.identity.includes(column));
    }
    const byDefault =
      column.type === "Json" && typeof column.default === "string" ? JSON.parse(column.default) : column.default;
    const isBlank = column.optional || column.list || column.default !== undefined;
    return hasSource || !isBlank || !sameValue(column, value, byDefault ?? (column.list ? [] : null));
  }
}

function parentsFirst(models: readonly Model[]): Model[] {
  const [seen, order] = [new Set<Model>(), [] as Model[]];
  const visit = (model: Model) => {
    if (seen.has(model) || !models.includes(model)) return;
    seen.add(model);
    for (const { from, target } of model.relations.values()) if (from.length > 0) visit(target);
    order.push(model);
  };
  [...(models[0]?.schema.models.values() ?? [])].forEach(visit);
  return order;
}

function byIdentity(one: Member, other: Member): number {
  const differing = one.model.identity.find(
    (column) => !sameValue(column, one.row[column.name], other.row[column.name]),
  );
  return !differing ? 0 : (one.row[differing.name] as number) < (other.row[differing.name] as number) ? -1 : 1;
}

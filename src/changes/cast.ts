import { type Plan, readRows } from "../plan/round.js";
import type { Model, Relation } from "../schema/model.js";
import { assertDefined, getOrCreate, groupBy, type Row } from "../support/objects.js";
import { identitySignature, matchKeys, rowSignature } from "../values/compare.js";
import { type Net, storedKey } from "./net.js";

/** A row that has changed, or that a changed one refers to. */
export interface Member {
  readonly model: Model;
  /** As it is now, or as it was when it was deleted. */
  row: Row;
  /** As it was before, unless it is new. */
  before: Row | undefined;
  isDeleted: boolean;
  readonly links: Map<Relation, { readonly added: Member[]; readonly removed: Member[] }>;
}

interface Wanted {
  readonly model: Model;
  readonly key: Row;
}

/** The changed rows, with all of their ancestors, which are needed to name them. */
export class Cast {
  readonly members = new Map<string, Member>();
  /** The members by the values that foreign keys refer to. */
  readonly #indexes = new Map<string, { readonly members: Map<string, Member>; size: number }>();
  readonly #ofModel = new Map<Model, Member[]>();

  static *of({ rows, links }: Net, extra: readonly Wanted[], isExtended: boolean): Plan<Cast> {
    const cast = new Cast();
    for (const { model, before, after } of rows)
      cast.#add(model, assertDefined(after ?? before), before).isDeleted = !after;
    yield* cast.#complete(isExtended);
    let unread = [...cast.members.values()];
    let wanted = [...links.map(({ relation, own }) => ({ model: relation.model, key: own })), ...extra];
    while (unread.length + wanted.length > 0) {
      unread = yield* cast.#read([...wanted, ...unread.flatMap(parentsOf)]);
      wanted = [];
    }
    for (const { relation, own, other, isAdded } of links) {
      const [member, linked] = [cast.find(relation.model, own), cast.find(relation.target, other)];
      if (member && linked)
        getOrCreate(member.links, relation, () => ({ added: [], removed: [] }))[isAdded ? "added" : "removed"].push(
          linked,
        );
    }
    return cast;
  }

  /** The parent that a state of a row refers to. */
  parent(relation: Relation, row: Row): Member | undefined {
    return this.find(relation.target, relation.parentFor(row));
  }

  find(model: Model, key: Row): Member | undefined {
    const fields = Object.keys(key);
    if (fields.some((field) => key[field] === null)) return undefined;
    const columns = fields.map((field) => model.column(field));
    const index = getOrCreate(this.#indexes, `${model.name} ${fields}`, () => ({ members: new Map(), size: 0 }));
    for (const all = this.#ofModel.get(model) ?? []; index.size < all.length; index.size++) {
      const member = assertDefined(all[index.size]);
      const former = member.before && rowSignature(columns, member.before);
      if (former && !index.members.has(former)) index.members.set(former, member);
      if (!member.isDeleted) index.members.set(rowSignature(columns, member.row), member);
    }
    return index.members.get(rowSignature(columns, key));
  }

  #add(model: Model, row: Row, before: Row | undefined): Member {
    const member = { model, row, before, isDeleted: false, links: new Map() };
    this.members.set(storedKey(model, row), member);
    getOrCreate(this.#ofModel, model, (): Member[] => []).push(member);
    return member;
  }

  /** Gives the members that are new. */
  *#read(wanted: readonly Wanted[]): Plan<Member[]> {
    const missing = wanted.filter(({ model, key }) => !Object.values(key).includes(null) && !this.find(model, key));
    const lookups = [...groupBy(missing, ({ model }) => model)].map(([model, some]) => ({
      model,
      keys: [...new Map(some.map(({ key }) => [Object.entries(key).join(), key])).values()],
      seesHidden: true,
    }));
    const found = yield* readRows(...lookups);
    return lookups.flatMap(({ model }, index) =>
      (found[index] ?? []).flatMap((row) =>
        this.members.has(identitySignature(model, row)) ? [] : this.#add(model, row, row),
      ),
    );
  }

  /**
   * The journal holds what is stored, and an extension may show something else, such as the decrypted text.
   * Of a row that lies in two tables, it holds only the part that has changed.
   */
  *#complete(isExtended: boolean): Plan<void> {
    for (const [model, members] of this.#ofModel) {
      const present = members.filter(({ isDeleted }) => !isDeleted);
      if (present.length === 0 || !(isExtended || model.parts.length > 0)) continue;
      const [found = []] = yield* readRows({
        model,
        keys: present.map(({ row }) => model.identityOf(row)),
      });
      const match = matchKeys(model, found);
      for (const member of present) {
        const { before, row: stored } = member;
        const [shown] = match(model.identityOf(stored));
        for (const [field, { type }] of model.columns) {
          if (shown?.[field] === undefined || shown[field] === stored[field]) continue;
          const isText = typeof shown[field] === "string" && type !== "DateTime" && type !== "Decimal";
          if (field in stored && !(isExtended && isText)) continue;
          if (before && before[field] === stored[field]) before[field] = shown[field];
          stored[field] = shown[field];
        }
      }
    }
  }
}

function parentsOf({ model, row, before }: Member): Wanted[] {
  return [...model.relations.values()].flatMap((relation) =>
    (relation.from.length > 0 ? [...new Set([row, before ?? row])] : []).map((state) => ({
      model: relation.target,
      key: relation.parentFor(state),
    })),
  );
}

import { Label, Reference } from "../attributes/labels.js";
import { fault } from "../attributes/tree.js";
import { assertDefined, type Row } from "../support/objects.js";
import type { Directory, Need } from "./directory.js";
import type { Section, SeedItem } from "./item.js";

export interface Placed {
  readonly item: SeedItem;
  readonly section: Section;
}

/**
 * Items stay in their written order, on which the current characters depend. Only one that refers to a later row, by a
 * label, a key or a name that no entry has, brings that row's section forward.
 */
export class Order {
  readonly placed: Placed[] = [];
  /** Entries whose child is named, and so made, before their own turn. */
  readonly namedEarly = new Set<SeedItem>();
  readonly #sectionOf = new Map<SeedItem, Section>();
  readonly #begun = new Set<Section>();
  readonly #done = new Set<SeedItem>();
  readonly #open = new Set<SeedItem>();
  readonly #late: Placed[] = [];

  constructor(
    sections: readonly Section[],
    private readonly directory: Directory,
  ) {
    for (const section of sections) for (const item of section.items) this.#sectionOf.set(item, section);
    for (const section of sections) this.#placeSection(section);
    for (const late of this.#late) this.placed.push(late);
  }

  #placeSection(section: Section): void {
    if (this.#begun.size === this.#begun.add(section).size) return;
    for (const item of section.items)
      for (const need of this.#needsOf(item)) this.#placeSection(assertDefined(this.#sectionOf.get(need.item)));
    for (const item of section.items) this.#place(item);
  }

  /** Without recursion, since each of 100,000 rows may refer to the next. */
  #place(first: SeedItem): void {
    if (this.#done.has(first)) return;
    const enter = (item: SeedItem, by?: Need) => {
      this.#open.add(item);
      return { item, by, needs: this.#needsOf(item), deferred: [] as Need[] };
    };
    for (const stack = [enter(first)]; stack.length > 0; ) {
      const top = assertDefined(stack.at(-1));
      const need = top.needs.pop();
      if (!need) this.#finish(assertDefined(stack.pop()).item, top.deferred);
      else if (this.#done.has(need.item)) continue;
      else if (!this.#open.has(need.item)) stack.push(enter(need.item, need));
      else if (isOptional(need)) top.deferred.push(need);
      else {
        // A circle is broken at its nearest optional relation.
        const start = stack.findIndex(({ item }) => item === need.item);
        const cut = stack.findLastIndex(({ by }) => by && isOptional(by));
        if (cut <= start)
          throw fault(
            top.item,
            [],
            `this row and the one at ${need.item.at} need each other, so neither can be written first. Make one of the relations optional.`,
          );
        const dropped = stack.splice(cut);
        for (const { item } of dropped) this.#open.delete(item);
        stack.at(-1)?.deferred.push(assertDefined(dropped[0]?.by));
      }
    }
  }

  /** A deferred relation is set by an update at the end. */
  #finish(item: SeedItem, deferred: readonly Need[]): void {
    const section = assertDefined(this.#sectionOf.get(item));
    this.#open.delete(item);
    this.#done.add(item);
    for (const early of this.#namedBy(item)) this.namedEarly.add(early);
    if (deferred.length === 0) return void this.placed.push({ item, section });
    const fields = deferred.flatMap(({ relation }) =>
      relation ? [relation, ...relation.from.filter(({ optional }) => optional)].map(({ name }) => name) : [],
    );
    const [now, later]: [Row, Row] = [{}, {}];
    for (const [field, value] of Object.entries(item.attributes ?? {}))
      (fields.includes(field) ? later : now)[field] = value;
    const id = new Reference("", item.at, [], item.kind.model);
    const label = item.label ?? new Label(id);
    this.directory.targets.set(id, label);
    this.placed.push({ item: { ...item, attributes: now, label }, section });
    this.#late.push({ item: { kind: item.kind, id, attributes: later, at: item.at }, section });
  }

  /** What must be written before an item, and before the children that it makes by naming them. */
  #needsOf(item: SeedItem): Need[] {
    const own = this.directory.needs.get(item);
    if (!own) return [];
    const inherited = [...this.#namedBy(item)].flatMap((early) => this.directory.needs.get(early) ?? []);
    const others = inherited.filter((need) => need.item !== item).map((need) => ({ ...need, relation: undefined }));
    return [...own, ...others].filter((need) => !need.isByName && !this.#done.has(need.item)).reverse();
  }

  #namedBy(item: SeedItem): Set<SeedItem> {
    const named = new Set([item]);
    for (const one of named)
      for (const need of this.directory.needs.get(one) ?? [])
        if (
          need.isByName &&
          !this.#done.has(need.item) &&
          !this.namedEarly.has(need.item) &&
          this.directory.isAlone(need.item)
        )
          named.add(need.item);
    named.delete(item);
    return named;
  }
}

function isOptional({ relation }: Need): boolean {
  return relation !== undefined && !relation.required;
}

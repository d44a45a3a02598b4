import { Labelled, Reference } from "../attributes/labels.js";
import type { CannedChild, Listed } from "../builder/canned.js";
import type { Recipes } from "../builder/catalog.js";
import { namingColumn, shortNamingColumn } from "../builder/identity.js";
import { MotherError } from "../errors.js";
import { keyColumns } from "../plan/find/key.js";
import type { Node } from "../plan/node.js";
import { Pages } from "../plan/relate/pages.js";
import type { Request } from "../plan/request.js";
import { toResult } from "../plan/result.js";
import { expectedRows } from "../plan/size.js";
import { countFor } from "../plan/values/drawing.js";
import { type Caller, runCall } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { assertDefined, getOrCreate, type Row } from "../support/objects.js";
import { isDraw, partsOf, termsOf, withParts } from "../values/draws/draw.js";
import { type Directory, nameKey } from "./directory.js";
import { isAttributes, relativesIn, type SeedItem, sizeOf } from "./item.js";
import type { Order, Placed } from "./order.js";

/** About how many rows a call makes: each call is all or nothing, and is one step of progress. */
const STEP = 1000;

export interface Seeder extends Caller {
  with(recipes: Partial<Recipes>): Seeder;
}

/** Makes items in their order, as many in each call as can share one. */
export class ItemWriter {
  readonly #seeders = new Map<boolean, Seeder>();
  readonly #step = { rows: STEP, pages: new Pages() };
  readonly #listed: Listed | undefined;

  constructor(
    private readonly seeder: Seeder,
    private readonly directory: Directory,
    private readonly order: Order,
  ) {
    const entries = new Map<string, CannedChild>();
    for (const [item, name] of directory.names) {
      const values = directory.isAlone(item) ? this.#cannedValues(item, name.text) : {};
      const { text, reading } = name;
      const places = Object.fromEntries(Object.keys(values).map((field) => [field, item.at]));
      if (Object.keys(values).length > 0)
        entries.set(nameKey(name), { values, places, traits: [], text, reading, at: item.at });
    }
    if (entries.size > 0) this.#listed = (kind, reading) => entries.get(nameKey({ kind, reading }));
  }

  async write(scope: Scope): Promise<void> {
    const { placed } = this.order;
    for (let start = 0; start < placed.length; ) {
      const first = assertDefined(placed[start]);
      const items = [first.item];
      for (let size = sizeOf(first.item); size < STEP; ) {
        const next = placed[start + items.length];
        if (!next || !this.#canJoin(first, next)) break;
        items.push(next.item);
        size += sizeOf(next.item);
      }
      const caller = this.#callerFor(first.section.isExact);
      try {
        if (first.item.count === undefined) start += await this.#writeListed(caller, scope, items);
        else await this.#writeCounted(caller, scope, first.item, start++);
      } catch (error) {
        throw withPlace(error, items);
      }
    }
  }

  #callerFor(skipsHooks: boolean): Seeder {
    const listed = this.#listed;
    return skipsHooks || listed
      ? getOrCreate(this.#seeders, skipsHooks, () => this.seeder.with({ skipsHooks, listed }))
      : this.seeder;
  }

  /** Gives how many of the items it has written. */
  async #writeListed(caller: Seeder, scope: Scope, items: readonly SeedItem[]): Promise<number> {
    const wanted = items.map(({ kind, id, attributes }) => ({
      kind: caller.catalog.kinds.get(kind.name),
      id: this.#resolved(id),
      isRow: id instanceof Reference,
      attributes: this.#resolved(attributes),
    }));
    const { kind, id } = assertDefined(wanted[0]);
    const request: Request =
      id === undefined
        ? { verb: "imagine", kind, each: wanted.map(({ attributes }) => attributes) }
        : { verb: "spawn", wanted };
    const nodes = await this.#runSteps(caller, scope, request);
    for (const [index, node] of nodes.entries()) {
      const label = items[index]?.label;
      if (label) label.holder = { row: toResult(node) };
    }
    return nodes.length;
  }

  async #writeCounted(caller: Seeder, scope: Scope, item: SeedItem, place: number): Promise<void> {
    const [kind, attributes] = [caller.catalog.kinds.get(item.kind.name), this.#resolved(item.attributes)];
    const most = Math.ceil(STEP / expectedRows(kind, item.attributes));
    for (let left = countFor(caller.catalog, kind, item.count, place); left > 0; ) {
      const each = Array<unknown>(Math.min(left, most)).fill(attributes);
      left -= (await this.#runSteps(caller, scope, { verb: "imagine", kind, each, isCounted: true })).length;
    }
  }

  /** One step, and as many more as it takes to finish the lists that it has begun. */
  async #runSteps(caller: Seeder, scope: Scope, request: Request): Promise<readonly Node[]> {
    const run = (one: Request) => runCall(caller, scope, { ...one, findsByKey: true, step: this.#step });
    let { nodes, leftovers } = await run(request);
    while (leftovers.length > 0) ({ leftovers } = await run({ verb: "resume", leftovers }));
    return nodes;
  }

  #canJoin(first: Placed, { item, section }: Placed): boolean {
    const { kind, id, attributes } = item;
    const isAlike = first.item.id === undefined ? id === undefined && kind === first.item.kind : id !== undefined;
    if (!isAlike || (first.item.count ?? item.count) !== undefined || section.file !== first.section.file) return false;
    if (this.directory.targets.size === 0) return true;
    const values = [id, ...[...relativesIn(kind, attributes)].map(([, value]) => value)];
    return values.every((value) => !(value instanceof Reference) || this.directory.targets.get(value)?.holder);
  }

  #resolved(value: unknown): unknown {
    if (this.directory.targets.size === 0) return value;
    if (value instanceof Reference) return assertDefined(this.directory.targets.get(value)?.holder?.row);
    if (value instanceof Labelled) return new Labelled(value.label, this.#resolved(value.value));
    if (Array.isArray(value)) return value.map((item) => this.#resolved(item));
    const terms = termsOf(value);
    if (terms) return withParts(terms, this.#resolved(partsOf(terms)) as unknown[]);
    if (!isAttributes(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, this.#resolved(part)]));
  }

  /** What holds for a child wherever it is named: a key that isn't its label, and parents that it needs before its turn. */
  #cannedValues(item: SeedItem, text: string): Row {
    const { kind, attributes = {} } = item;
    const { model, key, isKeyedBySlots } = kind;
    const naming = model && !key && !isKeyedBySlots ? (namingColumn(model) ?? shortNamingColumn(model)) : undefined;
    const own = [...keyColumns(kind), ...(naming ? [naming.name] : [])].filter((field) => attributes[field] !== text);
    const parents = this.order.namedEarly.has(item)
      ? kind.owningRelations.flatMap((relation) => [relation, ...relation.from].map(({ name }) => name))
      : [];
    const isReferring = (value: unknown) =>
      value instanceof Reference || isDraw(value) || isAttributes(value) || value instanceof Labelled;
    return Object.fromEntries(
      [...own, ...parents]
        .filter((field) => attributes[field] !== undefined && !kind.slots.some(({ name }) => name === field))
        .map((field) => [
          field,
          isReferring(attributes[field]) ? () => this.#resolved(attributes[field]) : attributes[field],
        ]),
    );
  }
}

/** The planner knows nothing of files. */
function withPlace(error: unknown, items: readonly SeedItem[]): unknown {
  if (!(error instanceof MotherError) || /^.+:\d+: /.test(error.message)) return error;
  const isNamed = ({ id }: SeedItem) => error.message.includes(`"${(id as { text?: string } | undefined)?.text}"`);
  const [first, last] = [items.find(isNamed) ?? items[0], items.find(isNamed) ?? items.at(-1)];
  const place =
    first?.at === last?.at ? first?.at : `${first?.at} to line ${/:(\d+)(:\d+)?$/.exec(last?.at ?? "")?.[1]}`;
  if (place) error.message = `${place}: ${error.message}`;
  return error;
}

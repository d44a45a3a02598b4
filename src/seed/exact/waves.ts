import { fault } from "../../attributes/tree.js";
import type { Model, Relation } from "../../schema/model.js";
import { getOrCreate, groupBy, type Row } from "../../support/objects.js";
import { exactSignature } from "../../values/exact.js";
import type { StoredItem, StoredTable } from "./format.js";
import { columnsOf } from "./rows.js";

/** A row of a file, on its way into the database. */
export interface Arrival {
  readonly model: Model;
  readonly item: StoredItem;
  /** Those of its parents that are in the file too. */
  readonly parents: Map<Relation, Arrival>;
  /** The relations that are set only once all rows are in. */
  readonly deferred: Relation[];
  /** As the database has it. */
  row?: Row;
}

/** A file's rows, linked to each other by their foreign keys. */
export class Arrivals {
  readonly all: Arrival[];
  readonly #indexes = new Map<string, Map<string, Arrival>>();

  constructor(tables: readonly StoredTable[]) {
    this.all = tables.flatMap(({ model, rows }) =>
      rows.map((item) => ({ model, item, parents: new Map(), deferred: [] })),
    );
    for (const { model, item, parents } of this.all)
      for (const relation of model.relations.values()) {
        const key = relation.parentFor(item.values);
        const isSet = relation.from.length > 0 && relation.to.every((field) => (key[field] ?? null) !== null);
        const parent = isSet && this.find(relation.target, key);
        if (parent) parents.set(relation, parent);
      }
  }

  find(model: Model, key: Row): Arrival | undefined {
    const columns = columnsOf(model, key);
    const index = getOrCreate(this.#indexes, `${model.name} ${Object.keys(key)}`, () => {
      const own = this.all.filter((one) => one.model === model);
      return new Map(own.map((one) => [exactSignature(columns, one.item.values), one]));
    });
    return index.get(exactSignature(columns, key));
  }

  /** Groups of one model's rows, each after those that it refers to. A circle is broken at an optional relation. */
  *waves(): Generator<Arrival[]> {
    const waiting = new Map(this.all.map((one) => [one, new Set(one.parents.values())]));
    const children = new Map<Arrival, Arrival[]>();
    for (const [one, parents] of waiting)
      for (const parent of parents) getOrCreate(children, parent, () => []).push(one);
    let ready = this.all.filter((one) => one.parents.size === 0);
    while (waiting.size > 0) {
      if (ready.length === 0) ready = breakCircles(waiting);
      for (const one of ready) waiting.delete(one);
      yield* groupBy(ready, ({ model }) => model).values();
      ready = ready.flatMap((one) =>
        (children.get(one) ?? []).filter((child) => waiting.get(child)?.delete(one) && waiting.get(child)?.size === 0),
      );
    }
  }
}

/** Follows one row's parents until they come round, and frees the rows of a model on that circle. */
function breakCircles(waiting: ReadonlyMap<Arrival, ReadonlySet<Arrival>>): Arrival[] {
  const open = (one: Arrival) => [...one.parents].filter(([, parent]) => waiting.has(parent));
  const canWait = (one: Arrival) => open(one).every(([{ required }]) => !required);
  const path = new Set([...waiting.keys()].slice(0, 1));
  let next: Arrival | undefined;
  for (const one of path) {
    const parents = open(one);
    next = (parents.find(([{ required }]) => required) ?? parents[0])?.[1];
    if (next) path.add(next);
  }
  const circle = [...path].slice([...path].indexOf(next as Arrival));
  const { model } = circle.find(canWait) ?? {};
  if (!model)
    throw fault(
      { at: String(next?.item.at) },
      [],
      "this row and its required parents need each other, so none can be written first.",
    );
  const freed = [...waiting.keys()].filter((one) => one.model === model && canWait(one));
  for (const one of freed) one.deferred.push(...open(one).map(([relation]) => relation));
  return freed;
}

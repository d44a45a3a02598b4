import { BadBuilderError, StoryError } from "../errors.js";
import { writeGroups } from "../plan/graph.js";
import { keyChange } from "../plan/key.js";
import { slotValues } from "../plan/layers.js";
import type { Node } from "../plan/node.js";
import type { Model } from "../schema/model.js";
import { assertDefined, isRecord, isThenable, type Row } from "../support/objects.js";
import { sameValue } from "../values/compare.js";
import { isComputed } from "../values/computed.js";
import type { Finder } from "./finder.js";
import { Refused } from "./refusal.js";
import { arrangeDestroy, saveByBuilder } from "./saver.js";
import { keepUnique } from "./unique.js";
import type { Workshop } from "./workshop.js";

/** A change to a row that can be made once `after` exists. */
interface LateUpdate {
  readonly node: Node;
  readonly after: readonly Node[];
  apply(): Promise<void>;
}

/** Collects new objects, and writes them a level at a time. */
export class Writer {
  readonly #shop: Workshop;
  readonly #finder: Finder;
  #queue: Node[] = [];
  /** Objects that need one which is still being planned, further up a cycle. */
  #waiting: Node[] = [];
  #updates: LateUpdate[] = [];
  #isWriting = false;

  constructor(shop: Workshop, finder: Finder) {
    this.#shop = shop;
    this.#finder = finder;
  }

  add(node: Node): void {
    node.state = "waiting";
    this.#waiting.push(node);
    for (let ready = this.#nextReady(); ready; ready = this.#nextReady()) {
      ready.state = "queued";
      this.#queue.push(ready);
    }
  }

  later(update: LateUpdate): void {
    this.#updates.push(update);
  }

  async flush(): Promise<void> {
    // A hook that runs while we write may make a call, which flushes first.
    if (this.#isWriting) return;
    this.#isWriting = true;
    try {
      for (const group of writeGroups(this.#queue.splice(0))) await this.#writeGroup(group);
      for (const update of this.#updates.splice(0)) {
        if (update.node.row && update.after.every(({ row }) => row)) await update.apply();
        else this.#updates.push(update);
      }
    } finally {
      this.#isWriting = false;
    }
  }

  /** The last flush of a call. */
  async finish(): Promise<void> {
    const [stuck] = this.#waiting;
    if (stuck) throw requiredCycle(cycleFrom(stuck));
    if (this.#queue.length === 1 && this.#updates.length === 0) this.#shop.session.expectOneWrite();
    await this.flush();
  }

  /** The values of objects that will not be saved here. */
  async dataFor(nodes: readonly Node[]): Promise<Row[]> {
    const model = nodes[0]?.kind.model;
    const children = model ? nodes.filter(({ name }) => name) : [];
    await this.#finder.ensureKeys(children.filter(({ kind }) => !kind.find));
    for (const node of children) {
      const key = node.kind.find ? slotValues(assertDefined(node.name)) : assertDefined(node.key);
      const draft = assertDefined(node.draft);
      for (const field in key) {
        const asked = draft.asked[field];
        if (
          asked !== undefined &&
          !isComputed(asked) &&
          !sameValue(assertDefined(model).column(field), asked, key[field])
        )
          throw keyChange(node, field);
      }
      draft.pin(key);
    }
    if (model) await keepUnique(this.#shop, model, nodes);
    const rows: Row[] = [];
    for (const node of nodes) {
      const data = assertDefined(node.draft).data();
      rows.push(isThenable(data) ? await data : data);
    }
    return rows;
  }

  async update(node: Node, data: Row, undo?: Row): Promise<void> {
    try {
      node.row = await this.#shop.store.update(assertDefined(node.kind.model), assertDefined(node.row), data, undo);
    } catch (error) {
      throw error instanceof StoryError ? error : new Refused([node], data, error);
    }
    if (node.outcome !== "made") node.outcome = "updated";
    this.#finder.remember(node);
  }

  #nextReady(): Node | undefined {
    const index = this.#waiting.findIndex((node) => node.needs.every(({ isAssured }) => isAssured));
    return index < 0 ? undefined : this.#waiting.splice(index, 1)[0];
  }

  async #writeGroup(group: readonly Node[]): Promise<void> {
    const { store, moment } = this.#shop;
    // The user's code has run since these were looked for, and may have made some of them.
    await this.#finder.find(group.filter(({ name, checkedAt }) => name && checkedAt !== moment));
    const nodes = group.filter(({ row }) => !row);
    const rows = await this.dataFor(nodes);
    const plain: [Node, Row][] = [];
    for (const [index, node] of nodes.entries()) {
      let data = assertDefined(rows[index]);
      if (store.writes && (node.kind.beforeSave.length > 0 || node.draft?.traits.length))
        data = await this.#beforeSave(node, data);
      if (node.kind.save && store.writes) await saveByBuilder(this.#shop, this.#finder, node, data);
      else if (node.kind.model) plain.push([node, data]);
      else node.row = data;
      node.outcome = "made";
    }
    const model = group[0]?.kind.model;
    if (model && plain.length > 0) {
      for (const some of this.#shop.caution.writesRowByRow(model) ? plain.map((one) => [one]) : [plain])
        await this.#insert(model, some);
    }
    for (const node of group) {
      node.checkedAt = this.#shop.moment;
      this.#finder.accept(node);
    }
  }

  async #beforeSave(node: Node, given: Row): Promise<Row> {
    let data = given;
    for (const hook of [
      ...node.kind.beforeSave,
      ...assertDefined(node.draft).traits.flatMap((trait) => trait.beforeSave ?? []),
    ]) {
      const changes = await this.#shop.runHook(node, (context) => hook(data, context), "reads");
      if (isRecord(changes)) data = { ...data, ...changes };
    }
    const { model } = node.kind;
    const moved = Object.entries(node.key ?? {}).find(
      ([field, value]) => model && !sameValue(model.column(field), data[field], value),
    );
    if (moved)
      throw node.kind.fault(
        `beforeSave changed ${moved[0]}, by which ${node.label} is found. Compute it in attributes instead, or give the builder another key.`,
      );
    return data;
  }

  async #insert(model: Model, entries: readonly (readonly [Node, Row])[]): Promise<void> {
    const nodes = entries.map(([node]) => node);
    const rows = entries.map(([, data]) => data);
    let saved: Row[];
    try {
      saved = await this.#shop.store.insert(
        model,
        rows,
        nodes.map(({ key }) => key),
      );
    } catch (error) {
      throw error instanceof StoryError ? error : new Refused(nodes, assertDefined(rows[0]), error);
    }
    for (const [index, node] of nodes.entries()) {
      node.row = assertDefined(saved[index]);
      if (node.kind.destroy && this.#shop.store.writes) await arrangeDestroy(this.#shop, node, node.row);
    }
  }
}

function cycleFrom(start: Node): string[] {
  const path: Node[] = [];
  let node = start;
  for (; !path.includes(node); node = assertDefined(node.needs.find(({ isAssured }) => !isAssured))) path.push(node);
  return [...path.slice(path.indexOf(node)), node].map(({ label }) => label);
}

export function requiredCycle(steps: readonly string[]): BadBuilderError {
  return new BadBuilderError(
    `These need each other, so none can be written first: ${steps.join(" → ")}. ` +
      "Make one of the relations optional, or give it a row that exists or a foreign key.",
  );
}

import { AmbiguousChildError } from "../errors.js";
import { siblingLevels } from "../plan/graph.js";
import { keyOf, keyOfSlots } from "../plan/key.js";
import type { Node } from "../plan/node.js";
import type { Model } from "../schema/model.js";
import { assertDefined, groupBy, type Row } from "../support/objects.js";
import { showFields } from "../support/words.js";
import { identitySignature, rowSignature, signature } from "../values/compare.js";
import { findExactly } from "./match.js";
import type { Workshop } from "./workshop.js";

let ticks = 0;

/** Finds which children exist, with one query for each model and level. */
export class Finder {
  readonly #shop: Workshop;

  constructor(shop: Workshop) {
    this.#shop = shop;
  }

  async findWithSiblings(children: Iterable<Node>): Promise<void> {
    for (const level of siblingLevels(children))
      await this.find(level.filter(({ checkedAt }) => checkedAt !== this.#shop.moment));
  }

  /** Sets each child's row, or clears it. */
  async find(children: readonly Node[]): Promise<void> {
    for (const [model, nodes] of groupBy(children, ({ kind }) => (kind.find ? undefined : kind.model))) {
      for (const node of nodes) node.row = undefined;
      if (model) {
        await this.#byAcquaintance(model, nodes);
        await this.#byKey(model, nodes.filter(isWanting));
      } else if (this.#shop.reads) {
        for (const node of nodes) await this.#byBuilder(node);
      }
      for (const node of nodes) node.checkedAt = this.#shop.moment;
    }
  }

  /** Reads rows again by their primary key; a row that is gone is cleared. */
  async refresh(objects: readonly Node[], query?: Row): Promise<void> {
    for (const [model, nodes] of groupBy(objects, ({ kind }) => kind.model)) {
      if (!model) continue;
      const found = await findExactly(
        this.#shop.store,
        model,
        nodes.map(({ row }) => model.identityOf(assertDefined(row))),
        query,
      );
      nodes.forEach((node, index) => {
        node.row = found[index]?.[0];
        node.checkedAt = this.#shop.moment;
      });
    }
  }

  /** Gives each child its key. Most need none of the user's functions for that, and so no await. */
  async ensureKeys(children: readonly Node[]): Promise<void> {
    for (const node of children) {
      node.key ??= keyOfSlots(node);
      if (node.key) continue;
      const { values, computed } = await keyOf(node, this.#shop.canned);
      if (computed) this.#refuseSharedKey(node, values);
      node.key = values;
    }
  }

  /** Settles a child that turned out to exist. */
  accept(node: Node): void {
    node.state = "settled";
    node.outcome ??= "found";
    this.remember(node);
  }

  /** Notes the row behind a name, so that the child is still itself after the app renames it. */
  remember(node: Node): void {
    const { names, births } = this.#shop.memory;
    const { model } = node.kind;
    const row = assertDefined(node.row);
    const tick = ++ticks;
    if (model && node.outcome === "made") births.set(identitySignature(model, row), tick);
    if (node.name)
      names.set(node.name.token, { identity: model?.identityOf(row), stamp: model && stampOf(model, row), tick });
  }

  async #byAcquaintance(model: Model, nodes: readonly Node[]): Promise<void> {
    const { names, births } = this.#shop.memory;
    const known = nodes.flatMap((node) => {
      const { identity, stamp, tick = 0 } = names.get(assertDefined(node.name).token) ?? {};
      return identity && (births.get(identitySignature(model, identity)) ?? 0) <= tick
        ? [{ node, identity, stamp }]
        : [];
    });
    const found = await findExactly(
      this.#shop.store,
      model,
      known.map(({ identity }) => identity),
    );
    known.forEach(({ node, stamp }, index) => {
      node.row = found[index]?.find((row) => stampOf(model, row) === stamp);
    });
  }

  async #byKey(model: Model, nodes: readonly Node[]): Promise<void> {
    for (const node of nodes) node.key = undefined;
    await this.ensureKeys(nodes);
    const keys = nodes.map(({ key }) => assertDefined(key));
    const found = await findExactly(this.#shop.store, model, keys);
    nodes.forEach((node, index) => {
      const rows = assertDefined(found[index]);
      if (rows.length > 1) {
        const ids = rows.slice(0, 5).map((row) => `{ ${showFields(model.identityOf(row))} }`);
        throw new AmbiguousChildError(
          `${node.label} matches ${rows.length} rows by { ${showFields(assertDefined(node.key))} }: ${ids.join(", ")}. ` +
            `Remove the extra rows, or give the ${node.kind.name} builder a key that is unique.`,
        );
      }
      node.row = rows[0];
    });
  }

  async #byBuilder(node: Node): Promise<void> {
    const { model, find } = node.kind;
    if (model) await this.#byAcquaintance(model, [node]);
    if (!isWanting(node)) return;
    const found = await this.#shop.runHook(node, assertDefined(find), "reads");
    const [row, ...others] = Array.isArray(found) ? found : [found];
    if (others.length > 0)
      throw new AmbiguousChildError(
        `${node.label} matches ${others.length + 1} objects. Make the ${node.kind.name} builder's find return one.`,
      );
    if (row && typeof row !== "object")
      throw node.kind.fault(`find returned a ${typeof row} for ${node.label}. Return the object, or null.`);
    node.row = row || undefined;
  }

  #refuseSharedKey(node: Node, values: Row): void {
    const name = assertDefined(node.name);
    const model = assertDefined(node.kind.model);
    const key = `${node.kind.name} ${rowSignature(
      Object.keys(values).map((field) => model.column(field)),
      values,
    )}`;
    const source = JSON.stringify(
      name.parts.length > 0 ? name.parts.filter((part) => typeof part === "string") : name.text,
    );
    const earlier = this.#shop.memory.keys.get(key);
    if (earlier && earlier.source !== source) {
      throw new AmbiguousChildError(
        `${node.label} and "${earlier.text}" have the same key, { ${showFields(values)} }, and would be one row. ` +
          `Use one spelling, or have the ${node.kind.name} builder keep the whole name in an attribute.`,
      );
    }
    this.#shop.memory.keys.set(key, { text: name.text, source });
  }
}

/** Not found yet, and it could be: a child can't exist before its siblings do. */
export function isWanting(node: Node): boolean {
  if (node.row) return false;
  for (const sibling of node.siblings.values()) if (!sibling.row) return false;
  return true;
}

function stampOf(model: Model, row: Row): string | undefined {
  for (const column of model.columns.values()) {
    if (column.generated === "now" && /creat|insert/i.test(column.name)) return signature(column, row[column.name]);
  }
  return undefined;
}

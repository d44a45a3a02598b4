import type { Canned } from "../builder/canned.js";
import { AmbiguousChildError } from "../errors.js";
import type { Model } from "../schema/model.js";
import { assertDefined, type Row } from "../support/objects.js";
import { showFields } from "../support/words.js";
import { identitySignature, stampOf } from "../values/compare.js";
import { concrete, RowCell, signatureOf } from "./cell.js";
import { siblingLevels } from "./graph.js";
import { heldBySlots, keyOf } from "./key.js";
import type { Node } from "./node.js";
import type { Outbox } from "./outbox.js";
import type { Mode } from "./request.js";
import type { Plan } from "./round.js";
import { findExactly, type RowIndex } from "./row-index.js";
import type { StoryState } from "./story-state.js";
import { callHook } from "./user-code.js";

/** Finds which children exist, with one lookup for each model and level of siblings. */
export class Finder {
  constructor(
    private readonly canned: Canned,
    private readonly state: StoryState,
    private readonly rows: RowIndex,
    private readonly outbox: Outbox,
    private readonly mode: Mode,
  ) {}

  /** Whether the database has been asked about it since the user's code last ran. */
  isLookedFor({ cell }: Node): boolean {
    return cell.factsVersion === this.rows.factsVersion;
  }

  *findWithSiblings(children: Iterable<Node>): Plan<void> {
    for (const level of siblingLevels(children)) yield* this.find(level.filter((node) => !this.isLookedFor(node)));
  }

  /** Asks the database, and sets each child's row or clears it. */
  *find(children: readonly Node[]): Plan<void> {
    for (const node of children) {
      if (node.row) node.cell = new RowCell(node.kind.model);
      node.key = undefined;
    }
    yield* this.#byAcquaintance(children);
    // A child can't exist before its siblings do.
    const wanting = children.filter(
      ({ row, siblings }) => !row && [...siblings.values()].every(({ isAssured }) => isAssured),
    );
    yield* this.#byKey(wanting.filter(({ kind }) => !kind.find));
    for (const node of wanting) if (node.kind.find && this.mode !== "stub") yield* this.#byBuilder(node);
    for (const { cell } of children) cell.factsVersion = this.rows.factsVersion;
  }

  /** For a child whose siblings are settled: looks among the call's own rows too, and again if it has to. */
  *identify(node: Node): Plan<void> {
    const { model, find } = node.kind;
    const wasSkipped = !node.row && !node.key && node.siblings.size > 0;
    // Only this call's rows can refer to a parent that this call makes.
    const hasNewParent = !find && node.slotParents.some(([, { cell }]) => cell.isNew);
    if (!this.isLookedFor(node) || (wasSkipped && !hasNewParent)) yield* this.find([node]);
    if (!model || find || (node.row && !node.key) || node.needs.some(({ isAssured }) => !isAssured)) return;
    const own = this.rows.holding(model, node.key ?? (yield* this.key(node))).filter((cell) => cell !== node.cell);
    if (own.length + (node.row ? 1 : 0) > 1) {
      // The error lists their ids.
      yield* this.outbox.flush();
      yield* this.find([node]);
    } else if (own[0]) node.cell = own[0];
  }

  /** Works out the values by which a child is found. */
  *key(node: Node): Plan<Row> {
    if (node.kind.isKeyedBySlots) node.key = heldBySlots(node);
    else {
      const { values, computed } = yield* keyOf(node, this.canned, this.outbox);
      if (computed) this.#refuseSharedKey(node, values);
      node.key = values;
    }
    return node.key;
  }

  *#byAcquaintance(nodes: readonly Node[]): Plan<void> {
    const { names, births } = this.state;
    const known = nodes.flatMap((node) => {
      const { model } = node.kind;
      const { identity, stamp, tick = 0 } = (node.name && names.get(node.name.token)) ?? {};
      const isSameRow = model && identity && (births.get(identitySignature(model, identity)) ?? 0) <= tick;
      return isSameRow ? { node, model, key: identity, stamp } : [];
    });
    const found = yield* findExactly(known);
    known.forEach(({ node, model, stamp }, index) => {
      const row = found[index]?.find((candidate) => stampOf(model, candidate) === stamp);
      if (row) this.#setRow(node, row);
    });
  }

  *#byKey(nodes: readonly Node[]): Plan<void> {
    const sought: { node: Node; model: Model; key: Row }[] = [];
    for (const node of nodes) {
      const key = concrete(yield* this.key(node));
      if (key) sought.push({ node, model: assertDefined(node.kind.model), key });
    }
    const found = yield* findExactly(sought);
    sought.forEach(({ node, model, key }, index) => {
      const rows = found[index] ?? [];
      if (rows.length > 1) {
        const ids = rows.slice(0, 5).map((row) => `{ ${showFields(model.identityOf(row))} }`);
        throw new AmbiguousChildError(
          `${node.label} matches ${rows.length} rows by { ${showFields(key)} }: ${ids.join(", ")}. ` +
            `Remove the extra rows, or give the ${node.kind.name} builder a key that is unique.`,
        );
      }
      if (rows[0]) this.#setRow(node, rows[0]);
    });
  }

  *#byBuilder(node: Node): Plan<void> {
    const found = yield* callHook(this.outbox, node, "find", assertDefined(node.kind.find));
    const [row, ...others] = Array.isArray(found) ? found : [found];
    if (others.length > 0)
      throw new AmbiguousChildError(
        `${node.label} matches ${others.length + 1} objects. Make the ${node.kind.name} builder's find return one.`,
      );
    if (row && typeof row !== "object")
      throw node.kind.fault(`find returned a ${typeof row} for ${node.label}. Return the object, or null.`);
    if (row) this.#setRow(node, row);
  }

  #setRow(node: Node, row: Row): void {
    // In a cycle, another object may hold a Ref to the cell that the node had so far.
    node.cell.row = row;
    node.cell = this.rows.cellOf(node.kind.model, row);
  }

  #refuseSharedKey(node: Node, values: Row): void {
    const { parts, text } = assertDefined(node.name);
    const columns = Object.keys(values).map((field) => assertDefined(node.kind.model).column(field));
    const key = `${node.kind.name} ${JSON.stringify(columns.map((column) => signatureOf(column, values[column.name])))}`;
    const source = JSON.stringify(parts.length > 0 ? parts.filter((part) => typeof part === "string") : text);
    const earlier = this.state.keys.get(key);
    if (earlier && earlier.source !== source) {
      const shown = Object.entries(values).filter(([field, value]) => concrete({ [field]: value }));
      throw new AmbiguousChildError(
        `${node.label} and "${earlier.text}" have the same key, { ${showFields(Object.fromEntries(shown))} }, and would be one row. ` +
          `Use one spelling, or have the ${node.kind.name} builder keep the whole name in an attribute.`,
      );
    }
    this.state.keys.set(key, { text, source });
    if (!concrete(values))
      this.outbox.later([...node.siblings.values()], () => this.#refuseSharedKey(node, concrete(values) ?? {}));
  }
}

import type { Canned } from "../../builder/canned.js";
import type { Kind } from "../../builder/kind.js";
import { AmbiguousChildError, BadAttributesError } from "../../errors.js";
import type { Column } from "../../schema/model.js";
import { assertDefined, getOrCreate, type Row } from "../../support/objects.js";
import { showFields } from "../../support/words.js";
import { identitySignature, stampOf } from "../../values/compare.js";
import type { Ancestry } from "../agree/ancestry.js";
import { concrete, foreignKey, RowCell, signatureOf } from "../cell.js";
import { type Graph, siblingLevels } from "../name/graph.js";
import { isIncomplete } from "../name/names.js";
import { areAssured, type Node, type Tenants } from "../node.js";
import { nameKey, tenantSuffix } from "../relate/current.js";
import type { Mode } from "../request.js";
import type { Plan } from "../round.js";
import type { StoryState } from "../story-state.js";
import { callHook } from "../user-code.js";
import type { Outbox } from "../write/outbox.js";
import { type ExistingRows, nameColumns } from "./existing-rows.js";
import { heldBySlots, keyOf } from "./key.js";
import { tellingApart } from "./rivals.js";
import { findExactly, type RowIndex, type Sought } from "./row-index.js";
import { columnsThatMayHold } from "./text-keys.js";

type SoughtFor = Sought & { readonly node: Node };

/** Finds which children exist, with one lookup for each model and level of siblings. */
export class Finder {
  readonly #alternatives = new Map<Node, readonly Row[]>();
  #lastMiss: { readonly key: Row; readonly changes: number } | undefined;

  constructor(
    private readonly canned: Canned,
    private readonly state: StoryState,
    private readonly rows: RowIndex,
    private readonly outbox: Outbox,
    private readonly mode: Mode,
    private readonly graph: Graph,
    private readonly ancestry: Ancestry,
    private readonly existing: ExistingRows,
  ) {}

  /** Whether the database has been asked about it since the user's code last ran. */
  isLookedFor({ cell }: Node): boolean {
    return cell.factsVersion === this.rows.factsVersion;
  }

  /** A new child is looked for at several steps, mostly with nothing changed between them. */
  isKnownMissing(node: Node): boolean {
    const last = this.#lastMiss;
    const isSame = last !== undefined && last.key === node.key && last.changes === this.rows.changes;
    return isSame && this.isLookedFor(node) && !node.isAssured && !node.keyedRow;
  }

  *findWithSiblings(children: Iterable<Node>): Plan<void> {
    const levels = siblingLevels(children);
    const isSought = (node: Node) => !this.isLookedFor(node) && (node.tenants || !node.name?.isPerTenant);
    // Those that the story knows by their ids needn't wait for their siblings, unless a builder's `find` may write.
    const early = new Set<Node>();
    for (const level of levels.some((some) => some.some(({ kind }) => kind.find)) ? [] : levels)
      for (const node of level) if (isSought(node) && !node.name?.isPerTenant) early.add(node);
    const { factsVersion } = this.rows;
    if (early.size > 0) yield* this.#byAcquaintance(early);
    for (const level of levels) {
      const sought = level.filter(isSought);
      const late = sought.filter((node) => !early.has(node) || factsVersion !== this.rows.factsVersion);
      if (late.length > 0) yield* this.#byAcquaintance(late);
      if (sought.length > 0) yield* this.#byName(sought);
    }
  }

  /**
   * Looks for children together, on the guess that those whose names depend on a tenant are in these.
   * One that turns out to be in another is looked for again.
   */
  *lookAhead(children: readonly Node[], tenants: Tenants): Plan<void> {
    const guess = (node: Node): void => {
      const { kind, name, state } = node;
      const isKnown = kind.tenancy.homesOf(kind.model).every((level) => tenants.has(level));
      if (!name?.isPerTenant || state !== "named" || node.tenants || !isKnown || isIncomplete(name)) return;
      node.tenants = tenants;
      node.siblings.forEach(guess);
    };
    children.forEach(guess);
    yield* this.findWithSiblings(children);
  }

  /** Asks the database, and sets the child's row or clears it. */
  *find(node: Node): Plan<void> {
    yield* this.#byAcquaintance([node]);
    yield* this.#byName([node]);
  }

  /** For those that the story doesn't know. */
  *#byName(children: readonly Node[]): Plan<void> {
    // A child can't exist before its siblings do.
    const wanting = children.filter(({ row, siblings }) => !row && areAssured(siblings));
    const keyed = wanting.filter(({ kind }) => !kind.find && !this.#isSeeded(kind));
    if (keyed.length > 0) yield* this.#byKey(keyed);
    for (const node of wanting) if (!node.kind.find && this.#isSeeded(node.kind)) yield* this.#amongSeeded(node);
    for (const node of wanting) if (node.kind.find && this.mode !== "stub") yield* this.#byBuilder(node);
    for (const node of wanting) if (node.keyedRow) yield* this.#takeKeyedRow(node);
    for (const { cell } of children) cell.factsVersion = this.rows.factsVersion;
  }

  /** For a child whose siblings are settled: looks among the call's own rows too, and again if it has to. */
  *identify(node: Node): Plan<void> {
    const { model, find } = node.kind;
    const wasSkipped = !node.row && !node.key && node.siblings.size > 0;
    // Only this call's rows can refer to a parent that this call makes.
    const hasNewParent = wasSkipped && !find && node.slotParents.some(([, { cell }]) => cell.isNew);
    if (!this.isLookedFor(node) || (wasSkipped && !hasNewParent)) yield* this.find(node);
    if (node.keyedRow) yield* this.#takeKeyedRow(node);
    if (!model || find || this.#isSeeded(node.kind) || (node.row && !node.key) || node.mustWait) return;
    const own: RowCell[] = [];
    const key = node.key ?? (yield* this.key(node));
    const candidates = this.rows.holding(model, key);
    if (candidates.length === 0) this.#lastMiss = { key, changes: this.rows.changes };
    for (const cell of candidates)
      if (cell !== node.cell && !awaitsTenant(node) && (yield* this.ancestry.isWithin(cell, node.tenants)))
        own.push(cell);
    if (own.length + (node.row ? 1 : 0) > 1) {
      // The error lists their ids.
      yield* this.outbox.flush();
      yield* this.find(node);
    } else if (own[0]) node.cell = own[0];
  }

  /** Works out the values by which a child is found. */
  *key(node: Node): Plan<Row> {
    if (node.kind.isKeyedBySlots) node.key = heldBySlots(node);
    else {
      const { values, computed, alternatives, narrow } = yield* keyOf(node, this.canned, this.outbox);
      if (narrow) refuseSharedHash(node, narrow, values[narrow.name]);
      if (node.name?.canned.length) Object.assign(values, yield* this.#tellingApart(node, values));
      if (computed) this.#refuseSharedKey(node, values);
      if (alternatives.length > 0) this.#alternatives.set(node, alternatives);
      node.key = values;
    }
    return node.key;
  }

  /** A relation that tells two canned entries apart becomes a sibling, which is planned before the child. */
  *#tellingApart(node: Node, key: Row): Plan<Row> {
    const values: Row = {};
    for (const [field, value] of Object.entries(yield* tellingApart(node, key, this.canned, this.outbox))) {
      const relation = node.kind.model?.relations.get(field);
      const parent = relation && (node.siblings.get(field) ?? this.graph.named(node.kind.related(relation), value));
      if (parent) node.siblings.set(field, parent);
      if (parent) yield* this.findWithSiblings([parent]);
      Object.assign(values, parent ? foreignKey(relation, parent.cell) : { [field]: value });
    }
    return values;
  }

  /** Begins a search, and so forgets what an earlier one found. */
  *#byAcquaintance(nodes: Iterable<Node>): Plan<void> {
    const { names, births } = this.state;
    const known = [];
    for (const node of nodes) {
      if (node.row) node.cell = new RowCell(node.kind.model);
      node.key = undefined;
      node.keyedRow = undefined;
      const { model } = node.kind;
      const { identity, stamp, tick = 0 } = (node.name && names.get(nameKey(this.state, node))) ?? {};
      const isSameRow = model && identity && (births.get(identitySignature(model, identity)) ?? 0) <= tick;
      if (isSameRow) known.push({ node, model, key: identity, stamp });
    }
    const found = known.length > 0 ? yield* findExactly(known) : [];
    for (const [index, { node, model, stamp }] of known.entries()) {
      const rows = found[index]?.filter((candidate) => stampOf(model, candidate) === stamp) ?? [];
      const [row] = node.tenants ? yield* this.ancestry.narrow(node, rows) : rows;
      if (row) this.#setRow(node, row);
    }
  }

  *#byKey(nodes: readonly Node[]): Plan<void> {
    for (const node of nodes) yield* this.key(node);
    yield* this.#byValues(
      nodes.map((node) => [node, node.key]),
      true,
    );
    const others = nodes.filter((node) => this.#alternatives.has(node));
    for (const index of others.length > 0 ? [0, 1] : [])
      yield* this.#byValues(
        others.filter(({ row }) => !row).map((node) => [node, this.#alternatives.get(node)?.[index]]),
      );
  }

  /** Text for a relation that names no child means the row that has it as an id or a code. */
  *#takeKeyedRow(node: Node): Plan<void> {
    const { keyedRow, isRelative, isAssured, kind, label, tenants } = node;
    if (!keyedRow || !isRelative || isAssured) return;
    if (!(yield* this.ancestry.isWithin(new RowCell(kind.model, keyedRow), tenants)))
      throw new BadAttributesError(
        `${label} is the id of a ${kind.name} in another tenant. Give the row itself, or its foreign key.`,
      );
    this.#setRow(node, keyedRow);
    node.key = undefined;
  }

  *#byValues(keys: readonly (readonly [Node, Row | undefined])[], asksForText = false): Plan<void> {
    const [sought, byText]: [SoughtFor[], SoughtFor[]] = [[], []];
    for (const [node, values] of keys) {
      const key = values && concrete(values);
      const related = this.ancestry.filterFor(node);
      if (!key || related === false || awaitsTenant(node)) continue;
      const model = assertDefined(node.kind.model);
      sought.push({ node, model, key, related });
      for (const column of asksForText ? columnsThatMayHold(node) : []) {
        const isId = model.identity.length === 1 && model.identity[0] === column;
        byText.push({ node, model, key: { [column.name]: node.name?.text }, related: isId ? undefined : related });
      }
    }
    const found = yield* findExactly(byText.length > 0 ? [...sought, ...byText] : sought);
    for (const [index, { node }] of byText.entries()) {
      const [row, other] = yield* this.ancestry.narrow(node, found[sought.length + index] ?? []);
      if (!other) node.keyedRow ??= row;
    }
    for (const [index, { node, model, key }] of sought.entries()) {
      const rows = node.tenants ? yield* this.ancestry.narrow(node, found[index] ?? []) : (found[index] ?? []);
      if (rows.length > 1) {
        const ids = rows.slice(0, 5).map((row) => `{ ${showFields(model.identityOf(row))} }`);
        const open = node.kind.tenancy.homesOf(model).find((level) => !node.tenants?.has(level));
        throw new AmbiguousChildError(
          `${node.label} matches ${rows.length} rows by { ${showFields(key)} }: ${ids.join(", ")}. ` +
            (open
              ? `There is no current ${open.kind} to choose between them. Spawn one first, or use with({ ${open.kind}: … }).`
              : `Remove the extra rows, or give the ${node.kind.name} builder a key that is unique.`),
        );
      }
      if (!rows[0]) continue;
      node.key = key;
      node.keyedRow = undefined;
      this.#setRow(node, rows[0]);
    }
  }

  #isSeeded({ isReference }: Kind): boolean {
    return isReference && this.mode !== "stub";
  }

  *#amongSeeded(node: Node): Plan<void> {
    const { template, key, model } = node.kind;
    const hasOwnKey =
      template ||
      key ||
      (model && nameColumns(model).some(({ name }) => node.name?.canned.some(({ values }) => name in values)));
    const [row, ...others] = yield* this.existing.named(node, hasOwnKey ? yield* this.key(node) : undefined);
    if (others.length > 0)
      throw new AmbiguousChildError(
        `${node.label} matches ${others.length + 1} rows. Spell it as its row does, or give the ${node.kind.name} builder a key that is unique.`,
      );
    if (row) this.#setRow(node, row);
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
    const key = `${node.kind.name}${tenantSuffix(this.state, node.kind, node.tenants)} ${JSON.stringify(columns.map((column) => signatureOf(column, values[column.name])))}`;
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

/** A child whose tenant is still to be imagined can't exist. */
function awaitsTenant({ tenantsFrom, draft }: Node): boolean {
  return tenantsFrom.length > 0 && !draft;
}

/** For each column, the name that this process has met with each of its short hashes. */
const hashedNames = new WeakMap<Column, Map<string, string>>();

function refuseSharedHash({ label, kind, name }: Node, column: Column, value: unknown): void {
  const names = getOrCreate(hashedNames, column, () => new Map<string, string>());
  const earlier = getOrCreate(names, String(value), () => String(name?.text));
  if (earlier === name?.text) return;
  throw new AmbiguousChildError(
    `${label} and "${earlier}" derive the same ${column.name}, ${String(value)}, and would be one row. Rename one of them, or give the ${kind.name} builder a key.`,
  );
}

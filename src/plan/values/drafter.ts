import type { Catalog } from "../../builder/catalog.js";
import { namingColumn } from "../../builder/identity.js";
import { merge, standingLayers } from "../../builder/layers.js";
import { variantFor } from "../../builder/variant.js";
import { NotPersistedError } from "../../errors.js";
import { type Column, hasDefault, type Model, pick } from "../../schema/model.js";
import { NO_RULES, type TableRules } from "../../schema/rules.js";
import type { Row } from "../../support/objects.js";
import { show, showFields } from "../../support/words.js";
import { identitySignature } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";
import { isDraw } from "../../values/draws/draw.js";
import { nameValue } from "../../values/key-value.js";
import type { Ancestry } from "../agree/ancestry.js";
import { type RowCell, signatureOf } from "../cell.js";
import { keyChange } from "../find/key.js";
import type { RowIndex } from "../find/row-index.js";
import type { Node } from "../node.js";
import { type Overrides, overrideLayers } from "../overrides.js";
import type { Conditions } from "../request.js";
import type { Plan } from "../round.js";
import { refuseTooMany } from "../size.js";
import { fillsOf, type StoryState } from "../story-state.js";
import type { Outbox } from "../write/outbox.js";
import { chainOf } from "../write/refusal.js";
import { slotValues } from "./context.js";
import { Draft, type DraftTools } from "./draft.js";
import { hasLife, readAges } from "./lifetime.js";
import { mayClash, type UniqueValues } from "./unique-values.js";

/** Deeper than any real schema's chain of parents. */
const MAX_UNNAMED_DEPTH = 64;

/** Starts each object's draft, and works out its values once its parents are chosen. */
export class Drafter {
  /** How many new objects the call has begun. */
  count = 0;
  readonly #tools: DraftTools;

  constructor(
    private readonly catalog: Catalog,
    private readonly state: StoryState,
    private readonly conditions: Conditions,
    private readonly rows: RowIndex,
    outbox: Outbox,
    ancestry: Ancestry,
    private readonly uniques: UniqueValues,
  ) {
    const { era = 0 } = conditions;
    const { randomSeed: seed = 0 } = catalog.recipes;
    this.#tools = {
      rules: catalog.rules,
      sequences: state.sequences,
      outbox,
      ancestry,
      era,
      seed,
      selfContained: new Set(),
    };
  }

  /** Numbers a new object and stacks its sources of values, weakest first. */
  start(node: Node, overrides: Overrides): Draft {
    const { kind, name } = node;
    const { model } = kind;
    const rules = this.#tools.outbox.rulesOf(model);
    refuseEndlessChain(node);
    refuseTooMany(++this.count, "The call");
    if (this.conditions.mode === "write") {
      this.conditions.vet?.(kind);
      refuseUnwritable(node, rules);
    }
    const n = (this.state.counters.get(counterOf(node)) ?? 0) + 1;
    this.state.counters.set(counterOf(node), n);

    const fills = fillsOf(this.state, kind);
    const layers = standingLayers(
      kind,
      this.catalog.canned,
      name?.canned,
      fills.map(({ values }) => values),
    );
    if (overrides.shared)
      layers.splice(layers.length - (name?.canned.length ?? 0), 0, {
        values: overrides.shared,
        origin: "a shared column",
      });
    const naming = name && model && !kind.template ? namingColumn(model, rules.generated) : undefined;
    if (name && naming)
      layers.unshift({ values: { [naming.name]: nameValue(naming, name.text) }, origin: "the identifier" });
    layers.push(...overrideLayers(overrides));
    if (name) layers.push({ values: slotValues(name), origin: "the identifier" });
    const unfilled = model ? this.#unfilled(model, rules) : [];
    const lists = unfilled.filter(({ list }) => list);
    if (lists.length > 0)
      layers.unshift({ values: Object.fromEntries(lists.map((column) => [column.name, []])), origin: "NOT NULL" });
    const variant = model && this.conditions.precautions.variant(model);
    if (variant) layers.unshift({ values: variant, origin: "invented" });
    const invent: string[] = [];
    const own = model?.discriminator && variantFor(kind, merge(kind, layers));
    if (own) {
      layers.push({ values: { [model.discriminator]: own.value }, origin: "its variant" });
      invent.push(...own.required);
    }
    for (const fill of fills) invent.push(...fill.invent);
    for (const column of unfilled) invent.push(column.name);
    for (const column of (model && this.catalog.rules.general?.fills?.(model)) ?? []) invent.push(column.name);
    if (overrides.invent) invent.push(...overrides.invent);
    if (node.askedBy) invent.push(...referredTo(node));
    if (invent.some((field) => model?.relations.has(field)))
      layers.unshift({ values: oneOfEach(node, invent), origin: "fill" });
    const draft = new Draft(node, this.#tools, {
      n,
      layers,
      overrides,
      invent,
      generated: rules.generated,
      cannedTraits: this.catalog.canned.traitsOf(kind, name?.canned),
      isPlain: model && this.conditions.precautions.usesPlainText(model),
    });
    node.draft = draft;
    return draft;
  }

  /** A draft of the overrides alone, for an object that exists. */
  startUpdate(node: Node, overrides: Overrides): Draft {
    const n = this.state.counters.get(counterOf(node)) ?? 1;
    return new Draft(node, this.#tools, {
      n,
      layers: overrideLayers(overrides),
      overrides,
      invent: [],
      generated: NO_RULES.generated,
    });
  }

  *values(node: Node, draft: Draft): Plan<Row> {
    const { model } = node.kind;
    if (!model) return yield* draft.data();
    if (this.catalog.rules.general?.fills && hasLife(model)) yield* readAges(node, draft, this.#tools.ancestry);
    if (node.name) pinKey(node, draft, node.key ?? slotValues(node.name));
    // A refusal that no lookup explained: the values of a higher n are the best guess.
    if (this.conditions.precautions.distrustsFunctions(model)) yield* this.#countFromTableSize(node, draft, model);
    if (!draft.uniques.some((unique) => mayClash(unique, draft))) return yield* draft.data();
    const { factsVersion } = this.rows;
    const chosen = yield* this.uniques.choose(node, draft);
    let data = yield* draft.data();
    if (this.rows.factsVersion !== factsVersion) {
      // A function has called the mother, which may have taken a value that we chose.
      for (const field of chosen) if (!draft.fieldsRead.has(field)) draft.unsettle(field);
      yield* this.uniques.choose(node, draft);
      data = yield* draft.data();
    }
    if (draft.uniques.some((unique) => isCounted(unique, draft)))
      data = yield* this.#countPastClashes(node, draft, model, data);
    const clash = yield* this.uniques.clash(
      node,
      draft,
      data,
      (unique) => !unique.some(({ name }) => chosen.includes(name)),
    );
    const other = clash && (yield* this.rows.withKey(model, pick(data, clash)));
    if (other) node.inTheWay = yield* this.#describe(other, clash);
    return data;
  }

  /** Columns that Prisma would leave out, and that the database wants a value for. A trigger may supply one. */
  #unfilled(model: Model, { required, hasTriggers }: TableRules): Column[] {
    const unfilled = this.conditions.precautions.unfilled(model).map((field) => model.column(field));
    for (const column of required) {
      const isLeftOut = column.generated === "dbgenerated" || ((column.list || column.optional) && !hasDefault(column));
      if (isLeftOut && (column.list || !hasTriggers)) unfilled.push(column);
    }
    // Where an insert returns no row, the client can't learn a key that the database generates.
    if (!model.schema.traits.insertReturnsRows && (hasTriggers || this.conditions.precautions.heedsChecks(model)))
      unfilled.push(...model.identity.filter(({ generated }) => generated === "dbgenerated"));
    return unfilled;
  }

  /** A sequence passes over values that are taken, and `n` goes on from the table's size, as after an earlier run. */
  *#countPastClashes(node: Node, draft: Draft, model: Model, first: Row): Plan<Row> {
    for (let data = first, tries = 0; ; tries++) {
      const clash = yield* this.uniques.clash(node, draft, data, (unique) => isCounted(unique, draft));
      const size = clash ? yield* this.uniques.tableSize(model) : 0;
      // Chance may hit taken values many times before it finds the last free one.
      const isDrawn = clash?.some(({ name }) => isDraw(draft.sources[name]));
      if (!clash || tries > (isDrawn ? Math.min(20 * size + 20, 100_000) : size)) return data;
      if (clash.filter(({ name }) => draft.drawAgain(name)).length === 0) {
        if (draft.n > size) return data;
        yield* this.#countFromTableSize(node, draft, model);
        for (const column of model.columns.values())
          if (isComputed(draft.sources[column.name]) || (draft.isInvented(column) && data[column.name] !== null))
            draft.unsettle(column.name);
        yield* this.uniques.choose(node, draft);
      }
      data = yield* draft.data();
    }
  }

  *#countFromTableSize(node: Node, draft: Draft, model: Model): Plan<void> {
    draft.n = Math.max(draft.n, (yield* this.uniques.tableSize(model)) + 1);
    this.state.counters.set(counterOf(node), Math.max(draft.n, this.state.counters.get(counterOf(node)) ?? 0));
  }

  *#describe(cell: RowCell, unique: readonly Column[]): Plan<string | undefined> {
    yield* this.#tools.outbox.flush();
    const { model, row } = cell;
    if (!model || !row) return undefined;
    const naming = namingColumn(model);
    const name = this.state.labels.get(identitySignature(model, row));
    const label = name
      ? `${name.kind.name} "${name.text}"`
      : `${model.kind}${naming && row[naming.name] ? ` ${show(row[naming.name])}` : ""}`;
    return `${label} (${showFields(model.identityOf(row))}), which has the same ${unique.map(({ name }) => name).join(" and ")}`;
  }
}

function isCounted(unique: readonly Column[], { sources }: Draft): boolean {
  return unique.some(({ name }) => isComputed(sources[name]));
}

function counterOf({ kind }: Node): string {
  return kind.model?.name ?? kind.name;
}

function pinKey(node: Node, draft: Draft, key: Row): void {
  for (const field in key) {
    const given = draft.overrides[field];
    const column = node.kind.model?.column(field);
    if (
      column &&
      given !== undefined &&
      !isComputed(given) &&
      signatureOf(column, given) !== signatureOf(column, key[field])
    )
      throw keyChange(node, field);
  }
  draft.pin(key);
}

/** Asking for a to-many relation, or the far side of a one-to-one, gives one new object there. */
function oneOfEach(node: Node, fields: readonly string[]): Row {
  const values: Row = {};
  for (const field of fields) {
    const relation = node.kind.model?.relations.get(field);
    // The object that this one is made for counts, and a chain of such objects has to end.
    const isFilled = node.chain.some(({ askedBy }) => {
      const link = askedBy?.node.kind.relationAt(askedBy.field);
      return link !== undefined && (link === relation || link === relation?.back);
    });
    if (relation?.from.length === 0 && !isFilled) values[field] = relation.list ? 1 : {};
  }
  return values;
}

/** A foreign key may refer to an optional column, which the parent then needs a value in. */
function referredTo({ askedBy }: Node): string[] {
  const relation = askedBy?.node.kind.relationAt(askedBy.field);
  return (
    relation?.to.filter(
      (field) => relation.target.column(field).optional && !hasDefault(relation.target.column(field)),
    ) ?? []
  );
}

function refuseUnwritable(node: Node, rules: TableRules): void {
  const { model, save } = node.kind;
  if (!model?.unwritable.length || save || rules.canInsertRaw) return;
  throw new NotPersistedError(
    `${node.label} can't be made: Prisma can't write the required column ${model.unwritable.join(", ")} of ${model.name}.${chainOf(node)}\n` +
      "Give the column a default, make it optional, or give the builder a save that inserts with raw SQL.",
  );
}

function refuseEndlessChain(node: Node): void {
  let depth = 0;
  for (let link: Node | undefined = node; link && !link.name; link = link.askedBy?.node) depth++;
  if (depth <= MAX_UNNAMED_DEPTH) return;
  const steps = node.chain.slice(-5).map(({ askedBy }) => `${askedBy?.node.kind.name}.${askedBy?.field}`);
  throw node.kind.fault(
    `its attributes ask for new objects without end: ${steps.join(" → ")} → …. Name a child there, or move the relation to a trait.`,
  );
}

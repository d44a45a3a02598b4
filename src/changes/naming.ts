import type { Catalog } from "../builder/catalog.js";
import { namingColumn, shortNamingColumn } from "../builder/identity.js";
import type { Kind, Slot } from "../builder/kind.js";
import { holds, RowCell } from "../plan/cell.js";
import { heldBySlots, keyOf } from "../plan/find/key.js";
import { isGiven, Namer } from "../plan/name/names.js";
import { type Name, Node } from "../plan/node.js";
import { withCurrentTenants } from "../plan/relate/current.js";
import type { Plan } from "../plan/round.js";
import type { StoryState } from "../plan/story-state.js";
import type { Outbox } from "../plan/write/outbox.js";
import type { Model } from "../schema/model.js";
import { assertDefined, getOrCreate, groupBy, type Row } from "../support/objects.js";
import { upperFirst } from "../support/words.js";
import { identitySignature, rowSignature } from "../values/compare.js";
import type { Cast, Member } from "./cast.js";
import { holdsSecret } from "./secrets.js";

/** Stands for an unknown text in a trial name. It survives a change of case and a slug. */
const blank = (index: number) => `Zq${index}qz`;
const BLANKS = /zq(\d+)qz/gi;

/** Texts for a kind's free slots, or for its whole name if it has no template. */
type Guess = readonly string[];

/**
 * Names rows by running their templates backwards. Slots that hold fields and siblings are read off the row.
 * For the others, a trial name shows where its texts land in the key, and the row's values are matched against that.
 * A guess counts only if the key that it gives is the row's.
 */
export class Naming {
  readonly keyFields = new Map<Name, readonly string[]>();
  readonly #namer: Namer;
  readonly #kinds: ReadonlyMap<Model | undefined, Kind[]>;
  readonly #nodes = new Map<Kind, Map<Member, Node | null>>();
  readonly #parsed = new Map<string, Name | Error>();
  readonly #trialKeys = new Map<Kind, Row>();
  readonly #cannedKeys = new Map<Kind, Map<string, Map<string, string>>>();

  constructor(
    private readonly catalog: Catalog,
    private readonly state: StoryState,
    private readonly outbox: Outbox,
    private readonly cast: Cast,
  ) {
    this.#namer = new Namer(catalog.canned, (kind) => kind);
    this.#kinds = groupBy(catalog.kinds.all(), ({ model }) => model);
  }

  /** A special kind names a row only where it has a template of its own. */
  *nameOf(member: Member): Plan<Name | undefined> {
    const plain = this.catalog.kinds.get(member.model.kindOf(member.row));
    const met = this.#metAs(member)?.kind;
    const special = (this.#kinds.get(member.model) ?? []).filter(
      ({ template }) => template?.text !== plain.template?.text,
    );
    const isMetAsSpecial = met && member.before && special.includes(met);
    for (const kind of new Set([isMetAsSpecial ? met : plain, plain, ...special])) {
      const node = yield* this.#nodeOf(member, kind);
      if (node) return node.name;
    }
    return undefined;
  }

  /** The kinds by whose identifiers a test may mean a row. */
  kindsOf({ model, row }: Member, name: Name | undefined): Kind[] {
    const plain = this.catalog.kinds.get(model.kindOf(row));
    return name && name.kind !== plain ? [name.kind, plain] : [plain];
  }

  /** Nothing if there is no such kind. */
  parse(kind: string, text: string): Name | Error | undefined {
    if (!this.catalog.kinds.has(kind)) return undefined;
    return getOrCreate(this.#parsed, `${kind} ${text}`, () => {
      try {
        return this.#namer.name(this.catalog.kinds.get(kind), text);
      } catch (error) {
        return error as Error;
      }
    });
  }

  /** Whether `find` would give this row for an identifier, as the row is or as it was. */
  *means(kind: Kind, text: string, member: Member): Plan<boolean> {
    const name = this.parse(kind.name, text);
    if (!name || name instanceof Error) return false;
    for (const one of [name, name.withoutArticles]) if (one && (yield* this.#asNamed(one, member))) return true;
    return false;
  }

  *#asNamed(name: Name, member: Member): Plan<Node | undefined> {
    const own = yield* this.#nodeOf(member, name.kind);
    if (own?.name?.token === name.token) return own;
    for (const row of name.kind.namingParents.length > 0 ? [] : new Set([member.before ?? member.row, member.row])) {
      const node = new Node(name.kind, name, new RowCell(member.model, row));
      const isKey = (key: Row) => Object.keys(key).length > 0 && holds(node.cell, key);
      if ((yield* this.#hasSiblings(node, name, row)) && (yield* this.#keysOf(node))?.some(isKey)) return node;
    }
    return undefined;
  }

  /** Gives the node its siblings, if the row's parents are those that the name says. */
  *#hasSiblings(node: Node, { kind, parts }: Name, row: Row): Plan<boolean> {
    for (const [index, { name, sibling, relation }] of kind.slots.entries()) {
      if (!sibling) continue;
      const [parent, part = ""] = [relation && this.cast.parent(relation, row), parts[index]];
      if (!parent || isGiven(part)) return false;
      const named = typeof part === "string" ? this.#ifCurrent(sibling, parent) : yield* this.#asNamed(part, parent);
      if (!named) return false;
      node.siblings.set(name, named);
    }
    return true;
  }

  /** A tenant that an identifier leaves out is the current one, if there is one. */
  #ifCurrent(kind: Kind, { model, row }: Member): Node | undefined {
    const current = withCurrentTenants(this.state, kind.tenancy).get(model);
    if (!current?.row) return new Node(kind, undefined, new RowCell(model, row));
    return identitySignature(model, current.row) === identitySignature(model, row) ? current : undefined;
  }

  #metAs({ model, row }: Member): Name | undefined {
    return this.state.labels.get(identitySignature(model, row));
  }

  *#nodeOf(member: Member, kind: Kind): Plan<Node | null> {
    const nodes = getOrCreate(this.#nodes, kind, () => new Map<Member, Node | null>());
    if (nodes.has(member)) return nodes.get(member) ?? null;
    // Rows may refer to each other in a circle.
    nodes.set(member, null);
    const label = this.#metAs(member);
    const met = label?.kind.template?.text === kind.template?.text ? label : undefined;
    const asMet = met && new Node(kind, met, new RowCell(member.model, member.row));
    let node = member.before ? asMet : undefined;
    for (const row of new Set([member.before ?? member.row, member.row]))
      node ??= yield* this.#backwards(kind, row, met);
    nodes.set(member, node ?? asMet ?? null);
    return nodes.get(member) ?? null;
  }

  *#backwards(kind: Kind, row: Row, met: Name | undefined): Plan<Node | undefined> {
    const siblings = new Map<string, Node>();
    const keyRelations = kind.owningRelations.filter(({ name }) => kind.namingParents.some((one) => one.name === name));
    const needed = [
      ...kind.slots.filter(({ sibling }) => sibling),
      ...keyRelations.map((relation) => ({ name: relation.name, relation })),
    ];
    for (const { name, relation } of needed) {
      const parent = relation && this.cast.parent(relation, row);
      const node = parent && (yield* this.#nodeOf(parent, kind.related(relation)));
      if (!node) return undefined;
      siblings.set(name, node);
    }
    if (keyRelations.length > 0) return this.#afterParents(kind, row, siblings);
    for (const guess of yield* this.#guesses(kind, row, siblings, met)) {
      const node = this.#node(kind, row, siblings, guess);
      const keys = node && (yield* this.#keysOf(node));
      const key = node && keys?.find((one) => holds(node.cell, one));
      if (!node?.name || !key) continue;
      const isSecret = (field: string) => holdsSecret(assertDefined(kind.model).column(field));
      if (Object.keys(key).some(isSecret)) return undefined;
      this.keyFields.set(node.name, Object.keys(key));
      return node;
    }
    return undefined;
  }

  /** A row that has only foreign keys to hold a name is called what its parents are. */
  #afterParents(kind: Kind, row: Row, parents: ReadonlyMap<string, Node>): Node | undefined {
    const [text = "", ...others] = new Set([...parents.values()].map(({ name }) => name?.text));
    return others.length === 0 && parents.size === 1 ? this.#node(kind, row, parents, [text]) : undefined;
  }

  *#guesses(kind: Kind, row: Row, siblings: ReadonlyMap<string, Node>, met: Name | undefined): Plan<Guess[]> {
    const model = assertDefined(kind.model);
    const count = kind.template ? kind.freeSlots.length : 1;
    if (count === 0) return [[]];
    let trial = siblings.size === 0 && kind.slots.length <= count ? this.#trialKeys.get(kind) : undefined;
    if (!trial) {
      const node = this.#node(
        kind,
        row,
        siblings,
        Array.from({ length: count }, (_, index) => blank(index)),
      );
      trial = (node && (yield* this.#keysOf(node))?.[0]) ?? {};
      this.#trialKeys.set(kind, trial);
    }
    const texts = matchBlanks(trial, row, count);
    const columns = kind.template
      ? []
      : [namingColumn(model), shortNamingColumn(model), ...model.identity.filter((one) => one.enum)];
    const freeParts = ({ text, parts }: Name) =>
      kind.template
        ? kind.freeSlots.map((slot) => String(parts[kind.slots.findIndex(({ name }) => name === slot)]))
        : [text];
    const canned = yield* this.#cannedName(kind, row);
    return [
      ...(canned ? [freeParts(this.#namer.name(kind, canned))] : []),
      ...(texts
        ? [texts.map(({ text, isSlug }) => (isSlug ? unslugged(text) : text)), texts.map(({ text }) => text)]
        : []),
      ...columns.flatMap((column) =>
        column && typeof row[column.name] === "string" ? [[String(row[column.name])]] : [],
      ),
      ...(met ? [freeParts(met)] : []),
    ];
  }

  /** The canned child whose key the row has, since `Scott` may be stored as Scott Pilgrim. */
  *#cannedName(kind: Kind, row: Row): Plan<string | undefined> {
    const model = assertDefined(kind.model);
    const signature = (fields: string, values: Row) =>
      rowSignature(
        fields.split(",").map((field) => model.column(field)),
        values,
      );
    let byFields = this.#cannedKeys.get(kind);
    if (!byFields) {
      byFields = new Map();
      this.#cannedKeys.set(kind, byFields);
      const files = kind.slots.some(({ sibling }) => sibling) ? [] : this.catalog.canned.filesOf(kind);
      for (const { text } of files.flatMap(({ children }) => [...children.values()])) {
        const [key = {}] = (yield* this.#keysOf(new Node(kind, this.#namer.name(kind, text)))) ?? [];
        const fields = Object.keys(key).join();
        if (fields) getOrCreate(byFields, fields, () => new Map()).set(signature(fields, key), text);
      }
    }
    return [...byFields].map(([fields, names]) => names.get(signature(fields, row))).find(Boolean);
  }

  #node(kind: Kind, row: Row, siblings: ReadonlyMap<string, Node>, guess: Guess): Node | undefined {
    const part = ({ name, column }: Slot) =>
      siblings.get(name)?.name ?? (column ? row[name] : guess[kind.freeSlots.indexOf(name)]);
    try {
      const name = kind.template ? this.#namer.ofParts(kind, kind.slots.map(part)) : this.#namer.name(kind, guess[0]);
      const node = new Node(kind, name, new RowCell(kind.model, row));
      for (const [slot, sibling] of siblings) node.siblings.set(slot, sibling);
      return node;
    } catch {
      // Text that can't be a name, such as an empty one.
      return undefined;
    }
  }

  *#keysOf(node: Node): Plan<Row[] | undefined> {
    if (node.kind.isKeyedBySlots) return [heldBySlots(node)];
    try {
      const { values, alternatives } = yield* keyOf(node, this.catalog.canned, this.outbox);
      return [{ ...heldBySlots(node), ...values }, ...alternatives];
    } catch {
      // The builder's functions may refuse a guess, or the model may have no key.
      return undefined;
    }
  }
}

interface Found {
  readonly text: string;
  /** Whether the builder has changed its letter case. */
  readonly isSlug: boolean;
}

/** `ann.lee` comes from Ann Lee. */
function unslugged(text: string): string {
  return text
    .split(/[._ -]/)
    .map(upperFirst)
    .join(" ");
}

/** The texts that the row has where the trial key has blanks. */
function matchBlanks(trial: Row, row: Row, count: number): Found[] | undefined {
  const texts: Found[] = [];
  for (const [field, value] of Object.entries(trial)) {
    const parts = typeof value === "string" ? value.split(BLANKS) : [];
    if (parts.length < 2) continue;
    const pattern = parts.map((part, index) => (index % 2 ? "(.+?)" : part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")));
    const text = String(row[field]);
    const found = text.length > 2000 ? null : new RegExp(`^${pattern.join("")}$`, "s").exec(text);
    found?.slice(1).forEach((one, index) => {
      const slot = Number(parts[2 * index + 1]);
      // A field that holds the text as it is written beats one that holds a slug.
      const isSlug = !String(value).includes(blank(slot));
      if (texts[slot] === undefined || !isSlug) texts[slot] = { text: one, isSlug };
    });
  }
  return Object.keys(texts).length === count ? texts : undefined;
}

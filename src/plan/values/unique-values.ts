import { type Column, isFreshEachTime, type Model, pick, type Relation } from "../../schema/model.js";
import { getOrCreate, type Row } from "../../support/objects.js";
import { isSearchable } from "../../values/compare.js";
import { isComputed } from "../../values/computed.js";
import type { ValueRules } from "../../values/rules.js";
import { concrete, foreignKey, type RowCell } from "../cell.js";
import { blindSignature, type RowIndex } from "../find/row-index.js";
import type { Node } from "../node.js";
import type { Precautions } from "../request.js";
import { countRows, type Plan, readRows } from "../round.js";
import type { Outbox } from "../write/outbox.js";
import { OutOfValues } from "../write/refusal.js";
import { Draft } from "./draft.js";

/** A column with up to this many values is searched from end to end for a free one. */
const SMALL_COLUMN = 70_000;
const MAX_GUESSES = 200;
/** After this many questions about one constraint, reading all of its values is cheaper. */
const MAX_QUESTIONS = 3;
/** An invented column with more values than this never runs out under one parent. */
const ROOMY = 1000;

interface Answers {
  questions: number;
  all?: Set<string>;
}

/** What the database has said about one table since the user's code last ran. */
interface Survey {
  readonly factsVersion: number;
  /** Its size without the rows that this call has added since. */
  size?: number;
  added: number;
  readonly byFields: Map<string, Answers>;
}

/** Knows which unique values are taken, in the database or by rows that are only planned. */
export class UniqueValues {
  readonly #surveys = new Map<Model, Survey>();

  constructor(
    private readonly rules: ValueRules,
    private readonly rows: RowIndex,
    private readonly outbox: Outbox,
    private readonly precautions: Precautions,
  ) {}

  added(model: Model): void {
    this.#survey(model).added++;
  }

  /** Gives a new row invented values that break no unique constraint, and says in which fields. */
  *choose(node: Node, draft: Draft): Plan<string[]> {
    const chosen: string[] = [];
    for (const unique of draft.uniques) {
      if (!mayClash(unique, draft)) continue;
      const column = this.#columnToVary(unique, draft);
      if (!column) continue;
      const tuple: Row = {};
      for (const other of unique) {
        // A function's value is unknown as yet; leaving its column out only makes the check stricter.
        const isKnown =
          other.name in draft.sources
            ? !isComputed(draft.sources[other.name])
            : !other.generated && !draft.generated.has(other);
        if (other !== column && isKnown && isSearchable(other)) tuple[other.name] = yield* draft.value(other.name);
      }
      if (hasBlank(tuple)) continue;
      const isInvented = draft.isInvented(column);
      tuple[column.name] = isInvented ? draft.invented(column) : (column.default ?? new Date(0));
      let attempt = 0;
      while (yield* this.#isTaken(column.model, tuple, attempt > 0 || this.#isCareful(node, draft)))
        tuple[column.name] = yield* this.#guess(node, draft, column, ++attempt);
      if (attempt === 0 && !isInvented) continue;
      draft.settle(column.name, tuple[column.name]);
      chosen.push(column.name);
    }
    return chosen;
  }

  /** The first unique constraint that a new row would break, among those that `isWanted`. */
  *clash(
    node: Node,
    draft: Draft,
    data: Row,
    isWanted: (unique: readonly Column[]) => boolean,
  ): Plan<readonly Column[] | undefined> {
    for (const unique of draft.uniques) {
      const [first] = unique;
      if (!first || !isWanted(unique) || !unique.every(isSearchable)) continue;
      if (data[first.name] === undefined) continue;
      const tuple = pick(data, unique);
      if (!hasBlank(tuple) && (yield* this.#isTaken(first.model, tuple, this.#isCareful(node, draft)))) return unique;
    }
    return undefined;
  }

  /** In a tenant, the row that attributes mean when they hold a whole unique key, with or without the tenant's own part. */
  *rowMeant(node: Node, draft: Draft): Plan<RowCell | undefined> {
    const { model, tenancy, uniques } = node.kind;
    const known: Row = {};
    const given = new Set<string>();
    for (const [field, value] of Object.entries(draft.overrides)) if (!isComputed(value)) known[field] = value;
    for (const [relation, { cell }] of node.parents) {
      Object.assign(known, foreignKey(relation, cell));
      if (relation.name in draft.overrides) for (const { name } of relation.from) given.add(name);
    }
    for (const unique of tenancy.ownersOf(model).length > 0 && !node.name && !node.isUnsaved ? uniques : []) {
      const tuple = pick(known, unique);
      if (!model || hasBlank(tuple) || !unique.some(({ name }) => given.has(name) || name in draft.overrides)) continue;
      const cell =
        unique.every(isSearchable) &&
        (yield* this.#isTaken(model, tuple, true)) &&
        (yield* this.rows.withKey(model, tuple));
      if (cell) return cell;
    }
    return undefined;
  }

  /** Whether giving a new row this parent would leave no room for it in a unique constraint. */
  *isFull(node: Node, draft: Draft, relation: Relation, parent: Node): Plan<boolean> {
    const { model } = relation;
    const held: Row = {};
    for (const [other, { cell }] of [...node.parents, [relation, parent] as const])
      Object.assign(held, foreignKey(other, cell));
    for (const unique of draft.uniques) {
      const place = relation.from.some((column) => unique.includes(column)) && this.#placeIn(unique, draft, held);
      if (!place) continue;
      // Only this call's rows can refer to a parent that this call has made.
      const isOwn =
        !this.rows.hasExpired &&
        !this.precautions.checksValues(model) &&
        unique.some(({ relations }) =>
          relations.some((one) => (one === relation ? parent : node.parents.get(one))?.cell.isNew),
        );
      const pending = this.rows.holding(model, place.values, true).filter(({ data }) => data || isOwn).length;
      const key = !isOwn && concrete(place.values);
      if (pending >= place.room || (key && pending + (yield* countRows(model, key)) >= place.room)) return true;
    }
    return false;
  }

  /** The same for any object. For one that exists, only a one-to-one relation is looked at. */
  *leavesNoRoom(node: Node, relation: Relation, parent: Node): Plan<boolean> {
    if (node.draft instanceof Draft && !node.row) return yield* this.isFull(node, node.draft, relation, parent);
    return relation.isOneToOne && (yield* this.isTaken(relation.model, foreignKey(relation, parent.cell)));
  }

  *isTaken(model: Model, tuple: Row): Plan<boolean> {
    return !hasBlank(tuple) && (yield* this.#isTaken(model, tuple, true));
  }

  /** How many rows the table has, planned ones included. */
  *tableSize(model: Model): Plan<number> {
    const survey = this.#survey(model);
    survey.size ??= (yield* countRows(model)) + this.outbox.pendingCount(model) - survey.added;
    return survey.size + survey.added;
  }

  /** A hook runs once, so a row that has one gets no second attempt. */
  #isCareful({ kind }: Node, { hasHook }: Draft): boolean {
    return hasHook || (kind.model !== undefined && this.precautions.checksValues(kind.model));
  }

  /** The roomiest invented column, or else one whose default would be the same in every row. */
  #columnToVary(unique: readonly Column[], draft: Draft): Column | undefined {
    const open = unique.filter(
      (column) =>
        !(column.name in draft.sources) &&
        !draft.isSettled(column.name) &&
        !draft.generated.has(column) &&
        isSearchable(column),
    );
    const invented = open.filter((column) => draft.isInvented(column));
    const isVariedElsewhere = unique.some(
      ({ name }) => isComputed(draft.sources[name]) || (draft.isSettled(name) && !(name in draft.sources)),
    );
    const defaulted = open.filter(
      (column) =>
        !isVariedElsewhere && column.relations.length === 0 && (column.default ?? column.generated) !== undefined,
    );
    return (invented.length > 0 ? invented : defaulted).sort(
      (one, other) => Math.sign(this.rules.capacity(other) - this.rules.capacity(one)) || 0,
    )[0];
  }

  *#guess(node: Node, draft: Draft, column: Column, attempt: number): Plan<unknown> {
    const room = this.rules.capacity(column);
    if (attempt > (room <= SMALL_COLUMN ? room : MAX_GUESSES)) throw new OutOfValues(node, column);
    // Numbers past the table's size are most likely free; growing steps leave a dense run quickly.
    const n = (yield* this.tableSize(column.model)) + (room <= SMALL_COLUMN ? attempt : attempt ** 3);
    return this.rules.invent(column, {
      n,
      mustDiffer: true,
      row: draft,
      isPlain: this.precautions.usesPlainText(column.model),
      name: node.name && `${node.name.text} ${n}`,
    });
  }

  *#isTaken(model: Model, tuple: Row, asksDatabase: boolean): Plan<boolean> {
    if (this.rows.findCandidates(model, tuple).length > 0) return true;
    const key = asksDatabase && concrete(tuple);
    if (!key) return false;
    const fields = Object.keys(key);
    const columns = fields.map((field) => model.column(field));
    const signatureOf = (row: Row) => blindSignature(columns, (field) => row[field]);
    const query = { model, only: columns, seesHidden: true };
    const known = getOrCreate(this.#survey(model).byFields, fields.join(), (): Answers => ({ questions: 0 }));
    // A large table is read whole only for a call that adds about as much to it.
    if (!known.all && ++known.questions > MAX_QUESTIONS && (yield* this.tableSize(model)) < known.questions * 1000)
      known.all = new Set((yield* readRows(query)).flat().map(signatureOf));
    const taken = known.all ?? new Set((yield* readRows({ ...query, keys: [key] })).flat().map(signatureOf));
    return taken.has(signatureOf(key));
  }

  /**
   * The values that a new row shares with those it competes with, and how many such rows its invented columns can
   * tell apart. Nothing, where the row is sure to differ from all others or a parent is still to be chosen.
   */
  #placeIn(unique: readonly Column[], draft: Draft, held: Row): { values: Row; room: number } | undefined {
    const values: Row = {};
    let room = 1;
    for (const column of unique) {
      const source = column.name in held ? held[column.name] : draft.sources[column.name];
      const value = source === undefined ? column.default : source;
      const isOpen = column.relations.some(({ required }) => required) || isFreshEachTime(column);
      if (source === undefined && isOpen) return undefined;
      if (source === undefined && draft.isInvented(column)) room *= this.rules.capacity(column);
      else if (isComputed(source)) {
        if (!this.precautions.distrustsFunctions(column.model)) return undefined;
      } else if (source === undefined && column.generated) continue;
      else if (value === undefined || value === null) return undefined;
      else if (isSearchable(column)) values[column.name] = value;
    }
    return room > ROOMY ? undefined : { values, room };
  }

  #survey(model: Model): Survey {
    const { factsVersion } = this.rows;
    let survey = this.#surveys.get(model);
    if (survey?.factsVersion !== factsVersion) {
      survey = { factsVersion, added: 0, byFields: new Map() };
      this.#surveys.set(model, survey);
    }
    return survey;
  }
}

/** Not if the database or the client puts a new id in one of its columns. */
export function mayClash(unique: readonly Column[], draft: Draft): boolean {
  return !unique.some(
    (column) => isFreshEachTime(column) && draft.sources[column.name] === undefined && !draft.isInvented(column),
  );
}

/** A null never collides. */
function hasBlank(tuple: Row): boolean {
  return Object.values(tuple).some((value) => value === null || value === undefined);
}

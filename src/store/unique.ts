import { NotPersistedError } from "../errors.js";
import type { Draft } from "../plan/draft.js";
import type { Node } from "../plan/node.js";
import { type Column, describeColumn, type Model } from "../schema/model.js";
import { assertDefined, groupBy, type Row } from "../support/objects.js";
import { isSearchable, rowSignature } from "../values/compare.js";
import { isComputed } from "../values/computed.js";
import { chainOf } from "./refusal.js";
import type { Workshop } from "./workshop.js";

/** Up to this many values, reading all that are taken beats guessing. */
const SMALL_COLUMN = 70_000;
const MAX_GUESSES = 200;

/** Chooses the invented values of rows about to be written, so that no unique constraint is broken. */
export async function keepUnique(shop: Workshop, model: Model, nodes: readonly Node[]): Promise<void> {
  // Narrow constraints first: a value that is unique alone is unique in any company.
  for (const unique of model.uniques.toSorted((one, other) => one.length - other.length)) {
    if (
      unique.some(
        ({ generated, name }) =>
          isFreshEachTime(generated) && nodes.every(({ draft }) => draft?.sources[name] === undefined),
      )
    )
      continue;
    for (const [column, group] of groupBy(nodes, ({ draft }) => columnToVary(shop, unique, assertDefined(draft)))) {
      if (column) await new Chooser(shop, unique, column, group).choose();
    }
  }
}

export function isFreshEachTime(generated: string | undefined): boolean {
  return generated !== undefined && generated !== "now" && generated !== "updatedAt";
}

/** The roomiest invented column, or else one whose default would be the same in every row. */
function columnToVary({ rules }: Workshop, unique: readonly Column[], draft: Draft): Column | undefined {
  const open = unique.filter(
    (column) => !(column.name in draft.sources) && !draft.isSettled(column.name) && isSearchable(column),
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
    (one, other) => Math.sign(rules.capacity(other) - rules.capacity(one)) || 0,
  )[0];
}

interface Choice {
  readonly node: Node;
  /** The constraint's other columns, as far as they are known. */
  readonly company: Row;
  tuple: Row;
  attempt: number;
}

class Chooser {
  readonly #shop: Workshop;
  readonly #unique: readonly Column[];
  readonly #column: Column;
  readonly #nodes: readonly Node[];
  readonly #taken = new Set<string>();
  readonly #checked = new Set<string>();
  #columns: readonly Column[] = [];
  #tableSize: number | undefined;

  constructor(shop: Workshop, unique: readonly Column[], column: Column, nodes: readonly Node[]) {
    this.#shop = shop;
    this.#unique = unique;
    this.#column = column;
    this.#nodes = nodes;
  }

  async choose(): Promise<void> {
    const drafts = this.#nodes.map(({ draft }) => assertDefined(draft));
    // A function's value is unknown as yet; leaving its column out only makes the check stricter.
    const isKnown = ({ name, generated }: Column) =>
      drafts.every(({ sources }) => (name in sources ? !isComputed(sources[name]) : !generated));
    this.#columns = this.#unique.filter(
      (column) => column === this.#column || (isSearchable(column) && isKnown(column)),
    );
    const choices = this.#nodes.flatMap((node): Choice[] => {
      const company = Object.fromEntries(
        this.#columns.filter((column) => column !== this.#column).map(({ name }) => [name, node.draft?.value(name)]),
      );
      // A null never collides.
      return Object.values(company).some((value) => value === null || value === undefined)
        ? []
        : [{ node, company, tuple: {}, attempt: 0 }];
    });
    const isCareful = this.#shop.caution.checksValues(this.#column.model);
    for (let settled = false; !settled; ) {
      const collided = !this.#assign(choices);
      if (collided) await this.#survey();
      else settled = !(isCareful || this.#tableSize !== undefined) || (await this.#allFree(choices));
    }
    for (const { node, tuple, attempt } of choices) {
      if (attempt > 0 || node.draft?.isInvented(this.#column))
        node.draft?.settle(this.#column.name, tuple[this.#column.name]);
    }
  }

  /** Gives each row, in order, its first value not known to be taken. False if that needs a survey first. */
  #assign(choices: readonly Choice[]): boolean {
    const claimed = new Set<string>();
    for (const [index, choice] of choices.entries()) {
      for (choice.attempt = 0; ; choice.attempt++) {
        if (choice.attempt > 0 && this.#tableSize === undefined) return false;
        choice.tuple = { ...choice.company, [this.#column.name]: this.#candidate(choice, index) };
        const key = this.#keyOf(choice.tuple);
        if (this.#taken.has(key) || claimed.has(key)) continue;
        claimed.add(key);
        break;
      }
    }
    return true;
  }

  #candidate({ node, attempt }: Choice, index: number): unknown {
    const { rules } = this.#shop;
    const column = this.#column;
    const draft = assertDefined(node.draft);
    const name = node.name?.text;
    if (attempt === 0)
      return draft.isInvented(column) ? rules.invent(column, { n: draft.n, name }) : (column.default ?? new Date(0));
    const room = rules.capacity(column);
    if (attempt > (room <= SMALL_COLUMN ? room : MAX_GUESSES)) {
      throw new NotPersistedError(
        `${describeColumn(column)} is unique and has run out of values for ${node.label}.${chainOf(node)}\n` +
          `Widen the column, make fewer rows, or give the values yourself:\n  define("${column.model.name}", { attributes: { ${column.name}: ({ n }) => … } })`,
      );
    }
    // Numbers past the table's size are most likely free; growing steps leave a dense run quickly.
    const n = (this.#tableSize ?? 0) + index + (room <= SMALL_COLUMN ? attempt : attempt ** 3);
    return rules.invent(column, { n, name: name && `${name} ${n}` });
  }

  async #survey(): Promise<void> {
    const { store, rules } = this.#shop;
    this.#tableSize = await store.count(this.#column.model);
    if (rules.capacity(this.#column) > SMALL_COLUMN) return;
    for (const row of await store.all(this.#column.model, this.#selection())) this.#taken.add(this.#keyOf(row));
  }

  async #allFree(choices: readonly Choice[]): Promise<boolean> {
    const unchecked = choices.map(({ tuple }) => tuple).filter((tuple) => !this.#checked.has(this.#keyOf(tuple)));
    if (unchecked.length === 0) return true;
    for (const row of await this.#shop.store.near(this.#column.model, unchecked, this.#selection()))
      this.#taken.add(this.#keyOf(row));
    const keys = unchecked.map((tuple) => this.#keyOf(tuple));
    for (const key of keys) this.#checked.add(key);
    return !keys.some((key) => this.#taken.has(key));
  }

  #selection(): Row {
    return { select: Object.fromEntries(this.#columns.map(({ name }) => [name, true])) };
  }

  /** Blind to case and accents, as the column's collation may be. */
  #keyOf(tuple: Row): string {
    return rowSignature(this.#columns, tuple).normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  }
}

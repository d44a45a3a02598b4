import { StoryError } from "../errors.js";
import type { Model, Relation } from "../schema/model.js";
import type { StoredTable } from "../seed/exact/format.js";
import { columnsOf, type ExactRows } from "../seed/exact/rows.js";
import { getOrCreate, type Row } from "../support/objects.js";
import { counted } from "../support/words.js";
import { exactSignature, looseValue } from "../values/exact.js";

export interface Held {
  readonly model: Model;
  readonly values: Row;
  was?: Row;
  readonly links: Map<Relation, Row[]>;
}

/** The rows of an export, each once, and those that were only read on the way. */
export class Slice {
  readonly #read = new Map<string, Held>();
  readonly #byKey = new Map<string, Held | null>();
  readonly #members = new Set<Held>();

  constructor(
    readonly rows: ExactRows,
    private readonly limit = Number.MAX_SAFE_INTEGER - 1,
    private readonly onProgress?: (count: number) => void,
  ) {}

  has(one: Held): boolean {
    return this.#members.has(one);
  }

  /** Gives those that are new. */
  add(some: readonly Held[]): Held[] {
    const added = some.filter((one) => this.#members.size < this.#members.add(one).size);
    if (this.#members.size > this.limit) throw this.#tooMany(added[0]?.model);
    this.onProgress?.(this.#members.size);
    return added;
  }

  /** Reads the rows that hold one of the keys. It doesn't add them. */
  async read(model: Model, keys: readonly Row[]): Promise<Held[]> {
    const rows = await this.rows.read(model, keys, this.limit + 1);
    if (rows.length > this.limit) throw this.#tooMany(model);
    return rows.map((values) =>
      getOrCreate(this.#read, model.name + exactSignature(model.identity, values), () => ({
        model,
        values,
        links: new Map(),
      })),
    );
  }

  /** For each unique key, its row. */
  async find(model: Model, keys: readonly Row[]): Promise<(Held | undefined)[]> {
    const columns = columnsOf(model, keys[0] ?? {});
    const idOf = (key: Row) => `${model.name} ${columns.map(({ name }) => name)} ${exactSignature(columns, key)}`;
    const unknown = keys.filter((key) => !this.#byKey.has(idOf(key)));
    for (const one of await this.read(model, unknown)) this.#byKey.set(idOf(one.values), one);
    // A collation may take a key in another letter case.
    for (const key of unknown)
      if (!this.#byKey.has(idOf(key))) this.#byKey.set(idOf(key), (await this.read(model, [key]))[0] ?? null);
    return keys.map((key) => this.#byKey.get(idOf(key)) ?? undefined);
  }

  /** For each row, its parent. */
  parents(relation: Relation, some: readonly (Held | undefined)[]): Promise<(Held | undefined)[]> {
    const blank = Object.fromEntries(relation.to.map((field) => [field, null]));
    return this.find(
      relation.target,
      some.map((one) => (one ? relation.parentFor(one.values) : blank)),
    );
  }

  /** In the schema's order and that of their keys, without the columns that the database computes. */
  get tables(): StoredTable[] {
    const all = [...this.#members];
    return [...(all[0]?.model.schema.models.values() ?? [])].flatMap((model) => {
      const { generated } = this.rows.rulesOf(model);
      const isOwn = (row: Row, field: string) =>
        model.columns.has(field) &&
        !generated.has(model.column(field)) &&
        (!model.isOfVariant(field) || model.variantOf(row)?.fields.includes(field));
      const rows = all
        .filter((one) => one.model === model)
        .sort(byIdentity)
        .map((one) => ({
          ...one,
          values: Object.fromEntries(Object.entries(one.values).filter(([field]) => isOwn(one.values, field))),
        }));
      return rows.length > 0 ? { model, rows } : [];
    });
  }

  #tooMany(model: Model | undefined): StoryError {
    return new StoryError(
      `The export has more than ${counted(this.limit, "row")}, which it passed at ${model?.kind}, so nothing was written. Export a row further down, or allow more with --limit.`,
    );
  }
}

export function parentRelations({ relations }: Model): Relation[] {
  return [...relations.values()].filter(({ from }) => from.length > 0);
}

function byIdentity(one: Held, other: Held): number {
  for (const column of one.model.identity) {
    const [mine, theirs] = [one, other].map(({ values }) => looseValue(column, values[column.name])) as [
      number,
      number,
    ];
    if (mine < theirs || mine > theirs) return mine < theirs ? -1 : 1;
  }
  return 0;
}

import { namingColumn, shortNamingColumn } from "../../builder/identity.js";
import type { Kind } from "../../builder/kind.js";
import { ObjectNotFoundError } from "../../errors.js";
import type { Column, Model } from "../../schema/model.js";
import { assertDefined, type Row } from "../../support/objects.js";
import { loosely } from "../../support/words.js";
import { signature } from "../../values/compare.js";
import { holdsText } from "../../values/limits.js";
import type { Ancestry } from "../agree/ancestry.js";
import { concrete } from "../cell.js";
import { Node } from "../node.js";
import { type Plan, readRows } from "../round.js";
import { chainOf } from "../write/refusal.js";
import type { RowIndex } from "./row-index.js";

const MAX_NAMES = 30;

/** Serves objects from rows that are there already, such as the roles that a migration has seeded. */
export class ExistingRows {
  readonly #tables = new Map<string, readonly Row[]>();

  constructor(
    private readonly rows: RowIndex,
    private readonly ancestry: Ancestry,
  ) {}

  /** By primary key, in the tenants of `owner`. */
  *all(kind: Kind, { tenants }: Node): Plan<Node[]> {
    const model = assertDefined(kind.model);
    const key = `${model.name} ${this.rows.factsVersion}`;
    if (!this.#tables.has(key)) {
      this.#tables.set(key, (yield* readRows({ model, orderBy: model.identity })).flat());
    }
    const nodes: Node[] = [];
    for (const row of this.#tables.get(key) ?? []) {
      const cell = this.rows.cellOfGiven(model, row);
      if (yield* this.ancestry.isWithin(cell, tenants)) nodes.push(new Node(kind, undefined, cell));
    }
    return nodes;
  }

  /** A reference kind's rows with a child's key, or else with its name. The exact spelling wins over another case. */
  *named(node: Node, key: Row | undefined): Plan<Row[]> {
    const model = assertDefined(node.kind.model);
    const rows = (yield* this.all(node.kind, node)).map(({ row }) => assertDefined(row));
    const own = key && concrete(key);
    const keys = key ? (own ? [own] : []) : nameColumns(model).map(({ name }) => ({ [name]: node.name?.text }));
    for (const spelling of [String, (text: string) => text.toLowerCase(), loosely]) {
      for (const one of keys) {
        const text = (row: Row) =>
          Object.keys(one)
            .map((field) => spelling(signature(model.column(field), row[field])))
            .join("\n");
        const matches = rows.filter((row) => text(row) === text(one));
        if (matches.length > 0) return matches;
      }
    }
    return [];
  }

  *missing(node: Node): Plan<ObjectNotFoundError> {
    const model = assertDefined(node.kind.model);
    const [column = assertDefined(model.identity[0])] = nameColumns(model);
    const names = (yield* this.all(node.kind, node)).map(({ row }) => String(row?.[column.name]));
    const there =
      names.length > 0
        ? `There are: ${names.slice(0, MAX_NAMES).join(", ")}${names.length > MAX_NAMES ? ", …" : ""}.`
        : "Its table is empty.";
    return new ObjectNotFoundError(
      `${node.name ? node.label : `A ${node.kind.name} that fits`} doesn't exist, and ${node.kind.name} is a reference kind, which is never made. ${there}${chainOf(node)}\n` +
        "Use one that exists, or run the migration that adds it.",
    );
  }
}

/** The columns in which a seeded row may have its name. */
export function nameColumns(model: Model): Column[] {
  const uniques = model.uniques
    .flatMap((unique) => (unique.length === 1 ? unique : []))
    .filter((column) => column.enum || holdsText(column));
  return [...new Set([namingColumn(model), shortNamingColumn(model), ...uniques.toReversed()])].filter(
    (column) => column !== undefined,
  );
}

import { mapAll } from "../../attributes/faults.js";
import { fieldNamed } from "../../attributes/fields.js";
import { type Entry, entriesOf, fault, isNull, type Tree } from "../../attributes/tree.js";
import { literally } from "../../attributes/untyped.js";
import type { Kind } from "../../builder/kind.js";
import type { Column, Model, Relation } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { messageOf } from "../../support/words.js";
import { dateOf } from "../../values/client-value.js";
import { looseValue, Stored } from "../../values/exact.js";
import { readText } from "../../values/read.js";
import { Unreadable } from "../../values/unreadable.js";

/** `$exact: rows` marks an export. `$was` has a row's values before it was changed, and `$stored` a `Stored` value. */
export const [EXACT, WAS, STORED] = ["$exact", "$was", "$stored"] as const;

export interface StoredItem {
  /** By column. */
  readonly values: Row;
  readonly was?: Row | undefined;
  /** The primary keys of the rows on its implicit many-to-many lists. */
  readonly links: ReadonlyMap<Relation, readonly Row[]>;
  readonly at?: string;
}

export interface StoredTable {
  readonly model: Model;
  readonly rows: readonly StoredItem[];
}

type Path = readonly string[];

export function readTables(entries: readonly Entry[], kindOf: (entry: Entry) => Kind): StoredTable[] {
  return mapAll(entries, (entry) => {
    const { model } = kindOf(entry);
    const { key, value } = entry;
    if (!model || value.type !== "list")
      throw fault(entry, [key], "an export lists a model's rows here, each after a dash.");
    return { model, rows: mapAll(value.items, (item, index) => readItem(model, item, [key, String(index)])) };
  });
}

function readItem(model: Model, tree: Tree, path: Path): StoredItem {
  const [values, links]: [Row, Map<Relation, Row[]>] = [{}, new Map()];
  let was: Row | undefined;
  mapAll(entriesOf(tree, path, "`field: value` lines"), (entry) => {
    const { value } = entry;
    const here = [...path, entry.key];
    if (entry.key === WAS) {
      was = readItem(model, value, here).values;
      return;
    }
    const field = fieldNamed({ model, transient: {} }, entry, here);
    const relation = model.relations.get(field);
    if (!relation) values[field] = readCell(model.column(field), value, here);
    else if (relation.link && value.type === "list")
      links.set(
        relation,
        mapAll(value.items, (item) => readItem(relation.target, item, here).values),
      );
    else throw fault(entry, here, "an export has foreign keys in place of relations. Write the key's columns.");
  });
  return { values, was, links, at: tree.at };
}

function readCell(column: Column, tree: Tree, path: Path): unknown {
  const [only, other] = tree.type === "mapping" ? tree.entries : [];
  if (isNull(tree)) return null;
  try {
    if (only?.key === STORED && !other && only.value.type === "scalar") {
      const stored = new Stored(isNull(only.value) ? null : only.value.text);
      // Throws for text that isn't of the column's type.
      looseValue(column, stored);
      return stored;
    }
    if (column.list && tree.type === "list")
      return tree.items.map((item) => readCell({ ...column, list: false }, item, path));
    if (column.members && tree.type === "mapping") {
      const given = column.members.flatMap((member) =>
        tree.entries
          .filter(({ key }) => key === member.name)
          .map(({ value }) => [member.name, readCell(member, value, path)]),
      );
      return Object.fromEntries(given);
    }
    if (column.type === "Json") return literally(tree);
    if (tree.type !== "scalar" || column.list)
      throw new Unreadable(`this takes ${column.list ? "a list" : "one value"}.`);
    return readScalar(column, tree.text, tree.binary);
  } catch (error) {
    throw error instanceof Unreadable || error instanceof SyntaxError
      ? fault(tree, path, messageOf(error), error)
      : error;
  }
}

function readScalar(column: Column, text: string, isBinary: boolean): unknown {
  if (column.type === "Bytes" && isBinary) return new Uint8Array(Buffer.from(text, "base64"));
  if (column.type === "String" || (column.type === "Decimal" && /^(-?[\d.]+|NaN|-?Infinity)$/.test(text))) return text;
  if (column.type === "Float" && /^(NaN|-?Infinity)$/.test(text)) return Number(text);
  if (column.type === "DateTime" && /Z$/.test(text) && dateOf(text).toJSON() === text) return dateOf(text);
  const value = readText(column, text);
  return typeof value === "function" ? value() : value;
}

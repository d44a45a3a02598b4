import { isTable, readTable } from "../attributes/csv-file.js";
import { readSource } from "../attributes/decode.js";
import { mapAll } from "../attributes/faults.js";
import { fieldNamed } from "../attributes/fields.js";
import { LABEL } from "../attributes/labels.js";
import { type Entry, entriesOf, fault, isNull, type Tree } from "../attributes/tree.js";
import { readYamlDocuments } from "../attributes/yaml-file.js";
import { quote } from "../identifier/text.js";
import { namingColumn, shortNamingColumn } from "./identity.js";
import type { Kind } from "./kind.js";

const MAX_MEGABYTES = 16;
const EXPECTED = "names, each with its attributes below it";

/** An attribute file's children, each under its name. */
export function cannedEntries(kind: Kind, path: string): Entry[] {
  const source = readSource(path, MAX_MEGABYTES);
  return (isTable(path) ? [readTable(source, kind)] : readYamlDocuments(source)).flatMap((tree) =>
    tree.type === "list" && tree.items.every(({ type }) => type === "mapping")
      ? mapAll(tree.items, (row) => named(kind, row))
      : entriesOf(tree, [], EXPECTED),
  );
}

/** A row of a list is called by its `$as`, by its template's slots, or else by its name. */
function named(kind: Kind, row: Tree): Entry {
  const all = entriesOf(row, [], EXPECTED);
  const fieldOf = (entry: Entry) => (entry.key.startsWith("$") ? entry.key : fieldNamed(kind, entry, [entry.key]));
  const texts = new Map(
    mapAll(all, (entry) => [fieldOf(entry), entry.value.type === "scalar" && !isNull(entry.value) && entry.value.text]),
  );
  const { template, model } = kind;
  const slots = template?.slots ?? [];
  const hasSlots = !texts.get(LABEL) && slots.length > 0 && slots.every((slot) => texts.get(slot));
  const column = slots.length < 2 && model ? (namingColumn(model) ?? shortNamingColumn(model)) : undefined;
  const own = texts.get(column?.name ?? "");
  const key = hasSlots
    ? template?.fill(slots.map((slot) => quote(String(texts.get(slot)))))
    : texts.get(LABEL) || (own && (template ? quote(own) : own));
  if (!key)
    throw fault(
      row,
      [],
      `this row has no name. Give it ${slots.length > 1 ? slots.join(" and ") : (column?.name ?? "one")}, or ${LABEL}.`,
    );
  const entries = all.filter((entry) => entry.key !== LABEL && !(hasSlots && slots.includes(fieldOf(entry))));
  return { at: row.at, key, value: { type: "mapping", at: row.at, entries } };
}
